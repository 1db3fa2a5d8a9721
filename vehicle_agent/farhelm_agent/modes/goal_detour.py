"""Another way to the confirmed goals, when the one being driven is closed or has been left."""

from contextlib import suppress
from dataclasses import dataclass, replace

import shapely

from farhelm_agent.geometry.path import points_of
from farhelm_agent.modes.goal_itinerary import Errand
from farhelm_agent.modes.goal_scout import Scout, Way
from farhelm_agent.planning.manoeuvre.failures import ManoeuvreError


@dataclass(frozen=True)
class Detour:
    kept: list[Errand]
    """The errands before it."""
    errand: Errand
    """The one that takes it."""
    way: Way
    onward: list[Errand]

    def within(self, leeway: float) -> bool:
        """Of the line that the operator confirmed."""
        points = [shapely.points(points_of(leg.path)[::4]) for leg in self.way.legs]
        return all(shapely.dwithin(each, self.errand.approved, leeway).all() for each in points)


def find_detour(scout: Scout, errands: list[Errand], troubled: int, rolls_on: bool) -> Detour:
    """For the first errand or the second. Raises ManoeuvreError.

    The first goal is left out if another follows and it cannot be reached, or if it was only to be
    rolled through and would now cost reversals.
    """
    kept, errand, onward = errands[:troubled], errands[troubled], errands[troubled + 1 :]
    try:
        way = scout.way(errand.goal.pose, kept[-1].end if kept else None)
    except ManoeuvreError:
        if kept or not onward:
            raise
        return straight_to_second(scout, errands)
    detour = Detour(kept, errand, way, onward)
    if rolls_on and len(way.legs) > len(errand.legs):
        with suppress(ManoeuvreError):
            direct = straight_to_second(scout, errands)
            if len(direct.way.legs) < len(way.legs) + len(errands[1 - troubled].legs) - 1:
                return direct
    return detour


def straight_to_second(scout: Scout, errands: list[Errand]) -> Detour:
    """Raises ManoeuvreError."""
    first, second, *onward = errands
    both = replace(second, approved=shapely.GeometryCollection([first.approved, second.approved]))
    return Detour([], both, scout.way(second.goal.pose), onward)
