"""What towers write to each other. The bus's subject carries the version."""

from typing import Annotated, Literal

import msgpack
from pydantic import Field, TypeAdapter

from farhelm_protocol import Feed, VehicleSummary
from farhelm_protocol.messages.base import Count, Name, Record
from farhelm_server.core.records import Person


class Listing(Record):
    summary: VehicleSummary
    boot: Name


class Bulletin(Record):
    """To all towers, twice a second and whenever it changes."""

    kind: Literal["bulletin"] = "bulletin"
    vehicles: list[Listing] = []
    connected: list[Name] = []
    """The sessions with a socket."""
    silences_s: dict[Name, float] = {}
    """Since each session that is present last spoke."""
    watching: list[Name] = []
    feeds: dict[Name, list[Feed]] = {}
    """The video that it wants of each vehicle."""
    losses: Count = 0
    """Grows when a letter to it went missing, which calls for the pictures again."""


class Relayed(Record):
    """A frame from a vehicle on the sending tower."""

    kind: Literal["relayed"] = "relayed"
    vehicle: Name
    frame: bytes


class Forwarded(Record):
    """An operator's frame, for the tower that has the vehicle."""

    kind: Literal["forwarded"] = "forwarded"
    person: Person
    frame: bytes


class Returned(Record):
    """The refusal of a forwarded frame."""

    kind: Literal["returned"] = "returned"
    session: Name
    frame: bytes


Letter = Bulletin | Relayed | Forwarded | Returned

_ENVELOPE: TypeAdapter[tuple[str, int, Letter]] = TypeAdapter(
    tuple[Name, Count, Annotated[Letter, Field(discriminator="kind")]]
)


def seal(sender: str, number: int, letter: Letter) -> bytes:
    """`number` counts the letters to one tower from 1, and is 0 for a broadcast."""
    envelope: bytes = msgpack.packb((sender, number, letter.model_dump()))
    return envelope


def unseal(envelope: bytes) -> tuple[str, int, Letter]:
    """Raises ValueError."""
    try:
        return _ENVELOPE.validate_python(msgpack.unpackb(envelope))
    except (TypeError, msgpack.UnpackException) as error:
        raise ValueError("the letter is not msgpack") from error
