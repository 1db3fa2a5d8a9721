"""What the tower does with a vehicle's frames."""

import logging

from farhelm_protocol import (
    Help,
    IntentResult,
    Message,
    ProtocolError,
    Reason,
    Refusal,
    Stream,
    VehicleHello,
    Welcome,
)
from farhelm_protocol.codec import FromVehicle, by_type
from farhelm_server.core.closing import CloseCode
from farhelm_server.core.connection import VehicleConnection
from farhelm_server.core.control.dispatch import Dispatcher
from farhelm_server.core.control.leases import Leases
from farhelm_server.core.peers.post import Post
from farhelm_server.core.roster import Elsewhere, Roster, Vehicle
from farhelm_server.core.views.fleet import FleetBoard
from farhelm_server.core.views.help_queue import HelpQueue
from farhelm_server.core.views.picture import Picture
from farhelm_server.core.views.viewing import start_picture

MAX_HELLO_EPOCH = 2**52  # leaves room to count on within what the wire can carry
PROBE_INTERVAL_S = 1.0
_FROM_VEHICLE = frozenset(by_type(FromVehicle).values())
"""With `type()`, as a failing isinstance() on a model is too slow for every frame."""
_RESTARTED = Reason(code="vehicle_restarted", text="The vehicle restarted before it answered.")

log = logging.getLogger(__name__)


class VehicleDesk:
    def __init__(
        self,
        roster: Roster,
        fleet: FleetBoard,
        leases: Leases,
        queue: HelpQueue,
        dispatcher: Dispatcher,
        post: Post,
    ) -> None:
        self._roster, self._fleet, self._leases = roster, fleet, leases
        self._queue, self._dispatcher, self._post = queue, dispatcher, post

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
        if type(message) is Refusal:
            log.info("%s refused a frame: %r", connection.name, message.reason.text)
        elif type(message) not in _FROM_VEHICLE:
            connection.refuse("wrong_direction", f"A vehicle may not send {message.type}.", now)
        elif type(message) is VehicleHello:
            self._greet(connection, message, frame, now)
        elif vehicle is None:
            connection.refuse("hello_first", "Send vehicle_hello before anything else.", now)
        else:
            self._relay(vehicle, message, frame, now)

    def show(self, vehicle: Vehicle, message: Message, frame: bytes, now: float) -> None:
        """Pass telemetry to the operators on this tower."""
        if type(message) is IntentResult:
            self._answer(vehicle, message, now, frame)
        elif isinstance(message, Stream):
            frame = vehicle.picture.keep(message, frame)
            for viewer in self._roster.viewers(vehicle):
                viewer.send(message, now, frame)

    def introduce(self, vehicle: Vehicle, hello: VehicleHello, frame: bytes, now: float) -> None:
        vehicle.hello, vehicle.hello_frame = hello, frame
        for viewer in self._roster.viewers(vehicle):
            start_picture(viewer, vehicle, self._fleet, now)

    def hear_of(self, report: Elsewhere, now: float) -> bool:
        """Take another tower's word for a vehicle. Returns whether it is new on that tower."""
        roster, name = self._roster, report.summary.vehicle
        vehicle = roster.vehicles.get(name)
        if vehicle is None:
            if not (report.summary.online and self._make_room(now)):
                return False
            vehicle = roster.add(name, now)
        moved = vehicle.elsewhere is None or vehicle.elsewhere.tower != report.tower
        # The tower that it has left may list it for a while yet.
        if moved and vehicle.boot is not None:
            gone_there = report.summary.online and vehicle.record.tower == report.tower
            if vehicle.link or not gone_there:
                return False
        if vehicle.boot != report.boot:
            self._give_up_stops(vehicle, now)
        if moved:
            vehicle.connection, vehicle.settled = None, False
        vehicle.elsewhere, vehicle.heard_at = report, now
        if moved:
            self._leases.adopt(name, now)
        return moved

    def disconnect(self, connection: VehicleConnection, now: float) -> None:
        if vehicle := self._vehicle_on(connection):
            vehicle.connection = None
            log.info("Vehicle %s disconnected", vehicle.name, extra={"vehicle": vehicle.name})
            for witness in self._roster.witnesses:
                witness.lost(vehicle.name, now)

    def tend(self, now: float) -> None:
        """Try again what has failed, keep round trips measured, and forget what is long gone."""
        roster = self._roster
        for vehicle in list(roster.vehicles.values()):
            if vehicle.link is None:
                self._dispatcher.repeat_stops(vehicle, now)
                if now - vehicle.heard_at > roster.settings.forget_after_s:
                    self._forget_unless_returning(vehicle, now)
            elif not vehicle.settled:
                self._leases.settle(vehicle, now)
            elif now - vehicle.commanded_at > PROBE_INTERVAL_S and roster.online(vehicle, now):
                # Only a counted frame yields a round trip, and repeating the lease changes nothing.
                vehicle.commanded_at = now
                vehicle.link.offer(vehicle.lease(), now)

    def _vehicle_on(self, connection: VehicleConnection) -> Vehicle | None:
        vehicle = self._roster.vehicles.get(connection.name or "")
        return vehicle if vehicle and vehicle.connection is connection else None

    def _relay(self, vehicle: Vehicle, message: Message, frame: bytes, now: float) -> None:
        self.show(vehicle, message, frame, now)
        # An intent's sender may be on a tower that does not watch the vehicle.
        self._post.relay(vehicle.name, frame, to_all=type(message) is IntentResult)
        for witness in self._roster.witnesses:
            witness.heard(vehicle.name, message, frame, now)
        if type(message) is Help:
            self._queue.note(vehicle, now)

    def _answer(
        self, vehicle: Vehicle, result: IntentResult, now: float, frame: bytes | None = None
    ) -> None:
        vehicle.stops.pop(result.id, None)
        for viewer in self._roster.audience(vehicle, vehicle.senders.pop(result.id, None)):
            viewer.send(result, now, frame)
        if vehicle.handing_back and vehicle.handing_back[0] == result.id:
            (_, epoch), vehicle.handing_back = vehicle.handing_back, None
            if result.refusal is None:
                self._leases.end(vehicle, epoch, now)

    def _give_up_stops(self, vehicle: Vehicle, now: float) -> None:
        for stop_id in list(vehicle.stops):
            self._answer(vehicle, IntentResult(id=stop_id, refusal=_RESTARTED), now)

    def _greet(
        self, connection: VehicleConnection, hello: VehicleHello, frame: bytes, now: float
    ) -> None:
        if not self._admit(connection, hello, now):
            return
        roster = self._roster
        vehicle = roster.vehicles.get(hello.vehicle) or roster.add(hello.vehicle, now)
        if hello.boot != vehicle.boot:
            # Nothing seen or commanded before the boot applies after it. The holder stays.
            vehicle.picture, vehicle.told_epoch = Picture(roster.settings.max_tiles), 0
            self._give_up_stops(vehicle, now)
        if vehicle.link and vehicle.link is not connection:
            vehicle.link.end(CloseCode.REPLACED, f"{vehicle.name} has connected again.")
        vehicle.connection, vehicle.elsewhere, vehicle.settled = connection, None, False
        vehicle.told_epoch = max(vehicle.told_epoch, hello.epoch)
        vehicle.heard_at = vehicle.commanded_at = now
        connection.greeted = True
        log.info("Vehicle %s connected", vehicle.name, extra={"vehicle": vehicle.name})
        for witness in roster.witnesses:
            witness.heard(vehicle.name, hello, frame, now)

        connection.send(Welcome(shaping=roster.settings.shaping), now)
        self.introduce(vehicle, hello, frame, now)
        self._post.start_afresh(vehicle.name)
        self._leases.adopt(vehicle.name, now)
        self._leases.settle(vehicle, now)
        self._dispatcher.repeat_stops(vehicle, now)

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
            if hello.boot != known.boot:
                connection.end(CloseCode.NAME_TAKEN, f"Another vehicle is online as {known.name}.")
                return False
        return True

    def _make_room(self, now: float) -> bool:
        roster = self._roster
        if len(roster.vehicles) < roster.settings.max_vehicles:
            return True
        gone = [
            vehicle
            for vehicle in roster.vehicles.values()
            if vehicle.link is None and not roster.online(vehicle, now)
        ]
        if gone:
            self._forget(min(gone, key=lambda vehicle: vehicle.heard_at), now)
        return bool(gone)

    def _forget_unless_returning(self, vehicle: Vehicle, now: float) -> None:
        # Its hello may be held in a cut link, which can be restored only while it is listed.
        connections = self._roster.vehicle_connections.values()
        if all(connection.name != vehicle.name for connection in connections):
            self._forget(vehicle, now)

    def _forget(self, vehicle: Vehicle, now: float) -> None:
        self._leases.forget(vehicle, now)
        del self._roster.vehicles[vehicle.name]
        self._roster.links.reset(vehicle.name)
