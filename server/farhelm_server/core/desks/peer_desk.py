"""What the tower does with other towers' letters, and what it tells them."""

import logging
import math
from collections import deque

from farhelm_protocol import (
    Command,
    EmergencyStop,
    Intent,
    Message,
    ProtocolError,
    ShapeLink,
    VehicleHello,
    VehicleSummary,
    VideoFrame,
    decode,
    encode,
)
from farhelm_server.core.control.dispatch import Dispatcher
from farhelm_server.core.desks.vehicle_desk import VehicleDesk
from farhelm_server.core.desks.video_desk import VideoDesk
from farhelm_server.core.peers.letters import (
    Bulletin,
    Forwarded,
    Listing,
    Relayed,
    Returned,
    unseal,
)
from farhelm_server.core.peers.post import Peer, Post
from farhelm_server.core.records import Person
from farhelm_server.core.refusals import RefusedError, refusal_of
from farhelm_server.core.roster import Elsewhere, Roster
from farhelm_server.core.views.fleet import FleetBoard
from farhelm_server.core.views.picture import Picture

LEASE_LAG_S = 1.0
"""How long an intent waits for the news of its own lease, which comes by another way."""
MAX_EARLY_INTENTS = 256

log = logging.getLogger(__name__)


class PeerDesk:
    def __init__(
        self,
        roster: Roster,
        post: Post,
        fleet: FleetBoard,
        dispatcher: Dispatcher,
        vehicle_desk: VehicleDesk,
        video_desk: VideoDesk,
    ) -> None:
        self._roster, self._post, self._fleet = roster, post, fleet
        self._dispatcher, self._vehicle_desk, self._video_desk = (
            dispatcher,
            vehicle_desk,
            video_desk,
        )
        self._losses = 0
        self._said: object = None
        self._said_of: list[VehicleSummary] | None = None
        self._early: deque[tuple[float, str, Person, Intent, bytes]] = deque()

    def handle(self, envelope: bytes, now: float) -> None:
        try:
            tower, number, letter = unseal(envelope)
        except ValueError:
            log.warning("A letter from another tower cannot be read")
            return
        if tower == self._roster.tower:
            return
        if tower not in self._post.peers:
            self._post.peers[tower], self._said = Peer(now), None
        peer = self._post.peers[tower]
        peer.heard_at = now
        if isinstance(letter, Bulletin):
            self._read(tower, peer, letter, now)
            return
        self._losses += number != peer.received + 1
        peer.received = number
        try:
            message = decode(letter.frame)
        except ProtocolError as error:
            log.warning("A frame from another tower cannot be read: %s", error)
            return
        match letter:
            case Relayed():
                self._show(tower, letter, message, now)
            case Forwarded() if isinstance(message, Command | ShapeLink):
                self._pass_on_early(now)
                if isinstance(message, Intent) and self._is_early(message):
                    self._early.append((now, tower, letter.person, message, letter.frame))
                else:
                    self._pass_on(tower, letter.person, message, letter.frame, now)
            case Returned() if letter.session in self._roster.operators:
                self._roster.operators[letter.session].send(message, now, letter.frame)

    def tend(self, now: float) -> None:
        peers, roster = self._post.peers, self._roster
        for tower, peer in list(peers.items()):
            if now - peer.heard_at > roster.settings.offline_after_s:
                del peers[tower]
            else:
                self._serve_pictures(tower, peer)
        self._pass_on_early(now)
        # Alone, it says only that it is there.
        watching = sorted(filter(self._is_elsewhere, roster.watchers)) if peers else []
        feeds = self._video_desk.wanted_elsewhere(now) if peers else {}
        wishes = (watching, feeds, self._losses)
        if wishes == self._said and self._fleet.own is self._said_of:
            return
        self._said, self._said_of = wishes, self._fleet.own
        self._drop_unwatched_pictures()
        if not peers:
            self._post.broadcast(Bulletin())
            return
        own = [(each, roster.vehicles.get(each.vehicle)) for each in self._fleet.own]
        silences_s = {each: now - roster.spoke_at.get(each, -math.inf) for each in roster.operators}
        self._post.broadcast(
            Bulletin(
                vehicles=[
                    Listing(summary=each, boot=it.boot) for each, it in own if it and it.boot
                ],
                connected=list(roster.operators),
                silences_s={each: s for each, s in silences_s.items() if math.isfinite(s)},
                watching=watching,
                feeds=feeds,
                losses=self._losses,
            )
        )

    def _read(self, tower: str, peer: Peer, bulletin: Bulletin, now: float) -> None:
        roster = self._roster
        if bulletin.losses != peer.bulletin.losses:
            peer.served.clear()
        peer.bulletin = bulletin
        roster.seen_at.update(dict.fromkeys(bulletin.connected, now))
        for session, silence_s in bulletin.silences_s.items():
            roster.spoke_at[session] = max(roster.spoke_at.get(session, -math.inf), now - silence_s)
        for each in bulletin.vehicles:
            moved = self._vehicle_desk.hear_of(Elsewhere(tower, each.boot, each.summary), now)
            # What its new tower sent before this bulletin was not believed.
            self._losses += moved and each.summary.vehicle in roster.watchers
        self._serve_pictures(tower, peer)

    def _serve_pictures(self, tower: str, peer: Peer) -> None:
        peer.served.intersection_update(peer.bulletin.watching)
        for name in peer.bulletin.watching:
            vehicle = self._roster.vehicles.get(name)
            if name not in peer.served and vehicle and vehicle.hello and not vehicle.elsewhere:
                peer.served.add(name)
                for frame in (vehicle.hello_frame, *(frame for _, frame in vehicle.picture)):
                    self._post.send(tower, Relayed(vehicle=name, frame=frame))

    def _is_elsewhere(self, name: str) -> bool:
        return name in self._roster.vehicles and self._roster.vehicles[name].elsewhere is not None

    def _drop_unwatched_pictures(self) -> None:
        """Nothing keeps them current any more."""
        for vehicle in self._roster.vehicles.values():
            if vehicle.elsewhere and vehicle.hello and not self._roster.viewers(vehicle):
                vehicle.hello, vehicle.picture = None, Picture(self._roster.settings.max_tiles)

    def _show(self, tower: str, letter: Relayed, message: Message, now: float) -> None:
        vehicle = self._roster.vehicles.get(letter.vehicle)
        if vehicle is None or vehicle.elsewhere is None:
            return
        if vehicle.elsewhere.tower != tower:
            return  # once its bulletin has been believed, the picture is asked for again
        if isinstance(message, VehicleHello):
            vehicle.picture = Picture(self._roster.settings.max_tiles)
            self._vehicle_desk.introduce(vehicle, message, letter.frame, now)
        elif isinstance(message, VideoFrame):
            self._video_desk.show(vehicle.name, message, letter.frame, now)
        else:
            self._vehicle_desk.show(vehicle, message, letter.frame, now)

    def _is_early(self, intent: Intent) -> bool:
        vehicle = self._roster.vehicles.get(intent.vehicle)
        if vehicle is None or isinstance(intent, EmergencyStop):
            return False
        return intent.epoch > vehicle.record.epoch and len(self._early) < MAX_EARLY_INTENTS

    def _pass_on_early(self, now: float) -> None:
        for _ in range(len(self._early)):
            came_at, tower, person, intent, frame = early = self._early.popleft()
            if self._is_early(intent) and now - came_at < LEASE_LAG_S:
                self._early.append(early)
            else:
                self._pass_on(tower, person, intent, frame, now)

    def _pass_on(
        self, tower: str, person: Person, request: Command | ShapeLink, frame: bytes, now: float
    ) -> None:
        try:
            self._dispatcher.dispatch(person, request, frame, now, forwarded=True)
        except RefusedError as refused:
            if answer := refusal_of(request, refused.reason):
                self._post.send(tower, Returned(session=person.session, frame=encode(answer)))
