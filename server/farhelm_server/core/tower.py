"""The tower's core. It does no I/O and reads no clock: frames and the time go in, frames come out.

The switchboard runs it on real sockets, and the simulator's lockstep runner in simulated time.
"""

import itertools
import math
import secrets
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from farhelm_protocol import Fleet, LinkShape, Reason
from farhelm_protocol.recording.incidents import STANDING_MPS
from farhelm_server.backend.interface import Backend
from farhelm_server.backend.local import LocalBackend
from farhelm_server.core.closing import Close, CloseCode
from farhelm_server.core.connection import (
    TEXT_FRAME,
    Connection,
    OperatorConnection,
    Role,
    ShapedConnection,
    VehicleConnection,
    VideoSource,
)
from farhelm_server.core.control.dispatch import Dispatcher
from farhelm_server.core.control.leases import Leases
from farhelm_server.core.control.requests import Control
from farhelm_server.core.desks.operator_desk import OperatorDesk
from farhelm_server.core.desks.peer_desk import PeerDesk
from farhelm_server.core.desks.vehicle_desk import VehicleDesk
from farhelm_server.core.desks.video_desk import VideoDesk
from farhelm_server.core.errands import Errands
from farhelm_server.core.peers.post import Post
from farhelm_server.core.refusals import STORE_UNREACHABLE, TOWER_STOPPING
from farhelm_server.core.roster import Roster
from farhelm_server.core.rota import Rota
from farhelm_server.core.views.fleet import FleetBoard
from farhelm_server.core.views.help_queue import HelpQueue
from farhelm_server.core.views.video_viewer import VideoViewer
from farhelm_server.identity import ANYONE, Identity
from farhelm_server.settings import TowerSettings
from farhelm_server.witness import Witness

__all__ = ["Close", "CloseCode", "Role", "Tower"]

POLL_INTERVAL_S = 0.02
SOCKETS_PER_POLL = 32
CHORES_INTERVAL_S = 0.1

_HELLOS: dict[Role, str] = {
    "vehicle": "vehicle_hello",
    "operator": "operator_hello",
    "vehicle_video": "video_hello",
    "operator_video": "watch_video",
}


class Tower:
    def __init__(
        self,
        settings: TowerSettings,
        seed: int = 0,
        backend: Backend | None = None,
        witnesses: Sequence[Witness] = (),
    ) -> None:
        """Towers that share a backend work as one."""
        self.settings = settings
        self.name = secrets.token_hex(6)
        self.errands = errands = Errands()
        self.traffic: Counter[Role] = Counter()
        """The frames received so far."""
        self._backend = backend = backend or LocalBackend()
        self._numbers = itertools.count(1)
        self._connections: dict[int, Connection] = {}
        self._shaped: dict[int, ShapedConnection] = {}
        self._touched: dict[int, Connection] = {}
        self._rota = Rota(self._connections, SOCKETS_PER_POLL)
        self._chores_at = -math.inf
        self._roster = roster = Roster(self.name, settings, seed, witnesses)
        self._leases = leases = Leases(roster, backend.table("leases"), errands)
        self._queue = HelpQueue(roster, backend.table("queue"), errands)
        self._fleet = fleet = FleetBoard(roster, self._queue)
        post = Post(self.name, backend.bus)
        dispatcher = Dispatcher(roster, post)
        self._vehicle_desk = VehicleDesk(roster, fleet, leases, self._queue, dispatcher, post)
        self._operator_desk = OperatorDesk(roster, fleet, Control(roster, leases), dispatcher)
        self._video_desk = VideoDesk(roster, post)
        self._peer_desk = peer_desk = PeerDesk(
            roster, post, fleet, dispatcher, self._vehicle_desk, self._video_desk
        )
        backend.bus.listen(self.name, lambda letter: errands.add(partial(peer_desk.handle, letter)))

    @property
    def halt(self) -> Reason | None:
        """Why no vehicle can be driven through this tower just now."""
        return self._roster.halt

    @property
    def poll_interval_s(self) -> float:
        """Shorter with many sockets, as each poll then attends to only some of them."""
        return POLL_INTERVAL_S / self._rota.turns_per_round

    def open(self, role: Role, now: float, identity: Identity = ANYONE) -> int:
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
        connection.identity = identity
        self._connections[number] = connection
        if isinstance(connection, ShapedConnection):
            self._shaped[number] = connection
        # The gate has checked this by the route's name. Here it is checked by what the route does.
        is_vehicle = isinstance(connection, ShapedConnection)
        if identity != ANYONE and (identity.role == "vehicle") != is_vehicle:
            connection.end(CloseCode.UNAUTHORISED, f"This credential opens no {role} socket.")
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
        self.traffic[peer.role] += 1
        self.errands.run(now)
        # Checked afterwards, in case that frame was an emergency stop.
        if not peer.frame_rate.allows(now):
            peer.end(CloseCode.FLOOD, f"More than {self.settings.frames_per_s:g} frames a second.")

    def poll(self, now: float) -> list[tuple[int, bytes | Close]]:
        """Let time pass, and return what to write where. Call it every `poll_interval_s`."""
        self._follow_backend(now)
        self.errands.run(now)
        if self._roster.links.any_shaped:
            for link in list(self._shaped.values()):
                self._advance_link(link, now)
        if now - self._chores_at >= CHORES_INTERVAL_S:
            self._chores_at = now
            self._do_chores(now)
        self._video_desk.tend(now)
        self._fleet.publish_if_due(now)
        self._peer_desk.tend(now)
        for peer in self._rota.turn():
            self._check_timeouts(peer, now)
            peer.poll(now)
        return self.flush(now)

    def flush(self, now: float) -> list[tuple[int, bytes | Close]]:
        """Like `poll`, but only for the sockets that frames have touched since the last call.

        It is cheap enough to follow every `receive`, however many sockets there are.
        """
        output: list[tuple[int, bytes | Close]] = []
        self.errands.run(now)
        while self._touched:
            # The last first, so that what is relayed leaves before its sender's ack.
            number, peer = self._touched.popitem()
            peer.poll(now)
            self._touched.pop(number, None)
            output += [(number, item) for item in peer.output()]
            if peer.close:
                self._remove(peer, now)
                self.errands.run(now)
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
            self._remove(peer, now)

    def shape(self, vehicle_name: str, shape: LinkShape) -> None:
        """Change a vehicle's link from now on, whether or not it is connected."""
        self._roster.links.reshape(vehicle_name, shape)

    def fleet(self, now: float) -> Fleet:
        return self._fleet.summarise(now)

    def sockets(self) -> Counter[Role]:
        return Counter(each.role for each in self._connections.values())

    def alert(self, code: str, text: str | None) -> None:
        """Show every operator what is wrong, until it is cleared with None."""
        if text is None:
            self._fleet.alerts.pop(code, None)
        else:
            self._fleet.alerts[code] = Reason(code=code, text=text)

    def expel(self, objection: Callable[[Identity], str | None]) -> None:
        """End the sockets, and the leases, of those against whom there is an objection."""
        for peer in self._connections.values():
            if text := objection(peer.identity):
                peer.end(CloseCode.UNAUTHORISED, text)

    def wind_down(self, now: float) -> None:
        """End every lease that runs through this tower, which stops its vehicle."""
        self._roster.halt = TOWER_STOPPING
        for vehicle in self._roster.vehicles.values():
            holder = vehicle.record.holder
            if holder and (not vehicle.elsewhere or holder.session in self._roster.operators):
                self._leases.end(vehicle, vehicle.record.epoch, now)

    def is_wound_down(self, now: float) -> bool:
        """Whether each vehicle that was being driven here stands, or is out of reach."""
        for vehicle in self._roster.vehicles.values():
            holder, state = vehicle.record.holder, vehicle.picture.state
            if holder and holder.session in self._roster.operators and self._backend.reachable:
                return False
            if state and state.phase != "waiting" and vehicle.link:
                moving = state.phase == "engaged" or abs(state.speed_mps) > STANDING_MPS
                if moving and self._roster.online(vehicle, now):
                    return False
        return True

    def _do_chores(self, now: float) -> None:
        """What need not happen in every poll."""
        roster = self._roster
        names = (link.name for link in self._shaped.values())
        roster.links.keep_only({*roster.vehicles, *names})
        roster.forget_old_sessions(now)
        self._vehicle_desk.tend(now)
        self._queue.tend(now)

    def _follow_backend(self, now: float) -> None:
        roster = self._roster
        if roster.halt is None and not self._backend.reachable:
            roster.halt = STORE_UNREACHABLE
        elif roster.halt is STORE_UNREACHABLE and self._backend.reachable:
            roster.halt = None
            # Holders on other towers could not be heard, which does not make them absent.
            for vehicle in roster.vehicles.values():
                if holder := vehicle.record.holder:
                    roster.spoke_at[holder.session] = now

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
            self._remove(link, now)

    def _remove(self, peer: Connection, now: float) -> None:
        self._connections.pop(peer.number, None)
        self._touched.pop(peer.number, None)
        if isinstance(peer, ShapedConnection):
            self._shaped.pop(peer.number, None)
            peer.leave_link()
        if isinstance(peer, VehicleConnection):
            self._roster.vehicle_connections.pop(peer.number, None)
            self._vehicle_desk.disconnect(peer, now)
        elif isinstance(peer, OperatorConnection):
            self._operator_desk.disconnect(peer, now)
        else:
            self._video_desk.disconnect(peer)
