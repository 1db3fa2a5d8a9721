"""A vehicle's dimensions and limits."""

import math
from typing import Annotated

from pydantic import Field

from farhelm_protocol.messages.base import Label, Record

_Length = Annotated[float, Field(ge=0.01, le=30)]
_Lag = Annotated[float, Field(ge=0, le=2)]


class VehicleProfile(Record):
    name: Label
    wheelbase_m: _Length
    front_overhang_m: _Length
    rear_overhang_m: _Length
    width_m: _Length
    max_steer_rad: Annotated[float, Field(ge=0.05, le=1.4)]
    max_steer_rate_rad_s: Annotated[float, Field(ge=0.01, le=20)]
    max_accel_mps2: Annotated[float, Field(ge=0.05, le=15)]
    max_decel_mps2: Annotated[float, Field(ge=0.05, le=15)]
    """Full braking, as a positive number."""
    max_speed_mps: Annotated[float, Field(ge=0.1, le=70)]
    max_reverse_speed_mps: Annotated[float, Field(ge=0.1, le=15)]
    steer_lag_s: _Lag
    """Time constant of the steering actuator."""
    accel_lag_s: _Lag
    """Time constant of the drive and the brakes."""
    grid_resolution_m: Annotated[float, Field(ge=0.01, le=1)]

    @property
    def front_m(self) -> float:
        """From the rear axle to the front bumper."""
        return self.wheelbase_m + self.front_overhang_m

    @property
    def length_m(self) -> float:
        return self.front_m + self.rear_overhang_m

    @property
    def max_curvature(self) -> float:
        return math.tan(self.max_steer_rad) / self.wheelbase_m
