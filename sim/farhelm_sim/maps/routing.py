"""A start and a route along a map's lanes, for scenarios that bring none."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from farhelm_agent.compiled import Array
from farhelm_protocol.frames import to_local, wrap_angle
from farhelm_sim.maps.street_map import StreetMap
from farhelm_sim.shapes import arc_lengths, headings, resample, without_repeats

# Lengths are for a full-size car.
OPEN_ROUTE_M = 100.0
"""How far a route without a goal runs."""
_STEP_M = 2.0
_LANE_CHANGE_STEPS = 8
_LANE_CHANGE_PENALTY_M = 20.0
_ENTRY_AHEAD_M = 3.0
_ENTRY_REACH_M = 15.0
_ENTRY_TURN_M_PER_RAD = 5.0
_MAX_LANE_STEPS = 5000
_MAX_STEPS = 2_000_000
_MAX_STARTS = 60
_START_AFTER_M = 4.0


class LaneRoutes:
    def __init__(self, street_map: StreetMap, scale: float) -> None:
        self._lanes, self._scale = street_map.lanes, scale
        self._network = _lane_graph(street_map, scale) if street_map.lanes else None

    def starts(self) -> Iterator[tuple[float, float, float]]:
        """Poses in the middle of the longest lanes, a little past where each begins."""
        middles = (without_repeats((lane.left + lane.right) / 2) for lane in self._lanes)
        lines = [shapely.LineString(middle) for middle in middles if len(middle) > 1]
        for line in sorted(lines, key=lambda line: -line.length)[:_MAX_STARTS]:
            along = min(_START_AFTER_M * self._scale, line.length / 2)
            axle, ahead = (line.interpolate(along + each * self._scale) for each in (0, _STEP_M))
            yield axle.x, axle.y, math.atan2(ahead.y - axle.y, ahead.x - axle.x)

    def route(
        self, start: tuple[float, float, float], goal: shapely.Geometry | None = None
    ) -> Array:
        """From the start into the goal. Where the lanes fall short, the rest is a straight line.

        With neither a goal nor a lane near the start, the route is the start alone.
        """
        pieces = [np.array([start[:2]])]
        if self._network is not None:
            points, yaws, graph = self._network
            if len(entries := _entries(points, yaws, start, self._scale)):
                length = OPEN_ROUTE_M * self._scale if goal is None else np.inf
                costs, previous, _ = dijkstra(
                    graph, indices=entries, min_only=True, return_predecessors=True, limit=length
                )
                if goal is None:
                    nodes = [_open_end(points, costs, start, length)]
                else:
                    nodes = [_goal_end(points, costs, goal)]
                while previous[nodes[-1]] >= 0:
                    nodes.append(previous[nodes[-1]])
                pieces.append(points[nodes[::-1]])
        if goal is not None and not shapely.intersects_xy(goal, *pieces[-1][-1]):
            pieces.append(np.array(goal.point_on_surface().coords))
        return without_repeats(np.vstack(pieces))


def _lane_graph(street_map: StreetMap, scale: float) -> tuple[Array, Array, csr_array]:
    """Points along every lane's middle, their headings, and the cost of each link between them."""
    lines, nodes, total = [], {}, 0
    middles = [(lane.left + lane.right) / 2 for lane in street_map.lanes]
    lengths = np.array([arc_lengths(middle)[-1] for middle in middles])
    steps = np.maximum(lengths / _MAX_LANE_STEPS, _STEP_M * scale)
    steps *= max(1.0, (lengths / steps).sum() / _MAX_STEPS)
    for lane, middle, step in zip(street_map.lanes, middles, steps, strict=True):
        line = resample(middle, step)
        lines.append(line)
        nodes[lane.id] = np.arange(total, total + len(line))
        total += len(line)

    links = []
    for lane in street_map.lanes:
        own = nodes[lane.id]
        links.append((own[:-1], own[1:], 0.0))
        links += [(own[-1:], nodes[key][:1], 0.0) for key in set(lane.successors)]
        for key in street_map.neighbours.get(lane.id, ()):
            beside = nodes[key]
            abreast = np.linspace(0, len(beside) - 1, len(own)).round().astype(int)
            ahead = abreast + min(_LANE_CHANGE_STEPS, len(beside) - 1)
            fits = ahead < len(beside)
            links.append((own[fits], beside[ahead[fits]], _LANE_CHANGE_PENALTY_M * scale))

    points = np.vstack(lines)
    sources = np.concatenate([link[0] for link in links])
    targets = np.concatenate([link[1] for link in links])
    penalties = np.concatenate([np.full(len(link[0]), link[2]) for link in links])
    # A sparse matrix takes a cost of exactly zero for no link at all.
    costs = np.hypot(*(points[targets] - points[sources]).T) + penalties + 1e-9
    yaws = np.concatenate([headings(line) for line in lines])
    return points, yaws, csr_array((costs, (sources, targets)), shape=(total, total))


def _entries(
    points: Array, yaws: Array, start: tuple[float, float, float], scale: float
) -> NDArray[np.intp]:
    """Where the vehicle may join the lanes. In a junction, several overlap."""
    ahead, left = to_local(points, *start).T / scale
    turn = np.abs(wrap_angle(yaws - start[2]))
    distance = np.hypot(ahead - _ENTRY_AHEAD_M, left) + _ENTRY_TURN_M_PER_RAD * turn
    distance[(ahead < _STEP_M / 2) | (turn > np.pi / 3)] = np.inf
    return np.flatnonzero(distance <= min(distance.min() + _STEP_M / 2, _ENTRY_REACH_M))


def _open_end(points: Array, costs: Array, start: tuple[float, float, float], length: float) -> int:
    """Of the places about that far along the lanes, the one that is reached most directly."""
    farthest = costs[costs <= length].max()
    distance = np.hypot(*(points - start[:2]).T)
    return int(np.argmax(np.where((costs >= 0.95 * farthest) & (costs <= length), distance, -1)))


def _goal_end(points: Array, costs: Array, goal: shapely.Geometry) -> int:
    """The reachable point nearest the middle of the goal's part that is reached first."""
    reachable = np.isfinite(costs)
    inside = reachable & shapely.intersects_xy(goal, *points.T)
    if inside.any():
        first = shapely.Point(points[np.argmin(np.where(inside, costs, np.inf))])
        goal = min(shapely.get_parts(goal), key=first.distance)
    distance = np.hypot(*(points - goal.centroid.coords[0]).T)
    return int(np.argmin(np.where(inside if inside.any() else reachable, distance, np.inf)))
