"""One planning cycle on a leg: check it, decide on the road users, then optimal control."""

from dataclasses import dataclass

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import CURVATURE, Path, S, arc, points_of, sample, stretch
from farhelm_agent.geometry.sweep import Raster, first_unseen
from farhelm_agent.planning.conflicts import Traffic
from farhelm_agent.planning.cycle import PlannedMotion, PlanRequest, PlanResult
from farhelm_agent.planning.manoeuvre.clearance import clearances
from farhelm_agent.planning.manoeuvre.horizon import Horizon
from farhelm_agent.planning.manoeuvre.legs import Leg, least_gaps
from farhelm_agent.planning.manoeuvre.pace import leg_caps
from farhelm_agent.planning.manoeuvre.planner import SPACING_M, comfort_of
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.manoeuvre.site import site_on_grid, window_round
from farhelm_agent.planning.mpc.longitudinal import DISTANCE
from farhelm_agent.planning.progress import binding_reason, plan_progress
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import Reason, VehicleProfile

_WHEELS_READY = 0.06
"""The share of full lock by which the wheels may differ from the leg when setting off."""
_RELUCTANCE = 6.0
"""Toward anything but the leg's end, stop lines wander, and the vehicle is slower to set off."""
_OVERRUN_M = 0.03
"""By about this the lagging brakes pass a stop line."""
_PARTING = 0.05
_TRAFFIC_STRIDE = 2


@dataclass(frozen=True)
class Stage:
    """What the mode asks for."""

    leg: Leg
    station: float
    end_reason: Reason
    blocked_reason: Reason


@dataclass(frozen=True)
class StageMotion(PlannedMotion):
    stage: Stage | None = None
    finished: bool = False
    trouble: float | None = None
    """The station from which another way should be sought."""
    held_up: bool = False
    """By a road user that waiting does not get rid of."""


class Follower:
    def __init__(
        self, profile: VehicleProfile, agent: AgentSettings, settings: GoalSettings
    ) -> None:
        self._profile, self._settings, self._scale = profile, settings, scale_of(profile)
        self._comfort = comfort_of(profile, settings, agent.trajectory)
        self._steps, self._standoff = agent.prediction_steps, agent.path.standoff_m * self._scale
        self._traffic, self._horizon = Traffic(profile, agent), Horizon(profile, settings)

    def plan(self, stage: Stage, request: PlanRequest, predictions: list[Prediction]) -> PlanResult:
        """Raises UnsolvedError."""
        profile, ego, leg = self._profile, request.ego, stage.leg
        if not ego.at_rest and (ego.speed < 0) != leg.reverse:
            return PlanResult(request, predictions, failure=reasons.CHANGING_DIRECTION)
        body, left = Body.of(profile, leg.reverse), max(leg.length - stage.station, 0.0)
        reach = min(left, self._settings.lookahead_m * self._scale)
        poses = stretch(leg.path, stage.station, stage.station + reach, SPACING_M * self._scale)
        planned_gaps = np.interp(poses[:, S], leg.path[:, S], leg.gaps)
        poses[:, S] -= stage.station
        window = window_round(points_of(poses), 1.2 * profile.length_m)
        site = site_on_grid(profile, request.grid, window, predictions)
        gaps = clearances(site.edges, body, poses)
        walls, free = self._standing_walls(stage, poses, gaps, site.raster, left)

        coarse = np.append(np.arange(0, len(poses) - 1, _TRAFFIC_STRIDE), len(poses) - 1)
        caps = leg_caps(profile, self._comfort, poses, gaps, request.speed_limit)
        stations = np.ascontiguousarray(poses[:, S])
        wanted = SpeedProfile(stations, caps.speeds, abs(ego.speed), self._comfort, self._steps)
        users = self._traffic.walls(poses[coarse], body, predictions, wanted, walls)
        walls += users
        reluctance = _RELUCTANCE if any(wall.comfort[0] < reach for wall in walls[1:]) else 1.0
        motion = plan_progress(profile, request, leg.reverse, wanted, walls, reluctance)
        trajectory = self._schedule(request, poses, leg.reverse, motion)
        if not trajectory.resting:
            allowed = np.min([wall.safe for wall in walls], axis=0)
            moving = [each for each in predictions if not each.parked]
            refined = self._horizon.refine(request, trajectory, allowed, site.edges, moving)
            # The leg was optimised and has just been checked, so it is the safe fallback.
            trajectory = refined or trajectory

        reason = binding_reason(wanted, walls, trajectory.resting) or caps.reason
        if trajectory.resting and trajectory.steering:
            reason = reasons.TURNING_WHEELS
        squeezed = gaps < least_gaps(planned_gaps, self._settings.control.margin_m * self._scale)
        # What the vehicle is already beside, no new plan would get it away from any sooner.
        squeezed &= gaps < gaps[0] + _PARTING * stations
        squeezed[free:] = True
        planned = StageMotion(
            trajectory,
            reason,
            walls,
            poses[coarse[coarse < max(free, 1)]],
            blocked=free < len(poses),
            stage=stage,
            finished=motion is None
            and ego.at_rest
            and left < 2 * self._comfort.arrival_m * self._scale,
            trouble=stage.station + stations[squeezed.argmax()] if squeezed.any() else None,
            held_up=self._held_up(users, predictions),
        )
        return PlanResult(request, predictions, planned)

    def _standing_walls(
        self, stage: Stage, poses: Path, gaps: Array, grid: Raster, left: float
    ) -> tuple[list[Wall], int]:
        """And how many of the rows are free."""
        steps, gap, end = self._steps, self._comfort.obstacle_gap_m * self._scale, poses[-1, S]
        reason = stage.end_reason if left <= end + 1e-3 else None
        walls = [
            Wall.standing(steps, end + gap, end - _OVERRUN_M * self._scale, end + gap / 4, reason)
        ]
        # A vehicle that starts inside the margin may move away.
        closed = gaps < min(self._settings.stop_margin_m * self._scale, 0.7 * gaps[0])
        closed |= gaps <= 0
        free = int(closed.argmax()) if closed.any() else len(poses)
        if free < len(poses):
            edge = poses[max(free - 1, 0), S]
            stop, safe = edge - self._standoff, edge - gap / 2
            walls.append(Wall.standing(steps, edge, stop, safe, stage.blocked_reason))
        unseen = first_unseen(
            grid, Body.of(self._profile, stage.leg.reverse), poses[: max(free, 1)]
        )
        if unseen >= 0:
            edge = poses[unseen - 1, S]
            walls.append(
                Wall.standing(steps, edge, edge - gap, edge - gap / 2, reasons.UNSEEN_SPACE)
            )
        return walls, free

    def _schedule(
        self, request: PlanRequest, poses: Path, reverse: bool, motion: Array | None
    ) -> Trajectory:
        """The leg itself, timed."""
        profile, ego, last = self._profile, request.ego, request.last
        curvature, wanted = ego.curvature(profile, reverse), float(poses[0, CURVATURE])
        stood = ego.at_rest and (last is None or last.resting or last.reverse != reverse)
        turning = stood and abs(wanted - curvature) > _WHEELS_READY * profile.max_curvature
        steering, resting = motion is not None, motion is None or turning
        if motion is None or turning:
            motion, poses = np.zeros((self._comfort.steps + 1, 4)), self._arc(ego, reverse, wanted)
        onward = poses[-1, S] + profile.wheelbase_m * np.linspace(0.25, 2.0, 8)
        course = np.vstack([poses, sample(poses, onward, np.zeros(8))])
        course[len(poses) :, CURVATURE] = poses[-1, CURVATURE]
        rows = sample(course, np.ascontiguousarray(motion[:, DISTANCE]), np.zeros(len(motion)))
        step = self._comfort.step_s
        rates = np.gradient(rows[:, CURVATURE], step)
        return Trajectory(ego.stamp, step, reverse, rows, motion, rates, course, resting, steering)

    def _arc(self, ego: Ego, reverse: bool, curvature: float) -> Path:
        length = self._profile.wheelbase_m
        return arc(ego.x, ego.y, ego.heading(reverse), curvature, length, length / 4)

    def _held_up(self, users: list[Wall], predictions: list[Prediction]) -> bool:
        """One comes at the place where the vehicle is, or strolls ahead of it."""
        strolling = {each.track.id for each in predictions if each.vulnerable}
        return any(
            wall.contact.min() < 0.5 * self._scale
            or (wall.road_user in strolling and wall.reason is not reasons.YIELDING)
            for wall in users
        )
