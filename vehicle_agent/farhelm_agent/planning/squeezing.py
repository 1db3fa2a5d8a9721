"""A way that is closed only by the planner's margin is taken with a smaller one, at a crawl."""

import math
from dataclasses import replace

from farhelm_agent import reasons
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.path_planner import PathPlanner, PlannedPath, Proposer
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

_OVER_GATE_MARGIN = 1.25
_RETRY_S = 0.95
_GAP_LENGTHS = 3.0
"""For how many vehicle lengths beyond the closed place the small margin stays in force."""


class SqueezingPathPlanner:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings) -> None:
        least = min(_OVER_GATE_MARGIN * settings.safety.margin_m, settings.path.margin_m)
        self._roomy = PathPlanner(profile, settings.path)
        self._tight = PathPlanner(profile, replace(settings.path, margin_m=least))
        self._beyond = _GAP_LENGTHS * profile.length_m
        self._tried_at = -math.inf
        self._squeeze: tuple[object, float] | None = None
        """The guidance's identity, and its station at which the gap is behind."""

    def plan(
        self,
        ego: Ego,
        guidance: Guidance,
        space: FreeSpace,
        propose: Proposer | None,
        predictions: list[Prediction],
    ) -> PlannedPath:
        in_traffic = not all(each.parked for each in predictions)
        squeeze = self._squeeze
        if squeeze and squeeze[0] == guidance.identity and guidance.station < squeeze[1]:
            return self._tight.plan(ego, guidance, space, None, in_traffic)
        self._squeeze = None
        roomy = self._roomy.plan(ego, guidance, space, propose, in_traffic)
        # Already on the approach, as a vehicle that has stopped may have no room left to line up.
        if roomy.reason is not reasons.NO_WAY_THROUGH or ego.stamp - self._tried_at < _RETRY_S:
            return roomy
        self._tried_at = ego.stamp
        tight = self._tight.plan(ego, guidance, space)
        if tight.blocked or tight.free < roomy.free + self._beyond:
            return roomy
        self._squeeze = guidance.identity, guidance.station + roomy.free + self._beyond
        return tight
