"""What a workstation does for its operator: holds the lease, vouches, and keeps the newest view."""

import math
from typing import Any, TypeVar, cast

from farhelm_protocol import (
    OCCUPIED,
    TILE_CELLS,
    Claim,
    Corridor,
    CorridorState,
    Fleet,
    GridTile,
    Intent,
    IntentResult,
    Lease,
    Message,
    OperatorHello,
    Presence,
    Stream,
    VehicleHello,
    VehicleProfile,
    VehicleState,
    Watch,
    decompress_tile,
)
from farhelm_protocol.channel import Channel

_PRESENCE_PERIOD_S = 0.1

_TRAILING_S = 0.15
"""An answer overtakes the streams that show its effect, by about this much at most."""

_Stream = TypeVar("_Stream", bound=Stream)


class Console:
    """Takes control of one vehicle as soon as the tower lists it. No I/O."""

    def __init__(self, vehicle: str, now: float, name: str = "Scripted operator") -> None:
        self.vehicle = vehicle
        self.attentive = True
        self.profile: VehicleProfile | None = None
        self.state: VehicleState | None = None
        self.corridor: Corridor | None = None
        self._streams: dict[type[Stream], Stream] = {}
        self._tiles: dict[tuple[int, int], GridTile] = {}
        self.answers: dict[str, IntentResult] = {}
        self._answered_at: dict[str, float] = {}
        self.intents_sent = 0
        self._epoch: int | None = None
        self._asked = False
        self._vouched_at = -math.inf
        self._channel = Channel(now)
        self._channel.send(OperatorHello(name=name, session=f"scripted-operator-{vehicle}"[:64]))

    @property
    def in_control(self) -> bool:
        return self._epoch is not None and self.state is not None

    def latest(self, kind: type[_Stream]) -> _Stream | None:
        return cast("_Stream | None", self._streams.get(kind))

    def shows_occupied(self, x: float, y: float) -> bool:
        """On the map, as far as its tiles have come."""
        if (newest := self.latest(GridTile)) is None:
            return False
        column, east = divmod(math.floor(x / newest.resolution_m), TILE_CELLS)
        row, north = divmod(math.floor(y / newest.resolution_m), TILE_CELLS)
        tile = self._tiles.get((column, row))
        return tile is not None and bool(decompress_tile(tile.cells)[north, east] == OCCUPIED)

    def awaits(self, intent: str | None, now: float) -> bool:
        """Whether the screen has yet to show what came of an intent."""
        return intent is not None and now < self._answered_at.get(intent, math.inf) + _TRAILING_S

    def send(self, message: Message) -> None:
        self._channel.send(message)

    def header(self) -> dict[str, Any]:
        """The fields that every command carries."""
        stamp = self.state.stamp if self.state else 0.0
        return {"vehicle": self.vehicle, "epoch": self._epoch or 0, "view_stamp": stamp}

    def intend(self, kind: type[Intent], **fields: Any) -> str:
        """Send an intent, and return the id that its answer will have."""
        self.intents_sent += 1
        intent_id = f"scripted-{self.intents_sent}"
        self.send(kind(id=intent_id, **(self.header() | fields)))
        return intent_id

    def receive(self, frame: bytes, now: float) -> None:
        match message := self._channel.receive(frame, now):
            case Fleet() if not self._asked:
                if any(each.vehicle == self.vehicle for each in message.vehicles):
                    self._asked = True
                    self.send(Watch(vehicle=self.vehicle))
                    self.send(Claim(vehicle=self.vehicle))
            case VehicleHello():
                self.profile = message.profile
            case Lease():
                self._epoch = message.epoch if message.yours else None
            case VehicleState():
                self.state = message
            case CorridorState():
                self.corridor = message.corridor
            case GridTile():
                self._tiles[message.column, message.row] = self._streams[GridTile] = message
            case Stream():
                self._streams[type(message)] = message
            case IntentResult():
                self.answers[message.id], self._answered_at[message.id] = message, now

    def poll(self, now: float) -> list[bytes]:
        if (
            self.in_control
            and self.attentive
            and now - self._vouched_at > _PRESENCE_PERIOD_S - 1e-6
        ):
            self._vouched_at = now
            self.send(Presence(**self.header()))
        return self._channel.poll(now)
