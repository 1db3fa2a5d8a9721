"""How much unacknowledged data a socket may carry."""

from collections import deque
from typing import NamedTuple

FLOOR_BYTES = 3 * 1024
"""This much may always be under way. After a stall, it is what a fresh view has to wait behind."""
BURST_BYTES = 8 * 1024
"""How far data may exceed what the link has shown that it can carry."""
CEILING_BYTES = 1024 * 1024
MAX_QUEUEING_S = 0.2
MAX_PATH_RTT_S = 3.0


class _Sent(NamedTuple):
    time: float
    size: int
    into_short_queue: bool


class SendWindow:
    """Closes when data waits longer than the path's own round trip explains.

    A fixed size would starve a long fast link or hide seconds of data in a slow one. The path's
    round trip may rise only on frames that had next to nothing ahead of them, so queueing that we
    cause ourselves is never mistaken for distance.
    """

    def __init__(self, short_queue_bytes: int = BURST_BYTES) -> None:
        self._short_queue_bytes = short_queue_bytes
        self._under_way: deque[_Sent] = deque()
        self.bytes_under_way = 0
        self._acknowledged = 0
        self._deliveries: deque[tuple[float, int]] = deque()
        self._delivered_bytes = 0
        self.path_rtt_s = 0.0
        self.rtt_s: float | None = None
        """The newest measured round trip."""

    @property
    def full(self) -> bool:
        return self.bytes_under_way >= CEILING_BYTES

    def is_open(self, now: float) -> bool:
        if self.bytes_under_way < (BURST_BYTES if self.rtt_s is None else FLOOR_BYTES):
            return True
        return not self.full and self.queueing_s(now) < MAX_QUEUEING_S

    def has_room_for_bulk(self, now: float) -> bool:
        """Whether no more is under way than the link has lately shown that it can carry.

        Lateness shows only after a round trip, by when a burst could have filled a slow link for
        many seconds.
        """
        return self.bytes_under_way < BURST_BYTES + self.delivered_bytes(now)

    def delivered_bytes(self, now: float) -> int:
        """What was acknowledged in the last round trip, and a little more."""
        self._forget_old_deliveries(now)
        return self._delivered_bytes

    def queueing_s(self, now: float) -> float:
        """How long the oldest frame is overdue."""
        if not self._under_way:
            return 0.0
        return max(0.0, now - self._under_way[0].time - self.path_rtt_s)

    def sent(self, size: int, now: float) -> None:
        self._under_way.append(_Sent(now, size, self.bytes_under_way < self._short_queue_bytes))
        self.bytes_under_way += size

    def acknowledge(self, received: int, now: float) -> None:
        newest, bytes_before = None, self.bytes_under_way
        while self._acknowledged < received and self._under_way:
            newest = self._under_way.popleft()
            self.bytes_under_way -= newest.size
            self._acknowledged += 1
        if newest is None:
            return
        self.rtt_s = now - newest.time
        if newest.into_short_queue or self.rtt_s < self.path_rtt_s:
            self.path_rtt_s = min(self.rtt_s, MAX_PATH_RTT_S)
        self._deliveries.append((now, bytes_before - self.bytes_under_way))
        self._delivered_bytes += bytes_before - self.bytes_under_way
        self._forget_old_deliveries(now)

    def _forget_old_deliveries(self, now: float) -> None:
        since = now - self.path_rtt_s - MAX_QUEUEING_S / 2
        while self._deliveries and self._deliveries[0][0] < since:
            self._delivered_bytes -= self._deliveries.popleft()[1]
