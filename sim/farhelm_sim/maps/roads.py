"""Roads that a scenario draws itself, from their centre lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from farhelm_agent.compiled import Array
from farhelm_agent.vehicle import Lane
from farhelm_sim.maps.street_map import StreetMap, pave
from farhelm_sim.shapes import enclosed_area, headings

_SLIVER_SHARE = 0.1
"""Of the narrowest lane's width. Ends that are nearer join, and narrower gaps are paved."""


@dataclass(frozen=True, slots=True)
class Road:
    centre: Array
    lane_width: float
    shoulder: float
    """Paved, beyond the lanes on each side."""
    one_way: bool


def build_roads(roads: Sequence[Road], paved_areas: Sequence[shapely.Geometry]) -> StreetMap:
    """Traffic keeps right. A lane leads into those that begin where it ends."""
    bounds, surfaces = [], list(paved_areas)
    for road in roads:
        half = road.lane_width / 2 if road.one_way else road.lane_width
        left, right = _offset(road.centre, half), _offset(road.centre, -half)
        if road.one_way:
            bounds.append((left, right))
        else:
            bounds += [(road.centre, right), (road.centre[::-1], left[::-1])]
        paved = half + road.shoulder
        outline = np.vstack([_offset(road.centre, paved), _offset(road.centre, -paved)[::-1]])
        surfaces.append(enclosed_area(outline))
    sliver = _SLIVER_SHARE * min((road.lane_width for road in roads), default=0.1)
    lanes = _linked(bounds, sliver) if bounds else ()
    return StreetMap(lanes, pave(surfaces, sliver))


def _offset(line: Array, leftward: float) -> Array:
    """Point for point, which Shapely's offset does not promise."""
    yaw = headings(line)
    east, north = np.diff(line, axis=0).T
    half_turn = np.append(np.arctan2(north, east) - yaw[:-1], 0.0)
    mitre = leftward / np.maximum(np.cos(half_turn), 0.25)
    return np.asarray(line + mitre[:, None] * np.column_stack([-np.sin(yaw), np.cos(yaw)]))


def _linked(bounds: list[tuple[Array, Array]], tolerance: float) -> tuple[Lane, ...]:
    # Matching both bounds' ends compares place, direction and width at once.
    starts = KDTree([[*left[0], *right[0]] for left, right in bounds])
    lanes = []
    for index, (left, right) in enumerate(bounds):
        following = starts.query_ball_point([*left[-1], *right[-1]], tolerance, return_sorted=True)
        lanes.append(Lane(index + 1, left, right, tuple(other + 1 for other in following)))
    return tuple(lanes)
