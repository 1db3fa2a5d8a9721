"""The virtual mode: the trail that the virtual vehicle lays, and how the real one follows it."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from farhelm_protocol.messages.base import (
    Coordinate,
    Count,
    Name,
    Pose,
    Reason,
    Record,
    Stamp,
    Stream,
)
from farhelm_protocol.messages.commands import Command

MAX_MARKS = 512

Course = Literal["trail", "detour", "obstructed"]


class TrailMark(Record):
    """A place that the virtual vehicle's rear axle has passed."""

    x: Coordinate
    y: Coordinate
    reverse: bool = False
    """It got there backwards. A mark is laid wherever the gear changes."""


class VirtualTrail(Command, Stream):
    """Sent 20 times a second. It repeats every unconfirmed mark, so any one may be dropped."""

    urgency: ClassVar[int] = 0

    type: Literal["virtual_trail"] = "virtual_trail"
    trail: Name
    """A new name replaces the trail. It must start where the real vehicle is."""
    first: Count
    """The number of the first of `marks`: at most the last `VirtualState.received`."""
    marks: Annotated[list[TrailMark], Field(max_length=MAX_MARKS)]
    """About an eighth of a wheelbase apart, and never more than a whole one."""
    head: TrailMark
    """Where the virtual vehicle is now."""
    speed_mps: Annotated[float, Field(ge=0, le=70)]
    """In the head's direction."""


class Following(Record):
    received: Count
    """How many marks have arrived."""
    followed_m: float
    """The real vehicle's progress from the first mark, along the chords between the marks."""
    spacing_m: float
    """From there to the head."""
    head: Pose
    """The virtual vehicle as last heard of, for those who only watch."""
    course: Course
    """On the trail, on the genetic planner's detour, or with no detour found."""


class VirtualState(Stream):
    """Sent while the virtual mode is selected or drives."""

    urgency: ClassVar[int] = 0

    type: Literal["virtual_state"] = "virtual_state"
    stamp: Stamp
    top_speed_mps: float
    """What the virtual vehicle may do, so that the real one keeps up. Zero unless engaged."""
    max_steer_rad: float
    """Less than full lock, which leaves the real vehicle some for corrections."""
    leash_m: float
    """How far the head may get beyond `followed_m`."""
    headway_s: float
    trail: Name | None = None
    """The newest trail that the vehicle has heard of."""
    following: Following | None = None
    ended: Reason | None = None
    """Why that trail was refused or given up. Only a new one moves the vehicle."""


Commands = VirtualTrail
Telemetry = VirtualState
