"""Other road users. Movers and recorded traffic both follow a timetable and react to nothing."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.vehicle import Track
from farhelm_protocol.frames import wrap_angle
from farhelm_protocol.messages.telemetry import ObjectKind
from farhelm_sim.shapes import arc_lengths, box_corners, headings, resample

_MAX_MOVER_SAMPLES = 10_000
_PULLING_AWAY_MPS2 = 1.5


@dataclass(frozen=True, slots=True)
class Timetable:
    """A road user exists from its first time to its last, and moves linearly between them."""

    kind: ObjectKind
    length: float
    width: float
    times: list[float]
    """At least two, increasing."""
    poses: list[list[float]]
    """x, y and unwrapped yaw of its centre."""
    recorded: bool = False
    trigger: tuple[float, float, float] | None = None
    """x, y, radius. Its times count from when the rear axle first enters this circle."""

    def at(self, user_id: int, time: float) -> Track | None:
        times = self.times
        if not times[0] <= time <= times[-1]:
            return None
        index = min(bisect.bisect_right(times, time), len(times) - 1)
        (x0, y0, yaw0), (x1, y1, yaw1) = self.poses[index - 1], self.poses[index]
        span = times[index] - times[index - 1]
        share = (time - times[index - 1]) / span
        east, north, yaw = x1 - x0, y1 - y0, yaw0 + share * (yaw1 - yaw0)
        forward = east * math.cos(yaw) + north * math.sin(yaw)
        speed = math.copysign(math.hypot(east, north) / span, forward)
        x, y = x0 + share * east, y0 + share * north
        return Track(user_id, self.kind, x, y, wrap_angle(yaw), speed, self.length, self.width)


def mover_timetable(
    kind: ObjectKind,
    size: tuple[float, float],
    path: Array,
    speed: float,
    trigger: tuple[float, float, float] | None,
) -> Timetable:
    """At a speed of zero it stands at the path's start for good."""
    # Short steps make it turn at the path's corners, instead of all along the legs between them.
    points = resample(path, max(size[0] / 8, arc_lengths(path)[-1] / _MAX_MOVER_SAMPLES))
    poses = np.column_stack([points, headings(points)]).tolist()
    if speed < 1e-6:
        return Timetable(kind, *size, [0.0, math.inf], [poses[0], poses[0]], trigger=trigger)
    times = np.linspace(0.0, arc_lengths(path)[-1] / speed, len(poses)).tolist()
    return Timetable(kind, *size, times, poses, trigger=trigger)


def with_halt(
    steady: Timetable, speed: float, after_m: float, decel: float, for_s: float
) -> Timetable:
    """It starts to brake after so many metres, stands for a while, and pulls away again."""
    distances = np.array(steady.times) * speed
    braking_m, pulling_m = speed**2 / (2 * decel), speed**2 / (2 * _PULLING_AWAY_MPS2)
    stand = min(after_m + braking_m, distances[-1])
    marks = np.sort(np.append(np.union1d(distances, [stand]), stand))
    before = np.arange(len(marks)) <= np.argmax(marks >= stand)
    # Times count from the moment it stands, backward through the braking and on through the rest.
    short, past = np.maximum(stand - marks, 0), np.maximum(marks - stand, 0)
    until = (
        np.sqrt(2 * np.minimum(short, braking_m) / decel) + np.maximum(short - braking_m, 0) / speed
    )
    since = (
        np.sqrt(2 * np.minimum(past, pulling_m) / _PULLING_AWAY_MPS2)
        + np.maximum(past - pulling_m, 0) / speed
    )
    times = until[0] + np.where(before, -until, for_s + since)
    poses = np.column_stack(
        [np.interp(marks, distances, part) for part in np.array(steady.poses).T]
    )
    return replace(steady, times=times.tolist(), poses=poses.tolist())


def user_corners(user: Track) -> Array:
    return box_corners(user.x, user.y, user.yaw, user.length / 2, user.length / 2, user.width)


class Traffic:
    """The road users of one run. Their ids count the timetables from 1."""

    def __init__(self, timetables: Sequence[Timetable]) -> None:
        self.users: list[Track] = []
        """The true state of those who are present."""
        self._timetables = dict(enumerate(timetables, start=1))
        self._started = {key: 0.0 for key, entry in self._timetables.items() if not entry.trigger}

    def advance(self, now: float, vehicle_x: float, vehicle_y: float) -> None:
        self.users = []
        for user_id, timetable in self._timetables.items():
            if timetable.trigger and user_id not in self._started:
                x, y, radius = timetable.trigger
                if math.hypot(vehicle_x - x, vehicle_y - y) > radius:
                    continue
                self._started[user_id] = now
            if user := timetable.at(user_id, now - self._started[user_id]):
                self.users.append(user)

    def is_recorded(self, user: Track) -> bool:
        return self._timetables[user.id].recorded

    def remove(self, user: Track) -> None:
        del self._timetables[user.id]
        self.users = [other for other in self.users if other.id != user.id]
