"""How long a socket's streams have lately waited for room, which tells video to give way."""

from collections import deque

from farhelm_protocol.window import STALL_S

MAX_HELD_BACK_S = 3.0
CATCHING_UP_S = 1.0
"""The most that is reported while an ample link works off a backlog."""
AMPLE_BYTES_PER_S = 31_000
"""About what a vehicle's telemetry needs."""
MEASURED_OVER_S = 0.15


class HeldBack:
    """Grows while streams wait, and wears off at half that pace while they flow.

    Only a link that stays too thin keeps it high: the end of a stall clears it, and the end of a
    fade cuts it to `CATCHING_UP_S`.
    """

    def __init__(self) -> None:
        self.seconds = 0.0
        self._totals: deque[tuple[float, int]] = deque()
        """Times of acks, and the bytes delivered by then. Kept only above `CATCHING_UP_S`."""

    def pass_time(self, step_s: float, waiting: bool) -> None:
        seconds = self.seconds + (step_s if waiting else -step_s / 2)
        self.seconds = min(max(seconds, 0.0), MAX_HELD_BACK_S)

    def note_delivery(self, size: int, silence_s: float, now: float) -> None:
        """`silence_s` is the time since the delivery before."""
        if silence_s > STALL_S:
            self.seconds = 0.0
        if self.seconds <= CATCHING_UP_S:
            self._totals.clear()
        elif self._measure_bytes_per_s(size, now) > AMPLE_BYTES_PER_S:
            self.seconds = CATCHING_UP_S

    def _measure_bytes_per_s(self, size: int, now: float) -> float:
        totals = self._totals
        total = size + (totals[-1][1] if totals else 0)
        totals.append((now, total))
        while len(totals) > 1 and totals[1][0] <= now - MEASURED_OVER_S:
            totals.popleft()
        since, total_then = totals[0]
        return (total - total_then) / max(now - since, MEASURED_OVER_S)
