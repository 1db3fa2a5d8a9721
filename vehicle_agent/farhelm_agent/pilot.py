"""The driving half of the agent: from readings and the newest plan to the actuators. No I/O."""

import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import get_args

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.control.trackers import TRACKERS
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.helm import Helm
from farhelm_agent.modes.mode import Search, View
from farhelm_agent.planning.cycle import Guidance, PlanRequest, PlanResult
from farhelm_agent.planning.planner import Planner
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.safety.gate import Gate, Stop, Surroundings, Verdict
from farhelm_agent.safety.supervisor import Supervisor
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Actuation, Odometry, Readings
from farhelm_agent.world.ego import EgoEstimator
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Perception
from farhelm_protocol import Reason, VehicleProfile
from farhelm_protocol.messages.base import Indicator, Mode

_FOOTPRINT_SHARES = np.linspace(0, 1, 8)

_log = logging.getLogger(__name__)


class Pilot:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        self.profile, self.settings = profile, settings
        self.supervisor = Supervisor(profile, settings.safety)
        self.estimator = EgoEstimator(profile)
        self.perception = Perception(settings.traffic, scale_of(profile))
        self.helm = Helm(profile, settings, lanes)
        limits: dict[Mode, float] = dict.fromkeys(get_args(Mode), settings.speed_limit_mps)
        limits["direct"] = settings.direct.speed_limit_mps
        self.speed_limits = {
            mode: min(limit, profile.max_speed_mps) for mode, limit in limits.items()
        }
        self.options = {"planner": settings.planner, "tracker": settings.tracker}
        self.indicator: Indicator = "off"
        self.hazards = False
        """As the operator has set them. A latched stop lights them anyway."""
        self.actuation = Actuation(0.0, -profile.max_decel_mps2)
        self.result: PlanResult | None = None
        self.verdict: Verdict | None = None
        self.reason: Reason | None = None
        self.gate_interventions = 0
        self.takeovers: Counter[bool] = Counter()
        """The learned planner's cycles, by whether CHOMP had to stand in."""
        self._lanes = lanes
        self.gate = Gate(profile, settings.safety)
        self._planner = Planner(profile, settings, lanes)
        self._trackers = {name: make(profile) for name, make in TRACKERS.items()}
        self._trajectory: Trajectory | None = None

    def view(self) -> View | None:
        """None until there is a pose and a grid."""
        ego, grid, verdict, helm = (
            self.estimator.ego,
            self.perception.raster,
            self.verdict,
            self.helm,
        )
        if ego is None or grid is None or verdict is None:
            return None
        path = verdict.stopping_path
        rows = (_FOOTPRINT_SHARES * (len(path) - 1)).astype(int)
        return View(
            ego,
            grid,
            tuple(self.perception.sightings.values()),
            self.result,
            self._trajectory,
            Body.of(self.profile, verdict.actuation.reverse).corners(path[rows]),
            helm.selected,
            helm.driving.name if helm.driving else None,
            self.supervisor.phase == "engaged",
            verdict.rule is not None,
            self.speed_limits,
            self.supervisor.loop_age(ego.stamp),
        )

    def control(self, readings: Readings, now: float) -> Actuation:
        """One tick. It never waits for a plan."""
        odometry = readings.odometry if isinstance(readings.odometry, Odometry) else None
        ego = self.estimator.update(odometry, self.actuation, now)
        self.perception.update(readings.grid, readings.tracks, now)
        if ego is None:
            return self.actuation
        mode, stop = self.helm.driving, self._stop_order(readings.fault, now)
        gated = self.verdict is not None and self.verdict.rule is not None
        request = self._trackers[self.options["tracker"]](
            self._trajectory, ego, not stop and not gated
        )
        request = mode.amend(request, ego) if mode else request
        region = mode.region if mode else None
        around = Surroundings(self.perception.raster, self.perception.in_sight, region)
        self.verdict = verdict = self.gate.check(request, ego, around, stop)
        self.gate_interventions += verdict.rule is not None and not gated
        planned = self.result.motion.reason if self.result and self.result.motion else None
        self.reason = stop.reason if stop else verdict.rule or planned
        hazards = verdict.actuation.hazards or self.hazards
        horn = any(each.sounds_horn(now) for each in self.helm.modes.values())
        self.actuation = replace(
            verdict.actuation, hazards=hazards, horn=horn, indicator=self.indicator
        )
        return self.actuation

    def plan_request(self) -> PlanRequest | None:
        if (view := self.view()) is None:
            return None
        task = self.helm.task(view)
        limit = self.speed_limits[view.driving] if view.driving and view.engaged else 0.0
        if isinstance(task, Guidance):
            limit = min(limit, task.speed_limit)
        if task.reverse if isinstance(task, Guidance) else view.ego.reverse:
            limit = min(limit, self.profile.max_reverse_speed_mps)
        planner = self.options["planner"]
        return PlanRequest(
            view.ego,
            view.grid,
            view.sightings,
            task,
            float(limit),
            self._trajectory,
            planner,
            self._lanes,
        )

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
        if result.motion is not None:
            self._trajectory = result.motion.trajectory
            if result.motion.taken_over is not None:
                self.takeovers[result.motion.taken_over] += 1
        self.helm.adopt(result)

    def search(self) -> Search | None:
        """A mode's slow work, made safe to run beside control."""
        view = self.view()
        if view is None or (search := self.helm.search(view)) is None:
            return None

        def guarded() -> Callable[[], None]:
            try:
                return search()
            except Exception:
                _log.exception("A search failed")
                return lambda: self.supervisor.latch(
                    self._firmly(reasons.PLANNER_FAILED), view.ego.stamp
                )

        return guarded

    def _stop_order(self, vehicle_fault: str | None, now: float) -> Stop | None:
        """The hardest braking that anyone orders, with the gravest reason."""
        ordered = self.helm.driving.stop_order(now) if self.helm.driving else None
        if ordered and ordered.latches:
            self.supervisor.latch(ordered, now)
        broken = self._firmly(reasons.vehicle_fault(vehicle_fault)) if vehicle_fault else None
        if broken:
            broken = replace(broken, hazards=True)
            self.supervisor.latch(broken, now)
        causes = (broken, self.supervisor.stop_order(now), self._fault(now), ordered, self._idle())
        orders = [each for each in causes if each]
        return replace(orders[0], decel=max(each.decel for each in orders)) if orders else None

    def _fault(self, now: float) -> Stop | None:
        """Stops that end by themselves, once their cause has gone."""
        safety, perception, result = self.settings.safety, self.perception, self.result
        if now - self.estimator.measured_at > safety.max_pose_age_s:
            return self._firmly(reasons.POSE_STALE)
        if now - perception.grid_stamp > safety.max_perception_age_s:
            return self._firmly(reasons.GRID_STALE)
        tracked = perception.tracks_stamp
        if tracked is not None and now - tracked > safety.max_perception_age_s:
            return self._firmly(reasons.TRACKS_STALE)
        if self.helm.driving is None or result is None:
            return None
        if now - result.request.ego.stamp > safety.max_plan_age_s:
            return self._firmly(reasons.PLANNER_LATE)
        if result.failure is reasons.CHANGING_DIRECTION:
            return Stop(safety.comfortable_stop_mps2, result.failure)
        return self._firmly(result.failure) if result.failure else None

    def _idle(self) -> Stop | None:
        if self.helm.driving and self.result and (self.result.motion or self.result.failure):
            return None
        selected = self.helm.modes.get(self.helm.selected or "corridor")
        reason = selected.idle_reason if selected else reasons.NOTHING_APPROVED
        return Stop(self.settings.safety.comfortable_stop_mps2, reason)

    def _firmly(self, reason: Reason) -> Stop:
        return Stop(self.settings.safety.fault_stop_share * self.profile.max_decel_mps2, reason)
