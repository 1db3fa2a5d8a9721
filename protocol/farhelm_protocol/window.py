"""How much unacknowledged data a socket may carry."""

import math
from collections import deque
from typing import NamedTuple

FLOOR_BYTES = 3 * 1024
"""This much may always be under way. After a stall, it is what a fresh view has to wait behind."""
BURST_BYTES = 8 * 1024
"""What a link of which nothing is known is trusted with."""
TRUSTED_BYTES_PER_S = 16_000
"""A long path gets more than the floor on trust, as proof takes it longer."""
CEILING_BYTES = 1024 * 1024
MAX_QUEUEING_S = 0.2
GROWTH_PER_ROUND_TRIP = 1.5
LATELY_S = 0.06
"""Deliveries count as proof for this long, on top of a round trip."""
LONG_PATH_S = 0.9
MAX_PATH_RTT_S = 3.0
STALL_S = 0.9
"""A link that delivers nothing for this long has stalled, rather than being too thin."""
ROUND_S = 1.0
"""A path has become longer once no frame was quicker for this long, and for a round trip."""


class _Sent(NamedTuple):
    time: float
    size: int
    into_short_queue: bool


class SendWindow:
    """Closes when data waits longer than the path's own round trip explains.

    A fixed size would starve a long fast link or hide seconds of data in a slow one. The path's
    round trip falls at once, but rises only to the quickest of a whole round in which some frame
    had next to nothing ahead of it. Were a fade or our own queue mistaken for distance, the window
    would open just as the link closes.
    """

    def __init__(self, short_queue_bytes: int = FLOOR_BYTES) -> None:
        self._short_queue_bytes = short_queue_bytes
        self._under_way: deque[_Sent] = deque()
        self.bytes_under_way = 0
        self._acknowledged = 0
        self._deliveries: deque[tuple[float, int]] = deque()
        self._delivered_bytes = 0
        self.path_rtt_s = 0.0
        self.rtt_s: float | None = None
        """The newest measured round trip."""
        self._quickest_rtt_s = math.inf
        self._round_began = self._round_rtt_s = 0.0
        self._round_had_short_queue = False

    @property
    def full(self) -> bool:
        return self.bytes_under_way >= CEILING_BYTES

    @property
    def is_long(self) -> bool:
        """Whether the path has been long from the first: a later fade cannot feign that."""
        return self.rtt_s is not None and self._quickest_rtt_s > LONG_PATH_S

    def is_open(self, now: float) -> bool:
        if self.bytes_under_way < (BURST_BYTES if self.rtt_s is None else FLOOR_BYTES):
            return True
        return not self.full and self.queueing_s(now) < MAX_QUEUEING_S

    def has_room_to_spare(self, now: float) -> bool:
        """Whether it is open, and little more is under way than the link has lately carried.

        Lateness shows only after a round trip, by when a burst could have filled a slow link for
        many seconds.
        """
        if self.bytes_under_way < FLOOR_BYTES or self.rtt_s is None:
            return self.bytes_under_way < BURST_BYTES
        trusted_bytes = min(max(TRUSTED_BYTES_PER_S * self.path_rtt_s, FLOOR_BYTES), BURST_BYTES)
        proven_bytes = GROWTH_PER_ROUND_TRIP * self.delivered_bytes(now)
        return self.bytes_under_way < trusted_bytes + proven_bytes and self.is_open(now)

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

    def acknowledge(self, received: int, now: float) -> int:
        """Returns how many more bytes are known to have arrived."""
        newest, size = None, 0
        while self._acknowledged < received and self._under_way:
            newest = self._under_way.popleft()
            size += newest.size
            self._acknowledged += 1
            self._round_had_short_queue |= newest.into_short_queue
        if newest is None:
            return 0
        self.bytes_under_way -= size
        self._measure_path(newest.time, now)
        # What sat out a stall is acknowledged in a rush, which says nothing about the link now.
        if now - newest.time < self.path_rtt_s + STALL_S:
            self._deliveries.append((now, size))
            self._delivered_bytes += size
        self._forget_old_deliveries(now)
        return size

    def _measure_path(self, sent_at: float, now: float) -> None:
        first, rtt_s = self.rtt_s is None, now - sent_at
        self.rtt_s = rtt_s
        if rtt_s < self._round_rtt_s:
            self._round_rtt_s = rtt_s
        if first or rtt_s <= self.path_rtt_s:
            self.path_rtt_s = min(rtt_s, MAX_PATH_RTT_S)
            self._quickest_rtt_s = min(self._quickest_rtt_s, rtt_s)
        elif sent_at < self._round_began or now - self._round_began < ROUND_S:
            return
        elif self._round_had_short_queue:
            self.path_rtt_s = min(self._round_rtt_s, MAX_PATH_RTT_S)
        self._round_began, self._round_rtt_s, self._round_had_short_queue = now, rtt_s, False

    def _forget_old_deliveries(self, now: float) -> None:
        since = now - self.path_rtt_s - LATELY_S
        while self._deliveries and self._deliveries[0][0] < since:
            self._delivered_bytes -= self._deliveries.popleft()[1]
