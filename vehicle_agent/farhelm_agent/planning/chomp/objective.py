"""CHOMP's objective (Schitz, 2.20) and the corridor's constraints.

Waypoints move along their normals only, which is what the projection in (2.11) does, so every
derivative is taken by those offsets.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Circles
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, X, Y, turn
from farhelm_agent.planning.free_space import Field, distance_at

BANDWIDTH = 3
"""No term couples waypoints further apart than this."""


class Weights(NamedTuple):
    obstacle: float
    smoothness: float
    steering: float
    curvature: float
    influence: float
    """ε of (2.7)."""
    max_curvature: float
    boundary_margin: float


class Problem(NamedTuple):
    weights: Weights
    circles: Circles
    obstacles: Field
    boundary: Field
    anchors: Path
    """For each waypoint, the nearest pose on the reference, and the curvature that is free."""
    pull: Array
    """For each waypoint, the weight of its distance to the reference."""
    fixed: int
    """So many waypoints at the start do not move."""
    driven: int
    """The vehicle reaches so many waypoints. The rest only give the end its heading."""


@kernel
def normals_of(points: Array) -> Array:
    normals = np.empty_like(points)
    for k in range(len(points)):
        before, after = max(k - 1, 0), min(k + 1, len(points) - 1)
        dx, dy = points[after, 0] - points[before, 0], points[after, 1] - points[before, 1]
        length = math.hypot(dx, dy)
        normals[k, 0], normals[k, 1] = -dy / length, dx / length
    return normals


@kernel
def _curvatures(points: Array, normals: Array) -> tuple[Array, Array]:
    """Each inner waypoint's curvature, and its slopes by the offsets of k − 1, k and k + 1."""
    values, slopes = np.zeros(len(points)), np.zeros((len(points), 3))
    for k in range(1, len(points) - 1):
        ax, ay = points[k, 0] - points[k - 1, 0], points[k, 1] - points[k - 1, 1]
        bx, by = points[k + 1, 0] - points[k, 0], points[k + 1, 1] - points[k, 1]
        a, b = math.hypot(ax, ay), math.hypot(bx, by)
        curvature = 2 * turn(math.atan2(ay, ax), math.atan2(by, bx)) / (a + b)
        by_ax = (2 * ay / a**2 - curvature * ax / a) / (a + b)
        by_ay = (-2 * ax / a**2 - curvature * ay / a) / (a + b)
        by_bx = (-2 * by / b**2 - curvature * bx / b) / (a + b)
        by_by = (2 * bx / b**2 - curvature * by / b) / (a + b)
        values[k] = curvature
        slopes[k, 0] = -by_ax * normals[k - 1, 0] - by_ay * normals[k - 1, 1]
        slopes[k, 1] = (by_ax - by_bx) * normals[k, 0] + (by_ay - by_by) * normals[k, 1]
        slopes[k, 2] = by_bx * normals[k + 1, 0] + by_by * normals[k + 1, 1]
    return values, slopes


@kernel
def _circle_distance(
    field: Field, points: Array, normals: Array, k: int, ahead: float, slopes: Array
) -> float:
    """The field at a circle's centre. Fills `slopes` as `_curvatures` does."""
    dx, dy = points[k + 1, 0] - points[k - 1, 0], points[k + 1, 1] - points[k - 1, 1]
    span = math.hypot(dx, dy)
    cos, sin = dx / span, dy / span
    distance, east, north = distance_at(
        field, points[k, 0] + ahead * cos, points[k, 1] + ahead * sin
    )
    swing = ahead * (north * cos - east * sin) / span
    slopes[0] = -swing * (normals[k - 1, 1] * cos - normals[k - 1, 0] * sin)
    slopes[1] = east * normals[k, 0] + north * normals[k, 1]
    slopes[2] = swing * (normals[k + 1, 1] * cos - normals[k + 1, 0] * sin)
    return distance


@kernel
def _add(
    gradient: Array, metric: Array, first: int, slopes: Array, force: float, stiffness: float
) -> None:
    for i in range(len(slopes)):
        gradient[first + i] += force * slopes[i]
        for j in range(i + 1):
            metric[first + i, first + j] += stiffness * slopes[i] * slopes[j]


@kernel
def shape_terms(problem: Problem, points: Array, normals: Array) -> tuple[float, Array, Array]:
    """The reference, smoothness and curvature terms, in the form that `evaluate` returns."""
    count, weights = len(points), problem.weights
    cost, gradient, metric = 0.0, np.zeros(count), np.zeros((count, count))
    curvatures, curvature_slopes = _curvatures(points, normals)
    one, four = np.zeros(1), np.zeros(4)

    for k in range(count):
        across_x = -math.sin(problem.anchors[k, HEADING])
        across_y = math.cos(problem.anchors[k, HEADING])
        offset = (points[k, 0] - problem.anchors[k, X]) * across_x
        offset += (points[k, 1] - problem.anchors[k, Y]) * across_y
        one[0] = across_x * normals[k, 0] + across_y * normals[k, 1]
        cost += 0.5 * problem.pull[k] * offset**2
        _add(gradient, metric, k, one, problem.pull[k] * offset, problem.pull[k])

    for k in range(1, count - 1):
        curvature = curvatures[k]
        excess = math.copysign(max(abs(curvature) - weights.max_curvature, 0.0), curvature)
        bend = curvature - problem.anchors[k, CURVATURE]
        cost += 0.5 * (weights.smoothness * bend**2 + weights.curvature * excess**2)
        force = weights.smoothness * bend + weights.curvature * excess
        stiffness = weights.smoothness + (weights.curvature if excess else 0.0)
        _add(gradient, metric, k - 1, curvature_slopes[k], force, stiffness)

    for k in range(1, count - 2):
        change = curvatures[k + 1] - curvatures[k]
        change -= problem.anchors[k + 1, CURVATURE] - problem.anchors[k, CURVATURE]
        four[3] = 0.0
        for i in range(3):
            four[i] = -curvature_slopes[k, i]
        for i in range(3):
            four[i + 1] += curvature_slopes[k + 1, i]
        cost += 0.5 * weights.steering * change**2
        _add(gradient, metric, k - 1, four, weights.steering * change, weights.steering)
    return cost, gradient, metric


@kernel
def evaluate(problem: Problem, points: Array, normals: Array) -> tuple[float, Array, Array]:
    """The cost, its gradient, and the lower triangle of the metric for the covariant step.

    The metric is the Gauss-Newton matrix: the thesis's smoothness matrix A plus the stiffness of
    the other terms, which lets a few full steps do the work of hundreds of small ones.
    """
    cost, gradient, metric = shape_terms(problem, points, normals)
    count, weights, three = len(points), problem.weights, np.zeros(3)
    influence = weights.influence
    for k in range(1, min(problem.driven, count - 1)):
        for ahead in problem.circles.centres:
            gap = _circle_distance(problem.obstacles, points, normals, k, ahead, three)
            gap -= problem.circles.radius
            if gap >= influence:
                continue
            if gap < 0:
                cost += weights.obstacle * (influence / 2 - gap)
            else:
                cost += weights.obstacle * (gap - influence) ** 2 / (2 * influence)
            force = weights.obstacle * (max(gap, 0.0) - influence) / influence
            _add(gradient, metric, k - 1, three, force, weights.obstacle / influence)
    return cost, gradient, metric


@kernel
def corridor_constraints(problem: Problem, points: Array, normals: Array) -> tuple[Array, Array]:
    """C and d of C·offsets ≤ d (2.12), for the circles that are near the boundary.

    Each waypoint gives one row for the body's rear half and one for its front half.
    """
    count, centres = len(points), problem.circles.centres
    rows, room = np.zeros((2 * count, count)), np.zeros(2 * count)
    slopes, used = np.zeros(3), 0
    needed = problem.circles.radius + problem.weights.boundary_margin
    for k in range(problem.fixed, min(problem.driven, count - 1)):
        for half in range(2):
            least, near = 0.5 * problem.circles.radius, False
            for i in range(half * len(centres) // 2, (half + 1) * len(centres) // 2):
                spare = _circle_distance(problem.boundary, points, normals, k, centres[i], slopes)
                if spare - needed < least:
                    least, near = spare - needed, True
                    room[used] = least
                    for j in range(3):
                        rows[used, k - 1 + j] = -slopes[j]
            used += near
    return rows[:used], room[:used]
