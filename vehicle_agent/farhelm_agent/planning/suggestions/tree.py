"""The RRT without a goal (Schitz, 6.1.1)."""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Circles
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, X, Y, advance
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.free_space import Field, distance_at
from farhelm_agent.planning.suggestions.lane_field import LaneField, lane_offset
from farhelm_protocol import UNKNOWN

Tree = Array
"""The columns of a path, where the station is the length from the root, and then these."""
COST, PARENT, OFF_LANE = 5, 6, 7

_HEADING_BINS = 32
_STATES_PER_STEP = 4
_PLACE = 8
"""A node's place in the queue, or -1 once it has been expanded or is complete."""


class Ground(NamedTuple):
    room: Field
    raster: Raster
    lanes: LaneField
    circles: Circles


class Growth(NamedTuple):
    """`TreeSettings`, scaled to the vehicle."""

    step: float
    max_turn: float
    max_curvature: float
    margin: float
    bin: float
    length_cost: float
    steering_cost: float
    off_lane_cost: float
    off_road_cost: float
    closeness_cost: float
    unseen_cost: float


@kernel
def _smallest_gamma(queue: Array, waiting: int, x: float, y: float) -> int:
    """(6.2). A node's cost holds γ_smooth and γ_length."""
    best, least = 0, np.inf
    for k in range(waiting):
        spare, dx, dy = least - queue[k, 2], queue[k, 0] - x, queue[k, 1] - y
        if dx * dx + dy * dy < spare * abs(spare):
            best, least = k, queue[k, 2] + math.sqrt(dx * dx + dy * dy)
    return best


@kernel
def _enqueue(queue: Array, place: int, tree: Tree, node: int) -> None:
    """The queue repeats what γ needs, as scanning the tree itself is several times slower."""
    queue[place, 0], queue[place, 1] = tree[node, X], tree[node, Y]
    queue[place, 2], queue[place, 3] = tree[node, COST], node
    tree[node, _PLACE] = place


@kernel
def _gap(ground: Ground, tree: Tree, node: int, bend: float, step: float, least: Array) -> float:
    """The least gap along a primitive, or -inf where a circle comes closer than its `least`."""
    circles, gap = ground.circles, np.inf
    for state in range(_STATES_PER_STEP, 0, -1):
        length = step * state / _STATES_PER_STEP
        x, y, heading = advance(tree[node, X], tree[node, Y], tree[node, HEADING], bend, length)
        cos, sin = math.cos(heading), math.sin(heading)
        for i in range(len(least) - 1, -1, -1):
            ahead = circles.centres[i]
            here = distance_at(ground.room, x + ahead * cos, y + ahead * sin)[0] - circles.radius
            if here < least[i]:
                return -np.inf
            gap = min(gap, here)
        if gap > step:
            break
    return gap


@kernel
def grow(ground: Ground, growth: Growth, stem: Path, bends: Array, samples: Array) -> Tree:
    """One expansion for each sample, from any row of the `stem`, which lie one step apart.

    `bends` is the greatest curvature at each depth, and paths are complete past its end. A sample
    is x, y and the shares of that curvature that the inner and the outer primitives use.
    """
    raster, lanes, circles, step = ground.raster, ground.lanes, ground.circles, growth.step
    tree = np.zeros((len(stem) + 5 * len(samples), 9))
    queue = np.zeros((len(tree), 4))
    rows = int(raster.cells.shape[0] * raster.resolution / growth.bin) + 1
    columns = int(raster.cells.shape[1] * raster.resolution / growth.bin) + 1
    holders = np.zeros((rows, columns, _HEADING_BINS), np.uint16)
    for k in range(len(stem)):
        for column in range(X, CURVATURE + 1):
            tree[k, column] = stem[k, column]
        tree[k, S], tree[k, COST], tree[k, PARENT] = k * step, k * step * growth.length_cost, k - 1
        _enqueue(queue, k, tree, k)
    count = waiting = len(stem)
    any_complete = retried = False

    # A vehicle that starts inside the margin must be able to leave it.
    usual, at_first = np.zeros(len(circles.centres)), np.zeros(len(circles.centres))
    for i in range(len(usual)):
        x, y, _ = advance(stem[0, X], stem[0, Y], stem[0, HEADING], 0.0, circles.centres[i])
        gap = distance_at(ground.room, x, y)[0] - circles.radius
        usual[i], at_first[i] = growth.margin, min(growth.margin, gap - 0.25 * growth.margin)

    for k in range(len(samples)):
        if waiting == 0:
            if any_complete:
                break
            # A tight place ends the tree early. Other primitives may yet get through it.
            retried = True
            for node in range(count):
                if tree[node, S] < (len(bends) - 0.5) * step:
                    _enqueue(queue, waiting, tree, node)
                    waiting += 1
        place = _smallest_gamma(queue, waiting, samples[k, 0], samples[k, 1])
        parent = int(queue[place, 3])
        waiting -= 1
        _enqueue(queue, place, tree, int(queue[waiting, 3]))
        tree[parent, _PLACE] = -1
        depth = int(tree[parent, S] / step + 0.5)
        inner, outer = samples[k, 2], samples[k, 3]
        for lock in (0.0, -inner, inner, -outer, outer):
            bend = lock * bends[depth]
            x, y, heading = advance(
                tree[parent, X], tree[parent, Y], tree[parent, HEADING], bend, step
            )
            east, north = x - raster.x, y - raster.y
            row, column = math.floor(north / growth.bin), math.floor(east / growth.bin)
            share = (heading - stem[0, HEADING]) / growth.max_turn
            turned = math.floor((share + 1) * _HEADING_BINS / 2 + 0.5)
            if not (0 <= row < rows and 0 <= column < columns and 0 <= turned < _HEADING_BINS):
                continue
            off_lane = min(abs(lane_offset(lanes, x, y, heading)) / lanes.reach, 1.0)
            steered = (bend / growth.max_curvature) ** 2
            steered += 0.25 * abs(bend - tree[parent, CURVATURE]) / growth.max_curvature
            cost = tree[parent, COST] + step * (
                growth.length_cost
                + growth.steering_cost * steered
                + growth.off_lane_cost * off_lane
            )
            if off_lane == 1 and abs(lane_offset(lanes, x, y, heading + math.pi)) >= lanes.reach:
                cost += step * growth.off_road_cost
            rival = holders[row, column, turned]
            if rival and cost >= tree[rival, COST]:
                continue
            gap = _gap(ground, tree, parent, bend, step, at_first if depth < 2 else usual)
            if gap == -np.inf:
                continue
            cost += step * growth.closeness_cost * max(1.5 - 0.5 * gap / growth.margin, 0.0) ** 2
            cell_row = min(int(north / raster.resolution), raster.cells.shape[0] - 1)
            cell_column = min(int(east / raster.resolution), raster.cells.shape[1] - 1)
            if raster.cells[cell_row, cell_column] == UNKNOWN:
                cost += step * growth.unseen_cost
            if rival and cost >= tree[rival, COST]:
                continue
            complete = depth + 1 == len(bends)
            # A rival that has not been expanded has no children, so it can be overwritten.
            node, place = int(rival), int(tree[rival, _PLACE])
            if complete or retried or rival == 0 or place < 0:
                node, place, count = count, waiting, count + 1
                waiting += not complete
            holders[row, column, turned] = node
            tree[node, S], tree[node, X], tree[node, Y] = (depth + 1) * step, x, y
            tree[node, HEADING], tree[node, CURVATURE] = heading, bend
            tree[node, COST], tree[node, PARENT], tree[node, OFF_LANE] = cost, parent, off_lane
            if complete:
                any_complete, tree[node, _PLACE] = True, -1
            else:
                _enqueue(queue, place, tree, node)
    return tree[:count]


def branch(tree: Tree, node: int) -> Path:
    """The path from the root to a node."""
    nodes = [node]
    while tree[nodes[-1], PARENT] >= 0:
        nodes.append(int(tree[nodes[-1], PARENT]))
    return np.ascontiguousarray(tree[nodes[::-1], :COST])
