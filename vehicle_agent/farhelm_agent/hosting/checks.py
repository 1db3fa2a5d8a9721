"""Copies what a vehicle class hands over into plain, plausible values, or says what is wrong."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.vehicle import (
    Frame,
    GeoOdometry,
    Grid,
    HelpCall,
    Lane,
    LaserScan,
    Odometry,
    PointCloud,
    Track,
    Tracks,
)
from farhelm_protocol import OCCUPIED, UNKNOWN, VehicleProfile
from farhelm_protocol.messages.base import MAX_COORDINATE_M
from farhelm_protocol.messages.help import Urgency
from farhelm_protocol.messages.telemetry import ObjectKind

MAX_GRID_CELLS = 4096**2
MAX_BEAMS = 20_000
MAX_POINTS = 1_000_000
MAX_TRACKS = 256
MAX_SCANS = 8
MAX_TEXT_CHARACTERS = 400
_FAR_M = MAX_COORDINATE_M / 4
_CLOCK_SLACK_S = 0.05
_OTHER_CLOCK_S = 30.0

_Kind = TypeVar("_Kind")


class NonsenseError(ValueError):
    """A value that cannot be right. The message names it, for the operator and the integrator."""


def instance(value: object, kind: type[_Kind], name: str) -> _Kind:
    if not isinstance(value, kind):
        raise NonsenseError(f"{name} is of type {type(value).__name__}, not {kind.__name__}")
    return value


def members(value: object, name: str, most: int) -> Sequence[object]:
    if not isinstance(value, list | tuple):
        raise NonsenseError(f"{name} is of type {type(value).__name__}, not a list or a tuple")
    if len(value) > most:
        raise NonsenseError(f"{name} has more than the limit of {most} members")
    return value


def number(record: object, field: str, low: float, high: float) -> float:
    value, name = getattr(record, field), f"{type(record).__name__}.{field}"
    if not isinstance(value, Real) or isinstance(value, bool):
        raise NonsenseError(f"{name} is of type {type(value).__name__}, not a number")
    if not low <= float(value) <= high:
        raise NonsenseError(f"{name} is {float(value):.4g}, not within {low:.4g} to {high:.4g}")
    return float(value)


def stamp(record: object, now: float) -> float:
    value, name = number(record, "stamp", -math.inf, math.inf), type(record).__name__
    if value > now + _CLOCK_SLACK_S:
        raise NonsenseError(f"{name}.stamp lies in the future; use time.monotonic()")
    if value < now - _OTHER_CLOCK_S:
        cause = "the sensor is dead, or the clock is not time.monotonic()"
        raise NonsenseError(f"{name}.stamp is over {_OTHER_CLOCK_S:.0f} s old: {cause}")
    return min(value, now)


def _within(record: object, limit: float, *fields: str) -> list[float]:
    return [number(record, field, -limit, limit) for field in fields]


def _place(record: object) -> tuple[float, float, float]:
    x, y = _within(record, _FAR_M, "x", "y")
    return x, y, number(record, "yaw", -1e3, 1e3)


def _choice(record: object, field: str, literal: object) -> Any:
    value, choices = getattr(record, field), get_args(literal)
    if not isinstance(value, str) or value not in choices:
        raise NonsenseError(f"{type(record).__name__}.{field} is none of {', '.join(choices)}")
    return str(value)


def _array(record: object, field: str, shape: tuple[int | None, ...], most: int) -> NDArray[Any]:
    """Not a copy. None in `shape` is any length."""
    name = f"{type(record).__name__}.{field}"
    try:
        array = np.asarray(getattr(record, field))
    except ValueError:
        raise NonsenseError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "iuf":
        raise NonsenseError(f"{name} holds values of type {array.dtype.name}, not numbers")
    sizes = zip(shape, array.shape, strict=False)
    if array.ndim != len(shape) or any(wanted not in (None, size) for wanted, size in sizes):
        wanted = ", ".join(str(size or "n") for size in shape)
        raise NonsenseError(f"{name} has the shape {array.shape}, not ({wanted})")
    if not 0 < array.size <= most:
        raise NonsenseError(f"{name} has {array.size} values, not 1 to {most}")
    return array


def odometry(value: object, profile: VehicleProfile, now: float) -> Odometry | GeoOdometry:
    if not isinstance(value, GeoOdometry):
        instance(value, Odometry, "Readings.odometry")
    # A vehicle may be rolled or driven by hand beyond the limits that the agent keeps to.
    (speed,) = _within(value, 99.0, "speed")
    (steer,) = _within(value, min(1.25 * profile.max_steer_rad + 0.1, 1.49), "steer")
    if not isinstance(value, GeoOdometry):
        return Odometry(stamp(value, now), *_place(value), speed, steer)
    (latitude,) = _within(value, 90, "latitude_deg")
    longitude, heading = _within(value, 360, "longitude_deg", "heading_deg")
    if latitude == longitude == 0:
        raise NonsenseError("the position is 0° N 0° E, as from a receiver that has no fix")
    return GeoOdometry(stamp(value, now), latitude, longitude, heading, speed, steer)


def grid(value: Grid, now: float) -> Grid:
    cells = _array(value, "cells", (None, None), MAX_GRID_CELLS)
    if cells.dtype.kind == "f" or cells.min() < UNKNOWN or cells.max() > OCCUPIED:
        raise NonsenseError("Grid.cells holds other values than UNKNOWN, FREE and OCCUPIED")
    x, y, yaw = _place(value)
    resolution, frame = number(value, "resolution", 0.01, 2), _choice(value, "frame", Frame)
    return Grid(stamp(value, now), x, y, resolution, cells.astype(np.uint8, "C"), yaw, frame)


def scan(value: object, now: float) -> LaserScan | PointCloud:
    if not isinstance(value, PointCloud):
        instance(value, LaserScan, "a member of Readings.scans")
    ahead, left = _within(value, 50, "ahead_m", "left_m")
    if isinstance(value, PointCloud):
        points = _array(value, "points", (None, 3), 3 * MAX_POINTS).astype(np.float64)
        ground = number(value, "ground_m", 0, 2)
        headroom = number(value, "headroom_m", ground + 0.01, 20)
        return PointCloud(stamp(value, now), points, ground, headroom, ahead, left)
    ranges = _array(value, "ranges", (None,), MAX_BEAMS).astype(np.float64)
    (first,), (step,) = _within(value, 4 * math.pi, "angle_min"), _within(value, 0.1, "angle_step")
    if abs(step) < 1e-5 or abs(step) * (len(ranges) - 2) > math.tau:
        raise NonsenseError("LaserScan.angle_step is 0, or the beams span more than one turn")
    shortest = number(value, "range_min", 0, 100)
    longest = number(value, "range_max", shortest + 0.01, 1e4)
    if not ((ranges >= shortest) & (ranges > 0)).any():
        raise NonsenseError("LaserScan.ranges has no valid range: the scanner is blind")
    return LaserScan(stamp(value, now), ranges, first, step, longest, shortest, ahead, left)


def tracks(value: Tracks, now: float) -> Tracks:
    checked = tuple(_track(each) for each in members(value.tracks, "Tracks.tracks", MAX_TRACKS))
    if len({each.id for each in checked}) < len(checked):
        raise NonsenseError("two tracks have the same id")
    return Tracks(stamp(value, now), checked, _choice(value, "frame", Frame))


def _track(value: object) -> Track:
    track = instance(value, Track, "a member of Tracks.tracks")
    length, width = (number(track, field, 0.001, 100) for field in ("length", "width"))
    kind, speed = _choice(track, "kind", ObjectKind), number(track, "speed", -149, 149)
    return Track(_id(track.id, "Track.id"), kind, *_place(track), speed, length, width)


def help_call(value: object) -> HelpCall:
    call = instance(value, HelpCall, "Readings.help")
    reason = printable(instance(call.reason, str, "HelpCall.reason")).strip()
    return HelpCall(reason or "The vehicle asks for help", _choice(call, "urgency", Urgency))


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text[:MAX_TEXT_CHARACTERS])


def lane(value: object) -> Lane:
    given = instance(value, Lane, "a member of lanes")
    left, right = (
        _array(given, side, (None, 2), 2**20).astype(float) for side in ("left", "right")
    )
    if len(left) != len(right) or len(left) < 2 or not (np.abs([left, right]) < _FAR_M).all():
        raise NonsenseError(f"lane {given.id} needs bounds of equally many points, two or more")
    onward = members(given.successors, "Lane.successors", 64)
    successors = tuple(_id(each, "a member of Lane.successors") for each in onward)
    return Lane(_id(given.id, "Lane.id"), left, right, successors)


def _id(value: object, name: str) -> int:
    if not isinstance(value, Integral) or not -(2**63) <= int(value) < 2**63:
        raise NonsenseError(f"{name} is not a whole number of up to 64 bits")
    return int(value)
