"""Direct driving: the stick, and what the vehicle makes of it."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from farhelm_protocol.messages.base import Points, Stamp, Stream
from farhelm_protocol.messages.commands import Command


class Drive(Command, Stream):
    """The operator's controls, 25 times a second from the first press of hold-to-drive on."""

    urgency: ClassVar[int] = 0

    type: Literal["drive"] = "drive"
    hold: bool
    """Hold-to-drive. Without it the vehicle stops, whatever the other fields say."""
    steering: Annotated[float, Field(ge=-1, le=1)]
    """Positive to the left: a share of `DirectState.full_lock_rad`."""
    speed_mps: Annotated[float, Field(ge=0, le=70)]
    """The speed asked for, in the gear's direction."""
    accel_mps2: Annotated[float, Field(ge=0, le=15)]
    """How briskly to get to that speed, from below or from above."""
    reverse: bool = False
    """The gear. The vehicle stops before it changes."""
    horn: bool = False


class DirectState(Stream):
    """Sent while the direct mode is selected."""

    urgency: ClassVar[int] = 0

    type: Literal["direct_state"] = "direct_state"
    stamp: Stamp
    full_lock_rad: float
    """The steering angle at full stick: what keeps to the lateral acceleration's limit."""
    asked_speed_mps: float
    asked_steer_rad: float
    adapted_limit_mps: float
    """The speed limit, lowered for the loop's age. Below the state's limit it is a warning."""
    intervening: bool
    """The cruise control or the gate is holding the vehicle back; the state's reason says why."""
    free_corridor: Points
    """The rear axle's way to a standstill if the link died as the operator sees this."""


Commands = Drive
Telemetry = DirectState
