"""A token bucket on the caller's clock."""


class RateLimit:
    def __init__(self, per_s: float, burst: int, now: float) -> None:
        self._per_s = per_s
        self._burst = float(burst)
        self._tokens = self._burst
        self._filled_at = now

    def allows(self, now: float) -> bool:
        """Whether one more event fits. If so, it is counted."""
        self._tokens = min(self._burst, self._tokens + (now - self._filled_at) * self._per_s)
        self._filled_at = now
        if self._tokens < 1:
            return False
        self._tokens -= 1
        return True
