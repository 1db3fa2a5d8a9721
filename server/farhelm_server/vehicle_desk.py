"""What the tower does with a vehicle's frames."""

import logging

from farhelm_protocol import (
    IntentResult,
    Message,
    ProtocolError,
    Reason,
    Refusal,
    Stream,
    VehicleHello,
    Welcome,
)
from farhelm_protocol.codec import FromVehicle
from farhelm_server.closing import CloseCode
from farhelm_server.connection import VehicleConnection
from farhelm_server.fleet import FleetBoard
from farhelm_server.leases import hand_over
from farhelm_server.picture import Picture
from farhelm_server.roster import Roster, Vehicle
from farhelm_server.viewing import start_picture

MAX_HELLO_EPOCH = 2**52  # leaves room to count on within what the wire can carry
PROBE_INTERVAL_S = 1.0

log = logging.getLogger(__name__)


class VehicleDesk:
    def __init__(self, roster: Roster, fleet: FleetBoard) -> None:
        self._roster = roster
        self._fleet = fleet

    def handle(self, connection: VehicleConnection, frame: bytes, now: float) -> None:
        if connection.close:
            return
        vehicle = self._vehicle_on(connection)
        if vehicle:
            vehicle.heard_at = now
            vehicle.uplink_bytes += len(frame)
        elif connection.greeted:
            return  # the last words of a socket that has been replaced
        try:
            message = connection.read(frame, now)
        except ProtocolError as error:
            connection.send(Refusal(reason=error.reason), now)
            return
        if message is None:
            return
        if isinstance(message, Refusal):
            log.info("%s refused a frame: %r", connection.name, message.reason.text)
        elif not isinstance(message, FromVehicle):
            connection.refuse("wrong_direction", f"A vehicle may not send {message.type}.", now)
        elif isinstance(message, VehicleHello):
            self._greet(connection, message, frame, now)
        elif vehicle is None:
            connection.refuse("hello_first", "Send vehicle_hello before anything else.", now)
        else:
            self._relay(vehicle, message, frame, now)

    def disconnect(self, connection: VehicleConnection) -> None:
        if vehicle := self._vehicle_on(connection):
            vehicle.connection = None
            log.info("Vehicle %s disconnected", vehicle.name)

    def tend(self, now: float) -> None:
        """Keep each link's round trip measured, and forget vehicles that are long gone."""
        for vehicle in list(self._roster.vehicles.values()):
            if vehicle.link is None:
                if now - vehicle.heard_at > self._roster.settings.forget_after_s:
                    self._forget_unless_returning(vehicle, now)
            elif now - vehicle.commanded_at > PROBE_INTERVAL_S and self._roster.online(
                vehicle, now
            ):
                # Only a counted frame yields a round trip, and repeating the lease changes nothing.
                vehicle.commanded_at = now
                vehicle.link.offer(vehicle.lease(), now)

    def _vehicle_on(self, connection: VehicleConnection) -> Vehicle | None:
        vehicle = self._roster.vehicles.get(connection.name or "")
        return vehicle if vehicle and vehicle.connection is connection else None

    def _relay(self, vehicle: Vehicle, message: Message, frame: bytes, now: float) -> None:
        if isinstance(message, Stream):
            frame = vehicle.picture.keep(message, frame)
            for viewer in self._roster.viewers(vehicle):
                viewer.send(message, now, frame)
        elif isinstance(message, IntentResult):
            self._answer(vehicle, message, now, frame)

    def _answer(
        self, vehicle: Vehicle, result: IntentResult, now: float, frame: bytes | None = None
    ) -> None:
        vehicle.stops.pop(result.id, None)
        asker = self._roster.operators.get(vehicle.askers.pop(result.id, ""))
        for viewer in self._roster.audience(vehicle, asker):
            viewer.send(result, now, frame)

    def _greet(
        self, connection: VehicleConnection, hello: VehicleHello, frame: bytes, now: float
    ) -> None:
        if not self._admit(connection, hello, now):
            return
        roster = self._roster
        vehicle = roster.vehicles.get(hello.vehicle)
        if vehicle is None:
            vehicle = Vehicle(
                hello, frame, Picture(roster.settings.max_tiles), hello.epoch + 1, now
            )
            roster.vehicles[hello.vehicle] = vehicle
        elif hello.boot != vehicle.hello.boot:
            self._reboot(vehicle, hello, now)
        elif hello.epoch > vehicle.epoch:
            vehicle.epoch = hello.epoch + 1  # it has been with another tower since
        if vehicle.link and vehicle.link is not connection:
            vehicle.link.end(CloseCode.REPLACED, f"{vehicle.name} has connected again.")
        vehicle.hello, vehicle.hello_frame, vehicle.connection = hello, frame, connection
        vehicle.heard_at = vehicle.commanded_at = now
        connection.greeted = True
        log.info("Vehicle %s connected", vehicle.name)

        connection.send(Welcome(shaping=roster.settings.shaping), now)
        connection.send(vehicle.lease(), now)
        for stop, stop_frame in vehicle.stops.values():
            connection.send(stop, now, stop_frame)
        for viewer in roster.audience(vehicle, vehicle.holder):
            if viewer.watching == vehicle.name:
                start_picture(viewer, vehicle, self._fleet, now)
            else:
                viewer.send(vehicle.lease(viewer.session), now)

    def _admit(self, connection: VehicleConnection, hello: VehicleHello, now: float) -> bool:
        """Whether the hello stands. If not, the vehicle is told why."""
        roster = self._roster
        known = roster.vehicles.get(hello.vehicle)
        if not connection.check_version(hello.protocol):
            return False
        if hello.vehicle != connection.name:
            connection.refuse("renamed", f"This socket belongs to {connection.name}.", now)
            return False
        if hello.epoch > MAX_HELLO_EPOCH:
            connection.end(
                CloseCode.EPOCH_EXHAUSTED, f"The epoch may be {MAX_HELLO_EPOCH} at most."
            )
            return False
        if known is None:
            if not self._make_room(now):
                text = f"This tower already has {roster.settings.max_vehicles} vehicles."
                connection.end(CloseCode.TOWER_FULL, text)
                return False
        elif known.connection is not connection and roster.online(known, now):
            if not connection.socket_open:
                return False  # the hello of a socket that has closed since
            if hello.boot != known.hello.boot:
                connection.end(CloseCode.NAME_TAKEN, f"Another vehicle is online as {known.name}.")
                return False
        return True

    def _reboot(self, vehicle: Vehicle, hello: VehicleHello, now: float) -> None:
        """Nothing seen or commanded before the boot applies after it. The holder stays."""
        vehicle.epoch = max(vehicle.epoch, hello.epoch) + 1
        vehicle.picture = Picture(self._roster.settings.max_tiles)
        reason = Reason(code="vehicle_restarted", text="The vehicle restarted before it answered.")
        for stop_id in list(vehicle.stops):
            self._answer(vehicle, IntentResult(id=stop_id, refusal=reason), now)

    def _make_room(self, now: float) -> bool:
        vehicles = self._roster.vehicles
        if len(vehicles) < self._roster.settings.max_vehicles:
            return True
        gone = [vehicle for vehicle in vehicles.values() if vehicle.link is None]
        if gone:
            self._forget(min(gone, key=lambda vehicle: vehicle.heard_at), now)
        return bool(gone)

    def _forget_unless_returning(self, vehicle: Vehicle, now: float) -> None:
        # Its hello may be held in a cut link, which can be restored only while it is listed.
        connections = self._roster.vehicle_connections.values()
        if all(connection.name != vehicle.name for connection in connections):
            self._forget(vehicle, now)

    def _forget(self, vehicle: Vehicle, now: float) -> None:
        if vehicle.holder:
            hand_over(self._roster, vehicle, None, now)
        del self._roster.vehicles[vehicle.name]
        self._roster.links.reset(vehicle.name)
