"""The only way to the actuators. It trusts no planner, and lets through what can still stop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from farhelm_agent import reasons
from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Body, box_separation, scale_of
from farhelm_agent.geometry.path import HEADING, Path, S, X, Y, pose_at, project
from farhelm_agent.geometry.region import first_beyond
from farhelm_agent.geometry.sweep import Raster, first_contact, first_unseen
from farhelm_agent.safety.stopping_path import Actuators, Motion, stopping_path
from farhelm_agent.settings import SafetySettings
from farhelm_agent.vehicle import Actuation
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.perception import Sighting
from farhelm_protocol import Reason, VehicleProfile


@dataclass(frozen=True)
class Request:
    """What a controller asks of the gate."""

    steer: float
    accel: float
    reverse: bool
    course: Path | None = None
    """The line that the steering will go on to follow, braking or not. None holds the wheels."""
    station: float = 0.0


@dataclass(frozen=True)
class Stop:
    """An order to brake at least this hard."""

    decel: float
    reason: Reason
    hazards: bool = False
    latches: bool = False
    """It is a minimal-risk stop, which holds until an operator engages again."""


@dataclass(frozen=True)
class Surroundings:
    grid: Raster | None
    road_users: Sequence[Sighting] = ()
    region: shapely.Geometry | None = None


@dataclass(frozen=True)
class Verdict:
    actuation: Actuation
    rule: Reason | None
    """The gate's own rule that overrode the request."""
    stopping_path: Path


class Gate:
    def __init__(self, profile: VehicleProfile, settings: SafetySettings) -> None:
        self._profile, self._settings = profile, settings
        self._margin = settings.margin_m * scale_of(profile)
        self._last_safe: Path | None = None
        self._actuators = Actuators(
            float(profile.wheelbase_m),
            float(profile.max_steer_rad),
            float(profile.max_steer_rate_rad_s),
            float(profile.steer_lag_s),
            profile.accel_lag_s * settings.brake_reserve,
            profile.max_decel_mps2 / settings.brake_reserve,
        )

    def check(self, request: Request, ego: Ego, around: Surroundings, stop: Stop | None) -> Verdict:
        profile, rule = self._profile, None
        if not _finite(request):
            request, rule = self._along_last_safe(ego), reasons.GATE_NOT_FINITE
        reverse = request.reverse if ego.at_rest else ego.reverse
        accel = request.accel
        if reverse != request.reverse:
            accel = min(accel, -self._settings.comfortable_stop_mps2)
        if stop is not None:
            accel = min(accel, -stop.decel)
        request = self._clamped(request, accel)

        path, broken = self._try(request, ego, around, reverse)
        rule = rule or broken
        if broken:
            request = self._clamped(request, -profile.max_decel_mps2)
            path, broken = self._try(request, ego, around, reverse)
        if broken:
            # Braking cannot make up for steering toward an obstacle, so that is overridden too.
            request = self._clamped(self._along_last_safe(ego), -profile.max_decel_mps2)
            path = self._stopping_path(request, ego, reverse)
        else:
            self._last_safe = path
        hazards = stop is not None and stop.hazards
        steer = min(
            max(request.steer / ego.steer_gain, -profile.max_steer_rad), profile.max_steer_rad
        )
        actuation = Actuation(steer, request.accel, reverse, hazards)
        return Verdict(actuation, rule, path)

    def _clamped(self, request: Request, accel: float) -> Request:
        profile = self._profile
        steer = min(max(request.steer, -profile.max_steer_rad), profile.max_steer_rad)
        accel = min(max(accel, -profile.max_decel_mps2), profile.max_accel_mps2)
        return replace(request, steer=steer, accel=accel)

    def _try(
        self, request: Request, ego: Ego, around: Surroundings, reverse: bool
    ) -> tuple[Path, Reason | None]:
        if ego.at_rest and request.accel <= 0:
            return np.array([[0.0, ego.x, ego.y, ego.heading(reverse), 0.0]]), None
        path = self._stopping_path(request, ego, reverse)
        return path, self._broken_rule(path, Body.of(self._profile, reverse), ego, around)

    def _along_last_safe(self, ego: Ego) -> Request:
        """Full braking along the last stopping path that broke no rule."""
        profile, path = self._profile, self._last_safe
        if path is None or len(path) < 2:
            return Request(ego.steer_sent, -profile.max_decel_mps2, ego.reverse)
        station, _ = project(path, ego.x, ego.y, 0.0, path[-1, S])
        ahead = min(station + abs(ego.speed) * profile.steer_lag_s, path[-1, S])
        steer = math.atan(pose_at(path, ahead)[3] * profile.wheelbase_m) * (
            -1 if ego.reverse else 1
        )
        return Request(steer, -profile.max_decel_mps2, ego.reverse, path, ahead)

    def _stopping_path(self, request: Request, ego: Ego, reverse: bool) -> Path:
        steer, accel = request.steer, request.accel
        sign, course = -1.0 if reverse else 1.0, request.course
        if course is None or reverse != request.reverse:
            held = math.tan(sign * steer) / self._profile.wheelbase_m
            course = np.array([[-1e4, 0.0, 0.0, 0.0, held], [1e4, 2e4, 0.0, 0.0, held]])
        motion = Motion(
            ego.x, ego.y, ego.heading(reverse), abs(ego.speed), ego.accel, sign * ego.steer
        )
        reaction, spacing = self._settings.reaction_s, self._profile.grid_resolution_m / 2
        lock = self._actuators.max_steer * min(ego.steer_gain, 1.0)
        actuators = self._actuators._replace(max_steer=lock)
        return stopping_path(
            actuators, motion, sign * steer, accel, reaction, course, request.station, spacing
        )

    def _broken_rule(self, path: Path, body: Body, ego: Ego, around: Surroundings) -> Reason | None:
        if around.grid is None:
            return reasons.GATE_UNSEEN
        for user in around.road_users:
            track, age = user.track, ego.stamp - user.seen_at
            box = Body(track.length / 2, track.length / 2, track.width / 2)
            travel = track.speed * np.array([age, age + self._settings.track_horizon_s])
            if _meets(path, body, box, track.x, track.y, track.yaw, travel, self._margin):
                return reasons.GATE_ROAD_USER
        if first_contact(around.grid, body, path, self._margin) >= 0:
            return reasons.GATE_OBSTACLE
        if first_unseen(around.grid, body, path) >= 0:
            return reasons.GATE_UNSEEN
        if around.region is not None:
            rows = path[:: -max(1, len(path) // (1 + int(path[-1, S] / body.half_width)))]
            if first_beyond(around.region, body, rows) >= 0:
                return reasons.GATE_BOUNDS
        return None


def _finite(request: Request) -> bool:
    numbers = math.isfinite(request.steer + request.accel + request.station)
    return numbers and (request.course is None or bool(np.isfinite(request.course).all()))


@kernel
def _meets(
    path: Path, body: Body, box: Body, x: float, y: float, yaw: float, travel: Array, margin: float
) -> bool:
    """Whether the path runs into the ground that a road user is about to cover.

    Braking does not help against one that comes from behind, nor at ground already under the body.
    """
    heading = path[0, HEADING]
    if (x - path[0, X]) * math.cos(heading) + (y - path[0, Y]) * math.sin(heading) < 0:
        return False
    swept = Body(box.ahead + travel[1], box.behind - travel[0], box.half_width)
    start = box_separation(body, path[0, X], path[0, Y], heading, swept, x, y, yaw)
    least = min(margin, start) - 1e-6
    for k in range(1, len(path)):
        if box_separation(body, path[k, X], path[k, Y], path[k, HEADING], swept, x, y, yaw) < least:
            return True
    return False
