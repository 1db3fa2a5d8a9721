"""A judge of parking traces that shares nothing with the planner, and the variants of a case."""

import math
from dataclasses import replace

import numpy as np
import shapely
from tests.agent.scenes import footprint


def _moved(case, matrix, turn):
    """About the start, so that far-off cases keep their centimetres."""
    origin = np.array(case.start[:2])

    def pose(x, y, yaw):
        return (*(origin + matrix @ ((x, y) - origin)).tolist(), turn(yaw))

    obstacles = tuple(origin + (each - origin) @ matrix.T for each in case.obstacles)
    return replace(case, start=pose(*case.start), goal=pose(*case.goal), obstacles=obstacles)


def rotated(case, angle=2.0):
    cos, sin = math.cos(angle), math.sin(angle)
    return _moved(case, np.array([[cos, -sin], [sin, cos]]), lambda yaw: yaw + angle)


VARIANTS = {
    "plain": lambda case: case,
    "mirrored": lambda case: _moved(case, np.diag([1.0, -1.0]), lambda yaw: -yaw),
    "rotated": rotated,
    "swapped": lambda case: replace(case, start=case.goal, goal=case.start),
}


def faults_of(trace, case, profile):
    """The names of the rules that a trace (t, x, y, yaw, v, steer) breaks."""
    origin = np.array(case.start[:2])
    t, yaw, v, steer = trace[:, 0], np.unwrap(trace[:, 3]), trace[:, 4], trace[:, 5]
    points, dt = trace[:, 1:3] - origin, np.diff(t)
    obstacles = shapely.make_valid([shapely.Polygon(each - origin) for each in case.obstacles])
    bodies = np.array(
        [footprint(*point, angle, profile) for point, angle in zip(points, yaw, strict=True)]
    )

    def mean(values):
        return (values[1:] + values[:-1]) / 2

    def is_at(row, pose, metres, radians):
        turned = abs(math.remainder(yaw[row] - pose[2], math.tau))
        return math.dist(points[row], pose[:2] - origin) <= metres and turned <= radians

    velocity = np.column_stack([mean(v * np.cos(yaw)), mean(v * np.sin(yaw))])
    yaw_rate = mean(v * np.tan(steer)) / profile.wheelbase_m
    rules = {
        "contact": not shapely.STRtree(obstacles).query(bodies, "intersects").size,
        "start": is_at(0, case.start, 1e-4, 1e-4),
        "goal": is_at(-1, case.goal, 0.1, 0.05),
        "rest": abs(v[0]) + abs(v[-1]) < 1e-6,
        "sampling": ((dt > 0) & (dt <= 0.05)).all(),
        "speed": np.abs(v).max() <= profile.max_speed_mps,
        "acceleration": (np.abs(np.diff(v)) <= profile.max_accel_mps2 * dt).all(),
        "steering": np.abs(steer).max() <= profile.max_steer_rad,
        "steering rate": (np.abs(np.diff(steer)) <= profile.max_steer_rate_rad_s * dt).all(),
        "slip": (np.abs(np.diff(points, axis=0) / dt[:, None] - velocity) < 0.01).all(),
        "yaw rate": (np.abs(np.diff(yaw) / dt - yaw_rate) < 0.005).all(),
    }
    return [name for name, kept in rules.items() if not kept]
