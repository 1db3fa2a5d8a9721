"""The on-board lane map: which lanes a road user fits, and where they lead."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import Path, S, pose_at, project, through, turn
from farhelm_agent.vehicle import Lane, Track

_ROUTE_LENGTH_M = 150.0
_MAX_ROUTES = 6
_ON_LANES_SHARE = 0.85
_MAX_HEADING_ERROR = 0.5
_RIVAL_FIT = 0.35
"""How much worse than the best a lane may fit and still count as a possible manoeuvre."""


class LaneBounds(NamedTuple):
    """Some lanes of a map, for kernels."""

    points: Array
    """Of the whole map: x and y on a lane's left, then on its right."""
    spans: NDArray[np.int64]
    """For each of these lanes, where its rows begin and end."""


NO_LANES = LaneBounds(np.empty((0, 4)), np.empty((0, 2), np.int64))


class LaneMap:
    def __init__(self, lanes: Sequence[Lane]) -> None:
        self._lanes = [lane for lane in lanes if len(_centre(lane)) > 1]
        self._by_id = {lane.id: lane for lane in self._lanes}
        self._outlines = [np.vstack([lane.left, lane.right[::-1]]) for lane in self._lanes]
        self._index = shapely.STRtree([shapely.Polygon(outline) for outline in self._outlines])
        self._routes = lru_cache(maxsize=512)(self._find_routes)
        rows = [np.hstack([lane.left, lane.right]) for lane in self._lanes]
        ends = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        self._points = np.vstack([NO_LANES.points, *rows])
        self._spans = np.column_stack([ends[:-1], ends[1:]])

    def near(self, x: float, y: float, radius: float) -> list[Lane]:
        """Nearest first."""
        point = shapely.Point(x, y)
        found = self._index.query(point, predicate="dwithin", distance=radius)
        order = np.argsort(shapely.distance(self._index.geometries[found], point), kind="stable")
        return [self._lanes[k] for k in found[order]]

    def bounds_near(self, x: float, y: float, radius: float) -> LaneBounds:
        found = self._index.query(shapely.Point(x, y), predicate="dwithin", distance=radius)
        return LaneBounds(self._points, self._spans[found])

    def outlines_along(self, points: Array, window: Sequence[float]) -> list[Array]:
        """The outlines of the lanes in a window; none unless the points keep to the lanes."""
        on_lanes = set(self._index.query(shapely.points(points), predicate="intersects")[0])
        if len(on_lanes) < _ON_LANES_SHARE * len(points):
            return []
        return [self._outlines[k] for k in self._index.query(shapely.box(*window))]

    def routes_of(self, track: Track) -> list[tuple[Path, float, float]]:
        """The centre lines that it may follow, each with its station and offset. Best fit first."""
        fits = []
        point = shapely.Point(track.x, track.y)
        for k in self._index.query(point, predicate="dwithin", distance=0.25 * track.width):
            length, routes = self._routes(self._lanes[k].id)
            station, offset = project(routes[0], track.x, track.y, 0.0, length)
            error = abs(turn(pose_at(routes[0], station)[2], track.yaw))
            if error < _MAX_HEADING_ERROR:
                misfit = error / _MAX_HEADING_ERROR + abs(offset) / (2 * track.width)
                fits += [(misfit, route, station, offset) for route in routes]
        fits.sort(key=lambda fit: fit[0])
        return [fit[1:] for fit in fits if fit[0] <= fits[0][0] + _RIVAL_FIT]

    def _find_routes(self, lane_id: int) -> tuple[float, list[Path]]:
        first = self._by_id[lane_id]
        own_length = float(through(_centre(first))[-1, S])
        routes: list[Path] = []
        unfinished = [([first], 0.0)]
        while unfinished:
            chain, length = unfinished.pop(0)
            onward = [self._by_id[key] for key in chain[-1].successors if key in self._by_id]
            if length > _ROUTE_LENGTH_M or not onward or len(chain) > 64:
                routes.append(through(_distinct(np.vstack([_centre(lane) for lane in chain]))))
                continue
            # Breadth first, so that it is the far branches that are left out.
            for lane in onward[: _MAX_ROUTES - len(routes) - len(unfinished)]:
                unfinished.append(([*chain, lane], length + through(_centre(lane))[-1, S]))
        return own_length, routes


def _centre(lane: Lane) -> Array:
    return _distinct((lane.left + lane.right) / 2)


def _distinct(points: Array) -> Array:
    """Lanes repeat their joints, often a hair apart, which would read as sharp turns."""
    first, *others = points.tolist()
    kept = [first]
    for point in others:
        if math.dist(point, kept[-1]) > 0.05:
            kept.append(point)
    return np.array(kept, dtype=np.float64)
