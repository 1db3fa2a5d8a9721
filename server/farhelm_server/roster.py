"""Who is known to the tower: vehicles, operators, and who watches what."""

from dataclasses import dataclass, field

from farhelm_protocol import EmergencyStop, Lease, VehicleHello
from farhelm_server.connection import OperatorConnection, VehicleConnection
from farhelm_server.links import Links
from farhelm_server.picture import Picture
from farhelm_server.settings import TowerSettings


@dataclass(eq=False)
class Operator:
    """One session. It outlives its socket for as long as it holds a lease."""

    session: str
    name: str
    connection: OperatorConnection | None
    spoke_at: float
    """When it last sent anything but an ack. A hidden tab still acks; its operator is gone."""
    controls: "Vehicle | None" = None


@dataclass(eq=False)
class Vehicle:
    """Outlives its socket, so that a reconnection finds the lease and the picture."""

    hello: VehicleHello
    hello_frame: bytes
    picture: Picture
    epoch: int
    heard_at: float
    connection: VehicleConnection | None = None
    holder: Operator | None = None
    askers: dict[str, str] = field(default_factory=dict)
    """The session behind each intent that awaits its result."""
    stops: dict[str, tuple[EmergencyStop, bytes]] = field(default_factory=dict)
    """Emergency stops that await their result, to be sent again on a new socket."""
    commanded_at: float = 0.0
    uplink_bytes: int = 0
    uplink_kbit_s: float = 0.0

    @property
    def name(self) -> str:
        return self.hello.vehicle

    @property
    def link(self) -> VehicleConnection | None:
        """Its connection, if that can still be written to."""
        return self.connection if self.connection and self.connection.live else None

    def lease(self, reader_session: str | None = None) -> Lease:
        if self.holder is None:
            return Lease(vehicle=self.name, epoch=self.epoch)
        yours = self.holder.session == reader_session
        return Lease(vehicle=self.name, epoch=self.epoch, holder=self.holder.name, yours=yours)


class Roster:
    def __init__(self, settings: TowerSettings, seed: int) -> None:
        self.settings = settings
        self.vehicles: dict[str, Vehicle] = {}
        self.operators: dict[str, Operator] = {}
        self.links = Links(settings, seed)
        self.vehicle_connections: dict[int, VehicleConnection] = {}
        self._viewers: dict[str, list[OperatorConnection]] = {}

    def online(self, vehicle: Vehicle, now: float) -> bool:
        return vehicle.link is not None and now - vehicle.heard_at < self.settings.offline_after_s

    def present_holder(self, vehicle: Vehicle, now: float) -> Operator | None:
        holder = vehicle.holder
        if holder and now - holder.spoke_at < self.settings.holder_away_after_s:
            return holder
        return None

    def viewers(self, vehicle: Vehicle) -> list[OperatorConnection]:
        return self._viewers.get(vehicle.name, [])

    def audience(self, vehicle: Vehicle, *others: Operator | None) -> list[OperatorConnection]:
        """The vehicle's viewers and these operators, each once."""
        connections = [other.connection for other in others if other and other.connection]
        return list(dict.fromkeys(self.viewers(vehicle) + connections))

    def set_watching(self, viewer: OperatorConnection, name: str | None) -> None:
        if viewer.watching is not None:
            self._viewers[viewer.watching].remove(viewer)
            if not self._viewers[viewer.watching]:
                del self._viewers[viewer.watching]
        viewer.watching = name
        if name is not None:
            self._viewers.setdefault(name, []).append(viewer)

    def forget_if_idle(self, operator: Operator) -> None:
        if operator.connection is None and operator.controls is None:
            del self.operators[operator.session]
