"""The direct mode: the operator steers, and the cruise control decides the speed."""

import math
from collections import deque
from dataclasses import replace

from farhelm_agent import reasons
from farhelm_agent.geometry.path import S, arc, points_of
from farhelm_agent.modes.mode import DrivingMode, View
from farhelm_agent.planning.cruise import Cruise
from farhelm_agent.planning.cycle import PlanResult, Task
from farhelm_agent.safety.gate import Request, Stop
from farhelm_agent.settings import AgentSettings, DirectSettings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import Command, DirectState, Drive, Points, Stream, VehicleProfile

_TREND_S = 0.3
_TREMOR_SHARE = 0.04
"""Of full stick. A smaller movement within the trend's time is the hand's, not the driver's."""


def full_lock(profile: VehicleProfile, settings: DirectSettings, speed: float) -> float:
    """The steering angle that reaches the lateral acceleration's limit, or the end stop."""
    return min(
        profile.max_steer_rad,
        math.atan2(settings.lateral_accel_mps2 * profile.wheelbase_m, speed**2),
    )


class DirectMode(DrivingMode):
    name = "direct"
    commands = (Drive,)
    idle_reason = reasons.NOT_HELD

    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        super().__init__(profile, settings, lanes)
        self._direct = settings.direct
        self._decel = min(settings.direct.stop_mps2, 0.6 * profile.max_decel_mps2)
        self._stick: Drive | None = None
        self._received_at = 0.0
        self._steer = 0.0
        """An angle rather than a share, so that braking in silence keeps to the same arc."""
        self._taken_over = (0.0, 0.0)
        """When, and the steering angle then."""
        self._rolling_out = False
        self._held_back = False
        self._horn_until = -math.inf
        self._steered: deque[tuple[float, float]] = deque(maxlen=64)
        self._ages: deque[tuple[float, float]] = deque(maxlen=64)

    def receive(self, command: Command, view: View) -> bool:
        ego = view.ego
        if not isinstance(command, Drive) or not view.engaged:
            return False
        self._horn_until = ego.stamp + self._direct.brake_after_s if command.horn else -math.inf
        if self._stick is None or self._rolling_out:
            if not command.hold and view.driving != self.name:
                return False
            self._taken_over, self._rolling_out = (ego.stamp, ego.steer_sent), False
            self._steer = ego.steer_sent
        self._stick, self._received_at = command, ego.stamp
        self._ages.append((ego.stamp, self._age))
        if command.hold and self._age <= self._direct.max_loop_age_s:
            since, before = self._taken_over
            share = min(1.0, (ego.stamp - since) / self._direct.blend_s)
            asked = command.steering * full_lock(self.profile, self._direct, ego.speed)
            self._steer = before + share**2 * (3 - 2 * share) * (asked - before)
            self._steered.append((ego.stamp, self._steer))
        return True

    def engaged(self, view: View) -> None:
        # Until the operator holds the stick again, or another mode takes over, roll to a stop.
        self._rolling_out = self._stick is not None

    def cancel(self) -> None:
        self._stick, self._rolling_out, self._held_back = None, False, False

    def sounds_horn(self, now: float) -> bool:
        return now < self._horn_until

    def guide(self, view: View) -> Task | None:
        stick = self._stick
        if stick is None:
            return None
        speed, accel = min(stick.speed_mps, self._adapted_limit(view)), stick.accel_mps2
        if speed < stick.speed_mps and speed < abs(view.ego.speed):
            accel = self._direct.decel_mps2
        if self._rolling_out:
            speed, accel = 0.0, self.settings.trajectory.cruise_decel_mps2
        elif not stick.hold:
            speed, accel = 0.0, self._decel
        coming = self._coming_steer(view.ego)
        return Cruise(
            self.profile,
            self.settings,
            stick.reverse,
            self._curvature(self._steer, stick.reverse),
            speed,
            accel,
            None if coming is None else self._curvature(coming, stick.reverse),
        )

    def adopt(self, result: PlanResult) -> None:
        self._held_back = result.motion is not None and result.motion.reason is not None

    def stop_order(self, now: float) -> Stop | None:
        if self._stick is None or self._rolling_out:
            return None
        silence = now - self._received_at
        if self._age > self._direct.max_loop_age_s:
            return Stop(self._decel, reasons.LOOP_TOO_OLD, hazards=True, latches=True)
        if silence > self._direct.latch_after_s:
            return Stop(self._decel, reasons.OPERATOR_SILENT, hazards=True, latches=True)
        if silence > self._direct.brake_after_s:
            return Stop(self._decel, reasons.NO_COMMANDS)
        return None if self._stick.hold else Stop(self._decel, reasons.NOT_HELD)

    def amend(self, request: Request, ego: Ego) -> Request:
        if self._stick is None:
            return request
        if self._rolling_out:
            # After harder braking than was planned, the tracker would catch up with the throttle.
            request = replace(request, accel=min(request.accel, 0.0))
        lock = full_lock(self.profile, self._direct, ego.speed)
        steer = min(max(self._steer, -lock), lock) if self._blended(ego) else self._steer
        return replace(request, steer=steer, course=None)

    def streams(self, view: View) -> list[Stream]:
        if view.selected != self.name:
            return []
        ego, stick = view.ego, self._stick
        speed, steer = abs(ego.speed), self._steer if stick else ego.steer
        unanswered = (view.loop_age or 0.0) + self._direct.brake_after_s + self.profile.accel_lag_s
        top = speed + max(ego.accel, 0.0) * unanswered
        length = max((speed + top) / 2 * unanswered + top**2 / (2 * self._decel), 1e-3)
        motion = view.result.motion if view.result and view.driving == self.name else None
        if motion and motion.blocked:
            length = min(length, max(motion.path[-1, S], 1e-3))
        curvature = self._curvature(steer, ego.reverse)
        corridor = arc(ego.x, ego.y, ego.heading(ego.reverse), curvature, length, length / 8)
        held = stick is not None and stick.hold and not self._rolling_out
        state = DirectState(
            stamp=ego.stamp,
            full_lock_rad=full_lock(self.profile, self._direct, ego.speed),
            asked_speed_mps=stick.speed_mps if stick and held else 0.0,
            asked_steer_rad=steer,
            adapted_limit_mps=self._adapted_limit(view),
            intervening=held and (self._held_back or view.gated),
            free_corridor=Points.pack(points_of(corridor)),
        )
        return [state]

    @property
    def _age(self) -> float:
        return self._received_at - self._stick.view_stamp if self._stick else 0.0

    def _blended(self, ego: Ego) -> bool:
        return ego.stamp - self._taken_over[0] >= self._direct.blend_s

    def _adapted_limit(self, view: View) -> float:
        """Germany's StVFernLV: the distance covered in one loop stays what it is at 0.2 s."""
        # The worst of the last second, or the limit would waver with every frame.
        ages = [age for at, age in self._ages if at > view.ego.stamp - 1.0] or [
            view.loop_age or 0.0
        ]
        age = max(*ages, self._direct.full_speed_age_s)
        return view.speed_limits[self.name] * self._direct.full_speed_age_s / age

    def _coming_steer(self, ego: Ego) -> float | None:
        """Where the steering will be if it goes on moving as it does. None while it is held."""
        before = next((steer for at, steer in self._steered if at >= ego.stamp - _TREND_S), None)
        lock = full_lock(self.profile, self._direct, ego.speed)
        if before is None or abs(self._steer - before) < _TREMOR_SHARE * lock:
            return None
        coming = self._steer + (self._steer - before) * self._direct.foresight_s / _TREND_S
        return min(max(coming, -lock), lock)

    def _curvature(self, steer: float, reverse: bool) -> float:
        return math.tan(-steer if reverse else steer) / self.profile.wheelbase_m
