"""What a mode hands to the planners."""

from collections.abc import Hashable
from dataclasses import dataclass

import shapely

from farhelm_agent.geometry.path import Path, S


@dataclass(frozen=True)
class Guidance:
    identity: Hashable
    """While this stays the same, the last path is a fair start for the next."""
    reference: Path
    """The line to stay near. The vehicle stops at its end."""
    station: float
    """The vehicle's progress along it."""
    reverse: bool
    region: shapely.Geometry
    """Where the whole body must stay."""

    @property
    def end(self) -> float:
        return float(self.reference[-1, S])
