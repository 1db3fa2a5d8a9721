"""The vehicle's footprint, exact and as covering circles."""

import math
from typing import NamedTuple, Self

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.path import HEADING, Path, X, Y
from farhelm_protocol import VehicleProfile

_CAR_LENGTH_M = 4.689


def scale_of(profile: VehicleProfile) -> float:
    """Lengths in the settings suit a car, and are multiplied by this."""
    return profile.length_m / _CAR_LENGTH_M


class Body(NamedTuple):
    """A rectangle round a reference point, in the direction of travel."""

    ahead: float
    behind: float
    half_width: float

    @classmethod
    def of(cls, profile: VehicleProfile, reverse: bool = False) -> Self:
        front, rear = profile.front_m, profile.rear_overhang_m
        ahead, behind = (rear, front) if reverse else (front, rear)
        return cls(float(ahead), float(behind), profile.width_m / 2)

    def corners(self, poses: Path) -> Array:
        """Four corners for each row."""
        return _corners(Body(*map(float, self)), np.ascontiguousarray(poses, dtype=np.float64))

    def cover(self) -> "Circles":
        """Enough circles to be only 8% wider than the body; three would be 30% wider on a car."""
        length = self.ahead + self.behind
        count = max(2, math.ceil(length / (0.81 * self.half_width)))
        share = length / count
        centres = share * (np.arange(count) + 0.5) - self.behind
        return Circles(centres, math.hypot(self.half_width, share / 2))


class Circles(NamedTuple):
    centres: Array
    """Distances ahead of the reference point."""
    radius: float


@kernel
def _corners(body: Body, poses: Path) -> Array:
    corners = np.empty((len(poses), 4, 2))
    for k in range(len(poses)):
        cos, sin = math.cos(poses[k, HEADING]), math.sin(poses[k, HEADING])
        for i in range(4):
            along = -body.behind if 0 < i < 3 else body.ahead
            across = body.half_width if i < 2 else -body.half_width
            corners[k, i, 0] = poses[k, X] + along * cos - across * sin
            corners[k, i, 1] = poses[k, Y] + along * sin + across * cos
    return corners


@kernel
def box_separation(
    body: Body,
    x: float,
    y: float,
    heading: float,
    other: Body,
    box_x: float,
    box_y: float,
    yaw: float,
) -> float:
    """The widest gap between two rectangles along any of their axes: negative if they overlap."""
    cos, sin = math.cos(heading), math.sin(heading)
    other_cos, other_sin = math.cos(yaw), math.sin(yaw)
    shift, other_shift = (body.ahead - body.behind) / 2, (other.ahead - other.behind) / 2
    dx = box_x + other_shift * other_cos - x - shift * cos
    dy = box_y + other_shift * other_sin - y - shift * sin
    half, other_half = (body.ahead + body.behind) / 2, (other.ahead + other.behind) / 2
    parallel = abs(cos * other_cos + sin * other_sin)
    square = abs(sin * other_cos - cos * other_sin)
    return max(
        abs(dx * cos + dy * sin) - half - other_half * parallel - other.half_width * square,
        abs(dy * cos - dx * sin)
        - body.half_width
        - other_half * square
        - other.half_width * parallel,
        abs(dx * other_cos + dy * other_sin)
        - other_half
        - half * parallel
        - body.half_width * square,
        abs(dy * other_cos - dx * other_sin)
        - other.half_width
        - half * square
        - body.half_width * parallel,
    )
