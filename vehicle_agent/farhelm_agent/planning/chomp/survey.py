"""The evaluation of the search area that tells the domain step which side to take.

The thesis leaves it open. One choice per obstacle is not enough for a chicane, or for a gap that is
wide enough but cannot be steered into, so this sweeps short arcs forward and keeps the cheapest
arrival in each bin of offset and heading.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.geometry.body import Circles
from farhelm_agent.geometry.path import HEADING, Path, S, X, Y, advance, row_before
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.chomp.objective import Weights
from farhelm_agent.planning.free_space import Field, distance_at
from farhelm_protocol import UNKNOWN

_LOCKS = (0.0, -0.4, 0.4, -1.0, 1.0)
_OFFSET_BINS = 64
_HEADING_BINS = 36
_LOYALTY = 1.5
"""The pull of the last path, as a multiple of the reference's. It keeps the side from flipping."""
_UNSEEN_COST = 12.0
_X, _Y, _HEADING, _COS, _SIN, _CURVATURE, _COST, _ROW, _PARENT = range(9)


class Area(NamedTuple):
    room: Field
    raster: Raster
    circles: Circles
    weights: Weights
    pull: float
    reference: Path
    """Evenly spaced, from the vehicle to the station that counts as through."""
    last_offsets: Array
    """For each row of the reference, the last path's offset, or NaN."""
    step: float
    margin: float


@borrowing_kernel
def _body_cost(area: Area, x: float, y: float, cos: float, sin: float, least: Array) -> float:
    influence, cost = area.weights.influence, 0.0
    for i in range(len(least) - 1, -1, -1):
        ahead = area.circles.centres[i]
        gap = distance_at(area.room, x + ahead * cos, y + ahead * sin)[0] - area.circles.radius
        if gap < least[i]:
            return np.inf
        cost += area.weights.obstacle * max(influence - gap, 0.0) ** 2 / (2 * influence)
    raster = area.raster
    row, column = int((y - raster.y) / raster.resolution), int((x - raster.x) / raster.resolution)
    rows, columns = raster.cells.shape
    if 0 <= row < rows and 0 <= column < columns and raster.cells[row, column] == UNKNOWN:
        cost += _UNSEEN_COST
    return cost


@borrowing_kernel
def _nearest_row(reference: Path, x: float, y: float, row: int) -> int:
    nearest = (reference[row, X] - x) ** 2 + (reference[row, Y] - y) ** 2
    while row + 1 < len(reference):
        distance = (reference[row + 1, X] - x) ** 2 + (reference[row + 1, Y] - y) ** 2
        if distance > nearest:
            break
        nearest, row = distance, row + 1
    return row


@kernel
def survey(
    area: Area, x: float, y: float, heading: float, curvature: float, retreat: float
) -> tuple[Array, bool]:
    """The cheapest way from a pose, as points one step apart, and whether it gets through.

    One that does not ends `retreat` short of the furthest reach, before it would wedge itself in.
    """
    reference, weights, circles = area.reference, area.weights, area.circles
    layers = int(1.5 * (reference[-1, S] - reference[0, S]) / area.step) + 4
    goal = row_before(reference, reference[-1, S] - area.step) + 1
    cosines, sines = np.cos(reference[:, HEADING]), np.sin(reference[:, HEADING])
    nodes = np.empty((layers * _OFFSET_BINS * _HEADING_BINS + 1, _PARENT + 1))
    bins = np.full((_OFFSET_BINS, _HEADING_BINS), -1)
    starts = np.zeros(layers + 2, dtype=np.int64)
    nodes[0, _X], nodes[0, _Y], nodes[0, _HEADING], nodes[0, _CURVATURE] = x, y, heading, curvature
    nodes[0, _COST], nodes[0, _ROW], nodes[0, _PARENT] = 0.0, 0.0, -1.0
    nodes[0, _COS], nodes[0, _SIN] = math.cos(heading), math.sin(heading)
    # Each arc as seen from its start, which spares the sweep all trigonometry.
    arcs = np.empty((len(_LOCKS), 6))
    for k in range(len(_LOCKS)):
        bend = _LOCKS[k] * weights.max_curvature
        arcs[k, _X], arcs[k, _Y], turned = advance(0.0, 0.0, 0.0, bend, area.step)
        arcs[k, _HEADING], arcs[k, _CURVATURE] = turned, bend
        arcs[k, _COS], arcs[k, _SIN] = math.cos(turned), math.sin(turned)
    # A vehicle that starts inside the margin must be able to leave it.
    least = np.empty(len(circles.centres))
    for i, ahead in enumerate(circles.centres):
        gap = distance_at(area.room, x + ahead * math.cos(heading), y + ahead * math.sin(heading))[
            0
        ]
        least[i] = min(area.margin, gap - circles.radius - 0.25 * area.margin)

    count, best, best_cost, reached = 1, -1, np.inf, 0
    starts[1] = 1
    for layer in range(layers):
        for parent in range(starts[layer], starts[layer + 1]):
            if nodes[parent, _COST] >= best_cost:
                continue
            east, north = nodes[parent, _COS], nodes[parent, _SIN]
            for k in range(len(_LOCKS)):
                x = nodes[parent, _X] + arcs[k, _X] * east - arcs[k, _Y] * north
                y = nodes[parent, _Y] + arcs[k, _X] * north + arcs[k, _Y] * east
                heading, bend = nodes[parent, _HEADING] + arcs[k, _HEADING], arcs[k, _CURVATURE]
                row = _nearest_row(reference, x, y, int(nodes[parent, _ROW]))
                offset = (y - reference[row, Y]) * cosines[row] - (x - reference[row, X]) * sines[
                    row
                ]
                turns = (heading - reference[row, HEADING]) * (1 / math.tau)
                i = math.floor(offset / (0.25 * area.step) + _OFFSET_BINS / 2)
                j = math.floor((2 * (turns - np.floor(turns + 0.5)) + 0.5) * _HEADING_BINS)
                if not (0 <= i < _OFFSET_BINS and 0 <= j < _HEADING_BINS):
                    continue
                cost = nodes[parent, _COST] + 0.5 * (
                    area.pull * offset**2 + weights.smoothness * bend**2
                )
                cost += 0.1 * weights.steering * (bend - nodes[parent, _CURVATURE]) ** 2
                if not math.isnan(area.last_offsets[row]):
                    cost += 0.5 * _LOYALTY * area.pull * (offset - area.last_offsets[row]) ** 2
                rival = bins[i, j] if bins[i, j] >= starts[layer + 1] else -1
                to_beat = best_cost if rival < 0 else min(best_cost, nodes[rival, _COST])
                if cost >= to_beat:
                    continue
                cos = arcs[k, _COS] * east - arcs[k, _SIN] * north
                sin = arcs[k, _COS] * north + arcs[k, _SIN] * east
                cost += _body_cost(area, x, y, cos, sin, least)
                if cost >= to_beat:
                    continue
                index = count if rival < 0 else rival
                count += rival < 0
                bins[i, j] = index
                new = x, y, heading, cos, sin, bend, cost, float(row), float(parent)
                for column in range(len(new)):
                    nodes[index, column] = new[column]
        starts[layer + 2] = count
        if count == starts[layer + 1]:
            break
        reached = layer + 1
        for index in range(starts[layer + 1], count):
            if nodes[index, _ROW] >= goal and nodes[index, _COST] < best_cost:
                best, best_cost = index, nodes[index, _COST]
        if layer * area.step > circles.centres[-1] - circles.centres[0]:
            least[:] = area.margin

    through = best >= 0
    if not through:
        layer = max(reached - int(retreat / area.step), 0)
        best = starts[layer]
        for index in range(starts[layer], starts[layer + 1]):
            if nodes[index, _COST] < nodes[best, _COST]:
                best = index
    points, first = np.empty((layers + 1, 2)), layers + 1
    while best >= 0:
        first -= 1
        points[first, 0], points[first, 1] = nodes[best, _X], nodes[best, _Y]
        best = int(nodes[best, _PARENT])
    return points[first:], through
