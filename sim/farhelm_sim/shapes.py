"""The true world's outlines and lines. None of this is shared with the agent that it judges."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from farhelm_agent.compiled import Array
from farhelm_protocol import VehicleProfile
from farhelm_protocol.frames import to_world, wrap_angle

_CAR_LENGTH_M = 4.689
_ARC_STEP_RAD = math.radians(3)


def size_scale(profile: VehicleProfile) -> float:
    """The factor for lengths that are stated for a full-size car."""
    return profile.length_m / _CAR_LENGTH_M


def box_corners(x: float, y: float, yaw: float, behind: float, ahead: float, width: float) -> Array:
    """Anticlockwise."""
    cos, sin, half = math.cos(yaw), math.sin(yaw), width / 2
    corners = (-behind, -half), (ahead, -half), (ahead, half), (-behind, half)
    return np.array([(a * cos - b * sin + x, a * sin + b * cos + y) for a, b in corners])


def body_corners(profile: VehicleProfile, x: float, y: float, yaw: float) -> Array:
    return box_corners(x, y, yaw, profile.rear_overhang_m, profile.front_m, profile.width_m)


def body_outline(profile: VehicleProfile, x: float, y: float, yaw: float) -> shapely.Polygon:
    return shapely.polygons(body_corners(profile, x, y, yaw))


def body_middle(profile: VehicleProfile, x: float, y: float, yaw: float) -> tuple[float, float]:
    ahead = profile.length_m / 2 - profile.rear_overhang_m
    return x + ahead * math.cos(yaw), y + ahead * math.sin(yaw)


def enclosed_area(outline: ArrayLike) -> shapely.Geometry:
    """Valid polygons for an outline that may cross itself or repeat points. It may be empty."""
    return shapely.make_valid(shapely.Polygon(outline), method="structure", keep_collapsed=False)


def outline_edges(areas: ArrayLike) -> Array:
    """Rows of x0, y0, x1, y1 around polygons, with the inside on each edge's left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(areas)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    return np.asarray(np.hstack([points[:-1], points[1:]])[ring[:-1] == ring[1:]], np.float64)


def arc_lengths(line: Array) -> Array:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def without_repeats(line: Array) -> Array:
    return line[np.diff(arc_lengths(line), prepend=-1.0) > 1e-9]


def resample(line: Array, step: float) -> Array:
    """Evenly spaced points at most `step` apart, with both ends."""
    along = arc_lengths(line)
    stations = np.linspace(0.0, along[-1], max(2, math.ceil(along[-1] / step) + 1))
    return np.column_stack([np.interp(stations, along, axis) for axis in line.T])


def headings(line: Array) -> Array:
    """At each point, halfway between the directions of the segments that meet there; unwrapped."""
    east, north = np.diff(line, axis=0).T
    segments = np.unwrap(np.arctan2(north, east))
    return np.concatenate([segments[:1], (segments[:-1] + segments[1:]) / 2, segments[-1:]])


def round_corners(points: list[list[float]]) -> Array:
    """A line through `[x, y]` points, in which an arc replaces each `[x, y, radius]` corner.

    Raises ValueError for an arc that has no room.
    """
    corners = np.array([point[:2] for point in points], dtype=np.float64)
    legs = np.diff(corners, axis=0)
    lengths, directions = np.hypot(*legs.T), np.arctan2(legs[:, 1], legs[:, 0])
    pieces, used = [], 0.0
    for index, point in enumerate(points):
        if len(point) == 2:
            pieces.append(corners[index : index + 1])
            used = 0.0
            continue
        if index in (0, len(points) - 1):
            raise ValueError(f"point {index + 1} is an end, so it takes no radius")
        radius, heading = point[2], float(directions[index - 1])
        turn = wrap_angle(float(directions[index]) - heading)
        setback = radius * math.tan(abs(turn) / 2)
        if radius <= 0 or setback > min(lengths[index - 1] - used, lengths[index]) + 1e-6:
            raise ValueError(f"an arc of radius {radius:g} m does not fit at point {index + 1}")
        swept = np.linspace(0.0, abs(turn), math.ceil(abs(turn) / _ARC_STEP_RAD) + 1)
        aside = math.copysign(radius, turn) * (1 - np.cos(swept))
        arc = np.column_stack([radius * np.sin(swept) - setback, aside])
        pieces.append(to_world(arc, point[0], point[1], heading))
        used = setback
    return without_repeats(np.vstack(pieces))
