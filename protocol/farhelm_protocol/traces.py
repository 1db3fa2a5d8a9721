"""Recorded mobile links, which say when a frame would have got through. They loop for ever."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Protocol

PACKET_BYTES = 1500
SILENCE_S = 0.2
"""When a probe is out and nothing has come back for this long, the link counts as stalled."""


class Replay(Protocol):
    """One direction of a recording. Times count from its start."""

    def passage(self, start_s: float, size: int, spent: int) -> tuple[float, int]:
        """When a frame is through, and the `spent` to give for the next one (0 for the first)."""


@dataclass(frozen=True)
class LinkTrace:
    name: str
    uplink: Replay
    downlink: Replay


class Capacity:
    """Mahimahi's model: at each listed millisecond, one packet's worth of bytes may pass."""

    def __init__(self, times_ms: Sequence[int]) -> None:
        """In order. The last is the length of the loop, and above zero."""
        self._times_ms = times_ms

    def passage(self, start_s: float, size: int, spent: int) -> tuple[float, int]:
        times, period_ms = self._times_ms, self._times_ms[-1]
        start_ms = round(start_s * 1000, 6)
        loops = max(0, math.ceil(start_ms / period_ms) - 1)
        missed = loops * len(times) + bisect_left(times, start_ms - loops * period_ms)
        spent = max(spent, missed * PACKET_BYTES) + max(size, 1)
        loops, last = divmod((spent - 1) // PACKET_BYTES, len(times))
        return (loops * period_ms + times[last]) / 1000, spent


class RoundTrips:
    """Probes' send times and round trips, as one direction of a link.

    A round trip does not say which way was slow. The downlink gets half of the quickest one and
    the uplink all the rest, so each probe takes what it took. A stall closes both directions.
    """

    def __init__(self, sent_s: Sequence[float], rtt_s: Sequence[float], uplink: bool) -> None:
        """At least two probes, in order, the first at 0 and the last later."""
        self._sent_s, self._rtt_s, self._uplink = sent_s, rtt_s, uplink
        self._period_s = sent_s[-1] * len(sent_s) / (len(sent_s) - 1)
        self._down_s = min(rtt_s) / 2
        self._back_s = list(accumulate(map(sum, zip(sent_s, rtt_s, strict=True)), max))

    def passage(self, start_s: float, size: int, spent: int) -> tuple[float, int]:
        within_s = start_s % self._period_s
        if self._uplink:
            probe = bisect_right(self._sent_s, within_s + 1e-9) - 1
            return start_s + self._rtt_s[probe] - self._down_s, spent
        through_s = within_s + self._down_s
        awaited = bisect_left(self._back_s, through_s)
        if awaited < len(self._back_s):
            heard_s = self._back_s[awaited - 1] if awaited else 0.0
            if through_s > max(heard_s, self._sent_s[awaited]) + SILENCE_S:
                through_s = self._back_s[awaited]
        return start_s + through_s - within_s, spent
