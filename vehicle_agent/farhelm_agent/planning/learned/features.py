"""What the network sees: 25 waypoints of the initial path, and a window of ground across each.

Lengths are divided by the vehicle's scale, so that every vehicle looks about as long as a car.
The sizes here are part of the weights' format.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, Cells, kernel
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    X,
    Y,
    points_of,
    project_in_order,
    sample,
    through,
)
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import Field
from farhelm_agent.planning.path_task import PathTask
from farhelm_protocol import UNKNOWN

Floats = NDArray[np.float32]

WAYPOINTS, SPACING_M = 25, 2.0
BINS, BIN_M = 49, 0.3
"""A window's columns, from right to left."""
MIDDLE = BINS // 2
BODY_ROWS = 6
"""A window's first rows hold the gap to obstacles, for circles from the body's tail to its nose."""
TAIL_BOUND, NOSE_BOUND, UNSEEN = range(BODY_ROWS, BODY_ROWS + 3)
"""Then come the gap to the corridor's edge for two of them, and 1 where the ground is unseen."""
_ROW_SHARES = np.linspace(0.0, 1.0, BODY_ROWS)
LEAST_GAP_M, GAP_STEP_M = -1.4, 0.0125
"""Gaps are stored in a byte."""

EAST, NORTH, COS, SIN, BEND, OFFSET, ALIGNMENT, FREE_BEND, TO_END = range(9)
"""A waypoint's place, direction and curvature; its offset from the reference and the cosine of its
angle to it; the curvature that costs nothing; and the distance to the reference's end."""
COUNT, BEHIND_EAST, BEHIND_NORTH, HELD_BEND, HELD, TAIL, NOSE, MAX_BEND, WARM = range(9)
"""The waypoints that are not padding; the fixed point before the first; the curvature there, and
whether it is held; the circles' span; full lock; and whether the path is the last cycle's."""


class Features(NamedTuple):
    waypoints: Array
    """One row each, relative to the first, which does not move. Padding is zero."""
    setup: Array
    windows: Cells


def features_of(task: PathTask) -> Features:
    guidance, space, scale, circles = task.guidance, task.space, task.scale, task.body.cover()
    seed = through(task.seed)
    line = _coarse(seed, task.fixed, SPACING_M * scale)
    waypoints = _describe(line[1:], guidance, scale)
    held = task.fixed > 2
    setup = np.empty(WARM + 1)
    setup[COUNT] = len(line) - 1
    setup[BEHIND_EAST] = (line[0, X] - line[1, X]) / scale
    setup[BEHIND_NORTH] = (line[0, Y] - line[1, Y]) / scale
    setup[HELD_BEND], setup[HELD] = held * seed[1, CURVATURE] * scale, held
    setup[TAIL], setup[NOSE] = circles.centres[0] / scale, circles.centres[-1] / scale
    setup[MAX_BEND], setup[WARM] = task.profile.max_curvature * scale, task.last is not None
    windows = np.zeros((WAYPOINTS, UNSEEN + 1, BINS), dtype=np.uint8)
    aheads = circles.centres[0] + _ROW_SHARES * (circles.centres[-1] - circles.centres[0])
    _read_gaps(space.obstacles, line, aheads, circles.radius, scale, windows, 0)
    _read_gaps(space.boundary, line, aheads[[0, -1]], circles.radius, scale, windows, TAIL_BOUND)
    _read_unseen(space.raster, line, scale, windows)
    return Features(waypoints, setup, windows)


def moved_waypoints(task: PathTask, features: Features, offsets: Array) -> Array:
    """In the world's frame, each moved to its left."""
    rows = features.waypoints[: len(offsets)]
    moved = rows[:, EAST : NORTH + 1].copy()
    moved[:, 0] -= offsets * rows[:, SIN]
    moved[:, 1] += offsets * rows[:, COS]
    return np.asarray(task.seed[task.fixed - 1] + task.scale * moved)


def _coarse(seed: Path, fixed: int, spacing: float) -> Path:
    """The last two fixed points, and from there on one point at every `spacing`."""
    start = seed[fixed - 1, S]
    count = min(math.ceil((seed[-1, S] - start) / spacing) + 1, WAYPOINTS)
    stations = start + spacing * np.arange(-1, count)
    stations[0] = seed[fixed - 2, S]
    return through(points_of(sample(seed, stations, np.zeros(count + 1))))


def _describe(line: Path, guidance: Guidance, scale: float) -> Array:
    points, headings = points_of(line), line[:, HEADING]
    places = project_in_order(guidance.reference, points, guidance.station, 3 * SPACING_M * scale)
    anchors = sample(guidance.reference, places[:, 0].copy(), np.zeros(len(points)))
    padded = np.zeros((WAYPOINTS, TO_END + 1))
    rows = padded[: len(points)]
    rows[:, EAST : NORTH + 1] = (points - points[0]) / scale
    rows[:, COS], rows[:, SIN] = np.cos(headings), np.sin(headings)
    rows[:, BEND] = line[:, CURVATURE] * scale
    rows[:, OFFSET] = places[:, 1] / scale
    rows[:, ALIGNMENT] = np.cos(headings - anchors[:, HEADING])
    rows[:, FREE_BEND] = anchors[:, CURVATURE] * (scale * guidance.faithful)
    rows[:, TO_END] = (guidance.end - places[:, 0]) / scale
    return padded


@kernel
def _read_gaps(
    field: Field, line: Path, aheads: Array, radius: float, scale: float, windows: Cells, first: int
) -> None:
    """Fills one row of every window, from `first` on, for each distance ahead of its waypoint."""
    # Bilinear like `distance_at`, which takes several times as long for its gradient.
    values, per_metre = field.values, 1 / (scale * GAP_STEP_M)
    zero = 0.5 - radius * per_metre - LEAST_GAP_M / GAP_STEP_M
    last_row, last_column = values.shape[0] - 1.001, values.shape[1] - 1.001
    step, one = BIN_M * scale / field.resolution, np.uint64(1)
    for k in range(len(line) - 1):
        cos, sin = math.cos(line[k + 1, HEADING]), math.sin(line[k + 1, HEADING])
        for circle in range(len(aheads)):
            east = (line[k + 1, X] + aheads[circle] * cos - field.x) / field.resolution - 0.5
            north = (line[k + 1, Y] + aheads[circle] * sin - field.y) / field.resolution - 0.5
            for at in range(BINS):
                column = min(max(east - (at - MIDDLE) * step * sin, 0.0), last_column)
                row = min(max(north + (at - MIDDLE) * step * cos, 0.0), last_row)
                up, across = row - int(row), column - int(column)
                i, j = np.uint64(int(row)), np.uint64(int(column))
                low = values[i, j] + across * (values[i, j + one] - values[i, j])
                high = values[i + one, j] + across * (values[i + one, j + one] - values[i + one, j])
                gap = zero + (low + up * (high - low)) * per_metre
                windows[k, first + circle, at] = int(min(max(gap, 0.0), 255.0))


@kernel
def _read_unseen(raster: Raster, line: Path, scale: float, windows: Cells) -> None:
    cells, step = raster.cells, BIN_M * scale / raster.resolution
    for k in range(len(line) - 1):
        cos, sin = math.cos(line[k + 1, HEADING]), math.sin(line[k + 1, HEADING])
        east = (line[k + 1, X] - raster.x) / raster.resolution
        north = (line[k + 1, Y] - raster.y) / raster.resolution
        for at in range(BINS):
            column = int(east - (at - MIDDLE) * step * sin)
            row = int(north + (at - MIDDLE) * step * cos)
            if 0 <= row < cells.shape[0] and 0 <= column < cells.shape[1]:
                windows[k, UNSEEN, at] = cells[row, column] == UNKNOWN


@kernel
def past_end(to_end: float) -> float:
    """How much of a waypoint's stretch lies beyond the reference's end, where nothing collides."""
    return min(max(0.5 - to_end / SPACING_M, 0.0), 1.0)


@kernel
def pulled_back(to_end: float) -> tuple[float, float]:
    """How far back a waypoint's body is judged, and how much it counts.

    The vehicle stops between two waypoints, so the first one beyond stands in for that pose.
    """
    overshoot = max(-to_end, 0.0)
    return min(overshoot, SPACING_M), min(max(2.5 * (SPACING_M - overshoot) + 0.5, 0.0), 1.0)
