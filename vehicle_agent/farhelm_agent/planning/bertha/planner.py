"""One cycle of the Bertha planner."""

import math
from dataclasses import replace

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import CURVATURE, Path, S, stretch
from farhelm_agent.planning.bertha.checks import wall_before_contact
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.sections import Choice, Sections
from farhelm_agent.planning.bertha.settings import BerthaSettings
from farhelm_agent.planning.bertha.stitching import standing_still, start_of, trajectory_of
from farhelm_agent.planning.bertha.timing import Setting, Timing
from farhelm_agent.planning.bertha.way import WayPlanner
from farhelm_agent.planning.cycle import Guidance, PlannedMotion, PlanRequest
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.mpc.longitudinal import DISTANCE, SPEED
from farhelm_agent.planning.mpc.solvers import UnsolvedError
from farhelm_agent.planning.progress import binding_reason, stays_put
from farhelm_agent.planning.side_room import static_room
from farhelm_agent.planning.speed_limits import speed_caps, standing_walls
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

_SIDE_REACH_M = 4.0
_BLOCKED_RELUCTANCE = 2.5
"""A dead end's stop line wanders more than an end pose's does."""
_TRUSTED_S = 2.0
"""How much of an old trajectory must lie within the new stop lines for it to stay in force."""


class Bertha:
    """Ziegler et al.: one nonlinear program for where to drive and when."""

    def __init__(self, profile: VehicleProfile, settings: AgentSettings) -> None:
        self._gears = {
            reverse: _OneGear(Model.of(profile, settings, BerthaSettings(), reverse))
            for reverse in (False, True)
        }

    def plan(
        self,
        request: PlanRequest,
        guidance: Guidance,
        space: FreeSpace,
        predictions: list[Prediction],
    ) -> PlannedMotion:
        """Raises UnsolvedError."""
        return self._gears[guidance.reverse].plan(request, guidance, space, predictions)


class _OneGear:
    """Reversing is planned as driving forward with the body turned round."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._ways, self._sections, self._timing = WayPlanner(model), Sections(model), Timing(model)

    def plan(
        self,
        request: PlanRequest,
        guidance: Guidance,
        space: FreeSpace,
        predictions: list[Prediction],
    ) -> PlannedMotion:
        model, profile, table = self._model, self._model.profile, self._model.shared.trajectory
        start = start_of(model, request)
        way = self._ways.plan(start, guidance, space, request.speed_limit)
        planned, steps = way.planned, model.shared.prediction_steps

        reach = planned.stop if math.isinf(planned.free) else planned.free
        poses = stretch(planned.path, 0.0, reach, 0.375 * model.scale)
        room = self._room(space, poses)
        tightest = np.column_stack([room[..., 0].max(axis=1), room[..., 1].min(axis=1)])
        caps = speed_caps(profile, table, poses, np.ptp(tightest, axis=1), request.speed_limit)
        speed = float(start.motion[0, SPEED])
        wanted = SpeedProfile(poses[:, S].copy(), caps.speeds, speed, table, steps)
        standing = standing_walls(profile, table, planned, poses, model.body, space.raster, steps)
        setting = Setting(start, way, wanted, standing, predictions, request.speed_limit)

        choices = self._sections.choices(poses, tightest, predictions, wanted, standing)
        trajectory, walls = self._trajectory(request, setting, choices)
        if wall := wall_before_contact(model, trajectory, guidance, space):
            setting = replace(setting, standing=[*standing, wall])
            choices = self._sections.choices(poses, tightest, predictions, wanted, setting.standing)
            trajectory, walls = self._trajectory(request, setting, choices)
            if wall_before_contact(model, trajectory, guidance, space):
                raise UnsolvedError("the trajectory does not clear the exact footprint")

        reason = binding_reason(wanted, walls, trajectory.resting) or caps.reason
        if request.ego.at_rest and self._turns_wheels(trajectory):
            reason = reasons.TURNING_WHEELS
        blocked = planned.reason is not None and math.isfinite(planned.free)
        return PlannedMotion(trajectory, reason, walls, poses, room[:, 0], blocked)

    def _room(self, space: FreeSpace, poses: Path) -> Array:
        model = self._model
        levers = np.linspace(model.levers.min(), model.levers.max(), 3)
        needed = model.radius + 0.5 * model.own.margin_m * model.scale
        return static_room(space.room, poses, levers, needed, _SIDE_REACH_M * model.scale)

    def _trajectory(
        self, request: PlanRequest, setting: Setting, choices: list[Choice]
    ) -> tuple[Trajectory, list[Wall]]:
        """The cheapest choice's trajectory, and its walls. Raises UnsolvedError."""
        model, planned, wanted = self._model, setting.way.planned, setting.wanted
        reluctance = _BLOCKED_RELUCTANCE if planned.blocked else 1.0

        def rests(choice: Choice) -> bool:
            target = wanted.drive(setting.standing + choice.walls)
            return stays_put(
                model.profile, request, model.reverse, wanted.settings, target, reluctance
            )

        patient, boldest = choices[0], choices[-1]
        if rests(boldest):
            choice, optimum = boldest, None
        else:
            choice, optimum = self._timing.cheapest(setting, choices) or (patient, None)
        walls, self._sections.passing = setting.standing + choice.walls, set(choice.swerves)
        if rests(choice):
            return standing_still(model, setting.start, planned.path), walls
        if optimum:
            return trajectory_of(model, setting.start, optimum.points, planned.path), walls
        if request.last and setting.start.delay and self._still_safe(request.last, setting, walls):
            return request.last, walls
        raise UnsolvedError("no trajectory keeps the constraints")

    def _still_safe(self, last: Trajectory, setting: Setting, walls: list[Wall]) -> bool:
        now, step = setting.start.stamp, self._model.shared.trajectory.step_s
        steps = range(round(_TRUSTED_S / step))
        ahead = np.array([last.at(last.motion[:, DISTANCE], now + k * step) for k in steps])
        within = all((ahead - ahead[0] <= wall.safe[steps]).all() for wall in walls)
        return within and now - last.stamp <= self._model.own.keep_last_s

    def _turns_wheels(self, trajectory: Trajectory) -> bool:
        """Whether the next second is spent on steering rather than on moving."""
        model, soon = self._model, round(self._model.tempo / trajectory.step_s)
        steered = np.ptp(trajectory.poses[: soon + 1, CURVATURE]) / model.profile.max_curvature
        return bool(steered > 0.3 and trajectory.motion[soon, DISTANCE] < 0.2 * model.scale)
