"""One end of a socket: ordered messages, newest-wins streams and acknowledgements. No I/O."""

import math
from collections import deque
from collections.abc import Hashable
from functools import cache
from typing import cast

import msgpack

from farhelm_protocol.codec import ProtocolError, decode, encode
from farhelm_protocol.held_back import HeldBack
from farhelm_protocol.messages.base import Message, Stream
from farhelm_protocol.messages.commands import EmergencyStop
from farhelm_protocol.messages.session import Ack
from farhelm_protocol.window import SendWindow

ACK_INTERVAL_S = 0.04
HEARTBEAT_S = 0.5
SLOWEST_HEARTBEAT_S = 5.0
QUIET_S = 0.1
MAX_QUEUED_MESSAGES = 256
MAX_SLOTS = 2048
BULK_URGENCY = 2


class BacklogError(RuntimeError):
    """The peer has stopped reading, and ordered messages cannot be dropped: close the socket."""


@cache
def _is_stream(kind: type[Message]) -> bool:
    """Remembered, as `isinstance` is slow on pydantic's classes."""
    return issubclass(kind, Stream)


def encode_ack(received: int) -> bytes:
    """The commonest frame, without the cost of a model."""
    frame: bytes = msgpack.packb({"type": "ack", "received": received})
    return frame


class Channel:
    def __init__(
        self, now: float, window: SendWindow | None = None, ack_interval_s: float = ACK_INTERVAL_S
    ) -> None:
        self.window = window or SendWindow()
        self._ack_interval_s = ack_interval_s
        self._held_back, self._polled_at = HeldBack(), now
        self.last_heard = self._progress_at = now
        self._stops: deque[bytes] = deque(maxlen=MAX_QUEUED_MESSAGES)
        self._ordered: deque[bytes] = deque()
        self._slots: list[dict[Hashable, bytes]] = [{} for _ in range(BULK_URGENCY + 1)]
        """By urgency."""
        self._streams_wait = False
        self._received = 0
        self._reported = 0
        self._reported_at = -math.inf

    def send(self, message: Message, frame: bytes | None = None) -> None:
        """Queue a message. Pass its `frame` if it is encoded already.

        Raises BacklogError when too many ordered messages are waiting.
        """
        frame = frame or encode(message)
        if _is_stream(type(message)):
            stream = cast("Stream", message)
            # A replaced message keeps its place in line, so no slot starves.
            self._slots[min(stream.urgency, BULK_URGENCY)][stream.slot] = frame
            self._streams_wait = True
            urgent, usual, bulk = self._slots
            if len(urgent) + len(usual) + len(bulk) > MAX_SLOTS:
                least_urgent = bulk or usual or urgent
                del least_urgent[next(iter(least_urgent))]
        elif type(message) is EmergencyStop:
            self._stops.append(frame)
        elif len(self._ordered) < MAX_QUEUED_MESSAGES:
            self._ordered.append(frame)
        else:
            raise BacklogError(f"more than {MAX_QUEUED_MESSAGES} messages are waiting for the peer")

    def drop_streams(self) -> None:
        for slots in self._slots:
            slots.clear()
        self._streams_wait = False

    def held_back_s(self, now: float) -> float:
        """How long streams have lately waited for room."""
        return self._held_back.seconds + (now - self._polled_at if self._streams_wait else 0.0)

    def receive(self, frame: bytes, now: float) -> Message | None:
        """The frame's message, or None for an ack. Raises ProtocolError; the channel lives on."""
        self.last_heard = now
        try:
            message = decode(frame)
        except ProtocolError:
            self._received += 1
            raise
        if type(message) is Ack:
            self._take_ack(message, now)
            return None
        self._received += 1
        return message

    def _take_ack(self, ack: Ack, now: float) -> None:
        if size := self.window.acknowledge(ack.received, now):
            if self._held_back.seconds:
                self._held_back.note_delivery(size, now - self._progress_at, now)
            self._progress_at = now

    def may_be_stalling(self, now: float) -> bool:
        """Then only the most urgent streams should go: the rest delays the view on its return."""
        if now - self._progress_at <= QUIET_S or self.window.rtt_s is None:
            return False
        return self.window.queueing_s(now) > QUIET_S

    def poll(self, now: float) -> list[bytes]:
        """The frames to write now."""
        frames: list[bytes] = []
        while self._stops:
            self._write(self._stops.popleft(), frames, now)
        while self._ordered and not self.window.full:
            self._write(self._ordered.popleft(), frames, now)
        if self._streams_wait and not self._ordered:
            self._streams_wait = not self._write_streams(frames, now)
        if self._streams_wait or self._held_back.seconds:
            self._held_back.pass_time(now - self._polled_at, self._streams_wait)
        self._polled_at = now
        quiet_s = now - self._reported_at
        if self._received > self._reported:
            ack_due = quiet_s >= self._ack_interval_s
        else:
            # Heartbeats sent into a long stall would only queue ahead of the first fresh view.
            ack_due = quiet_s >= HEARTBEAT_S and quiet_s >= min(
                self.window.queueing_s(now) / 4, SLOWEST_HEARTBEAT_S
            )
        if ack_due:
            self._reported, self._reported_at = self._received, now
            frames.append(encode_ack(self._received))
        return frames

    def _write_streams(self, frames: list[bytes], now: float) -> bool:
        """Returns whether there was room for all."""
        for urgency, slots in enumerate(self._slots):
            if not slots:
                continue
            if urgency and self.may_be_stalling(now):
                return False
            # On a long path, plans would wait for seconds until the link has proved itself.
            needs_proof = urgency == BULK_URGENCY or (urgency and not self.window.is_long)
            has_room = self.window.has_room_to_spare if needs_proof else self.window.is_open
            while slots:
                if not has_room(now):
                    return False
                self._write(slots.pop(next(iter(slots))), frames, now)
        return True

    def _write(self, frame: bytes, frames: list[bytes], now: float) -> None:
        self.window.sent(len(frame), now)
        frames.append(frame)
