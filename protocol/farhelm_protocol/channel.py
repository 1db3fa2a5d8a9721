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
        self._held_back_since: float | None = None
        self.last_heard = now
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
        """How long streams have been waiting for room on the link."""
        return 0.0 if self._held_back_since is None else now - self._held_back_since

    def receive(self, frame: bytes, now: float) -> Message | None:
        """The frame's message, or None for an ack. Raises ProtocolError; the channel lives on."""
        self.last_heard = now
        try:
            message = decode(frame)
        except ProtocolError:
            self._received += 1
            raise
        if isinstance(message, Ack):
            self.window.acknowledge(message.received, now)
            return None
        self._received += 1
        return message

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
                write(self._slots.pop(slot)[1])
                if not self.window.is_open(now):
                    break
        if not self._slots:
            self._held_back_since = None
        elif self._held_back_since is None:
            self._held_back_since = now
        interval = self._ack_interval_s if self._received > self._reported else HEARTBEAT_S
        if now - self._reported_at >= interval:
            self._reported, self._reported_at = self._received, now
            frames.append(encode(Ack(received=self._received)))
        return frames
