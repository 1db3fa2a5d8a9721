"""One direction of a simulated mobile link. No I/O."""

import math
import random
from collections import Counter, deque
from collections.abc import Iterable
from typing import NamedTuple

from farhelm_protocol.channel import BacklogError
from farhelm_protocol.messages.session import LinkShape
from farhelm_protocol.traces import LinkTrace

MAX_HELD_BYTES = 4 * 1024 * 1024
"""For each socket."""


class _Parcel(NamedTuple):
    sent: float
    luck: float
    socket: int
    frame: bytes


class LinkShaper:
    """Frames pass half the round trip, then the recorded link, then the bandwidth limit.

    Like TCP it loses nothing and keeps their order. All sockets share one queue without
    priorities, as they do in a modem: giving way is the sender's job.
    """

    def __init__(
        self, shape: LinkShape, seed: int = 0, uplink: bool = True, traces: Iterable[LinkTrace] = ()
    ) -> None:
        self.shape = shape
        """May be replaced at any time; frames under way feel the change too."""
        self._in_force = shape
        self._uplink = uplink
        self._replays = {each.name: each.uplink if uplink else each.downlink for each in traces}
        self._random = random.Random(seed)
        self._under_way: deque[_Parcel] = deque()
        self._arrived: dict[int, list[bytes]] = {}
        self._held_bytes: Counter[int] = Counter()
        self._advanced_at = -math.inf
        self._open_since = -math.inf
        self._busy_until = -math.inf
        self._replay_began: float | None = None
        self._replay_spent = 0

    def push(self, frame: bytes, now: float, socket: int = 0) -> None:
        """Raises BacklogError when the link holds too much."""
        if self._held_bytes[socket] + len(frame) > MAX_HELD_BYTES:
            raise BacklogError(f"more than {MAX_HELD_BYTES} bytes are waiting on the link")
        self._note_changes(now)
        self._under_way.append(_Parcel(now, self._random.uniform(-1.0, 1.0), socket, frame))
        self._held_bytes[socket] += len(frame)

    def pull(self, now: float, socket: int = 0) -> list[bytes]:
        """The socket's frames that have arrived by now."""
        self._note_changes(now)
        while self._under_way and not self.shape.cut and self._passes(self._under_way[0], now):
            parcel = self._under_way.popleft()
            self._arrived.setdefault(parcel.socket, []).append(parcel.frame)
        if arrived := self._arrived.pop(socket, []):
            self._held_bytes[socket] -= sum(map(len, arrived))
        return arrived

    def holds(self, socket: int) -> bool:
        return self._held_bytes[socket] > 0

    def forget(self, socket: int) -> None:
        """Drop what is left of a socket that has gone."""
        self._under_way = deque(each for each in self._under_way if each.socket != socket)
        self._arrived.pop(socket, None)
        del self._held_bytes[socket]

    def _note_changes(self, now: float) -> None:
        shape, before = self.shape, self._in_force
        if shape.trace != before.trace or self._replay_began is None:
            self._replay_began, self._replay_spent = now, 0
        # What has been waiting cannot use the capacity of a past in which the link had none.
        if before.cut:
            self._open_since = now
        elif shape.trace != before.trace or self._kbit_s(shape) != self._kbit_s(before):
            self._open_since = self._advanced_at
        self._in_force, self._advanced_at = shape, now

    def _kbit_s(self, shape: LinkShape) -> float | None:
        return shape.uplink_kbit_s if self._uplink else shape.downlink_kbit_s

    def _passes(self, parcel: _Parcel, now: float) -> bool:
        """Whether the frame is through by now. If so, it takes its share of the capacity."""
        shape, size, spent = self.shape, len(parcel.frame), self._replay_spent
        through = parcel.sent + (shape.rtt_ms + parcel.luck * shape.jitter_ms) / 2000
        through = max(through, parcel.sent, self._open_since)
        replay, began = self._replays.get(shape.trace or ""), self._replay_began
        if replay and began is not None:
            elapsed_s, spent = replay.passage(max(through - began, 0.0), size, spent)
            through = began + elapsed_s
        through = max(through, self._busy_until)
        if kbit_s := self._kbit_s(shape):
            through += size * 8 / 1000 / kbit_s
        if through > now:
            return False
        self._busy_until, self._replay_spent = through, spent
        return True
