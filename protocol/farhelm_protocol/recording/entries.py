"""What a recording holds: the protocol's messages, and a few records of its own."""

import secrets
import time
from typing import Annotated, NamedTuple

from pydantic import Field

from farhelm_protocol.messages.base import Indicator, Label, Name, Reason, Record, Stamp, Text
from farhelm_protocol.messages.commands import Command

FORMAT_VERSION = 1
ID_PATTERN = r"^[0-9]{8}-[0-9]{6}-[0-9a-f]{8}$"
"""An id is all that ever goes into a path, a subject or a header."""
LATEST_S = 2**33


class RecordingError(Exception):
    """A file that is no usable recording. The text is fit for a user."""


def new_id(started_at: float, suffix: str = "") -> str:
    moment = time.strftime("%Y%m%d-%H%M%S", time.gmtime(started_at))
    return f"{moment}-{suffix or secrets.token_hex(4)}"


class Heading(Record):
    """What is known before the first message."""

    vehicle: Name
    source: Name
    """`tower`, `run` or `black_box`. The set may grow."""
    started_at: Annotated[float, Field(ge=0, le=LATEST_S)]
    """Seconds since 1970, by the writer's clock."""
    uploaded_by: Label | None = None
    """Set on a file that was brought to a tower, which cannot vouch for it."""


class Incident(Record):
    """A stop or an intervention."""

    kind: Name
    """The set may grow."""
    text: Text


class Actuated(Record):
    """What the agent gave the actuators in one tick, after the safety gate."""

    stamp: Stamp
    steer_rad: float
    accel_mps2: float
    """In the gear's direction."""
    reverse: bool
    hazards: bool
    indicator: Indicator
    horn: bool
    gate: Reason | None = None
    """The gate's rule that overrode the controller."""


class Ending(Record):
    """The last message of a finished recording."""

    outcome: Name


class Commanded(NamedTuple):
    command: Command
    operator: str
    tower_refusal: Reason | None = None


Item = Record | Commanded


class Entry(NamedTuple):
    at_s: float
    item: Item
