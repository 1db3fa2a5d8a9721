"""Model-predictive cruise control (Schitz, chapter 4): the speed along the arc being steered."""

import math
from dataclasses import dataclass, replace

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import S, X, Y, arc, sample, stretch
from farhelm_agent.geometry.sweep import first_contact
from farhelm_agent.planning.conflicts import Traffic
from farhelm_agent.planning.cycle import PlannedMotion, PlanRequest, PlanResult
from farhelm_agent.planning.free_space import standing_grid
from farhelm_agent.planning.mpc.longitudinal import DISTANCE
from farhelm_agent.planning.path_planner import PlannedPath
from farhelm_agent.planning.progress import binding_reason, plan_progress
from farhelm_agent.planning.scenery import moving_outlines
from farhelm_agent.planning.speed_limits import standing_walls
from farhelm_agent.planning.speed_profile import SpeedProfile
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

_MIN_REACH_M = 25.0
_MAX_TURN = 2.0
"""Nobody holds the wheel for longer than this much of a circle."""


@dataclass(frozen=True)
class Cruise:
    """One period's wish, as a task for the planning thread."""

    profile: VehicleProfile
    settings: AgentSettings
    reverse: bool
    curvature: float
    speed: float
    accel: float
    """How briskly to reach the speed."""

    def __call__(self, request: PlanRequest, predictions: list[Prediction]) -> PlanResult:
        ego = request.ego
        if not ego.at_rest and (ego.speed < 0) != self.reverse:
            return PlanResult(request, predictions, failure=reasons.CHANGING_DIRECTION)
        profile, scale, body = (
            self.profile,
            scale_of(self.profile),
            Body.of(self.profile, self.reverse),
        )
        direct, base = self.settings.direct, self.settings.trajectory
        speed = min(self.speed, request.speed_limit)
        braking = self.accel if self.speed < abs(ego.speed) else direct.decel_mps2
        settings = replace(
            base,
            cruise_accel_mps2=min(self.accel, direct.accel_mps2, profile.max_accel_mps2),
            cruise_decel_mps2=min(direct.decel_mps2, 0.5 * profile.max_decel_mps2),
            slowing_mps2=min(braking, profile.max_decel_mps2),
            comfort_accel_mps2=max(base.comfort_accel_mps2, braking),
        )

        reach = max(_MIN_REACH_M * scale, base.steps * base.step_s * max(abs(ego.speed), speed))
        reach = min(reach, _MAX_TURN / max(abs(self.curvature), 1e-6))
        line = arc(ego.x, ego.y, ego.heading(self.reverse), self.curvature, reach, 0.375 * scale)
        margin = 2 * profile.length_m
        window = (
            *(line[:, X : Y + 1].min(axis=0) - margin),
            *(line[:, X : Y + 1].max(axis=0) + margin),
        )
        grid = standing_grid(request.grid, window, moving_outlines(predictions, scale))
        dense = stretch(line, 0.0, reach, 1.5 * grid.resolution)
        contact = first_contact(grid, body, dense, self.settings.path.margin_m * scale)
        free = float(dense[max(contact - 1, 0), S]) if contact >= 0 else reach
        planned = PlannedPath(
            line, free, math.inf, reasons.OBSTACLE_AHEAD if contact >= 0 else reasons.BEND
        )
        poses = stretch(line, 0.0, free, 0.375 * scale)

        steps = self.settings.prediction_steps
        wanted = SpeedProfile(
            np.array([0.0, reach]), np.full(2, speed), abs(ego.speed), settings, steps
        )
        # The sensors' range moves along, so its edge matters only once a firm stop needs it all.
        in_range = ego.speed**2 / (2 * direct.stop_mps2) + abs(ego.speed) + profile.length_m / 2
        near = poses[poses[:, S] <= in_range]
        walls = standing_walls(profile, settings, planned, near, body, grid, steps)
        walls += Traffic(profile, self.settings).walls(poses, body, predictions, wanted, walls)
        motion = plan_progress(profile, request, self.reverse, wanted, walls, reluctance=0.5)
        resting = motion is None
        if motion is None:
            motion = np.zeros((base.steps + 1, 4))
        still = np.zeros(len(motion))
        along = sample(line, motion[:, DISTANCE].copy(), still)
        trajectory = Trajectory(
            ego.stamp, base.step_s, self.reverse, along, motion, still, line, resting, steering=True
        )
        reason = binding_reason(wanted, walls, resting=False)
        return PlanResult(
            request,
            predictions,
            PlannedMotion(trajectory, reason, walls, poses, blocked=contact >= 0),
        )
