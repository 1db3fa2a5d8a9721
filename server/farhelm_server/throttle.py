"""A rate limit for each of any number of keys, in bounded memory."""

import time
from collections.abc import Hashable

from farhelm_server.rate_limit import RateLimit

SLOTS = 2**15


class Throttle:
    """Keys share slots by a hash that differs in each process.

    Nothing is ever evicted, so a flood of other keys cannot reset anybody's count.
    """

    def __init__(self, burst: int, interval_s: float) -> None:
        """A key gets `burst` events at once, and then one in each interval."""
        self._burst, self.interval_s = burst, interval_s
        self._slots: dict[int, RateLimit] = {}

    def allows(self, key: Hashable) -> bool:
        slot, now = hash(key) % SLOTS, time.monotonic()
        if slot not in self._slots:
            self._slots[slot] = RateLimit(1 / self.interval_s, self._burst, now)
        return self._slots[slot].allows(now)
