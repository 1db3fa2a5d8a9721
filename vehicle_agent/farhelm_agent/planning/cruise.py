"""Model-predictive cruise control (Schitz, chapter 4): the speed along the arc being steered."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, X, Y, arc, sample, stretch
from farhelm_agent.geometry.sweep import first_contact
from farhelm_agent.planning.conflicts import Traffic
from farhelm_agent.planning.cycle import PlannedMotion, PlanRequest, PlanResult
from farhelm_agent.planning.free_space import standing_grid
from farhelm_agent.planning.mpc.longitudinal import DISTANCE
from farhelm_agent.planning.path_planner import PlannedPath
from farhelm_agent.planning.progress import binding_reason, gentle_stop_m, plan_progress
from farhelm_agent.planning.scenery import moving_outlines
from farhelm_agent.planning.speed_limits import standing_walls
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.settings import AgentSettings, TrajectorySettings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

_MIN_REACH_M = 25.0
_SPACING_M = 0.375
_CRAWL_MPS = 1.0
"""No reserve is kept for this much of the speed, or the last metre would take for ever."""
_LEAST_MARGIN_SHARE = 0.55
"""Of the path's margin, what is never given up. It is more than the gate's."""
_MAX_TURN = 2.0
"""Nobody holds the wheel for longer than this much of a circle."""


class _Outlook(NamedTuple):
    poses: Path
    """The part of a line that no standing obstacle touches."""
    walls: list[Wall]
    blocked: bool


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
    coming_curvature: float | None = None
    """Where the steering is heading, while it moves."""

    def __call__(self, request: PlanRequest, predictions: list[Prediction]) -> PlanResult:
        ego = request.ego
        if not ego.at_rest and (ego.speed < 0) != self.reverse:
            return PlanResult(request, predictions, failure=reasons.CHANGING_DIRECTION)
        settings, scale = self._trajectory_settings(ego), scale_of(self.profile)
        speed = min(self.speed, request.speed_limit)
        horizon_s = settings.steps * settings.step_s
        reach = max(_MIN_REACH_M * scale, horizon_s * max(abs(ego.speed), speed))
        steps = self.settings.prediction_steps
        wanted = SpeedProfile(
            np.array([0.0, reach]), np.full(2, speed), abs(ego.speed), settings, steps
        )

        line = self._line(ego, self.curvature, reach)
        poses, walls, blocked = self._look_along(line, request, predictions, wanted)
        foreseen = walls
        if self.coming_curvature is not None and not ego.at_rest:
            coming = self._line(ego, self.coming_curvature, reach)
            foreseen = self._look_along(coming, request, predictions, wanted).walls
        heeded = walls + [self._as_advice(wall, abs(ego.speed)) for wall in foreseen]
        motion = plan_progress(self.profile, request, self.reverse, wanted, heeded, reluctance=0.5)
        resting = motion is None
        if motion is None:
            motion = np.zeros((settings.steps + 1, 4))
        still = np.zeros(len(motion))
        along = sample(line, motion[:, DISTANCE].copy(), still)
        trajectory = Trajectory(
            ego.stamp,
            settings.step_s,
            self.reverse,
            along,
            motion,
            still,
            line,
            resting,
            steering=True,
        )
        reason = binding_reason(wanted, heeded, resting=False)
        return PlanResult(
            request, predictions, PlannedMotion(trajectory, reason, walls, poses, blocked=blocked)
        )

    def _trajectory_settings(self, ego: Ego) -> TrajectorySettings:
        profile, direct, base = self.profile, self.settings.direct, self.settings.trajectory
        braking = self.accel if self.speed < abs(ego.speed) else direct.decel_mps2
        return replace(
            base,
            cruise_accel_mps2=min(self.accel, direct.accel_mps2, profile.max_accel_mps2),
            cruise_decel_mps2=min(direct.decel_mps2, 0.5 * profile.max_decel_mps2),
            slowing_mps2=min(braking, profile.max_decel_mps2),
            comfort_accel_mps2=max(base.comfort_accel_mps2, braking),
        )

    def _line(self, ego: Ego, coming: float, reach: float) -> Path:
        """The way if the curvature went evenly to `coming` within the foresight, and stayed."""
        spacing = _SPACING_M * scale_of(self.profile)
        reach = min(reach, _MAX_TURN / max(abs(coming), 1e-6))
        line = arc(ego.x, ego.y, ego.heading(self.reverse), self.curvature, reach, spacing)
        if coming == self.curvature:
            return line
        stations, winding = line[:, S], abs(ego.speed) * self.settings.direct.foresight_s
        curvatures = np.interp(stations, [0.0, winding], [self.curvature, coming])
        runs = np.diff(stations)
        turns = runs * (curvatures[:-1] + curvatures[1:]) / 2
        headings = line[0, HEADING] + np.cumsum(turns)
        line[1:, X] = ego.x + np.cumsum(runs * np.cos(headings - turns / 2))
        line[1:, Y] = ego.y + np.cumsum(runs * np.sin(headings - turns / 2))
        line[1:, HEADING], line[:, CURVATURE] = headings, curvatures
        return line

    def _look_along(
        self, line: Path, request: PlanRequest, predictions: list[Prediction], wanted: SpeedProfile
    ) -> _Outlook:
        profile, scale, speed = self.profile, scale_of(self.profile), wanted.speed
        body, reach, border = Body.of(profile, self.reverse), line[-1, S], 2 * profile.length_m
        margin = self.settings.path.margin_m * scale
        window = (
            *(line[:, X : Y + 1].min(axis=0) - border),
            *(line[:, X : Y + 1].max(axis=0) + border),
        )
        grid = standing_grid(request.grid, window, moving_outlines(predictions, scale))
        dense = stretch(line, 0.0, reach, 1.5 * grid.resolution)
        contact = first_contact(grid, body, dense, margin)
        free = float(dense[max(contact - 1, 0), S] if contact >= 0 else reach)
        reason = reasons.OBSTACLE_AHEAD if contact >= 0 else reasons.BEND
        planned = PlannedPath(line, free, math.inf, reason)
        poses = stretch(line, 0.0, free, _SPACING_M * scale)
        # The sensors' range moves along, so its edge matters only once a firm stop needs it all.
        in_range = speed**2 / (2 * self.settings.direct.stop_mps2) + speed + profile.length_m / 2
        near = poses[poses[:, S] <= in_range]
        walls = standing_walls(profile, wanted.settings, planned, near, body, grid, wanted.steps)
        if contact >= 0:
            # The margin is there to be used before the brakes are slammed.
            least = first_contact(grid, body, dense, _LEAST_MARGIN_SHARE * margin)
            room = dense[max(least - 1, 0), S] if least >= 0 else reach
            last = min(room, gentle_stop_m(profile, wanted.settings, speed))
            walls[0] = replace(walls[0], safe=np.maximum(walls[0].safe, last))
        walls += Traffic(profile, self.settings).walls(poses, body, predictions, wanted, walls)
        return _Outlook(poses, walls, contact >= 0)

    def _as_advice(self, wall: Wall, speed: float) -> Wall:
        """A guess at the steering is reason to slow down, and early, but never to brake hard."""
        direct = self.settings.direct
        earlier_s = direct.reserve_s if wall.road_user is None else direct.traffic_reserve_s
        brisk = max(speed - _CRAWL_MPS * math.sqrt(scale_of(self.profile)), 0.0)
        reserve = brisk * earlier_s * (wall.speed == 0)
        return replace(wall, comfort=wall.comfort - reserve, safe=np.full_like(wall.safe, np.inf))
