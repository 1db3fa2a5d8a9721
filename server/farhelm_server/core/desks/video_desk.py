"""What the tower does on the video sockets. It relays frames and never decodes them."""

from collections import Counter
from dataclasses import dataclass, field

from farhelm_protocol import Message, ProtocolError, Refusal, Welcome
from farhelm_protocol.messages.video import (
    Codec,
    Feed,
    VideoDemand,
    VideoFrame,
    VideoHello,
    WatchVideo,
)
from farhelm_server.core.closing import CloseCode
from farhelm_server.core.connection import Connection, VideoSource
from farhelm_server.core.peers.letters import Relayed
from farhelm_server.core.peers.post import Post
from farhelm_server.core.roster import Roster, Vehicle
from farhelm_server.core.views.video_viewer import VideoViewer

KEY_FRAME_INTERVAL_S = 10.0
"""A recording can begin, and be sought in, only at a key frame."""

_KeyRequests = Counter[tuple[str, Codec]]


@dataclass
class _Broadcast:
    """One vehicle's video socket, and what has been asked of it."""

    source: VideoSource
    boot: str
    keyed_at: float
    """When a key frame was last asked for the recording's sake."""
    recording_keys: int = 0
    feeds: list[Feed] = field(default_factory=list)
    key_requests: _KeyRequests = field(default_factory=Counter)


class VideoDesk:
    def __init__(self, roster: Roster, post: Post) -> None:
        self._roster, self._post = roster, post
        self._keys_asked_elsewhere: dict[str, _KeyRequests] = {}
        self._broadcasts: dict[tuple[str, str], _Broadcast] = {}
        """By vehicle and boot, so that a namesake that the tower refuses displaces nobody."""
        self._viewers: dict[str, list[VideoViewer]] = {}

    def handle(self, connection: Connection, frame: bytes, now: float) -> None:
        try:
            message = connection.read(frame, now)
        except ProtocolError as error:
            connection.send(Refusal(reason=error.reason), now)
            return
        if message is None or isinstance(message, Refusal) or connection.close:
            return
        if isinstance(connection, VideoSource):
            self._take_from_source(connection, message, frame, now)
        elif isinstance(connection, VideoViewer) and isinstance(message, WatchVideo):
            self._watch(connection, message, now)
        else:
            connection.refuse("wrong_direction", f"A viewer may not send {message.type}.", now)

    def disconnect(self, connection: Connection) -> None:
        if isinstance(connection, VideoViewer) and connection.greeted:
            viewers = self._viewers[connection.wish.vehicle]
            viewers.remove(connection)
            if not viewers:
                del self._viewers[connection.wish.vehicle]
        for key, broadcast in list(self._broadcasts.items()):
            if broadcast.source is connection:
                del self._broadcasts[key]

    def show(self, name: str, picture: VideoFrame, frame: bytes, now: float) -> None:
        for viewer in self._viewers.get(name, []):
            viewer.show(picture, frame, now)

    def tend(self, now: float) -> None:
        """Tell each vehicle what its viewers on all towers want, when that has changed."""
        for (name, boot), broadcast in self._broadcasts.items():
            vehicle, feeds = self._roster.vehicles.get(name), []
            if vehicle and vehicle.boot == boot and not vehicle.elsewhere:
                feeds = self._wanted(vehicle, broadcast.key_requests, now)
                for peer in self._post.peers.values():
                    feeds += peer.bulletin.feeds.get(name, [])
                if vehicle.record.holder and now - broadcast.keyed_at > KEY_FRAME_INTERVAL_S:
                    broadcast.keyed_at = now
                    broadcast.recording_keys += 1
                feeds = _merged(feeds, broadcast.recording_keys)
            if feeds != broadcast.feeds:
                broadcast.feeds = feeds
                broadcast.source.send(VideoDemand(feeds=feeds), now)

    def wanted_elsewhere(self, now: float) -> dict[str, list[Feed]]:
        """What the viewers here want of vehicles on other towers."""
        vehicles, asked = self._roster.vehicles, self._keys_asked_elsewhere
        self._keys_asked_elsewhere = {
            name: asked.get(name, Counter())
            for name in self._viewers
            if name in vehicles and vehicles[name].elsewhere
        }
        return {
            name: self._wanted(vehicles[name], key_requests, now)
            for name, key_requests in self._keys_asked_elsewhere.items()
        }

    def _wanted(self, vehicle: Vehicle, key_requests: _KeyRequests, now: float) -> list[Feed]:
        if vehicle.name not in self._viewers or vehicle.hello is None:
            return []
        cameras = {camera.id for camera in vehicle.hello.cameras}
        ceilings: dict[tuple[str, Codec], list[float | None]] = {}
        for viewer in self._viewers[vehicle.name]:
            if not viewer.present(now):
                continue
            codec = viewer.wish.codec
            for camera in cameras.intersection(viewer.wish.cameras):
                ceilings.setdefault((camera, codec), []).append(viewer.ceiling_kbit_s)
            key_requests.update((camera, codec) for camera in cameras & viewer.take_key_wishes(now))
        return [
            Feed(
                camera=camera,
                codec=codec,
                key_requests=key_requests[camera, codec],
                max_kbit_s=_best(limits),
            )
            for (camera, codec), limits in sorted(ceilings.items())
        ]

    def _watch(self, viewer: VideoViewer, wish: WatchVideo, now: float) -> None:
        if not viewer.check_version(wish.protocol):
            return
        if viewer.greeted:
            self.disconnect(viewer)
        else:
            viewer.send(Welcome(shaping=self._roster.settings.shaping), now)
        viewer.watch(wish)
        self._viewers.setdefault(wish.vehicle, []).append(viewer)

    def _take_from_source(
        self, source: VideoSource, message: Message, frame: bytes, now: float
    ) -> None:
        if isinstance(message, VideoHello):
            self._greet(source, message, now)
        elif not isinstance(message, VideoFrame):
            source.refuse("wrong_direction", f"A video socket takes no {message.type}.", now)
        elif not source.greeted:
            source.refuse("hello_first", "Send video_hello before anything else.", now)
        elif self._speaks_for_its_vehicle(source, message.boot):
            self._distribute(source.name or "", message, frame, now)

    def _distribute(self, name: str, picture: VideoFrame, frame: bytes, now: float) -> None:
        self.show(name, picture, frame, now)
        for tower, peer in self._post.peers.items():
            feeds = peer.bulletin.feeds.get(name, ())
            if any((each.camera, each.codec) == (picture.camera, picture.codec) for each in feeds):
                self._post.send(tower, Relayed(vehicle=name, frame=frame))
        for witness in self._roster.witnesses:
            witness.heard(name, picture, frame, now)

    def _speaks_for_its_vehicle(self, source: VideoSource, boot: str) -> bool:
        vehicle = self._roster.vehicles.get(source.name or "")
        broadcast = self._broadcasts.get((source.name or "", boot))
        return bool(vehicle and vehicle.boot == boot and broadcast and broadcast.source is source)

    def _greet(self, source: VideoSource, hello: VideoHello, now: float) -> None:
        if source.greeted:
            source.refuse("already_greeted", "This socket has sent its hello already.", now)
        elif source.check_version(hello.protocol) and source.socket_open:
            if before := self._broadcasts.get((hello.vehicle, hello.boot)):
                before.source.end(CloseCode.REPLACED, f"{hello.vehicle} has connected again.")
            self._broadcasts[hello.vehicle, hello.boot] = _Broadcast(source, hello.boot, now)
            source.greeted = True
            source.send(Welcome(shaping=self._roster.settings.shaping), now)


def _best(ceilings: list[float | None]) -> float | None:
    return None if None in ceilings else max(filter(None, ceilings))


def _merged(feeds: list[Feed], more_keys: int) -> list[Feed]:
    alike: dict[tuple[str, Codec], list[Feed]] = {}
    for feed in feeds:
        alike.setdefault((feed.camera, feed.codec), []).append(feed)
    return [
        Feed(
            camera=camera,
            codec=codec,
            key_requests=more_keys + sum(each.key_requests for each in wishes),
            max_kbit_s=_best([each.max_kbit_s for each in wishes]),
        )
        for (camera, codec), wishes in alike.items()
    ]
