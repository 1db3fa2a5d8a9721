"""From the agent's acceleration to the speed that AckermannDrive asks for."""

import math

from farhelm_agent.rosbridge.bridge import Json
from farhelm_agent.vehicle import Actuation
from farhelm_agent.world.ego import lag_share
from farhelm_protocol import VehicleProfile

_LONGEST_STEP_S = 0.1
_STANDING_MPS = 0.02
_BRAKING_SHARE = 0.1
_LEAD_S = 0.2
"""How far, beyond the drive's own lag, the set speed may run ahead of a vehicle that is held."""


class Drive:
    """Integrates the acceleration. A speed controller's lag then acts as the profile's does."""

    def __init__(self, profile: VehicleProfile) -> None:
        self._profile = profile
        self._speed = 0.0
        self._commanded_at = -math.inf
        self.steer = 0.0
        """Where the wheels should be by now. Odometry does not say where they are."""

    def command(self, actuation: Actuation, measured_speed: float, now: float) -> Json:
        profile, accel = self._profile, actuation.accel
        elapsed, self._commanded_at = min(now - self._commanded_at, _LONGEST_STEP_S), now
        turned = (actuation.steer - self.steer) * lag_share(elapsed, profile.steer_lag_s)
        most = profile.max_steer_rate_rad_s * elapsed
        self.steer += min(max(turned, -most), most)

        sign = -1.0 if actuation.reverse else 1.0
        ceiling = profile.max_reverse_speed_mps if actuation.reverse else profile.max_speed_mps
        # Cruising keeps its lead, which a controller may need against friction. Braking has none.
        standing = abs(measured_speed) < _STANDING_MPS
        braking = accel <= (0.0 if standing else -_BRAKING_SHARE * profile.max_decel_mps2)
        lead = 0.0 if braking else profile.max_accel_mps2 * (profile.accel_lag_s + _LEAD_S)
        speed = min(sign * self._speed + accel * elapsed, sign * measured_speed + lead, ceiling)
        # Full braking may be the last command that the vehicle gets, so it cannot be a ramp.
        if accel <= -profile.max_decel_mps2 or (standing and braking):
            speed = 0.0
        self._speed = sign * speed if speed > 0 else 0.0
        return {
            "steering_angle": actuation.steer,
            "steering_angle_velocity": profile.max_steer_rate_rad_s,
            "speed": self._speed,
            "acceleration": abs(accel),
            "jerk": 0.0,
        }
