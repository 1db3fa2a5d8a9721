"""What a check is, how it ends, and what it holds a vehicle to."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

Result = TypeVar("Result")
Steps = Generator[None, None, Result]
"""Work that yields whenever it waits for time to pass."""

Verdict = Literal["pass", "warn", "fail", "skip"]


class Finding(NamedTuple):
    topic: str
    title: str
    verdict: Verdict
    detail: str


class Outcome(Exception):
    """Ends a check that has not passed. Its text says what was seen, and what would be right."""

    verdict: Verdict


class Failed(Outcome):
    verdict = "fail"


class Doubted(Outcome):
    """Not as it should be, but safe; or else the link may be to blame."""

    verdict = "warn"


class Skipped(Outcome):
    verdict = "skip"


@dataclass(frozen=True)
class Standard:
    """The figures of docs/protocol.md, and the allowances made in measuring them."""

    min_state_hz: float = 10.0
    max_uplink_kbit_s: float = 300.0
    heartbeat_s: float = 0.5
    max_command_age_s: float = 3.0
    max_drive_age_s: float = 1.5
    operator_silence_s: float = 3.0
    drive_silence_s: float = 1.0
    """In the direct mode, this takes the place of `operator_silence_s`."""
    max_unacknowledged_bytes: int = 8 * 1024

    slack_s: float = 0.5
    """Allowed on top of each deadline, for the link and the vehicle's own cycle."""
    slow_ack_s: float = 0.25
    """The 40 ms of the protocol, and a round trip."""
    answer_s: float = 2.0
    """How long an answer, or its effect on the state, is waited for."""
    reconnect_s: float = 10.0
    set_off_s: float = 6.0
    """How long the vehicle may take to reach the speed asked for."""
    stop_s: float = 3.0
    """How long it may take to stop from that speed."""
    turn_s: float = 2.0
    """How long each turn is measured for."""
    standing_mps: float = 0.05
    room_s: float = 27.0
    """How long it may drive for in all, besides the silences that it is left in."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failed(otherwise)
