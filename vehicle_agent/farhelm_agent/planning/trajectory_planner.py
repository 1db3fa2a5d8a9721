"""From a path to a trajectory: first along it, then across it, then the exact check."""

import math
from dataclasses import dataclass

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    pose_at,
    project,
    sample,
    stretch,
    turn,
)
from farhelm_agent.geometry.sweep import first_contact
from farhelm_agent.planning.conflicts import Traffic
from farhelm_agent.planning.cycle import PlannedMotion, PlanRequest
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.mpc.lateral import (
    BEND,
    BEND_RATE,
    HEADING_ERROR,
    OFFSET,
    feasible_start,
    lateral_problem,
)
from farhelm_agent.planning.mpc.longitudinal import DISTANCE
from farhelm_agent.planning.path_planner import PlannedPath
from farhelm_agent.planning.progress import binding_reason, plan_progress
from farhelm_agent.planning.side_room import keep_away, static_room
from farhelm_agent.planning.speed_limits import speed_caps, standing_walls
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

_SIDE_REACH_M = 4.0
_WHEELS_READY = 0.15
"""The share of full lock by which the wheels may differ from the path when setting off."""
_BLOCKED_RELUCTANCE = 2.5
"""A dead end's stop line wanders more than an end pose's does."""


@dataclass(frozen=True)
class Situation:
    """All that one planning cycle knows."""

    request: PlanRequest
    reverse: bool
    planned: PlannedPath
    space: FreeSpace
    predictions: list[Prediction]


class TrajectoryPlanner:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings) -> None:
        self._profile, self._settings, self._scale = profile, settings, scale_of(profile)
        self._traffic = Traffic(profile, settings)
        self._steps = settings.prediction_steps

    def plan(self, situation: Situation) -> PlannedMotion:
        """Raises UnsolvedError."""
        profile, settings, planned = self._profile, self._settings.trajectory, situation.planned
        body = Body.of(profile, situation.reverse)
        reach = planned.stop if math.isinf(planned.free) else planned.free
        poses = stretch(planned.path, 0.0, reach, 0.375 * self._scale)
        room = self._static_room(situation.space, poses, body)
        spare = room[..., 1].min(axis=1) - room[..., 0].max(axis=1)
        caps = speed_caps(profile, settings, poses, spare, situation.request.speed_limit)
        stations, speed = np.ascontiguousarray(poses[:, S]), abs(situation.request.ego.speed)
        wanted = SpeedProfile(stations, caps.speeds, speed, settings, self._steps)
        walls = standing_walls(
            profile, settings, planned, poses, body, situation.space.raster, self._steps
        )
        walls += self._traffic.walls(poses, body, situation.predictions, wanted, walls)

        trajectory = self._optimise(situation, body, wanted, walls)
        if wall := self._check(trajectory, situation.space, body):
            walls.append(wall)
            trajectory = self._optimise(situation, body, wanted, walls)
        reason = binding_reason(wanted, walls, trajectory.resting) or caps.reason
        if trajectory.resting and trajectory.steering:
            reason = reasons.TURNING_WHEELS
        blocked = planned.reason is not None and math.isfinite(planned.free)
        return PlannedMotion(trajectory, reason, walls, poses, room[:, 0], blocked)

    def _static_room(self, space: FreeSpace, poses: Path, body: Body) -> Array:
        needed = body.cover().radius + 0.5 * self._settings.path.margin_m * self._scale
        return static_room(space.room, poses, _levers(body), needed, _SIDE_REACH_M * self._scale)

    def _optimise(
        self, situation: Situation, body: Body, wanted: SpeedProfile, walls: list[Wall]
    ) -> Trajectory:
        profile, settings, request = self._profile, self._settings.trajectory, situation.request
        ego, path = request.ego, situation.planned.path
        last = request.last if request.last and request.last.reverse == situation.reverse else None
        curvature = ego.curvature(profile, situation.reverse)
        reluctance = _BLOCKED_RELUCTANCE if situation.planned.blocked else 1.0
        motion = plan_progress(profile, request, situation.reverse, wanted, walls, reluctance)
        idle = motion is None
        wheels_ready = (
            abs(pose_at(path, 0.0)[3] - curvature) < _WHEELS_READY * profile.max_curvature
        )
        turning = ego.at_rest and (last is None or last.resting) and not wheels_ready
        if motion is None or turning:
            motion = np.zeros((settings.steps + 1, 4))

        along = sample(path, np.ascontiguousarray(motion[:, DISTANCE]), np.zeros(len(motion)))
        offset = project(path, ego.x, ego.y, 0.0, 0.0)[1]
        error = turn(along[0, HEADING], ego.heading(situation.reverse))
        rate = last.at(last.curvature_rate, ego.stamp) if last and last.steering else 0.0
        start = feasible_start(profile, settings.step_s, np.array([offset, error, curvature, rate]))
        if not idle:
            safe, comfort = self._side_bounds(situation, body, along)
            problem = lateral_problem(profile, settings, start, along, _levers(body), safe, comfort)
            across = problem.solve(settings.solver)
        else:
            across = np.tile(start, (len(motion), 1))
        poses = sample(path, along[:, S].copy(), across[:, OFFSET].copy())
        poses[:, HEADING] += across[:, HEADING_ERROR]
        poses[:, CURVATURE] = across[:, BEND]
        return Trajectory(
            ego.stamp,
            settings.step_s,
            situation.reverse,
            poses,
            motion,
            across[:, BEND_RATE],
            self._course(path, poses, across[-1, OFFSET]),
            resting=idle or turning,
            steering=not idle,
        )

    def _side_bounds(self, situation: Situation, body: Body, along: Path) -> tuple[Array, Array]:
        traffic, scale, levers = self._settings.traffic, self._scale, _levers(body)
        safe = self._static_room(situation.space, along, body)
        comfort = np.sign(safe) * np.maximum(
            np.abs(safe) - self._settings.path.margin_m * scale, 0.0
        )
        for prediction in situation.predictions:
            motion, other = prediction.manoeuvres[0], prediction.body
            crossing = abs(math.sin(motion[0, HEADING] - along[0, HEADING])) > 0.7
            if prediction.vulnerable and (
                prediction.parked or prediction.along_reference or not crossing
            ):
                keep_away(
                    comfort,
                    along,
                    body,
                    levers,
                    motion,
                    other,
                    traffic.pedestrian_comfort_m * scale,
                )
            elif not prediction.parked and not crossing:
                keep_away(comfort, along, body, levers, motion, other, traffic.margin_m * scale)
        # Room for a road user is never taken from the room that the standing world needs.
        return safe[1:], np.clip(comfort, 0.7 * safe[..., :1], 0.7 * safe[..., 1:])[1:]

    def _course(self, path: Path, poses: Path, last_offset: float) -> Path:
        step = 0.05 * self._scale
        _, distinct = np.unique(np.floor(poses[:, S] / step), return_index=True)
        onward = poses[-1, S] + self._profile.wheelbase_m * np.linspace(0.25, 2.0, 8)
        return np.vstack([poses[distinct], sample(path, onward, np.full(8, last_offset))])

    def _check(self, trajectory: Trajectory, space: FreeSpace, body: Body) -> Wall | None:
        """A stop line, if the steering cannot keep the exact footprint clear."""
        poses = stretch(
            trajectory.course, 0.0, trajectory.poses[-1, S], 1.5 * space.raster.resolution
        )
        contact = first_contact(
            space.raster, body, poses, self._settings.safety.margin_m * self._scale
        )
        if contact < 0 or trajectory.resting:
            return None
        edge, gap = (
            poses[max(contact - 1, 0), S],
            self._settings.trajectory.obstacle_gap_m * self._scale,
        )
        return Wall.standing(self._steps, edge, edge - gap, edge - gap / 2, reasons.TOO_TIGHT)


def _levers(body: Body) -> Array:
    """The body points of (3.33): the rearmost, a middle and the foremost covering circle."""
    centres = body.cover().centres
    return np.array([centres[0], (centres[0] + centres[-1]) / 2, centres[-1]])
