"""The optimal control problem in receding horizon: from the vehicle's state along a schedule."""

import math
from dataclasses import replace

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, X, Y, sample, turn
from farhelm_agent.planning.cycle import PlanRequest
from farhelm_agent.planning.manoeuvre import contacts as c
from farhelm_agent.planning.manoeuvre import model as m
from farhelm_agent.planning.manoeuvre.clearance import Edges, clearances
from farhelm_agent.planning.manoeuvre.control_problem import (
    Aim,
    ControlProblem,
    guess_along,
    node_limits,
    sparsity_of,
    split,
)
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.mpc.longitudinal import ACCEL, DISTANCE, JERK, SPEED
from farhelm_agent.planning.sqp.program import Bounds
from farhelm_agent.planning.sqp.solver import Sqp, SqpSettings
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

_SQP = SqpSettings(feasibility=5e-3, optimality=0.3, qp_tolerance=1e-3, qp_iterations=300)
_SHORTEST_S = 1.6
_TIME_RANGE = (0.9, 1.1)
"""How much the final time may differ from the schedule's, which decided who goes first."""
_OUT_OF_REACH_NODES = 3
"""So soon, no control moves the body away from anything."""
_FLOOR_SHARE = 0.6
_ROLLBACK_MPS = 0.15
"""Braking into a stop leaves no input that keeps v ≥ 0; the brakes see to that."""
_SCHEDULE_SLACK_M = 0.05
_SHUNTING_MPS = 1.8
"""Above this the steering's rate is priced as the sideways jerk that it causes."""


class Horizon:
    def __init__(self, profile: VehicleProfile, settings: GoalSettings) -> None:
        self._profile, self._model, self._scale = profile, m.Model.of(profile), scale_of(profile)
        self._settings = settings.horizon
        self._stop_margin = settings.stop_margin_m * self._scale
        self._count = settings.horizon.max_nodes
        self._sqp = Sqp(sparsity_of(self._count, c.ZONES + 1), _SQP)

    def refine(
        self,
        request: PlanRequest,
        schedule: Trajectory,
        allowed: Array,
        edges: Edges,
        moving: list[Prediction],
    ) -> Trajectory | None:
        """`allowed` is the distance not to be passed at each step. None if nothing is safe."""
        problem, bounds, guess = self.problem(request, schedule, allowed, edges, moving)
        solution = self._sqp.solve(problem, bounds, guess, iterations=self._settings.iterations)
        if not solution.feasible:
            return None
        trajectory, body = (
            self._trajectory(schedule, solution.x),
            Body.of(self._profile, schedule.reverse),
        )
        gaps = clearances(edges, body, trajectory.poses)
        return trajectory if gaps.min() >= min(self._stop_margin, gaps[0]) else None

    def problem(
        self,
        request: PlanRequest,
        schedule: Trajectory,
        allowed: Array,
        edges: Edges,
        moving: list[Prediction],
    ) -> tuple[ControlProblem, Bounds, Array]:
        """And the guess."""
        profile, count, motion = self._profile, self._count, schedule.motion
        clock = schedule.step_s * np.arange(len(motion))
        # The horizon shrinks as the vehicle comes to rest.
        arrived = motion[:, DISTANCE] > motion[-1, DISTANCE] - 0.01 * self._scale
        times = np.linspace(0.0, max(clock[arrived.argmax()], _SHORTEST_S), count)
        stations, speeds = (np.interp(times, clock, motion[:, k]) for k in (DISTANCE, SPEED))
        line = sample(schedule.course, stations, np.zeros(count))
        steers = np.arctan(line[:, CURVATURE] * profile.wheelbase_m)
        guess = guess_along(profile, line, speeds, steers, times[1])
        first = self._first_node(request, schedule, line[0, HEADING])
        guess[: m.STATES] = first

        body = Body.of(profile, schedule.reverse)
        contacts = c.contacts_at(edges, body, line, _edges_at(moving, times / schedule.step_s))
        floors = np.minimum(
            _FLOOR_SHARE * contacts[..., c.GAP], self._settings.margin_m * self._scale
        )
        soonest = np.interp(_TIME_RANGE[0] * times, clock, allowed[: len(clock)])
        spare = np.clip(soonest - stations, _SCHEDULE_SLACK_M * self._scale, profile.length_m)
        contacts = np.concatenate([contacts, _stop_lines(line, spare)[:, None]], axis=1)
        floors = np.column_stack([floors, np.zeros(count)])
        floors[:_OUT_OF_REACH_NODES] = -np.inf

        briskness = request.ego.speed**2 / (_SHUNTING_MPS**2 * self._scale)
        calm = replace(
            self._settings, steering_weight=self._settings.steering_weight * (1 + briskness**2)
        )
        problem = ControlProblem(profile, calm, Aim(line, speeds, contacts, floors))
        limits = node_limits(profile, count, max(request.speed_limit, speeds.max()), 1.0)
        limits[0, :, m.SPEED] = -_ROLLBACK_MPS
        limits[1, :_OUT_OF_REACH_NODES, m.SPEED] = np.inf
        limits[:, 0, : m.STATES] = first
        return problem, problem.bounds(limits, *(share * times[1] for share in _TIME_RANGE)), guess

    def _first_node(self, request: PlanRequest, schedule: Trajectory, heading: float) -> Array:
        profile, model, ego, last = self._profile, self._model, request.ego, request.last
        _, speed, drive, jerk = schedule.motion[0]
        accel = np.clip(
            drive + model.accel_lag * jerk, -profile.max_decel_mps2, profile.max_accel_mps2
        )
        wheels = math.atan(ego.curvature(profile, schedule.reverse) * model.wheelbase)
        rate = 0.0
        if last and last.reverse == schedule.reverse and not last.resting:
            rate = last.at(last.curvature_rate, ego.stamp) * model.wheelbase * math.cos(wheels) ** 2
        steer = np.clip(
            wheels + model.steer_lag * rate, -profile.max_steer_rad, profile.max_steer_rad
        )
        heading += turn(heading, ego.heading(schedule.reverse))
        return np.array([ego.x, ego.y, heading, speed, drive, accel, wheels, steer])

    def _trajectory(self, schedule: Trajectory, x: Array) -> Trajectory:
        model, (nodes, step) = self._model, split(x)
        clock, duration = (
            schedule.step_s * np.arange(len(schedule.motion)),
            step * (self._count - 1),
        )
        states = m.states_at(model, nodes, step, np.minimum(clock, duration))
        states[clock > duration, m.DRIVE : m.WHEELS] = 0.0
        speeds = np.maximum(states[:, m.SPEED], 0.0)
        motion, poses = np.zeros((len(clock), 4)), np.zeros((len(clock), 5))
        runs = (speeds[1:] + speeds[:-1]) / 2 * np.diff(np.minimum(clock, duration))
        poses[1:, S] = motion[1:, DISTANCE] = np.cumsum(runs)
        motion[:, SPEED], motion[:, ACCEL] = speeds, states[:, m.DRIVE]
        motion[:, JERK] = (states[:, m.ACCEL] - states[:, m.DRIVE]) / model.accel_lag
        poses[:, X : HEADING + 1] = states[:, : m.SPEED]
        poses[:, CURVATURE] = np.tan(states[:, m.WHEELS]) / model.wheelbase
        rates = (states[:, m.STEER] - states[:, m.WHEELS]) / model.steer_lag
        rates /= model.wheelbase * np.cos(states[:, m.WHEELS]) ** 2
        _, distinct = np.unique(np.floor(poses[:, S] / (0.05 * self._scale)), return_index=True)
        onward = poses[-1, S] + model.wheelbase * np.linspace(0.25, 2.0, 8)
        course = np.vstack([poses[distinct], sample(schedule.course, onward, np.zeros(8))])
        return replace(schedule, poses=poses, motion=motion, curvature_rate=rates, course=course)


def _edges_at(moving: list[Prediction], steps: Array) -> Array:
    """[node, edge]: the road users' outlines on their likeliest manoeuvres."""
    edges = [np.zeros((len(steps), 0, 4))]
    for each in moving:
        motion = each.manoeuvres[0]
        corners = each.body.corners(motion[np.minimum(steps.round().astype(int), len(motion) - 1)])
        edges.append(np.concatenate([corners, np.roll(corners, 1, axis=1)], axis=2))
    return np.concatenate(edges, axis=1)


def _stop_lines(line: Path, spare: Array) -> Array:
    """Contacts that keep the axle from going more than `spare` beyond each row."""
    lines = np.zeros((len(line), c.GAP + 1))
    back_x, back_y = -np.cos(line[:, HEADING]), -np.sin(line[:, HEADING])
    lines[:, c.NORMAL_X], lines[:, c.NORMAL_Y] = back_x, back_y
    lines[:, c.OFFSET] = back_x * line[:, X] + back_y * line[:, Y] - spare
    return lines
