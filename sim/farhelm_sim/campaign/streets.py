"""Stretches of a lane map, and the plain geometry that missions are laid out and judged by."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from farhelm_agent.compiled import Array
from farhelm_sim.maps.street_map import StreetMap
from farhelm_sim.shapes import arc_lengths, headings, resample, without_repeats

STEP_M = 1.0
_LENGTHS_M = (75.0, 100.0)
_MOST_LANES = 40
_SMOOTHING_PASSES = 6


def boxes(
    points: Array, yaws: Array, behind: float, ahead: float, width: float
) -> NDArray[np.object_]:
    """A rectangle at each pose."""
    along = np.array([-behind, ahead, ahead, -behind])
    across = np.array([-width, -width, width, width]) / 2
    cos, sin = np.cos(yaws)[:, None], np.sin(yaws)[:, None]
    offsets = np.stack([along * cos - across * sin, along * sin + across * cos], axis=-1)
    return np.asarray(shapely.polygons(points[:, None] + offsets))


@dataclass(frozen=True)
class Stretch:
    """The middle of a run of lanes. Stations and offsets are in metres for a full-size car."""

    points: Array
    scale: float

    @cached_property
    def stations(self) -> Array:
        return arc_lengths(self.points) / self.scale

    @cached_property
    def _yaws(self) -> Array:
        return headings(self.points)

    def yaw(self, station: float) -> float:
        return float(np.interp(station, self.stations, self._yaws))

    def beside(self, stations: ArrayLike, leftward: ArrayLike) -> Array:
        x, y, yaw = (
            np.interp(np.asarray(stations, dtype=np.float64), self.stations, values)
            for values in (*self.points.T, self._yaws)
        )
        aside = self.scale * np.asarray(leftward)
        return np.column_stack([x - aside * np.sin(yaw), y + aside * np.cos(yaw)])

    def patch(self, first: float, last: float, one_side: float, other_side: float) -> Array:
        """The outline of a piece of the street, which bends with it."""
        stations = np.linspace(first, last, 2 + int((last - first) / 3))
        return np.vstack([self.beside(stations, one_side), self.beside(stations[::-1], other_side)])


class Streets:
    def __init__(self, street_map: StreetMap, scale: float) -> None:
        self._lanes, self._scale = {lane.id: lane for lane in street_map.lanes}, scale
        middles = {key: (lane.left + lane.right) / 2 for key, lane in self._lanes.items()}
        self._middles = {
            key: resample(without_repeats(middle), STEP_M * scale)
            for key, middle in middles.items()
            if arc_lengths(middle)[-1] > 0
        }
        lines = list(self._middles.values())
        self._owners = np.repeat(list(range(len(lines))), [len(line) for line in lines])
        self._points = KDTree(np.vstack(lines))
        self._yaws = np.concatenate([headings(line) for line in lines])

    def stretch(self, random: np.random.Generator) -> Stretch | None:
        """From anywhere on any lane, by random turnings. None if the lanes end too soon."""
        key = list(self._middles)[random.choice(self._owners)]
        pieces = [self._middles[key][random.integers(len(self._middles[key])) :]]
        shortest, longest = (round(length / STEP_M) for length in _LENGTHS_M)
        while sum(map(len, pieces)) < longest + _MOST_LANES and len(pieces) < _MOST_LANES:
            onward = [each for each in self._lanes[key].successors if each in self._middles]
            if not onward:
                break
            key = onward[random.integers(len(onward))]
            pieces.append(self._middles[key][1:])
        # The vehicle's nose needs some road beyond the end.
        points = resample(np.vstack(pieces), STEP_M * self._scale)[:-6][: longest + 1]
        if len(points) < shortest:
            return None
        for _ in range(_SMOOTHING_PASSES):
            points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
        return Stretch(points, self._scale)

    def oncoming_offset(self, stretch: Stretch, station: float) -> float | None:
        """How far to the left the middle of a neighbouring lane is that runs the other way."""
        here, yaw = stretch.beside([station], 0.0)[0], stretch.yaw(station)
        near = np.array(self._points.query_ball_point(here, 4.5 * self._scale), dtype=int)
        against = near[np.cos(self._yaws[near] - yaw) < -0.95]
        if not len(against):
            return None
        offsets = self._points.data[against] - here
        east, north = offsets[np.hypot(*offsets.T).argmin()] / self._scale
        return float(north * math.cos(yaw) - east * math.sin(yaw))

    def share_on_lanes(self, path: Array) -> float:
        """Of the path's points, those near the middle of a lane that runs its way."""
        near = self._points.query_ball_point(path, 1.2 * self._scale)
        pairs = zip(near, headings(path), strict=True)
        return float(np.mean([(np.cos(self._yaws[rows] - yaw) > 0.9).any() for rows, yaw in pairs]))
