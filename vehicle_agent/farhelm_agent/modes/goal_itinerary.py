"""The confirmed goals, and the vehicle's place on the way to them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import points_of, pose_at, project, turn
from farhelm_agent.modes.goal_scout import Way, start_after
from farhelm_agent.planning.manoeuvre.legs import Leg
from farhelm_agent.planning.manoeuvre.search import Start
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.world.ego import Ego
from farhelm_protocol import Reason, VehicleProfile
from farhelm_protocol.messages.goal import Goal

_ASTRAY_RAD = 0.2


@dataclass(frozen=True, eq=False)
class Errand:
    goal: Goal
    legs: list[Leg]
    """Those still to be driven."""
    approved: shapely.Geometry
    """The line that the operator confirmed."""
    complicated: bool = False
    """Planning anew has added reversals that the operator never asked for."""

    @classmethod
    def of(cls, goal: Goal, way: Way) -> Self:
        lines = [shapely.LineString(points_of(leg.path)) for leg in way.legs]
        approved = shapely.GeometryCollection([*lines, shapely.Point(goal.pose.x, goal.pose.y)])
        return cls(goal, [], approved).by(way)

    def by(self, way: Way) -> Self:
        shown = self.goal.model_copy(update={"manoeuvre": way.shown, "failure": None})
        complicated = self.complicated or 0 < len(self.legs) < len(way.legs)
        return replace(self, goal=shown, legs=way.legs, complicated=complicated)

    def failing(self, reason: Reason | None) -> Self:
        return replace(self, goal=self.goal.model_copy(update={"failure": reason}))

    def also_along(self, leg: Leg) -> Self:
        """Where the vehicle was going anyway counts as approved."""
        line = shapely.LineString(points_of(leg.path))
        return replace(self, approved=shapely.GeometryCollection([self.approved, line]))

    @property
    def end(self) -> Start:
        pose = self.goal.pose
        return start_after(self.legs[-1]) if self.legs else Start(pose.x, pose.y, pose.yaw)


class Itinerary:
    def __init__(self, profile: VehicleProfile, settings: GoalSettings) -> None:
        self._profile, self._astray_m = profile, settings.astray_m * scale_of(profile)
        self.errands: list[Errand] = []
        self.station = 0.0
        """Along the first errand's first leg."""
        self.reached: Goal | None = None

    @property
    def rolls_on(self) -> bool:
        """The present leg ends at a goal from which the next leaves in the same gear."""
        legs = [errand.legs for errand in self.errands[:2]]
        return (
            len(legs) == 2
            and len(legs[0]) == 1
            and bool(legs[1])
            and legs[0][0].reverse == legs[1][0].reverse
        )

    @property
    def leg(self) -> Leg:
        """Up to the next stop."""
        present = self.errands[0].legs[0]
        return present.then(self.errands[1].legs[0]) if self.rolls_on else present

    @property
    def last_leg(self) -> bool:
        return len(self.errands[1 if self.rolls_on else 0].legs) == 1

    def begin(self, errands: list[Errand], ego: Ego) -> None:
        """The vehicle may have gone some way along the first leg already."""
        self.errands, self.station, self.reached = errands, 0.0, None
        self._drop_finished()
        if self.errands:
            leg = self.errands[0].legs[0]
            self.station = max(project(leg.path, ego.x, ego.y, 0.0, leg.length)[0], 0.0)

    def advance(self, ego: Ego) -> None:
        leg, reach = self.leg, self._profile.length_m
        self.station, _ = project(
            leg.path, ego.x, ego.y, self.station - reach / 4, self.station + reach
        )
        if self.rolls_on and self.station >= (length := self.errands[0].legs[0].length):
            self.errands, self.station = self.errands[1:], self.station - length

    def astray(self, ego: Ego) -> bool:
        leg = self.leg
        x, y, heading, _ = pose_at(leg.path, min(max(self.station, 0.0), leg.length))
        turned = abs(turn(heading, ego.heading(leg.reverse))) > _ASTRAY_RAD
        return turned or bool(np.hypot(ego.x - x, ego.y - y) > self._astray_m)

    def finish_leg(self) -> None:
        if self.rolls_on:
            self.errands = self.errands[1:]
        first = self.errands[0]
        self.errands, self.station = [replace(first, legs=first.legs[1:]), *self.errands[1:]], 0.0
        self._drop_finished()

    def _drop_finished(self) -> None:
        while self.errands and not self.errands[0].legs:
            done, *self.errands = self.errands
            self.reached = None if self.errands else done.goal
