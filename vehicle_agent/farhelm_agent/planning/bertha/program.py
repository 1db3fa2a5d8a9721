"""The nonlinear program of Ziegler et al. (III-G): the intervals' terms, and the circles' (11).

Everything belongs to one interval and reads four neighbouring support points, which makes the
Hessian banded.
"""

from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.path import HEADING, Path, S, X, Y
from farhelm_agent.planning.bertha.intervals import (
    END,
    MIDDLE,
    POSES,
    ROWS,
    WINDOW,
    Intervals,
    units_of,
    weights_of,
)
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.pseudo_distance import (
    Polygons,
    segments_of,
    to_line,
    to_polygons,
)
from farhelm_agent.planning.sqp.program import Indices, Sparsity

LEFT, RIGHT, MOVING = range(3)
"""Each circle has a constraint for the nearest polygon of each of these kinds."""
KINDS = 3

_READ = np.array([0, 1, 4, 5, *range(8, 16)])
"""An interval's window, within four points that have x, y, heading and curvature each."""
_POSES = POSES.argmax(axis=2).ravel()
_SEEN_M = 3.0
"""A polygon further than this from a circle is ignored."""


@dataclass(frozen=True)
class Aim:
    """What one trajectory is to do. Arrays have one value per interval."""

    line: Path
    speeds: Array
    pulls: Array
    """Factors on the weight of the offset from the line."""
    alignments: Array
    """Weights on the heading's error against the line."""
    drift: float
    """The weight on the velocity across the line."""
    polygons: tuple[Polygons, Polygons, Polygons]


def _windows(steps: int) -> Indices:
    windows: Indices = 4 * np.arange(steps)[:, None] + _READ
    return windows


def sparsity_of(model: Model) -> Sparsity:
    steps, circles = model.own.steps, KINDS * len(model.levers)
    # The first three points are bound to the start, and so are constants.
    blocks = np.maximum(_windows(steps) - 12, -1)
    own = np.arange(steps * ROWS)
    outer = steps * ROWS + np.arange(steps * circles)
    own_columns = np.repeat(blocks, ROWS, axis=0)
    outer_columns = np.tile(np.repeat(blocks[:, _POSES], len(model.levers), axis=0), (KINDS, 1))
    return Sparsity(
        4 * steps,
        steps * (ROWS + circles),
        np.append(np.repeat(own, WINDOW), np.repeat(outer, len(_POSES))),
        np.append(own_columns, outer_columns),
        blocks,
    )


class TrajectoryProgram:
    """The constraints are [interval, row], followed by the circles' [kind, interval, circle]."""

    def __init__(self, model: Model, bound_points: Array, aim: Aim, stations: Array) -> None:
        """`bound_points` end with the start. `stations` are roughly where the free ones will be."""
        self._model, self._bound_points, self._aim = model, bound_points.ravel(), aim
        self._windows, self._units = _windows(model.own.steps), units_of(model)
        corners = aim.line[:, X] + 1j * aim.line[:, Y]
        tangents = np.exp(1j * aim.line[:, HEADING])
        self._segments = segments_of(corners[:-1], corners[1:], tangents[:-1], tangents[1:])
        self._stations, self._headings = aim.line[:, S].copy(), aim.line[:, HEADING].copy()
        self._feet = np.searchsorted(aim.line[1:-1, S], stations)
        shares = model.shares[:, None, None]
        self._placing = ((1 - shares) * POSES[0] + shares * POSES[1]).reshape(-1, WINDOW).T
        """From a window to the pose of each circle."""
        traffic = model.shared.traffic
        beside_people = (traffic.pedestrian_comfort_m - traffic.margin_m) * model.scale
        comfort = np.array([model.comfort, model.comfort, beside_people])
        self._comfortable = (model.radius + comfort)[:, None, None]
        # Offset and crowding count for less at low speed, as the smoothness terms do by
        # themselves. The line that is driven then hardly depends on the speed.
        pace = np.clip((aim.speeds / model.nominal_speed) ** 2, 0.05, 1.0)
        self._weights = weights_of(model, aim.pulls * pace, aim.alignments, aim.drift)
        crowding = model.own.step_s * model.own.weights.crowding / model.scale**2
        self._crowding = crowding * pace[:, None]
        self._last: tuple[bytes, Intervals, Array] | None = None

    def values(self, x: Array) -> tuple[float, Array]:
        intervals, circles = self._at(x)
        distances = circles[..., 0]
        shortfall = np.maximum(self._comfortable - distances, 0.0)
        cost = np.vdot(self._weights * intervals.terms, intervals.terms)
        cost += np.vdot(self._crowding * shortfall, shortfall)
        rows = intervals.rows * self._units, distances / self._model.scale
        return float(cost), np.concatenate(rows, axis=None)

    def derivatives(self, x: Array, multipliers: Array) -> tuple[Array, Array, Array]:
        (intervals, circles), model, steps = self._at(x), self._model, len(self._windows)
        own_multipliers = multipliers[: steps * ROWS].reshape(steps, ROWS) * self._units
        gradients, own, blocks = intervals.derivatives(self._weights, own_multipliers)
        outer = _add_circles(
            circles,
            multipliers[steps * ROWS :].reshape(circles.shape[:3]),
            model.shares,
            self._comfortable.ravel(),
            self._crowding.ravel(),
            model.scale,
            gradients,
            blocks,
        )
        gradient = np.bincount(self._windows.ravel(), gradients.ravel())[len(self._bound_points) :]
        jacobian = np.concatenate([own * self._units[:, None], outer], axis=None)
        return np.asarray(gradient, dtype=np.float64), jacobian, blocks

    def distances(self, x: Array) -> Array:
        """[kind, interval, circle]: from the circle's centre to the nearest polygon."""
        return self._at(x)[1][..., 0]

    def _at(self, x: Array) -> tuple[Intervals, Array]:
        # Derivatives are asked for where the values were last.
        if self._last is None or self._last[0] != x.tobytes():
            windows = np.concatenate([self._bound_points, x])[self._windows]
            ends = to_line(self._segments, windows @ END.T, self._feet, self._stations)
            middles = to_line(self._segments, windows @ MIDDLE.T, self._feet, self._headings)
            runs = self._model.step_s * self._aim.speeds
            intervals = Intervals.at(windows, runs, *ends, middles[1])
            self._last = x.tobytes(), intervals, self._circles(windows)
        return self._last[1:]

    def _circles(self, windows: Array) -> Array:
        model = self._model
        poses = (windows @ self._placing).reshape(len(windows), -1, 3)
        found = np.zeros((KINDS, *poses.shape[:2], 13))
        reach = model.radius + _SEEN_M * model.scale
        for kind, polygons in enumerate(self._aim.polygons):
            to_polygons(polygons, poses, model.levers, reach, found[kind])
        return found


@kernel
def _add_circles(
    circles: Array,
    multipliers: Array,
    shares: Array,
    comfortable: Array,
    crowding: Array,
    scale: float,
    gradients: Array,
    blocks: Array,
) -> Array:
    """Adds their part to each window's gradient and Hessian, and returns their rows' gradients."""
    kinds, steps, count, _ = circles.shape
    slopes = np.empty((kinds, steps, count, len(_POSES)))
    for kind in range(kinds):
        for k in range(steps):
            for c in range(count):
                parts = 1 - shares[c], shares[c]
                for i in range(len(_POSES)):
                    slopes[kind, k, c, i] = parts[i // 3] * circles[kind, k, c, 1 + i % 3] / scale
                shortfall = max(comfortable[kind] - circles[kind, k, c, 0], 0.0)
                if shortfall == 0 and multipliers[kind, k, c] == 0:
                    continue
                stiffness = 2 * crowding[k] if shortfall > 0 else 0.0
                force = multipliers[kind, k, c] / scale - stiffness * shortfall
                for i in range(len(_POSES)):
                    slope = scale * slopes[kind, k, c, i]
                    gradients[k, _POSES[i]] -= stiffness * shortfall * slope
                    for j in range(len(_POSES)):
                        bending = circles[kind, k, c, 4 + 3 * (i % 3) + j % 3]
                        bending *= force * parts[i // 3] * parts[j // 3]
                        bending += stiffness * slope * scale * slopes[kind, k, c, j]
                        blocks[k, _POSES[i], _POSES[j]] += bending
    return slopes
