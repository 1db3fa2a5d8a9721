"""The virtual mode's messages."""

from typing import Literal

from farhelm_protocol.messages.base import Stream
from farhelm_protocol.messages.commands import Intent


class VirtualPoses(Intent):
    type: Literal["virtual_poses"] = "virtual_poses"


class VirtualState(Stream):
    type: Literal["virtual_state"] = "virtual_state"


Commands = VirtualPoses
Telemetry = VirtualState
