"""The tower's end of one socket: its channel, its limits and, for a vehicle, its shaped link."""

import contextlib
from typing import Any, Literal

import msgpack

from farhelm_protocol import (
    PROTOCOL_VERSION,
    Message,
    ProtocolError,
    Reason,
    Refusal,
    Stream,
    VehicleHello,
    decode,
    encode,
)
from farhelm_protocol.channel import ACK_INTERVAL_S, BacklogError, Channel
from farhelm_protocol.messages.video import VideoHello
from farhelm_server.core.closing import Close, CloseCode
from farhelm_server.core.links import Link, Links
from farhelm_server.core.records import Person
from farhelm_server.identity import ANYONE, Identity
from farhelm_server.rate_limit import RateLimit
from farhelm_server.settings import TowerSettings

Role = Literal["vehicle", "operator", "vehicle_video", "operator_video"]

TEXT_FRAME = b"\xc1text"
"""Stands in for a text frame, which must be counted like any other. No msgpack starts this way."""
LINGER_S = 2.0
"""What a closed socket has left on its link gets this long on top of the delay to come through."""


class Connection:
    role: Role
    ack_interval_s = ACK_INTERVAL_S

    def __init__(
        self, number: int, settings: TowerSettings, touched: dict[int, "Connection"], now: float
    ) -> None:
        self.number = number
        self.channel = Channel(now, ack_interval_s=self.ack_interval_s)
        self.opened_at = now
        self.socket_heard_at: float | None = None
        self.frame_rate = RateLimit(settings.frames_per_s, settings.frame_burst, now)
        self.identity: Identity = ANYONE
        self.greeted = False
        self.close: Close | None = None
        self.socket_open = True
        self._touched = touched
        self._outbox: list[bytes] = []

    @property
    def live(self) -> bool:
        return self.socket_open and self.close is None

    @property
    def awaits_hello(self) -> bool:
        return not self.greeted

    def arrive(self, frame: bytes, now: float) -> list[bytes]:
        """Take a frame from the socket, and return those that have reached the channel."""
        self.socket_heard_at = now
        self._touched[self.number] = self
        return [frame]

    def read(self, frame: bytes, now: float) -> Message | None:
        """The frame's message, or None if there is nothing to act on. Raises ProtocolError."""
        try:
            return self.channel.receive(frame, now)
        except ProtocolError as error:
            if frame == TEXT_FRAME:
                text = "Text frames are not read. Send msgpack in binary frames."
                raise ProtocolError("text_frame", text) from error
            fields: dict[str, Any] = {}
            if error.reason.code == "invalid":
                fields = msgpack.unpackb(frame)
            if fields.get("type") == "refusal":
                return None  # two ends that refuse each other's refusals would never stop
            # Another version's hello may have other fields; the version is the better answer.
            version = fields.get("protocol")
            if not self.greeted and type(version) is int and not self.check_version(version):
                return None
            raise

    def check_version(self, version: int) -> bool:
        """Whether the peer speaks our protocol. If not, the connection ends."""
        if version != PROTOCOL_VERSION:
            text = f"This tower speaks protocol {PROTOCOL_VERSION}, not {version}."
            self.end(CloseCode.VERSION_MISMATCH, text)
        return version == PROTOCOL_VERSION

    def send(self, message: Message, now: float, frame: bytes | None = None) -> None:
        """Queue a message, and end the connection if the peer has let too many pile up."""
        if not self.offer(message, now, frame):
            self.end(CloseCode.BACKLOG, "Too many messages were left unacknowledged.")

    def offer(self, message: Message, now: float, frame: bytes | None = None) -> bool:
        """Queue a message, unless too many are waiting."""
        if not self.live:
            return True
        try:
            self.channel.send(message, frame)
        except BacklogError:
            return False
        self._touched[self.number] = self
        if not isinstance(message, Stream):
            # Left waiting for the next poll, an engage could be overtaken by a later stop and
            # then lift it.
            self._write(self.channel.poll(now), now)
        return True

    def refuse(self, code: str, text: str, now: float) -> None:
        self.send(Refusal(reason=Reason(code=code, text=text)), now)

    def end(self, code: CloseCode, text: str) -> None:
        """Say why, past every queue, and have the socket closed."""
        if self.live:
            self.close = Close(code, text)
            self._outbox.append(encode(Refusal(reason=Reason(code=code.name.lower(), text=text))))
            self._touched[self.number] = self

    def poll(self, now: float) -> None:
        """Let the channel write what is due, and have that collected."""
        # No heartbeat before the hello, so that `welcome` is the first thing a peer reads.
        if self.socket_open and self.close is None:
            self._write(self.channel.poll(now) if self.greeted else [], now)
        if self._outbox:
            self._touched[self.number] = self

    def output(self) -> list[bytes | Close]:
        """What is due at the socket."""
        due: list[bytes | Close] = [*self._outbox, self.close] if self.close else [*self._outbox]
        self._outbox.clear()
        return due if self.socket_open else []

    def _write(self, frames: list[bytes], now: float) -> None:
        self._outbox += frames


class OperatorConnection(Connection):
    role = "operator"

    person: Person
    """Set once it has greeted."""

    def __init__(
        self, number: int, settings: TowerSettings, touched: dict[int, Connection], now: float
    ) -> None:
        super().__init__(number, settings, touched, now)
        self.session = ""
        self.watching: str | None = None
        self.request_rate = RateLimit(settings.requests_per_s, settings.request_burst, now)
        self.rate_warnings = RateLimit(per_s=1.0, burst=1, now=now)


class ShapedConnection(Connection):
    """Both directions pass the vehicle's link between the socket and the channel, acks included."""

    hello: type[VehicleHello | VideoHello]

    def __init__(
        self,
        number: int,
        settings: TowerSettings,
        touched: dict[int, Connection],
        now: float,
        links: Links,
    ) -> None:
        super().__init__(number, settings, touched, now)
        self.name: str | None = None
        """Known as soon as the hello is at the socket, since it decides which link is taken."""
        self._links = links
        self._link: Link | None = None

    @property
    def awaits_hello(self) -> bool:
        return self.name is None

    def drained(self, now: float) -> bool:
        """Whether all that the socket brought has come through the link, or never will."""
        if self._link is None or self.socket_heard_at is None:
            return True
        shape = self._link.shape
        given_up_at = self.socket_heard_at + (shape.rtt_ms + shape.jitter_ms) / 2000 + LINGER_S
        return shape.cut or now > given_up_at or not self._link.up.holds(self.number)

    def leave_link(self) -> None:
        if self._link:
            self._link.up.forget(self.number)
            self._link.down.forget(self.number)

    def arrive(self, frame: bytes, now: float) -> list[bytes]:
        super().arrive(frame, now)
        if self._link is None:
            with contextlib.suppress(ProtocolError):  # refused when it is read
                if isinstance(hello := decode(frame), self.hello):
                    # Before the link is taken, so that nobody can fill another vehicle's.
                    if self.identity.name not in (None, hello.vehicle):
                        text = f"This token is for {self.identity.name}, not {hello.vehicle}."
                        self.end(CloseCode.UNAUTHORISED, text)
                        return []
                    self.name, self._link = hello.vehicle, self._links.of(hello.vehicle)
        if self._link is None or not self._link.ever_shaped:
            return [frame]
        try:
            self._link.up.push(frame, now, self.number)
        except BacklogError:
            self.end(CloseCode.BACKLOG, "Too much was sent into a stalled link.")
        return self.arrived(now)

    def arrived(self, now: float) -> list[bytes]:
        """The frames that the uplink lets through by now."""
        return self._link.up.pull(now, self.number) if self._link and self._link.ever_shaped else []

    def _write(self, frames: list[bytes], now: float) -> None:
        if self._link is None or not self._link.ever_shaped:
            self._outbox += frames
            return
        try:
            for frame in frames:
                self._link.down.push(frame, now, self.number)
        except BacklogError:
            self.end(CloseCode.BACKLOG, "Too much was waiting on a stalled link.")
        else:
            self._outbox += self._link.down.pull(now, self.number)


class VehicleConnection(ShapedConnection):
    role = "vehicle"
    hello = VehicleHello


class VideoSource(ShapedConnection):
    role = "vehicle_video"
    hello = VideoHello
    ack_interval_s = 0.0  # the vehicle reads the link's queue from these acks' timing
