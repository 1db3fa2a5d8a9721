"""Why the tower ends a connection."""

from enum import IntEnum
from typing import NamedTuple

MAX_REASON_BYTES = 123  # all that a WebSocket close frame has room for


class CloseCode(IntEnum):
    REPLACED = 4001
    """A newer socket took over. Reconnecting would only take it back."""
    VERSION_MISMATCH = 4002
    NO_HELLO = 4003
    NAME_TAKEN = 4004
    TOWER_FULL = 4005
    SILENT = 4006
    BACKLOG = 4007
    FLOOD = 4008
    EPOCH_EXHAUSTED = 4009
    UNAUTHORISED = 4010
    """Its credential is for another vehicle, or has been revoked or has expired."""


class Close(NamedTuple):
    """The last thing that the tower hands out for a connection: close its socket."""

    code: CloseCode
    reason: str

    @property
    def short_reason(self) -> str:
        return self.reason.encode()[:MAX_REASON_BYTES].decode(errors="ignore")
