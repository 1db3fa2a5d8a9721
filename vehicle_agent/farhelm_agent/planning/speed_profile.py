"""The speed that the vehicle would like to drive: the longitudinal MPC's target.

Tracking a constant speed against a stop line would spread the braking over the whole horizon, so
the target already slows for bends and walls.
"""

import math
from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import Reason


@dataclass(frozen=True)
class Wall:
    """A limit on the distance travelled, at each time step; infinite while there is none."""

    contact: Array
    """Where the body would touch."""
    comfort: Array
    safe: Array
    speed: Array
    """How fast it moves on."""
    reason: Reason | None
    road_user: int | None = None

    @classmethod
    def standing(
        cls, steps: int, contact: float, comfort: float, safe: float, reason: Reason | None
    ) -> "Wall":
        levels = (np.full(steps, level) for level in (contact, comfort, safe, 0.0))
        return cls(next(levels), next(levels), next(levels), next(levels), reason)


@dataclass(frozen=True)
class SpeedProfile:
    stations: Array
    caps: Array
    """The highest speed at each station."""
    speed: float
    """The vehicle's, now."""
    settings: TrajectorySettings
    steps: int

    def drive(self, walls: list[Wall]) -> Array:
        """Distance, speed and acceleration at each time step from 0."""
        settings = self.settings
        return _drive(
            self.stations,
            self.caps,
            np.array([wall.comfort for wall in walls]).reshape(-1, self.steps),
            np.array([wall.speed for wall in walls]).reshape(-1, self.steps),
            self.speed,
            settings.step_s,
            settings.cruise_accel_mps2,
            settings.cruise_decel_mps2,
            settings.slowing_mps2,
            settings.comfort_accel_mps2,
        )


@kernel
def brake_for(stations: Array, caps: Array, decel: float) -> Array:
    """The caps, lowered ahead of each slow place so that it can be reached at `decel`."""
    lowered = caps.copy()
    for k in range(len(caps) - 2, -1, -1):
        reachable = math.sqrt(lowered[k + 1] ** 2 + 2 * decel * (stations[k + 1] - stations[k]))
        lowered[k] = min(lowered[k], reachable)
    return lowered


@kernel
def _drive(
    stations: Array,
    caps: Array,
    walls: Array,
    wall_speeds: Array,
    speed: float,
    step: float,
    accel: float,
    decel: float,
    slowing: float,
    firm_decel: float,
) -> Array:
    motion = np.zeros((walls.shape[1], 3))
    motion[0, 1] = speed
    distance, row = 0.0, 0
    for k in range(1, len(motion)):
        while row + 1 < len(stations) and stations[row] < distance + speed * step:
            row += 1
        new = min(speed + accel * step, max(caps[row], speed - slowing * step))
        for i in range(len(walls)):
            gap, lead = walls[i, k] - distance - speed * step / 2, wall_speeds[i, k]
            if math.isinf(gap):
                continue
            # The highest new speed from which braking at `decel` matches the wall's in time.
            half = decel * step / 2
            allowed = math.sqrt(max(half**2 + lead**2 + 2 * decel * gap, half**2)) - half
            needed = (speed**2 - lead**2) / (2 * max(walls[i, k - 1] - distance, 1e-3))
            new = min(new, max(allowed, speed - min(max(needed, decel), firm_decel) * step))
        new = max(new, 0.0)
        distance += (speed + new) / 2 * step
        motion[k, 0], motion[k, 1], motion[k, 2] = distance, new, (new - speed) / step
        speed = new
    return motion
