"""A path that may be suggested, and where it grows from."""

import math
from dataclasses import dataclass, replace

from farhelm_agent.geometry.path import HEADING, Path, S, X, Y, pose_at, project, stretch, turn

_ALIGNED_RAD = 0.12


@dataclass(frozen=True)
class Stem:
    """What the vehicle is going to drive anyway. Suggestions start at its first row."""

    path: Path
    """Its rows lie one step of the tree apart. A vehicle at rest has just one."""
    reverse: bool
    speed: float = 0.0
    """The vehicle's, at the first row."""


@dataclass(frozen=True, eq=False)
class Way:
    path: Path
    reverse: bool
    cost: float
    cut_short: bool

    @property
    def length(self) -> float:
        return float(self.path[-1, S])

    @property
    def turn(self) -> float:
        return float(self.path[-1, HEADING] - self.path[0, HEADING])

    def carried_over(self, stem: Stem, tolerance: float) -> "Way | None":
        """What is left of it from a stem's start on, if it still passes through that."""
        _, x, y, heading, _ = stem.path[0]
        station, offset = project(self.path, x, y, 0.0, self.length)
        aligned = abs(turn(pose_at(self.path, station)[2], heading)) < _ALIGNED_RAD
        on_it = abs(offset) < tolerance and -tolerance < station < self.length / 2
        if self.reverse != stem.reverse or not (aligned and on_it):
            return None
        if station < tolerance:
            return self
        path = stretch(self.path, station, self.length, self.path[1, S])
        path[:, S] -= station
        return replace(self, path=path, cost=self.cost * path[-1, S] / self.length)

    def apart_from(self, other: "Way") -> float:
        """How close the end of either comes to the other."""
        if self.reverse != other.reverse:
            return math.inf
        return min(_end_to(self.path, other.path), _end_to(other.path, self.path))


def _end_to(path: Path, other: Path) -> float:
    station, offset = project(other, path[-1, X], path[-1, Y], 0.0, other[-1, S])
    return math.hypot(offset, max(station - other[-1, S], -station, 0.0))
