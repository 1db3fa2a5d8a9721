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
from farhelm_server.closing import CloseCode
from farhelm_server.connection import Connection, VideoSource
from farhelm_server.roster import Roster
from farhelm_server.video_viewer import VideoViewer


@dataclass
class _Broadcast:
    """One vehicle's video socket, and what has been asked of it."""

    source: VideoSource
    boot: str
    feeds: list[Feed] = field(default_factory=list)
    key_requests: Counter[tuple[str, Codec]] = field(default_factory=Counter)


class VideoDesk:
    def __init__(self, roster: Roster) -> None:
        self._roster = roster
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

    def tend(self, now: float) -> None:
        """Tell each vehicle what its viewers want, when that has changed."""
        for (name, _), broadcast in self._broadcasts.items():
            feeds = self._wanted(name, broadcast, now)
            if feeds != broadcast.feeds:
                broadcast.feeds = feeds
                broadcast.source.send(VideoDemand(feeds=feeds), now)

    def _wanted(self, name: str, broadcast: _Broadcast, now: float) -> list[Feed]:
        vehicle = self._roster.vehicles.get(name)
        if name not in self._viewers or vehicle is None or vehicle.hello.boot != broadcast.boot:
            return []
        cameras = {camera.id for camera in vehicle.hello.cameras}
        ceilings: dict[tuple[str, Codec], list[float | None]] = {}
        for viewer in self._viewers[name]:
            if not viewer.present(now):
                continue
            codec = viewer.wish.codec
            for camera in cameras.intersection(viewer.wish.cameras):
                ceilings.setdefault((camera, codec), []).append(viewer.ceiling_kbit_s)
            broadcast.key_requests.update(
                (camera, codec) for camera in cameras & viewer.take_key_wishes(now)
            )
        return [
            Feed(
                camera=camera,
                codec=codec,
                key_requests=broadcast.key_requests[camera, codec],
                max_kbit_s=None if None in limits else max(filter(None, limits)),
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
            for viewer in self._viewers.get(source.name or "", []):
                viewer.show(message, frame, now)

    def _speaks_for_its_vehicle(self, source: VideoSource, boot: str) -> bool:
        vehicle = self._roster.vehicles.get(source.name or "")
        broadcast = self._broadcasts.get((source.name or "", boot))
        return bool(
            vehicle and vehicle.hello.boot == boot and broadcast and broadcast.source is source
        )

    def _greet(self, source: VideoSource, hello: VideoHello, now: float) -> None:
        if source.greeted:
            source.refuse("already_greeted", "This socket has sent its hello already.", now)
        elif source.check_version(hello.protocol) and source.socket_open:
            if before := self._broadcasts.get((hello.vehicle, hello.boot)):
                before.source.end(CloseCode.REPLACED, f"{hello.vehicle} has connected again.")
            self._broadcasts[hello.vehicle, hello.boot] = _Broadcast(source, hello.boot)
            source.greeted = True
            source.send(Welcome(shaping=self._roster.settings.shaping), now)
