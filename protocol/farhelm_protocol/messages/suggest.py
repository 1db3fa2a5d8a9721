"""Suggested paths: what the vehicle offers, and what the operator picks."""

from typing import Annotated, Literal

from pydantic import Field

from farhelm_protocol.messages.base import Angle, Coordinate, Count, Points, Reason, Record, Stream
from farhelm_protocol.messages.commands import Intent

MAX_SUGGESTIONS = 5
MAX_PICKED_LEGS = 8

Direction = Literal["left", "straight", "right", "back"]


class Suggestion(Record):
    id: Count
    """Stays the same from offer to offer while it leads the same way."""
    colour: Annotated[int, Field(ge=0, lt=MAX_SUGGESTIONS)]
    """An index that no other suggestion of the offer has, and that stays with the id."""
    direction: Direction
    """`back` is driven in reverse."""
    turn_rad: Angle
    """How far the vehicle turns along it, anticlockwise."""
    points: Points
    """The rear axle's way. It starts at the vehicle or on the picked path."""
    cut_short: bool = False
    """No way on from its end has been seen."""


class Suggestions(Stream):
    """Sent when they change, while the suggest or the direct mode is selected."""

    type: Literal["suggestions"] = "suggestions"
    offer: Count
    """Counts the changes."""
    suggestions: Annotated[list[Suggestion], Field(max_length=MAX_SUGGESTIONS)] = []
    """From left to right, then those that lead back."""
    reason: Reason | None = None
    """Why there is none, where the vehicle has searched."""


class PickedLeg(Record):
    points: Points
    reverse: bool = False


class PickedPath(Stream):
    """What has been picked and is not yet driven. The first leg may start behind the vehicle."""

    type: Literal["picked_path"] = "picked_path"
    legs: Annotated[list[PickedLeg], Field(max_length=MAX_PICKED_LEGS)] = []
    stop_chosen: bool = False
    """It ends where a `stop_at` has put its end."""


class PickSuggestion(Intent):
    """Drive a path as it was in that offer, whatever has been offered since."""

    type: Literal["pick_suggestion"] = "pick_suggestion"
    offer: Count
    suggestion: Count
    """Its id."""


class StopAt(Intent):
    """End the picked path with the rear axle at this point, on the path or beside it."""

    type: Literal["stop_at"] = "stop_at"
    x: Coordinate
    y: Coordinate


Commands = PickSuggestion | StopAt
Telemetry = Suggestions | PickedPath
