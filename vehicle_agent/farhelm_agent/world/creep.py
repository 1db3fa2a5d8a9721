"""Tells a road user who creeps from one who stands, when both are within a tracker's noise."""

import cmath
from dataclasses import dataclass

from farhelm_agent.vehicle import Track

_MEMORY_S = 4.0
_BEGINS, _ENDS = 0.2, 0.15
"""Shares of the speed that counts as standing."""
_BORNE_OUT, _BELIED = 0.7, 0.3
"""Shares of the reported velocity. A bias in it, or an outline that shifts, is no motion alone."""


@dataclass(frozen=True, slots=True)
class Creep:
    """Averages that start at 0, east + i north."""

    reported: complex = 0j
    """Of the velocity that the tracker gives."""
    observed: complex = 0j
    """Of the velocity from one place to the next."""
    weight: float = 0.0
    """Grows toward 1 as the averages fill."""
    evident: bool = False

    @property
    def velocity(self) -> complex:
        return self.reported / self.weight

    def after(self, before: Track, track: Track, step_s: float, standing_mps: float) -> "Creep":
        if step_s <= 0:
            return self
        share = step_s / (step_s + _MEMORY_S)
        moved = complex(track.x - before.x, track.y - before.y)
        reported = self.reported + share * (cmath.rect(track.speed, track.yaw) - self.reported)
        observed = self.observed + share * (moved / step_s - self.observed)
        least, agreement = (_ENDS, _BELIED) if self.evident else (_BEGINS, _BORNE_OUT)
        evident = abs(reported) > least * standing_mps and (observed / reported).real > agreement
        return Creep(reported, observed, self.weight + share * (1 - self.weight), evident)
