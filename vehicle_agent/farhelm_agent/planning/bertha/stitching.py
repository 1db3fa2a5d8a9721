"""Each plan joins the last with no step in acceleration or steering (Ziegler et al., III-F)."""

from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    X,
    Y,
    advance,
    pose_at,
    project,
    sample,
    turn,
)
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.cycle import PlanRequest
from farhelm_agent.planning.mpc.longitudinal import ACCEL, DISTANCE, SPEED
from farhelm_agent.planning.trajectory import Trajectory

_STITCH_LOCK = 0.25
"""The share of full lock by which the wheels may differ from the trajectory."""
_DISTINCT_M = 0.05
_B_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
"""From four support points to the coefficients of a uniform cubic B-spline's piece."""


@dataclass(frozen=True)
class Start:
    """The part of the motion that the new plan may not change. The plan begins at its last row."""

    stamp: float
    delay: float
    poses: Path
    """Now and, where there is a delay, after it."""
    motion: Array
    """Distance, speed, acceleration and jerk at the same times."""

    @property
    def pose(self) -> Array:
        return np.asarray(self.poses[-1])

    def runs(self, step_s: float) -> tuple[float, float]:
        """The lengths of the intervals before and after, which fix speed and acceleration."""
        speed, accel = self.motion[-1, SPEED], self.motion[-1, ACCEL]
        # Brakes let go at a standstill.
        gain = max(accel * step_s / 2, -speed)
        return float((speed - gain) * step_s), float((speed + gain) * step_s)

    def bound_points(self, step_s: float) -> Array:
        """Three support points that end with the start, and that imply no jerk."""
        before, after = self.runs(step_s)
        _, x, y, heading, curvature = self.pose.tolist()
        distances = (after - 3 * before, -before, 0.0)
        return np.array([(*advance(x, y, heading, curvature, s), curvature) for s in distances])


def start_of(model: Model, request: PlanRequest) -> Start:
    """On the trajectory in force while the vehicle keeps to that, else where the vehicle is."""
    ego, last, own = request.ego, request.last, model.own
    heading, curvature = ego.heading(model.reverse), ego.curvature(model.profile, model.reverse)
    if last is not None and last.reverse == model.reverse and not last.resting:
        # The tracker drives on the old plan while the new one is being made.
        delay = model.shared.trajectory.step_s
        times = (ego.stamp, ego.stamp + delay)
        motion = np.array([[last.at(column, time) for column in last.motion.T] for time in times])
        furthest = motion[0, DISTANCE] + model.profile.length_m
        station, offset = project(last.course, ego.x, ego.y, 0.0, furthest)
        motion[:, DISTANCE] -= motion[0, DISTANCE]
        poses = sample(last.course, station + motion[:, DISTANCE], np.zeros(2))
        poses[:, S] = motion[:, DISTANCE]
        poses[:, CURVATURE] = [last.at(last.poses[:, CURVATURE], time) for time in times]
        if (
            abs(offset) < own.stitch_m * model.scale
            and abs(turn(poses[0, HEADING], heading)) < own.stitch_rad
            and abs(motion[0, SPEED] - abs(ego.speed)) < own.stitch_mps * model.scale / model.tempo
            and abs(poses[0, CURVATURE] - curvature) < _STITCH_LOCK * model.profile.max_curvature
        ):
            return Start(ego.stamp, delay, poses, motion)
    accel = ego.accel if ego.reverse == model.reverse else 0.0
    poses = np.array([[0.0, ego.x, ego.y, heading, curvature]])
    return Start(ego.stamp, 0.0, poses, np.array([[0.0, abs(ego.speed), accel, 0.0]]))


def course_of(model: Model, start: Start, points: Path) -> Path:
    """The line of the support points from the vehicle on, less those that hardly move."""
    rows = np.vstack([start.poses[:-1], points])
    kept = [0]
    for k, station in enumerate(rows[:, S].tolist()):
        if station - rows[kept[-1], S] > _DISTINCT_M * model.scale:
            kept.append(k)
    if len(kept) > 1:
        return rows[kept]
    _, x, y, heading, curvature = rows[0].tolist()
    step = _DISTINCT_M * model.scale
    return np.array([rows[0], (step, *advance(x, y, heading, curvature, step), curvature)])


def trajectory_of(model: Model, start: Start, points: Path, way: Path) -> Trajectory:
    """`points` are the support points from the start on.

    Their distances are taken as the control points of a cubic B-spline, whose speed and
    acceleration at the knots are exactly the finite differences (5) and (6).
    """
    table, h = model.shared.trajectory, model.step_s
    count = min(table.steps, int((len(points) - 3) * h / table.step_s)) + 2 - len(start.poses)
    knots, shares = np.divmod(table.step_s / h * np.arange(count) + 1e-9, 1.0)
    distances = np.append(points[0, S] - start.runs(h)[0], points[:, S])
    c0, c1, c2, c3 = _B_SPLINE @ distances[knots.astype(int) + np.arange(4)[:, None]]
    planned = np.column_stack(
        [
            c0 + shares * (c1 + shares * (c2 + shares * c3)) - c0[0] + points[0, S],
            np.maximum(c1 + shares * (2 * c2 + 3 * shares * c3), 0.0) / h,
            (2 * c2 + 6 * shares * c3) / h**2,
            6 * c3 / h**3,
        ]
    )
    motion = np.vstack([start.motion[:-1], planned])
    motion[:, DISTANCE] = np.maximum.accumulate(motion[:, DISTANCE])

    course = _continued(model, course_of(model, start, points), way)
    poses = sample(course, motion[:, DISTANCE].copy(), np.zeros(len(motion)))
    # By time and not by distance, since the wheels may turn at a standstill.
    bends = np.interp(knots + shares, np.arange(len(points)), points[:, CURVATURE])
    poses[:, CURVATURE] = np.append(start.poses[:-1, CURVATURE], bends)
    rate = np.gradient(poses[:, CURVATURE], table.step_s)
    return Trajectory(
        start.stamp, table.step_s, model.reverse, poses, motion, rate, course, False, True
    )


def standing_still(model: Model, start: Start, way: Path) -> Trajectory:
    table = model.shared.trajectory
    poses, motion = np.tile(start.poses[0], (table.steps + 1, 1)), np.zeros((table.steps + 1, 4))
    course = _continued(model, start.poses[:1], way)
    return Trajectory(
        start.stamp, table.step_s, model.reverse, poses, motion, motion[:, 0], course, True, False
    )


def _continued(model: Model, course: Path, way: Path) -> Path:
    """On along the way, for a stop that overruns."""
    end, reach = course[-1], model.profile.wheelbase_m
    station, offset = project(way, end[X], end[Y], end[S] - reach, end[S] + reach)
    ahead = reach * np.linspace(0.25, 2.0, 8)
    onward = sample(way, station + ahead, np.full(len(ahead), offset))
    heading = pose_at(way, station)[2]
    onward[:, S] = end[S] + ahead
    onward[:, HEADING] += end[HEADING] + turn(end[HEADING], heading) - heading
    return np.vstack([course, onward])
