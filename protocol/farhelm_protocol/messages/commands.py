"""From an operator, through the tower, to a vehicle."""

from typing import Annotated, Literal

from pydantic import Field

from farhelm_protocol.messages.base import (
    Count,
    Indicator,
    Message,
    Mode,
    Name,
    Pose,
    Stamp,
    Stream,
)
from farhelm_protocol.messages.corridor import Corridor


class Command(Message):
    vehicle: Name
    epoch: Count
    """The lease under which it was given."""
    view_stamp: Stamp
    """The stamp of the newest view that the operator had been shown."""


class Presence(Command, Stream):
    """An attentive operator is at the screen. Sent ten times a second by the lease's holder."""

    type: Literal["presence"] = "presence"


class Intent(Command):
    """A command that is answered by an `IntentResult`. Repeating its id only repeats the answer."""

    id: Name
    """Unique among all operators: use a random prefix and a counter."""


class Engage(Intent):
    """Take the vehicle into a mode, and lift a latched stop."""

    type: Literal["engage"] = "engage"
    mode: Mode


class EmergencyStop(Intent):
    """Brake fully. Anyone watching may send it; its epoch and age do not matter."""

    type: Literal["emergency_stop"] = "emergency_stop"


class SetCorridor(Intent):
    """Replace the whole corridor. Appending, reshaping and undoing all take this form."""

    type: Literal["set_corridor"] = "set_corridor"
    corridor: Corridor


class Cancel(Intent):
    """Withdraw what was approved, and stop comfortably. Never refused for its age."""

    type: Literal["cancel"] = "cancel"


class SetSpeedLimit(Intent):
    """For the direct mode while that is selected, and otherwise for all the others."""

    type: Literal["set_speed_limit"] = "set_speed_limit"
    speed_mps: Annotated[float, Field(gt=0, le=70)]


class SetSignals(Intent):
    type: Literal["set_signals"] = "set_signals"
    indicator: Indicator
    hazards: bool


class SetOption(Intent):
    """Choose between the methods that the vehicle's hello lists."""

    type: Literal["set_option"] = "set_option"
    option: Name
    choice: Name


class LoadScenario(Intent):
    """Restart a simulated vehicle in one of the scenarios that its hello lists."""

    type: Literal["load_scenario"] = "load_scenario"
    scenario: Name
    start: Pose | None = None
    """In place of the scenario's own. Refused where the body would touch something."""
