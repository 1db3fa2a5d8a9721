"""Which part of a recorded link a drive meets."""

import random
from dataclasses import dataclass

from farhelm_protocol.traces import LinkTrace, Replay

_DRAWN_FROM_S = 3600
"""Recordings loop, and few are longer than this."""
_STALL_S = 1.0
_STALL_SOUGHT_FOR_S = 1200
_STALL_AFTER_S = (6, 24)
"""A drive that is aimed at a stall meets it about then, while it is under way."""


@dataclass(frozen=True)
class _Later:
    replay: Replay
    skipped_s: float

    def passage(self, start_s: float, size: int, spent: int) -> tuple[float, int]:
        through_s, spent = self.replay.passage(start_s + self.skipped_s, size, spent)
        return through_s - self.skipped_s, spent


def starting_at(trace: LinkTrace, start_s: float) -> LinkTrace:
    if not start_s:
        return trace
    return LinkTrace(trace.name, _Later(trace.uplink, start_s), _Later(trace.downlink, start_s))


def drawn_start(trace: LinkTrace, seed: str) -> int:
    """Anywhere for half of the seeds, and shortly before a stall, if there is one, for the rest."""
    draw = random.Random(seed)
    start = draw.randrange(_STALL_AFTER_S[1], _DRAWN_FROM_S)
    if draw.random() < 0.5:
        return start
    stalled_before = True
    for second in range(start, start + _STALL_SOUGHT_FOR_S):
        ways = (trace.uplink, trace.downlink)
        stalled = any(way.passage(second, 1, 0)[0] - second > _STALL_S for way in ways)
        if stalled and not stalled_before:
            return second - draw.randint(*_STALL_AFTER_S)
        stalled_before = stalled
    return start
