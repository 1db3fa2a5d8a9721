"""The suggest mode's messages."""

from typing import Literal

from farhelm_protocol.messages.base import Stream
from farhelm_protocol.messages.commands import Intent


class PickSuggestion(Intent):
    type: Literal["pick_suggestion"] = "pick_suggestion"


class Suggestions(Stream):
    type: Literal["suggestions"] = "suggestions"


Commands = PickSuggestion
Telemetry = Suggestions
