"""The goal mode: the operator names a pose, the vehicle proposes a way there, and is told to go."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from farhelm_protocol.messages.base import Floats, Name, Points, Pose, Reason, Record, Stream
from farhelm_protocol.messages.commands import Intent

MAX_GOALS = 4
"""Confirmed ones, the present one included."""
MAX_LEGS = 64
MAX_WAITS = 16
MAX_RINGS = 32


class SetGoal(Intent):
    """Ask for a manoeuvre. It replaces any other proposal. Nothing moves until it is confirmed."""

    type: Literal["set_goal"] = "set_goal"
    goal: Pose
    queue: bool = False
    """Go there after the confirmed goals, instead of in their place."""


class ConfirmGoal(Intent):
    type: Literal["confirm_goal"] = "confirm_goal"
    proposal: Name
    """The id of the proposal that the operator saw."""


class DiscardGoal(Intent):
    """Drop the proposal. Confirmed goals stay."""

    type: Literal["discard_goal"] = "discard_goal"


class ManoeuvreLeg(Record):
    """A run in one gear."""

    reverse: bool
    points: Points
    """Of the rear axle, evenly spaced."""
    yaw: Floats
    """One for each point."""


class ManoeuvreWait(Record):
    at: Pose
    duration_s: Annotated[float, Field(ge=0)]


class Manoeuvre(Record):
    legs: Annotated[list[ManoeuvreLeg], Field(max_length=MAX_LEGS)]
    """None at all where the vehicle stands at the goal already."""
    waits: Annotated[list[ManoeuvreWait], Field(max_length=MAX_WAITS)] = []
    """For road users, as they were predicted during the search."""
    length_m: Annotated[float, Field(ge=0)]
    duration_s: Annotated[float, Field(ge=0)]
    """An estimate, waits included."""
    unseen: bool = False
    """Part of it crosses ground that the vehicle has not seen yet."""


class Goal(Record):
    id: Name
    """Of the `SetGoal`, or a new one where the vehicle proposes another way by itself."""
    pose: Pose
    queued: bool = False
    """Its manoeuvre starts at the goal before it."""
    revised: bool = False
    """The confirmed way is closed, and this one strays too far from it to be taken unasked."""
    manoeuvre: Manoeuvre | None = None
    failure: Reason | None = None
    """Why there is no manoeuvre, or no new one. A proposal with neither is being searched for."""


class GoalState(Stream):
    """Sent when it changes."""

    type: Literal["goal_state"] = "goal_state"
    proposal: Goal | None = None
    confirmed: Annotated[list[Goal], Field(max_length=MAX_GOALS)] = []
    """The first is being driven to."""
    reached: Name | None = None
    """The goal at which the vehicle stands."""


class FreeSpacePolygon(Stream):
    """Sent about once a second while the goal mode is selected and the vehicle moves."""

    urgency: ClassVar[int] = 2

    type: Literal["free_space_polygon"] = "free_space_polygon"
    rings: Annotated[list[Points], Field(max_length=MAX_RINGS)] = []
    """Outlines and holes, longest first."""


Commands = SetGoal | ConfirmGoal | DiscardGoal
Telemetry = GoalState | FreeSpacePolygon
