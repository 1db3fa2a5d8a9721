"""The vehicle's own state: noisy odometry smoothed by dead reckoning."""

import math
from dataclasses import dataclass, replace

from farhelm_agent.geometry.path import advance, turn
from farhelm_agent.vehicle import Actuation, Odometry
from farhelm_protocol import VehicleProfile
from farhelm_protocol.frames import wrap_angle
from farhelm_protocol.messages.base import MAX_COORDINATE_M

_SMOOTHING_S = 0.25
_AT_REST_MPS = 0.02
_GAIN_LEARNING_S = 0.5
_GAINS = (0.6, 1.5)
"""A steering that seems further off than this is more likely to have a faulty sensor."""
_TELLING_SHARE = 0.08
"""Of full lock. Smaller angles say more about play and offset than about the gain."""
_SETTLED_SHARE = 0.15


@dataclass(frozen=True, slots=True)
class Ego:
    stamp: float
    x: float
    y: float
    yaw: float
    speed: float
    """Negative in reverse."""
    steer: float
    reverse: bool = False
    """The gear."""
    drive: float = 0.0
    """The acceleration in the gear's direction that the lagging actuator should have reached."""
    steer_sent: float = 0.0
    """Likewise the steering angle. Planning from it keeps a gain error from compounding."""
    steer_gain: float = 1.0
    """How far the wheels have been seen to turn for each radian commanded. The gate undoes it."""

    @property
    def at_rest(self) -> bool:
        return abs(self.speed) < _AT_REST_MPS

    @property
    def accel(self) -> float:
        """In the gear's direction. Brakes do not accelerate a vehicle at rest."""
        return max(self.drive, 0.0) if self.at_rest else self.drive

    def heading(self, reverse: bool) -> float:
        return self.yaw + math.pi if reverse else self.yaw

    def curvature(self, profile: VehicleProfile, reverse: bool) -> float:
        """What the steering has been sent, in the direction of travel."""
        return math.tan(-self.steer_sent if reverse else self.steer_sent) / profile.wheelbase_m


def lag_share(elapsed: float, lag: float) -> float:
    """How much of a step a first-order lag has followed."""
    return 1 - math.exp(-elapsed / lag) if lag > 0 else 1.0


class EgoEstimator:
    def __init__(self, profile: VehicleProfile) -> None:
        self._profile = profile
        self.ego: Ego | None = None
        self.measured_at = -math.inf
        """The stamp of the last usable odometry."""

    def update(self, odometry: Odometry | None, last: Actuation, now: float) -> Ego | None:
        """Without usable odometry the estimate coasts, so that a stop can still be steered."""
        if self.ego is not None:
            self.ego = self._predict(self.ego, last, now)
        if odometry is not None and self.measured_at < odometry.stamp and _usable(odometry, now):
            self.ego = self._correct(odometry, last, now)
            self.measured_at = odometry.stamp
        return self.ego

    def _predict(self, ego: Ego, last: Actuation, now: float) -> Ego:
        profile, elapsed = self._profile, now - ego.stamp
        # Holding brakes store nothing that would have to be undone before setting off.
        drive = ego.drive if ego.speed else ego.accel
        drive += (last.accel - drive) * lag_share(elapsed, profile.accel_lag_s)
        wanted = (self._target(ego, last) - ego.steer_sent) * lag_share(
            elapsed, profile.steer_lag_s
        )
        reach = profile.max_steer_rate_rad_s * elapsed
        steered = min(max(wanted, -reach), reach)
        reverse = last.reverse if ego.at_rest else ego.speed < 0
        speed = max(0.0, abs(ego.speed) + drive * elapsed) * (-1.0 if reverse else 1.0)
        curvature = math.tan(ego.steer + steered / 2) / profile.wheelbase_m
        x, y, yaw = advance(ego.x, ego.y, ego.yaw, curvature, (ego.speed + speed) / 2 * elapsed)
        steer, steer_sent = ego.steer + steered, ego.steer_sent + steered
        return Ego(
            now, x, y, wrap_angle(yaw), speed, steer, reverse, drive, steer_sent, ego.steer_gain
        )

    def _target(self, ego: Ego, last: Actuation) -> float:
        lock = self._profile.max_steer_rad
        return min(max(last.steer * ego.steer_gain, -lock), lock)

    def _learned_gain(self, ego: Ego, measured: float, last: Actuation, elapsed: float) -> float:
        """Only from a rolling vehicle whose wheels have settled short of their end stops."""
        expected, lock = ego.steer_sent, self._profile.max_steer_rad
        settled = abs(self._target(ego, last) - expected) < _SETTLED_SHARE * abs(expected)
        if ego.at_rest or not settled or abs(measured) > 0.95 * lock:
            return ego.steer_gain
        seen = ego.steer_gain * measured / expected
        if not _GAINS[0] <= seen <= _GAINS[1]:
            return ego.steer_gain
        trust = expected**2 / (expected**2 + (_TELLING_SHARE * lock) ** 2)
        share = trust * lag_share(elapsed, _GAIN_LEARNING_S)
        return ego.steer_gain + share * (seen - ego.steer_gain)

    def _correct(self, odometry: Odometry, last: Actuation, now: float) -> Ego:
        speed, steer = float(odometry.speed), float(odometry.steer)
        curvature = math.tan(steer) / self._profile.wheelbase_m
        since = speed * (now - odometry.stamp)
        x, y, yaw = advance(
            float(odometry.x), float(odometry.y), float(odometry.yaw), curvature, since
        )
        ego = self.ego
        if ego is None:
            return Ego(now, x, y, wrap_angle(yaw), speed, steer, steer_sent=steer)
        elapsed = odometry.stamp - self.measured_at
        share = lag_share(elapsed, _SMOOTHING_S)
        return replace(
            ego,
            x=ego.x + share * (x - ego.x),
            y=ego.y + share * (y - ego.y),
            yaw=wrap_angle(ego.yaw + share * turn(ego.yaw, yaw)),
            speed=speed,
            steer=steer,
            steer_gain=self._learned_gain(ego, steer, last, elapsed),
        )


def _usable(odometry: Odometry, now: float) -> bool:
    # Written so that NaN fails every comparison.
    return (
        odometry.stamp <= now + 0.05
        and abs(odometry.x) + abs(odometry.y) < MAX_COORDINATE_M
        and math.isfinite(odometry.yaw)
        and abs(odometry.speed) < 100
        and abs(odometry.steer) < 1.5
    )
