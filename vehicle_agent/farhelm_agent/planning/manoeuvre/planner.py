"""A whole manoeuvre: the search, and then optimal control leg by leg."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import advance
from farhelm_agent.planning.manoeuvre import failures
from farhelm_agent.planning.manoeuvre.clearance import clearance_at_both, clearances
from farhelm_agent.planning.manoeuvre.failures import ManoeuvreError
from farhelm_agent.planning.manoeuvre.ground import Ground
from farhelm_agent.planning.manoeuvre.legs import (
    SPEED,
    STEER,
    Leg,
    arcs_of,
    joined,
    path_of,
    stop_and_steer,
)
from farhelm_agent.planning.manoeuvre.moves import Place
from farhelm_agent.planning.manoeuvre.rulebook import rulebook_for
from farhelm_agent.planning.manoeuvre.search import Found, Search, Start
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.manoeuvre.site import Site, window_round
from farhelm_agent.planning.manoeuvre.smoothing import LegProblem
from farhelm_agent.settings import TrajectorySettings
from farhelm_agent.world.lane_map import NO_LANES, LaneBounds
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

Goal = tuple[float, float, float]
SPACING_M = 0.15
"""Between the rows of a leg."""


class Wait(NamedTuple):
    """Where the search stands still for road users."""

    x: float
    y: float
    yaw: float
    duration: float


class Sketch(NamedTuple):
    """What the search found."""

    ground: Ground
    start: Start
    found: Found
    speed_limit: float
    expansions: int


@dataclass(frozen=True)
class Manoeuvre:
    legs: list[Leg]
    """None at all if the vehicle is at the goal already."""
    timed: Array
    """x, y, yaw, signed speed and steering angle at each tick, waits left out."""
    waits: list[Wait]
    avoids_road_users: bool
    stops_to_steer: int
    """Within the legs: on those where the search's arcs stayed."""


class ManoeuvrePlanner:
    def __init__(
        self, profile: VehicleProfile, settings: GoalSettings, comfort: TrajectorySettings
    ) -> None:
        self.profile, self._settings, self._scale = profile, settings, scale_of(profile)
        self._comfort = comfort_of(profile, settings, comfort)
        self._book = rulebook_for(profile, settings, self._comfort)

    def window(self, start: Start, goal: Goal) -> Array:
        """The site must cover this."""
        pad = max(self._settings.search.window_m * self._scale, 3 / self.profile.max_curvature)
        return window_round(np.array([start[:2], goal[:2]]), pad)

    def check_goal(self, site: Site, goal: Goal) -> None:
        """Raises ManoeuvreError."""
        self._ends(site, goal, goal)

    def _ends(self, site: Site, start: Goal, goal: Goal) -> tuple[Place, Place]:
        """Raises ManoeuvreError unless both are free."""
        here, there = clearance_at_both(site.edges, self._book.body, start, goal)
        if there < self._book.least_margin:
            raise ManoeuvreError(failures.GOAL_OCCUPIED)
        if here < 0.002 * self._scale:
            raise ManoeuvreError(failures.START_BLOCKED)
        return Place(*start, here), Place(*goal, there)

    def search(
        self,
        site: Site,
        start: Start,
        goal: Goal,
        speed_limit: float,
        lanes: LaneBounds = NO_LANES,
        moving: Sequence[Prediction] = (),
    ) -> Sketch:
        """Raises ManoeuvreError."""
        ends = self._ends(site, start[:3], goal)
        ground = Ground(self._book, site, (start[:2], goal[:2]), lanes)
        search = Search(ground, start, ends, speed_limit)
        found = search.run(moving)
        return Sketch(ground, start, found, speed_limit, search.expansions)

    def optimise(self, sketch: Sketch) -> Manoeuvre:
        """Where the program finds nothing that passes the exact check, the arcs stay."""
        profile, start, edges = self.profile, sketch.start, sketch.ground.site.edges
        share, spacing = self._settings.control.limit_share, SPACING_M * self._scale
        legs: list[Leg] = []
        tables, stops = [np.array([[*start[:3], 0.0, 0.0]])], 0
        for arcs in arcs_of(start, sketch.found.moves, spacing):
            sign = -1.0 if arcs.reverse else 1.0
            top = min(
                sketch.speed_limit, profile.max_reverse_speed_mps if arcs.reverse else math.inf
            )
            rolling = not legs and sign == start.gear
            entry = (abs(start.speed), sign * start.curvature) if rolling else (0.0, None)
            table = None
            if (len(arcs.pieces) > 1 or rolling) and arcs.path[-1, 0] > 3 * spacing:
                problem = LegProblem(
                    profile, self._settings, self._comfort, edges, arcs, top, *entry
                )
                table = problem.solve()
            stops += len(arcs.pieces) - 1 if table is None else 0
            path = arcs.path if table is None else path_of(table, profile.wheelbase_m, spacing)
            legs.append(
                Leg(arcs.reverse, path, clearances(edges, Body.of(profile, arcs.reverse), path))
            )
            table = stop_and_steer(profile, arcs, share * top, share) if table is None else table
            table[:, 2] -= math.pi * arcs.reverse
            table[:, [SPEED, STEER]] *= sign
            tables.append(table)
        timed = joined(tables, share * profile.max_steer_rate_rad_s)
        return Manoeuvre(legs, timed, _waits(sketch), sketch.found.avoids_road_users, stops)


def comfort_of(
    profile: VehicleProfile, settings: GoalSettings, comfort: TrajectorySettings
) -> TrajectorySettings:
    """The corridor's comfort, within a weak vehicle's means, and stopping more exactly."""
    return replace(
        comfort,
        arrival_m=settings.arrival_m,
        cruise_accel_mps2=min(comfort.cruise_accel_mps2, 0.8 * profile.max_accel_mps2),
        cruise_decel_mps2=min(comfort.cruise_decel_mps2, 0.6 * profile.max_decel_mps2),
    )


def _waits(sketch: Sketch) -> list[Wait]:
    waits: list[Wait] = []
    x, y, yaw = sketch.start[:3]
    for bend, run, duration in sketch.found.moves:
        x, y, yaw = advance(x, y, yaw, bend, run)
        if run == 0:
            before = waits.pop().duration if waits and waits[-1][:2] == (x, y) else 0.0
            waits.append(Wait(x, y, yaw, before + duration))
    return waits
