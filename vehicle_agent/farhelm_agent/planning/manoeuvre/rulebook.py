"""The search's settings in one vehicle's measures. They are worked out once, not per search."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.planning.manoeuvre.settings import Attempt, GoalSettings, SearchSettings
from farhelm_agent.planning.manoeuvre.tree import Rules
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile

_OF_ONE_SEARCH = Rules._fields.index("cruise")


class Tactic(NamedTuple):
    """An `Attempt`."""

    margin: float
    shunts: bool
    rules: tuple[float, ...]
    """The `Rules` up to those that belong to one search."""
    shares: Array


class Rulebook:
    def __init__(
        self, profile: VehicleProfile, settings: GoalSettings, comfort: TrajectorySettings
    ) -> None:
        self.profile, self.settings, self.comfort = profile, settings, comfort
        self.body, self.scale, search = Body.of(profile), scale_of(profile), settings.search
        self.least_margin = search.attempts[-1].margin_m * self.scale
        self.top_reverse_speed = float(profile.max_reverse_speed_mps)
        self.lane_reach = search.lane_reach_m * self.scale
        self.voronoi = search.voronoi_alpha_m * self.scale, search.voronoi_reach_m * self.scale
        self.weights = search.unseen_weight, search.lane_weight, search.voronoi_weight
        self.tactics = [
            (self._tactic(each), self._tactic(_timed(each, search))) for each in search.attempts
        ]
        """For each attempt: in the standing world, and among road users."""

    def _tactic(self, attempt: Attempt) -> Tactic:
        settings, scale = self.settings.search, self.scale
        rules = Rules(
            margin=attempt.margin_m * scale,
            least_margin=self.least_margin,
            step=attempt.step_m * scale,
            cell=attempt.cell_share * attempt.step_m * scale,
            pull=attempt.pull,
            halvings=attempt.halvings,
            turning=attempt.turning,
            finer=attempt.finer,
            refine_range=attempt.refine_range_m * scale,
            greed=attempt.greed,
            expansions=attempt.expansions,
            lock=settings.lock_share * self.profile.max_curvature,
            speed_levels=settings.speed_levels,
            time_step=settings.time_step_s,
            lateral_accel=self.comfort.lateral_accel_mps2,
            curve_range=settings.curve_range_m * scale,
            curve_every=attempt.curve_every,
            curves=attempt.curves,
            curve_spread=attempt.curve_spread_m * scale,
            speed_weight=settings.speed_weight,
            reverse_weight=settings.reverse_weight,
            reversal=settings.reversal_m * scale,
            steering=settings.steering_m * scale,
        )
        return Tactic(
            rules.margin, attempt.shunts, rules[:_OF_ONE_SEARCH], np.array(attempt.steering_shares)
        )


def _timed(attempt: Attempt, settings: SearchSettings) -> Attempt:
    return replace(
        attempt,
        step_m=min(attempt.step_m, settings.timed_step_m),
        greed=settings.timed_greed,
        expansions=settings.timed_expansions,
        curve_every=1,
    )


rulebook_for = lru_cache(maxsize=8)(Rulebook)
