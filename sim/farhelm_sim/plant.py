"""The simulated vehicle's motion: a kinematic single track behind lagging, limited actuators."""

import math
from dataclasses import dataclass

from farhelm_agent.vehicle import Actuation
from farhelm_protocol import VehicleProfile
from farhelm_protocol.frames import wrap_angle


@dataclass(frozen=True, slots=True)
class TrueState:
    """The centre of the rear axle."""

    x: float
    y: float
    yaw: float
    speed: float = 0.0
    """Negative in reverse."""
    accel: float = 0.0
    """The rate of change of `speed`."""
    steer: float = 0.0


@dataclass(frozen=True, slots=True)
class Mismatch:
    """Factors by which the true vehicle differs from the profile that the agent is given."""

    steer_lag: float = 1.0
    accel_lag: float = 1.0
    steer_gain: float = 1.0


class Plant:
    def __init__(self, profile: VehicleProfile, state: TrueState, mismatch: Mismatch) -> None:
        self.state = state
        self._profile = profile
        self._mismatch = mismatch
        self._reverse = state.speed < 0

    def step(self, actuation: Actuation, dt: float) -> None:
        before, profile = self.state, self._profile
        if not (math.isfinite(actuation.steer) and math.isfinite(actuation.accel)):
            held = before.steer / self._mismatch.steer_gain
            actuation = Actuation(held, -profile.max_decel_mps2, self._reverse)
        if before.speed == 0:
            self._reverse = actuation.reverse
        steer = self._steer(actuation.steer, dt)
        speed, accel = self._drive(actuation, dt)

        travel = (before.speed + speed) / 2 * dt
        turn = travel * math.tan((before.steer + steer) / 2) / profile.wheelbase_m
        chord = travel * math.sin(turn / 2) / (turn / 2) if abs(turn) > 1e-9 else travel
        x = before.x + chord * math.cos(before.yaw + turn / 2)
        y = before.y + chord * math.sin(before.yaw + turn / 2)
        self.state = TrueState(x, y, wrap_angle(before.yaw + turn), speed, accel, steer)

    def _steer(self, wanted: float, dt: float) -> float:
        profile, steer = self._profile, self.state.steer
        limit, most = profile.max_steer_rad, profile.max_steer_rate_rad_s * dt
        target = _clamp(wanted * self._mismatch.steer_gain, -limit, limit)
        lagged = _lag(steer, target, profile.steer_lag_s * self._mismatch.steer_lag, dt)
        return _clamp(lagged, steer - most, steer + most)

    def _drive(self, actuation: Actuation, dt: float) -> tuple[float, float]:
        """The signed speed and acceleration after `dt`."""
        profile = self._profile
        sign = -1.0 if self._reverse else 1.0
        top_speed = profile.max_reverse_speed_mps if self._reverse else profile.max_speed_mps
        # Until the other gear can engage, pulling that way can only mean braking.
        wanted = actuation.accel if actuation.reverse == self._reverse else -abs(actuation.accel)
        target = _clamp(wanted, -profile.max_decel_mps2, profile.max_accel_mps2)
        before = sign * self.state.accel
        accel = _lag(before, target, profile.accel_lag_s * self._mismatch.accel_lag, dt)
        speed = abs(self.state.speed) + (before + accel) / 2 * dt
        if speed <= 0:
            return 0.0, 0.0
        if speed > top_speed:
            return sign * top_speed, 0.0
        return sign * speed, sign * accel


def _lag(value: float, target: float, time_constant: float, dt: float) -> float:
    return target + (value - target) * math.exp(-dt / time_constant) if time_constant else target


def _clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
