"""Who is known to the tower: vehicles, operators, and who watches what."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from farhelm_protocol import EmergencyStop, Lease, Reason, VehicleHello, VehicleSummary
from farhelm_server.core.connection import OperatorConnection, VehicleConnection
from farhelm_server.core.links import Links
from farhelm_server.core.records import LeaseRecord, Person
from farhelm_server.core.views.picture import Picture
from farhelm_server.settings import TowerSettings
from farhelm_server.witness import Witness


@dataclass(frozen=True)
class Elsewhere:
    """What another tower last said of a vehicle that is connected to it."""

    tower: str
    boot: str
    summary: VehicleSummary


@dataclass(eq=False)
class Vehicle:
    """Outlives its socket, so that a reconnection finds the lease and the picture."""

    name: str
    picture: Picture
    heard_at: float
    hello: VehicleHello | None = None
    """Of one elsewhere, only while it is watched from here."""
    hello_frame: bytes = b""
    connection: VehicleConnection | None = None
    elsewhere: Elsewhere | None = None
    record: LeaseRecord = field(default_factory=LeaseRecord)
    revision: int = 0
    """The record's, in the table."""
    settled: bool = False
    """The record has been brought in line with the hello, so the vehicle may be commanded."""
    told_epoch: int = 0
    """The highest that the vehicle knows of."""
    senders: dict[str, str] = field(default_factory=dict)
    """The session behind each intent that awaits its result."""
    stops: dict[str, tuple[EmergencyStop, bytes, Person]] = field(default_factory=dict)
    """Emergency stops that await their result, to be sent again on a new socket."""
    handing_back: tuple[str, int] | None = None
    """The id and the epoch of a hand-back that awaits its result."""
    status: object = None
    """What the fleet's list last said of it, as far as a change is news."""
    commanded_at: float = 0.0
    uplink_bytes: int = 0
    uplink_kbit_s: float = 0.0

    @property
    def boot(self) -> str | None:
        if self.elsewhere:
            return self.elsewhere.boot
        return self.hello.boot if self.hello else None

    @property
    def link(self) -> VehicleConnection | None:
        """Its connection, if that can still be written to."""
        return self.connection if self.connection and self.connection.live else None

    def is_held_by(self, person: Person) -> bool:
        return self.record.holder is not None and self.record.holder.session == person.session

    def lease(self, reader_session: str | None = None) -> Lease:
        holder, asker = self.record.holder, self.record.asker
        return Lease(
            vehicle=self.name,
            epoch=self.record.epoch,
            holder=holder.name if holder else None,
            yours=holder is not None and holder.session == reader_session,
            asker=asker.name if asker else None,
            you_asked=asker is not None and asker.session == reader_session,
        )


class Roster:
    def __init__(
        self, tower: str, settings: TowerSettings, seed: int, witnesses: Sequence[Witness]
    ) -> None:
        self.tower, self.settings, self.witnesses = tower, settings, witnesses
        self.vehicles: dict[str, Vehicle] = {}
        self.operators: dict[str, OperatorConnection] = {}
        """Those on this tower, by session."""
        self.spoke_at: dict[str, float] = {}
        """When a session on any tower last sent anything but an ack. A hidden tab still acks."""
        self.seen_at: dict[str, float] = {}
        """When another tower last had a socket of a session."""
        self.links = Links(settings, seed)
        self.vehicle_connections: dict[int, VehicleConnection] = {}
        self.watchers: dict[str, list[OperatorConnection]] = {}
        self.halt: Reason | None = None
        """Why no vehicle may be driven through this tower just now."""

    def add(self, name: str, now: float) -> Vehicle:
        self.vehicles[name] = Vehicle(name, Picture(self.settings.max_tiles), now)
        return self.vehicles[name]

    def online(self, vehicle: Vehicle, now: float) -> bool:
        linked = vehicle.elsewhere.summary.online if vehicle.elsewhere else vehicle.link is not None
        return linked and now - vehicle.heard_at < self.settings.offline_after_s

    def is_present(self, session: str, now: float) -> bool:
        return now - self.spoke_at.get(session, -math.inf) < self.settings.holder_away_after_s

    def is_connected(self, session: str, now: float) -> bool:
        unseen_s = now - self.seen_at.get(session, -math.inf)
        return session in self.operators or unseen_s < self.settings.offline_after_s

    def forget_old_sessions(self, now: float) -> None:
        self.spoke_at = {key: at for key, at in self.spoke_at.items() if self.is_present(key, now)}
        self.seen_at = {key: at for key, at in self.seen_at.items() if self.is_connected(key, now)}

    def present_holder(self, vehicle: Vehicle, now: float) -> Person | None:
        holder = vehicle.record.holder
        return holder if holder and self.is_present(holder.session, now) else None

    def viewers(self, vehicle: Vehicle) -> list[OperatorConnection]:
        return self.watchers.get(vehicle.name, [])

    def audience(self, vehicle: Vehicle, *sessions: str | None) -> list[OperatorConnection]:
        """The vehicle's viewers and these operators, each once."""
        others = [self.operators[each] for each in sessions if each in self.operators and each]
        return list(dict.fromkeys(self.viewers(vehicle) + others))

    def set_watching(self, viewer: OperatorConnection, name: str | None) -> None:
        if viewer.watching is not None:
            self.watchers[viewer.watching].remove(viewer)
            if not self.watchers[viewer.watching]:
                del self.watchers[viewer.watching]
        viewer.watching = name
        if name is not None:
            self.watchers.setdefault(name, []).append(viewer)

    def note(self, person: Person, action: str, vehicle: Vehicle, detail: str = "") -> None:
        for witness in self.witnesses:
            witness.acted(person.name, action, vehicle.name, detail)
