"""One planning cycle: predict the road users, then plan what the mode asks for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Protocol

from farhelm_agent import reasons
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import Path, points_of, stretch, through
from farhelm_agent.planning.bertha.planner import Bertha
from farhelm_agent.planning.cycle import Guidance, PlannedMotion, PlanRequest, PlanResult
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.learned.optimiser import LearnedOptimiser
from farhelm_agent.planning.learned.weights import load_weights
from farhelm_agent.planning.mpc.solvers import UnsolvedError
from farhelm_agent.planning.scenery import Scenery
from farhelm_agent.planning.squeezing import SqueezingPathPlanner
from farhelm_agent.planning.trajectory_planner import Situation, TrajectoryPlanner
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.prediction import Prediction, Predictor
from farhelm_protocol import VehicleProfile


class MotionPlanner(Protocol):
    def plan(
        self,
        request: PlanRequest,
        guidance: Guidance,
        space: FreeSpace,
        predictions: list[Prediction],
    ) -> PlannedMotion:
        """Raises UnsolvedError."""


class PathThenTrajectory:
    """Schitz's hybrid: CHOMP for the standing world, then linear MPC for time and traffic.

    With `learned` a network proposes the path, and CHOMP stands in whenever that fails the check.
    """

    def __init__(self, profile: VehicleProfile, settings: AgentSettings, learned: bool) -> None:
        self._profile = profile
        self._network = (
            LearnedOptimiser(load_weights(settings.learned_weights)) if learned else None
        )
        self._paths = SqueezingPathPlanner(profile, settings)
        self._trajectories = TrajectoryPlanner(profile, settings)

    def plan(
        self,
        request: PlanRequest,
        guidance: Guidance,
        space: FreeSpace,
        predictions: list[Prediction],
    ) -> PlannedMotion:
        network = self._network
        notice = network.objection(self._profile, space.raster.resolution) if network else None
        propose = network.propose if network and not notice else None
        path = self._paths.plan(request.ego, guidance, space, propose, predictions)
        motion = self._trajectories.plan(
            Situation(request, guidance.reverse, path, space, predictions)
        )
        return replace(motion, taken_over=not path.proposed, notice=notice) if network else motion


PLANNERS: dict[str, Callable[[VehicleProfile, AgentSettings], MotionPlanner]] = {
    "chomp": partial(PathThenTrajectory, learned=False),
    "learned": partial(PathThenTrajectory, learned=True),
    "bertha": Bertha,
}


class Planner:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        self._profile = profile
        self._horizon = settings.path.horizon_m * scale_of(profile)
        self._predictor = Predictor(
            lanes, settings.traffic, settings.trajectory.step_s, scale_of(profile)
        )
        self._scenery = Scenery(profile, settings)
        self._planners = {name: make(profile, settings) for name, make in PLANNERS.items()}

    def plan(self, request: PlanRequest) -> PlanResult:
        task = request.task
        road = self._road(task) if isinstance(task, Guidance) else None
        predictions = self._predictor.predict(request.sightings, road, request.ego.stamp)
        if task is None:
            return PlanResult(request, predictions)
        try:
            if isinstance(task, Guidance):
                result = self._follow(request, task, predictions)
            else:
                result = task(request, predictions)
        except UnsolvedError:
            return PlanResult(request, predictions, failure=reasons.UNSOLVED)
        if result.motion is not None and not result.motion.trajectory.finite:
            return PlanResult(request, predictions, failure=reasons.PLANNER_FAILED)
        return result

    def _road(self, guidance: Guidance) -> Path:
        """The reference, coarse enough to lose an operator's wobble."""
        start, end = guidance.station - 0.3 * self._horizon, guidance.station + 2 * self._horizon
        return through(
            points_of(stretch(guidance.reference, start, end, 2 * self._profile.wheelbase_m))
        )

    def _follow(
        self, request: PlanRequest, guidance: Guidance, predictions: list[Prediction]
    ) -> PlanResult:
        if not request.ego.at_rest and (request.ego.speed < 0) != guidance.reverse:
            return PlanResult(request, predictions, failure=reasons.CHANGING_DIRECTION)
        space = self._scenery.free_space(request, guidance, predictions)
        motion = self._planners[request.planner].plan(request, guidance, space, predictions)
        return PlanResult(request, predictions, motion)
