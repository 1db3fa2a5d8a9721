"""What every map format is read into."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import shapely

from farhelm_agent.geography import Anchor
from farhelm_agent.vehicle import Lane
from farhelm_sim.maps.occupancy import Occupancy
from farhelm_sim.shapes import enclosed_area
from farhelm_sim.traffic import Timetable

MAX_MAP_BYTES = 64 * 2**20
SLIVER_M = 0.25
"""Narrower gaps between lanes come from drawing each lane's bounds apart, and are not walls."""
WALL = "a wall"
"""The name of every obstacle that is traced from a grid."""


@dataclass(frozen=True, slots=True)
class Obstacle:
    name: str
    """As the referee reports it."""
    area: shapely.Geometry
    lidar: bool = True
    """False for what is solid but shows only on camera."""


@dataclass(frozen=True, slots=True)
class PlanningProblem:
    start: tuple[float, float, float]
    """x, y and yaw of the middle of the body."""
    goal: shapely.Geometry | None
    goal_yaw: float | None = None


@dataclass(frozen=True, slots=True)
class StreetMap:
    lanes: tuple[Lane, ...] = ()
    road: shapely.Geometry | None = None
    """All the ground that may be driven on. None if the map does not bound it."""
    neighbours: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """For a lane's id, the lanes beside it that run the same way."""
    obstacles: tuple[Obstacle, ...] = ()
    traffic: tuple[Timetable, ...] = ()
    problems: Mapping[int, PlanningProblem] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    """What was left out."""
    anchor: Anchor | None = None
    occupancy: Occupancy | None = None
    """The cells that `road` and `obstacles` were traced from, if the map is a grid."""
    format: str = "drawn"


def lane_area(lane: Lane) -> shapely.Geometry:
    return enclosed_area(np.vstack([lane.left, lane.right[::-1]]))


def pave(areas: Iterable[shapely.Geometry], sliver_m: float) -> shapely.Geometry | None:
    """The areas as one surface, with the gaps closed that are narrower than `sliver_m`."""
    grown = shapely.union_all(shapely.buffer(list(areas), sliver_m / 2, join_style="mitre"))
    road = shapely.buffer(grown, -sliver_m / 2, join_style="mitre")
    return None if road.is_empty else road


def listed(names: Iterable[object], most: int = 12) -> str:
    """For a warning, which should stay one readable line however much of a map is missing."""
    distinct = list(dict.fromkeys(str(name)[:60] for name in names))
    rest = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + rest
