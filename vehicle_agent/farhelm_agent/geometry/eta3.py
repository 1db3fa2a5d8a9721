"""η³ splines (Piazzi, Guarino Lo Bianco and Romano) with no curvature at their ends.

With η₃ … η₆ = 0 the second and third derivatives vanish at both ends, so the first four and the
last four control points of the degree-7 Bézier form lie evenly on the end tangents.
"""

import math

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, X, Y
from farhelm_protocol import Pose
from farhelm_protocol.frames import wrap_angle


def chord_angles(start: Pose, end: Pose, reverse: bool) -> tuple[float, float]:
    """How far each pose's direction of travel is from the line between them."""
    chord = math.atan2(end.y - start.y, end.x - start.x) + (math.pi if reverse else 0.0)
    return abs(wrap_angle(start.yaw - chord)), abs(wrap_angle(end.yaw - chord))


def eta3_path(start: Pose, end: Pose, reverse: bool, spacing: float) -> Path:
    """The spline from station 0, with rows about `spacing` apart."""
    mean_angle = sum(chord_angles(start, end, reverse)) / 2
    eta = math.hypot(end.x - start.x, end.y - start.y) / float(np.sinc(mean_angle / math.pi))
    step = (-eta if reverse else eta) / 7
    leaving = step * np.array([math.cos(start.yaw), math.sin(start.yaw)])
    arriving = step * np.array([math.cos(end.yaw), math.sin(end.yaw)])
    target = np.array([end.x - start.x, end.y - start.y])
    control = np.array(
        [i * leaving for i in range(4)] + [target - i * arriving for i in (3, 2, 1, 0)]
    )

    u = np.linspace(0, 1, max(16, math.ceil(eta / spacing)) + 1)
    position = _bezier(control, u)
    velocity = _bezier(7 * np.diff(control, axis=0), u)
    acceleration = _bezier(42 * np.diff(control, n=2, axis=0), u)
    path = np.zeros((len(u), 5))
    path[1:, S] = np.cumsum(np.hypot(*np.diff(position, axis=0).T))
    path[:, X], path[:, Y] = position[:, 0] + start.x, position[:, 1] + start.y
    path[:, HEADING] = np.unwrap(np.arctan2(velocity[:, 1], velocity[:, 0]))
    cross = velocity[:, 0] * acceleration[:, 1] - velocity[:, 1] * acceleration[:, 0]
    path[:, CURVATURE] = cross / np.hypot(*velocity.T) ** 3
    return path


def _bezier(control: Array, u: Array) -> Array:
    degree = len(control) - 1
    basis = [math.comb(degree, i) * u**i * (1 - u) ** (degree - i) for i in range(degree + 1)]
    return np.column_stack(basis) @ control
