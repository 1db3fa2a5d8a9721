"""One end of a socket: ordered messages, newest-wins streams and acknowledgements. No I/O."""

import math
from collections import deque
from collections.abc import Hashable

from farhelm_protocol.codec import ProtocolError, decode, encode
from farhelm_protocol.messages.base import Message, Stream
from farhelm_protocol.messages.commands import EmergencyStop
from farhelm_protocol.messages.session import Ack
from farhelm_protocol.window import SendWindow

ACK_INTERVAL_S = 0.04
HEARTBEAT_S = 0.5
SLOWEST_HEARTBEAT_S = 5.0
QUIET_S = 0.1
STALL_S = 0.9
"""A link that delivers nothing for this long has stalled, rather than being too thin."""
MAX_HELD_BACK_S = 2.0
MAX_QUEUED_MESSAGES = 256
MAX_SLOTS = 2048
BULK_URGENCY = 2


class BacklogError(RuntimeError):
    """The peer has stopped reading, and ordered messages cannot be dropped: close the socket."""


class Channel:
    def __init__(
        self, now: float, window: SendWindow | None = None, ack_interval_s: float = ACK_INTERVAL_S
    ) -> None:
        self.window = window or SendWindow()
        self._ack_interval_s = ack_interval_s
        self._held_back_s, self._polled_at = 0.0, now
        self.last_heard = self._progress_at = now
        self._stops: deque[bytes] = deque(maxlen=MAX_QUEUED_MESSAGES)
        self._ordered: deque[bytes] = deque()
        self._slots: dict[Hashable, tuple[int, bytes]] = {}
        self._received = 0
        self._reported = 0
        self._reported_at = -math.inf

    def send(self, message: Message, frame: bytes | None = None) -> None:
        """Queue a message. Pass its `frame` if it is encoded already.

        Raises BacklogError when too many ordered messages are waiting.
        """
        frame = frame or encode(message)
        if isinstance(message, Stream):
            # A replaced message keeps its place in line, so no slot starves.
            self._slots[message.slot] = (message.urgency, frame)
            if len(self._slots) > MAX_SLOTS:
                del self._slots[max(self._slots, key=lambda slot: self._slots[slot][0])]
        elif isinstance(message, EmergencyStop):
            self._stops.append(frame)
        elif len(self._ordered) < MAX_QUEUED_MESSAGES:
            self._ordered.append(frame)
        else:
            raise BacklogError(f"more than {MAX_QUEUED_MESSAGES} messages are waiting for the peer")

    def drop_streams(self) -> None:
        self._slots.clear()

    def held_back_s(self, now: float) -> float:
        """How long streams have lately waited for room. Free flow wears it off; so does a stall."""
        return self._held_back_s + (now - self._polled_at if self._slots else 0.0)

    def receive(self, frame: bytes, now: float) -> Message | None:
        """The frame's message, or None for an ack. Raises ProtocolError; the channel lives on."""
        self.last_heard = now
        try:
            message = decode(frame)
        except ProtocolError:
            self._received += 1
            raise
        if isinstance(message, Ack):
            self._take_ack(message, now)
            return None
        self._received += 1
        return message

    def _take_ack(self, ack: Ack, now: float) -> None:
        before = self.window.bytes_under_way
        self.window.acknowledge(ack.received, now)
        if self.window.bytes_under_way < before:
            if now - self._progress_at > STALL_S:
                self._held_back_s = 0.0
            self._progress_at = now

    def may_be_stalling(self, now: float) -> bool:
        """Then only the most urgent streams should go: the rest delays the view on its return."""
        overdue_s = 0.0 if self.window.rtt_s is None else self.window.queueing_s(now)
        return min(overdue_s, now - self._progress_at) > QUIET_S

    def poll(self, now: float) -> list[bytes]:
        """The frames to write now."""
        frames: list[bytes] = []

        def write(frame: bytes) -> None:
            self.window.sent(len(frame), now)
            frames.append(frame)

        while self._stops:
            write(self._stops.popleft())
        while self._ordered and not self.window.full:
            write(self._ordered.popleft())
        if self._slots and not self._ordered and self.window.is_open(now):
            for slot in sorted(self._slots, key=lambda slot: self._slots[slot][0]):
                if self._slots[slot][0] >= BULK_URGENCY and not self.window.has_room_for_bulk(now):
                    break
                if self._slots[slot][0] > 0 and self.may_be_stalling(now):
                    break
                write(self._slots.pop(slot)[1])
                if not self.window.is_open(now):
                    break
        step_s, self._polled_at = now - self._polled_at, now
        held_s = self._held_back_s + (step_s if self._slots else -step_s / 2)
        self._held_back_s = min(max(held_s, 0.0), MAX_HELD_BACK_S)
        # Heartbeats sent into a long stall would only queue ahead of the first fresh view.
        heartbeat_s = min(max(HEARTBEAT_S, self.window.queueing_s(now) / 4), SLOWEST_HEARTBEAT_S)
        interval = self._ack_interval_s if self._received > self._reported else heartbeat_s
        if now - self._reported_at >= interval:
            self._reported, self._reported_at = self._received, now
            frames.append(encode(Ack(received=self._received)))
        return frames
