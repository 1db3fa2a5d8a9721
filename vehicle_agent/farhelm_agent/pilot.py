"""The driving half of the agent: from readings and the newest plan to the actuators. No I/O."""

import logging

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.control.tracker import track
from farhelm_agent.geometry.body import Body
from farhelm_agent.modes.corridor import CorridorMode
from farhelm_agent.planning.planner import Planner, PlanRequest, PlanResult
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.reasons import RefusedError
from farhelm_agent.safety.gate import Gate, Stop, Surroundings, Verdict
from farhelm_agent.safety.supervisor import Supervisor
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Actuation, Readings
from farhelm_agent.world.ego import EgoEstimator
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Perception
from farhelm_protocol import Corridor, Reason, VehicleProfile

_log = logging.getLogger(__name__)


class Pilot:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        self.profile, self.settings = profile, settings
        self.supervisor = Supervisor(profile, settings.safety)
        self.estimator = EgoEstimator(profile)
        self.perception = Perception(settings.traffic)
        self.corridor = CorridorMode(profile)
        self.speed_limit = min(settings.speed_limit_mps, profile.max_speed_mps)
        self.result: PlanResult | None = None
        self.verdict: Verdict | None = None
        self.reason: Reason | None = None
        self.gate_interventions = 0
        self._gate = Gate(profile, settings.safety)
        self._planner = Planner(profile, settings, lanes)
        self._trajectory: Trajectory | None = None
        self._actuation = Actuation(0.0, -profile.max_decel_mps2)
        self._stop: Stop | None = None

    def set_corridor(self, corridor: Corridor) -> None:
        """Raises RefusedError."""
        ego = self.estimator.ego
        if ego is None or self.verdict is None:
            raise RefusedError("no_pose", "The vehicle does not know where it is yet.")
        self.corridor.accept(corridor, ego, self._stopping_footprints(self.verdict))

    def control(self, readings: Readings, now: float) -> Actuation:
        """One tick. It never waits for a plan."""
        ego = self.estimator.update(readings.odometry, self._actuation, now)
        self.perception.update(readings.grid, readings.tracks, now)
        if ego is None:
            return self._actuation
        orders = [order for order in (self.supervisor.stop_order(now), self._fault(now)) if order]
        self._stop = None
        if orders:
            self._stop = Stop(
                max(order.decel for order in orders), orders[0].reason, orders[0].hazards
            )
        gated = self.verdict is not None and self.verdict.rule is not None
        request = track(self.profile, self._trajectory, ego, not orders and not gated)
        around = Surroundings(
            self.perception.raster, self.perception.in_sight, self.corridor.region
        )
        self.verdict = self._gate.check(request, ego, around, self._stop)
        self.gate_interventions += self.verdict.rule is not None and not gated
        planned = self.result.motion.reason if self.result and self.result.motion else None
        self.reason = self._stop.reason if self._stop else self.verdict.rule or planned
        self._actuation = self.verdict.actuation
        return self._actuation

    def plan_request(self) -> PlanRequest | None:
        ego, grid = self.estimator.ego, self.perception.raster
        if ego is None or grid is None:
            return None
        guidance = self.corridor.guide(ego)
        limit = float(self.speed_limit) if self.supervisor.phase == "engaged" else 0.0
        if guidance is not None and guidance.reverse:
            limit = min(limit, self.profile.max_reverse_speed_mps)
        return PlanRequest(ego, grid, tuple(self.perception.sightings.values()), guidance, limit)

    def plan(self, request: PlanRequest) -> PlanResult:
        """The slow part. It changes nothing that `control` reads, so it may run beside it."""
        try:
            return self._planner.plan(request)
        except Exception:
            # Whatever went wrong, the vehicle must stop and the operator be told.
            if self.result is None or self.result.failure is not reasons.PLANNER_FAILED:
                _log.exception("The planner failed")
            return PlanResult(request, failure=reasons.PLANNER_FAILED)

    def adopt(self, result: PlanResult) -> None:
        self.result = result
        if result.motion is None or result.request.guidance is None:
            return
        self._trajectory = result.motion.trajectory
        at_end = result.motion.reason in (reasons.CORRIDOR_END, reasons.END_BLOCKED)
        if at_end and self._trajectory.resting and result.request.ego.at_rest:
            self.corridor.finish_leg(result.request.guidance)

    def _fault(self, now: float) -> Stop | None:
        """Stops that end by themselves, once their cause has gone."""
        safety, perception, result = self.settings.safety, self.perception, self.result
        firm = safety.fault_stop_share * self.profile.max_decel_mps2
        if now - self.estimator.measured_at > safety.max_pose_age_s:
            return Stop(firm, reasons.POSE_STALE)
        if now - perception.grid_stamp > safety.max_perception_age_s:
            return Stop(firm, reasons.GRID_STALE)
        tracked = perception.tracks_stamp
        if tracked is not None and now - tracked > safety.max_perception_age_s:
            return Stop(firm, reasons.TRACKS_STALE)
        if self.corridor.corridor is None or result is None:
            return Stop(safety.comfortable_stop_mps2, reasons.NO_CORRIDOR)
        if now - result.request.ego.stamp > safety.max_plan_age_s:
            return Stop(firm, reasons.PLANNER_LATE)
        if result.failure is reasons.CHANGING_DIRECTION:
            return Stop(safety.comfortable_stop_mps2, result.failure)
        if result.failure is not None:
            return Stop(firm, result.failure)
        if result.motion is None:
            return Stop(safety.comfortable_stop_mps2, reasons.NO_CORRIDOR)
        return None

    def _stopping_footprints(self, verdict: Verdict) -> Array:
        path = verdict.stopping_path
        rows = np.linspace(0, len(path) - 1, 8).astype(int)
        return Body.of(self.profile, verdict.actuation.reverse).corners(path[rows])
