"""The tower's core. It does no I/O and reads no clock: frames and the time go in, frames come out.

`switchboard.py` runs it on real sockets, and the simulator's lockstep runner in simulated time.
"""

import itertools

from farhelm_protocol import Fleet, LinkShape
from farhelm_server.closing import Close, CloseCode
from farhelm_server.connection import (
    TEXT_FRAME,
    Connection,
    OperatorConnection,
    Role,
    ShapedConnection,
    VehicleConnection,
    VideoSource,
)
from farhelm_server.fleet import FleetBoard
from farhelm_server.operator_desk import OperatorDesk
from farhelm_server.roster import Roster
from farhelm_server.settings import TowerSettings
from farhelm_server.vehicle_desk import VehicleDesk
from farhelm_server.video_desk import VideoDesk
from farhelm_server.video_viewer import VideoViewer

__all__ = ["Close", "CloseCode", "Role", "Tower"]

_HELLOS: dict[Role, str] = {
    "vehicle": "vehicle_hello",
    "operator": "operator_hello",
    "vehicle_video": "video_hello",
    "operator_video": "watch_video",
}


class Tower:
    def __init__(self, settings: TowerSettings, seed: int = 0) -> None:
        self.settings = settings
        self._numbers = itertools.count(1)
        self._connections: dict[int, Connection] = {}
        self._touched: dict[int, Connection] = {}
        self._roster = Roster(settings, seed)
        self._fleet = FleetBoard(self._roster)
        self._vehicle_desk = VehicleDesk(self._roster, self._fleet)
        self._operator_desk = OperatorDesk(self._roster, self._fleet)
        self._video_desk = VideoDesk(self._roster)

    def open(self, role: Role, now: float) -> int:
        """Register a new socket. One too many gets its `Close` from the next poll."""
        number, settings = next(self._numbers), self.settings
        peers = sum(other.role == role for other in self._connections.values())
        connection: Connection
        if role == "vehicle":
            connection = self._roster.vehicle_connections[number] = VehicleConnection(
                number, settings, self._touched, now, self._roster.links
            )
        elif role == "vehicle_video":
            connection = VideoSource(number, settings, self._touched, now, self._roster.links)
        elif role == "operator_video":
            connection = VideoViewer(number, settings, self._touched, now)
        else:
            connection = OperatorConnection(number, settings, self._touched, now)
        self._connections[number] = connection
        if peers >= settings.max_sockets_per_role:
            connection.end(CloseCode.TOWER_FULL, f"This tower already has {peers} {role} sockets.")
        return number

    def receive(self, connection: int, frame: bytes | str, now: float) -> None:
        """Take a frame from a socket. Whatever it holds, nothing is raised."""
        peer = self._connections.get(connection)
        if peer is None or not peer.live:
            return
        for arrived in peer.arrive(TEXT_FRAME if isinstance(frame, str) else frame, now):
            self._handle(peer, arrived, now)
        # Checked afterwards, in case that frame was an emergency stop.
        if not peer.frame_rate.allows(now):
            peer.end(CloseCode.FLOOD, f"More than {self.settings.frames_per_s:g} frames a second.")

    def poll(self, now: float) -> list[tuple[int, bytes | Close]]:
        """Let time pass, and return what to write to which socket. Call it at 50 Hz or more."""
        shaped = [each for each in self._connections.values() if isinstance(each, ShapedConnection)]
        for link in shaped:
            self._advance_link(link, now)
        self._roster.links.keep_only({*self._roster.vehicles, *(link.name for link in shaped)})
        for peer in self._connections.values():
            self._check_timeouts(peer, now)
        self._vehicle_desk.tend(now)
        self._video_desk.tend(now)
        self._fleet.publish_if_due(now)
        self._touched.update(self._connections)
        return self.flush(now)

    def flush(self, now: float) -> list[tuple[int, bytes | Close]]:
        """Like `poll`, but only for the sockets that frames have touched since the last call.

        It is cheap enough to follow every `receive`, however many sockets there are.
        """
        output: list[tuple[int, bytes | Close]] = []
        while self._touched:
            peer = self._touched.pop(next(iter(self._touched)))
            output += [(peer.number, item) for item in peer.output(now)]
            if peer.close:
                self._remove(peer)
        return output

    def closed(self, connection: int, now: float) -> None:
        """The socket is gone. It does no harm to say so twice, or after a `Close`."""
        peer = self._connections.get(connection)
        if peer is None:
            return
        peer.socket_open = False
        # As on TCP, what a vehicle sent before it closed still comes through its link.
        if isinstance(peer, ShapedConnection):
            self._advance_link(peer, now)
        else:
            self._remove(peer)

    def shape(self, vehicle_name: str, shape: LinkShape) -> None:
        """Change a vehicle's link from now on, whether or not it is connected."""
        self._roster.links.reshape(vehicle_name, shape)

    def fleet(self, now: float) -> Fleet:
        return self._fleet.summarise(now)

    def _handle(self, peer: Connection, frame: bytes, now: float) -> None:
        if isinstance(peer, VehicleConnection):
            self._vehicle_desk.handle(peer, frame, now)
        elif isinstance(peer, OperatorConnection):
            self._operator_desk.handle(peer, frame, now)
        else:
            self._video_desk.handle(peer, frame, now)

    def _check_timeouts(self, peer: Connection, now: float) -> None:
        # Both are timed at the real socket, so that a shaped link's cut closes nothing.
        hello_s, silence_s = self.settings.hello_timeout_s, self.settings.close_after_silence_s
        if peer.awaits_hello and now - peer.opened_at > hello_s:
            peer.end(CloseCode.NO_HELLO, f"No {_HELLOS[peer.role]} came within {hello_s:g} s.")
        elif peer.socket_heard_at is not None and now - peer.socket_heard_at > silence_s:
            peer.end(CloseCode.SILENT, f"Nothing was heard for {silence_s:g} s.")

    def _advance_link(self, link: ShapedConnection, now: float) -> None:
        for frame in link.arrived(now):
            self._handle(link, frame, now)
        if not link.socket_open and link.drained(now):
            self._remove(link)

    def _remove(self, peer: Connection) -> None:
        self._connections.pop(peer.number, None)
        self._touched.pop(peer.number, None)
        if isinstance(peer, ShapedConnection):
            peer.leave_link()
        if isinstance(peer, VehicleConnection):
            self._roster.vehicle_connections.pop(peer.number, None)
            self._vehicle_desk.disconnect(peer)
        elif isinstance(peer, OperatorConnection):
            self._operator_desk.disconnect(peer)
        else:
            self._video_desk.disconnect(peer)
