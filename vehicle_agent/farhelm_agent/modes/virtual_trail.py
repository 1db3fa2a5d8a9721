"""The virtual vehicle's trail, put together from messages that repeat each other."""

import math
from dataclasses import dataclass, field

import numpy as np

from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    X,
    Y,
    arc,
    pose_at,
    sample,
    through,
    turn,
)
from farhelm_agent.reasons import RefusedError
from farhelm_agent.vehicle import Track
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import Pose, VehicleProfile
from farhelm_protocol.frames import wrap_angle
from farhelm_protocol.messages.virtual import TrailMark, VirtualTrail

MAX_WAITING_MARKS = 2048
_DISTINCT = 0.01
"""In wheelbases. Closer points would only make noise of the heading."""

_ALONG_LANE_RAD = 0.25

_Point = tuple[float, float, float]
"""Station, x and y."""


@dataclass
class _Leg:
    """A run of marks in one gear. It starts where the one before ends."""

    reverse: bool
    points: list[_Point] = field(default_factory=list)


class Trail:
    """Stations count from the first mark, and go on growing through every change of gear."""

    def __init__(self, profile: VehicleProfile, start: TrailMark) -> None:
        self._profile = profile
        self._legs = [_Leg(start.reverse, [(0.0, start.x, start.y)])]
        self._last: _Point = (0.0, start.x, start.y)
        self._head = start
        self.received = 0

    @property
    def length(self) -> float:
        return self._reach(self._head)[0]

    @property
    def reverse(self) -> bool:
        """The gear of the leg being driven."""
        return self._legs[0].reverse

    @property
    def last_leg(self) -> bool:
        """The virtual vehicle is on the leg being driven."""
        return len(self._legs) == 1

    def extend(self, message: VirtualTrail) -> None:
        """Raises RefusedError."""
        if message.first > self.received:
            raise RefusedError("trail_broken", "Part of the virtual vehicle's trail is missing.")
        for mark in message.marks[self.received - message.first :]:
            self._turn_for(mark)
            self._last = self._reach(mark)
            points = self._legs[-1].points
            if self._distinct(points[-1], self._last):
                points.append(self._last)
            self.received += 1
        self._turn_for(message.head)
        self._head = message.head
        if len(self._legs) + sum(len(leg.points) for leg in self._legs) > MAX_WAITING_MARKS:
            raise RefusedError("trail_too_long", "The virtual vehicle has slipped its leash.")

    def leg(self, index: int = 0) -> Path | None:
        """The leg being driven, or another. None until the virtual vehicle has moved on it."""
        leg = self._legs[index]
        points, head = leg.points, self._reach(self._head)
        if leg is self._legs[-1] and self._distinct(points[-1], head):
            points = [*points, head]
        if len(points) < 2:
            return None
        table = np.array(points)
        path = through(np.ascontiguousarray(table[:, 1:]))
        path[:, S] = table[:, 0]
        return path

    def head_pose(self, otherwise: float) -> Pose:
        """With the yaw given where the virtual vehicle has not moved yet."""
        yaw = otherwise
        for index in reversed(range(len(self._legs))):
            if (path := self.leg(index)) is not None:
                yaw = float(path[-1, HEADING]) + math.pi * self._legs[index].reverse
                break
        return Pose(x=self._head.x, y=self._head.y, yaw=wrap_angle(yaw))

    def next_leg(self) -> None:
        del self._legs[0]

    def forget(self, station: float) -> None:
        """Drop what lies before a station of the leg being driven."""
        points = self._legs[0].points
        while len(points) > 3 and points[1][0] < station:
            del points[0]

    def _turn_for(self, mark: TrailMark) -> None:
        if self._reach(mark)[0] - self._last[0] > self._profile.wheelbase_m:
            raise RefusedError("trail_broken", "The virtual vehicle's trail jumps.")
        if mark.reverse != self._legs[-1].reverse:
            if len(self._legs[-1].points) < 2:
                self._legs.pop()
            if not self._legs or self._legs[-1].reverse != mark.reverse:
                self._legs.append(_Leg(mark.reverse, [self._last]))

    def _reach(self, mark: TrailMark) -> _Point:
        station, x, y = self._last
        return station + math.hypot(mark.x - x, mark.y - y), mark.x, mark.y

    def _distinct(self, before: _Point, point: _Point) -> bool:
        return math.dist(before[1:], point[1:]) > _DISTINCT * self._profile.wheelbase_m


def predicted(leg: Path, distance: float, profile: VehicleProfile) -> Path:
    """The leg, and where the virtual vehicle gets to if it holds its steering."""
    spacing = profile.wheelbase_m / 8
    if distance < spacing:
        return leg
    curvature = min(max(leg[-1, CURVATURE], -profile.max_curvature), profile.max_curvature)
    # Nobody holds a tight turn for long.
    distance = min(distance, math.pi / 2 / max(abs(curvature), 1e-9))
    onward = arc(leg[-1, X], leg[-1, Y], leg[-1, HEADING], curvature, distance, spacing)[1:]
    onward[:, S] += leg[-1, S]
    return np.vstack([leg, onward])


def along_its_lane(way: Path, distance: float, lanes: LaneMap, profile: VehicleProfile) -> Path:
    """How a way that ends along a lane is likeliest to go on: the straightest. It may be empty."""
    end, x, y, heading, _ = way[-1].tolist()
    runs = np.arange(0.0, distance, profile.wheelbase_m / 8)[1:]
    standing = Track(0, "car", x, y, heading, 0.0, profile.length_m, profile.width_m)
    fitting = [
        (abs(turn(heading, pose_at(route, station + distance)[2])), route, station, offset)
        for route, station, offset in (lanes.routes_of(standing) if len(runs) else [])
        if abs(turn(heading, pose_at(route, station)[2])) < _ALONG_LANE_RAD
    ]
    if not fitting:
        return way[:0]
    _, route, station, offset = min(fitting, key=lambda each: each[0])
    runs = runs[station + runs < route[-1, S] - profile.length_m]
    onward = sample(route, station + runs, np.full(len(runs), offset))
    onward[:, S] = end + runs
    onward[:, HEADING] += math.tau * round((heading - pose_at(route, station)[2]) / math.tau)
    return onward
