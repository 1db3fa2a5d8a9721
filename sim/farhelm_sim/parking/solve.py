"""Solves a parking case, and judges the result by exact polygons."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.manoeuvre.failures import ManoeuvreError
from farhelm_agent.planning.manoeuvre.legs import TICK_S
from farhelm_agent.planning.manoeuvre.planner import ManoeuvrePlanner
from farhelm_agent.planning.manoeuvre.search import Start
from farhelm_agent.planning.manoeuvre.settings import PARKING
from farhelm_agent.planning.manoeuvre.site import site_among
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile
from farhelm_protocol.frames import wrap_angle
from farhelm_sim.parking.case import ParkingCase
from farhelm_sim.referee import MAX_CLEARANCE_M

GOAL_TOLERANCE_M = 0.1
GOAL_TOLERANCE_RAD = 0.05


@dataclass(frozen=True)
class Figures:
    """`farhelm plan --json` prints these, so fields may be added but never changed."""

    solved: bool
    search_ms: float
    """The site, the fields and hybrid A*."""
    total_ms: float
    """With optimal control."""
    failure: str | None = None
    """A code, as in the protocol's reasons."""
    stop_reason: str | None = None
    time_s: float | None = None
    length_m: float | None = None
    reversals: int | None = None
    stops_to_steer: int | None = None
    """Besides those at the reversals."""
    min_clearance_m: float | None = None
    goal_error_m: float | None = None
    goal_error_rad: float | None = None


@dataclass(frozen=True)
class Parked:
    figures: Figures
    trace: Array
    """t, x, y, yaw, v and steer, in the case's frame. It is empty where there is no manoeuvre."""
    polygons: list[Array]
    """The parts of the free-space polygon."""


def park(
    case: ParkingCase, profile: VehicleProfile, clock: Callable[[], float] = time.perf_counter
) -> Parked:
    # Round the start, because a case may lie 10⁹ m from its origin.
    origin = np.array(case.start[:2])
    obstacles = [each - origin for each in case.obstacles]
    start = Start(0.0, 0.0, wrap_angle(case.start[2]))
    goal = case.goal[0] - case.start[0], case.goal[1] - case.start[1], wrap_angle(case.goal[2])
    planner, began = ManoeuvrePlanner(profile, PARKING, TrajectorySettings()), clock()

    def elapsed_ms() -> float:
        return round(1000 * (clock() - began), 1)

    try:
        site = site_among(profile, obstacles, planner.window(start, goal))
        sketch = planner.search(site, start, goal, profile.max_speed_mps)
    except ManoeuvreError as error:
        spent, reason = elapsed_ms(), error.reason
        return Parked(Figures(False, spent, spent, reason.code, reason.text), np.empty((0, 6)), [])
    search_ms = elapsed_ms()
    manoeuvre = planner.optimise(sketch)
    timed, total_ms = manoeuvre.timed, elapsed_ms()

    trace = np.column_stack([TICK_S * np.arange(len(timed)), timed])
    gap = _least_gap(profile, trace, obstacles)
    error_m, error_rad = math.dist(timed[-1, :2], goal[:2]), abs(wrap_angle(timed[-1, 2] - goal[2]))
    figures = Figures(
        solved=bool(gap > 0 and error_m <= GOAL_TOLERANCE_M and error_rad <= GOAL_TOLERANCE_RAD),
        search_ms=search_ms,
        total_ms=total_ms,
        time_s=round(float(trace[-1, 0]), 2),
        length_m=round(sum(leg.length for leg in manoeuvre.legs), 2),
        reversals=max(len(manoeuvre.legs) - 1, 0),
        stops_to_steer=manoeuvre.stops_to_steer,
        min_clearance_m=round(gap, 3),
        goal_error_m=round(error_m, 4),
        goal_error_rad=round(float(error_rad), 4),
    )
    if not figures.solved:
        text = "The manoeuvre touches an obstacle or misses the goal"
        figures = replace(figures, failure="check_failed", stop_reason=text)
    trace[:, 1:3] += origin
    trace[:, 3] = wrap_angle(trace[:, 3])
    return Parked(figures, trace, [each + origin for each in sketch.ground.polygon.parts])


def _least_gap(profile: VehicleProfile, trace: Array, obstacles: list[Array]) -> float:
    if not obstacles:
        return MAX_CLEARANCE_M
    tree = shapely.STRtree(shapely.make_valid([shapely.Polygon(each) for each in obstacles]))
    bodies = shapely.polygons(Body.of(profile).corners(trace))
    return min(float(tree.query_nearest(bodies, return_distance=True)[1].min()), MAX_CLEARANCE_M)
