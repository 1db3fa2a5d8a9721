"""A vehicle's call for help, its place in the queue, and handing the vehicle back."""

from typing import Annotated, Literal

from pydantic import Field

from farhelm_protocol.messages.base import Growing, Name, Record, Stream, Text
from farhelm_protocol.messages.commands import Intent

Urgency = Literal["low", "normal", "high"]
Waited = Annotated[float, Field(ge=0, le=1e9)]


class HelpRequest(Record):
    id: Name
    """New for each call. A call that keeps its id keeps its waiting time."""
    reason: Text
    urgency: Annotated[Urgency, Growing(Urgency, fallback="normal")] = "normal"
    waited_s: Waited = 0.0
    """How long the vehicle had been calling when it sent this."""


class Help(Stream):
    """The call for help in force."""

    type: Literal["help"] = "help"
    request: HelpRequest | None = None


class QueuedHelp(HelpRequest):
    """A call as the tower lists it, with `waited_s` brought up to date."""

    vehicle: Name


class HandBack(Intent):
    """End the call, and return a standing vehicle to its own automation. The lease ends too."""

    type: Literal["hand_back"] = "hand_back"
