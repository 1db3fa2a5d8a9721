"""The virtual vehicle as the workstation runs it: a bicycle model on a leash, and its trail."""

import math
from typing import Any

from farhelm_agent.geometry.path import Path, S, advance, arc, pose_at, project, through
from farhelm_protocol import Plan, VehicleProfile, VehicleState
from farhelm_protocol.messages.virtual import MAX_MARKS, TrailMark, VirtualState

_RESPONSE_S = 0.3
_ACCEL_SHARE = 0.6
_BRAKE_SHARE = 0.5
_STEERING_SHARE = 0.65
"""Of what the real vehicle can do, so that it need not slow down to do the same."""


class VirtualVehicle:
    def __init__(
        self,
        name: str,
        profile: VehicleProfile,
        state: VehicleState,
        plan: Plan | None,
        headway_s: float,
    ) -> None:
        """It starts one headway ahead of the real vehicle, on the way that one is taking."""
        self.name, self._profile = name, profile
        self.x, self.y, self.yaw = state.pose.x, state.pose.y, state.pose.yaw
        self.speed, self.steer = state.speed_mps, state.steer_rad
        self.reverse = self.speed < 0
        self.odometer = 0.0
        self._marks = [self._head()]
        self._first = 0
        self._followed = 0.0
        lead = abs(self.speed) * (headway_s + (state.loop_age_s or 0.0))
        if lead > self._spacing:
            self._run_ahead(self._real_way(plan, lead), lead)

    def step(self, speed: float, steer: float, limits: VirtualState, elapsed: float) -> None:
        """`speed` is negative in reverse."""
        profile = self._profile
        if limits.trail == self.name and limits.following:
            self._followed = limits.following.followed_m
            del self._marks[: max(limits.following.received - 1 - self._first, 0)]
            self._first = max(self._first, limits.following.received - 1)
        if speed and (speed < 0) != self.reverse and not self.speed:
            self._mark()
            self.reverse = speed < 0
        brake = _BRAKE_SHARE * profile.max_decel_mps2
        slack = limits.leash_m - (self.odometer - self._followed) - _RESPONSE_S * abs(self.speed)
        top = min(limits.top_speed_mps, math.sqrt(brake * max(slack, 0.0)))
        if self.reverse:
            top = min(top, profile.max_reverse_speed_mps)
        if (speed < 0) != self.reverse or len(self._marks) > MAX_MARKS - 2:
            top = 0.0
        wanted, pace = min(abs(speed), top), abs(self.speed)
        accel = (wanted - pace) / _RESPONSE_S if wanted else -brake
        pace += min(max(accel, -brake), _ACCEL_SHARE * profile.max_accel_mps2) * elapsed
        self.speed = max(pace, 0.0) * (-1 if self.reverse else 1)

        reach = _STEERING_SHARE * profile.max_steer_rate_rad_s * math.cos(self.steer) ** 2 * elapsed
        lock = limits.max_steer_rad
        self.steer += min(max(min(max(steer, -lock), lock) - self.steer, -reach), reach)
        curvature = math.tan(self.steer) / profile.wheelbase_m
        self._move_to(*advance(self.x, self.y, self.yaw, curvature, self.speed * elapsed))

    def fields(self) -> dict[str, Any]:
        """Of the next `VirtualTrail`."""
        return {
            "trail": self.name,
            "first": self._first,
            "marks": list(self._marks),
            "head": self._head(),
            "speed_mps": abs(self.speed),
        }

    @property
    def _spacing(self) -> float:
        return self._profile.wheelbase_m / 8

    def _real_way(self, plan: Plan | None, lead: float) -> Path:
        points = plan.path.unpack() if plan and plan.path else None
        if points is not None and len(points) > 2:
            return through(points)
        curvature = math.tan(-self.steer if self.reverse else self.steer)
        heading = self.yaw + math.pi * self.reverse
        return arc(
            self.x, self.y, heading, curvature / self._profile.wheelbase_m, lead, self._spacing
        )

    def _run_ahead(self, way: Path, lead: float) -> None:
        start, _ = project(way, self.x, self.y, 0.0, lead)
        self.x, self.y, _, _ = pose_at(way, start)
        self._marks = [self._head()]
        for step in range(1, int(min(lead, way[-1, S] - start) / self._spacing) + 1):
            x, y, heading, curvature = pose_at(way, start + step * self._spacing)
            self._move_to(x, y, heading + math.pi * self.reverse)
            self.steer = math.atan(curvature * self._profile.wheelbase_m)
            self.steer *= -1 if self.reverse else 1

    def _move_to(self, x: float, y: float, yaw: float) -> None:
        self.odometer += math.hypot(x - self.x, y - self.y)
        self.x, self.y, self.yaw = x, y, yaw
        if math.hypot(x - self._marks[-1].x, y - self._marks[-1].y) > 0.99 * self._spacing:
            self._mark()

    def _mark(self) -> None:
        self._marks.append(self._head())

    def _head(self) -> TrailMark:
        return TrailMark(x=self.x, y=self.y, reverse=self.reverse)
