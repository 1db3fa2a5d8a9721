"""What every map format is read into."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import shapely

from farhelm_agent.vehicle import Lane
from farhelm_sim.shapes import enclosed_area
from farhelm_sim.traffic import Timetable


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


def lane_area(lane: Lane) -> shapely.Geometry:
    return enclosed_area(np.vstack([lane.left, lane.right[::-1]]))


def pave(areas: Iterable[shapely.Geometry], sliver_m: float) -> shapely.Geometry | None:
    """The areas as one surface, with the gaps closed that are narrower than `sliver_m`."""
    grown = shapely.union_all(shapely.buffer(list(areas), sliver_m / 2, join_style="mitre"))
    road = shapely.buffer(grown, -sliver_m / 2, join_style="mitre")
    return None if road.is_empty else road
