"""The smoothing step: constrained CHOMP from a given start to the nearest minimum."""

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.planning.chomp.dual_newton import constrained_step, factorise
from farhelm_agent.planning.chomp.objective import (
    BANDWIDTH,
    Problem,
    corridor_constraints,
    evaluate,
    normals_of,
)

BOUNDARY_STIFFNESS = 1e4
"""As a multiple of the reference's pull."""


@kernel
def pin_start(fixed: int, gradient: Array, metric: Array) -> None:
    for k in range(fixed):
        gradient[k], metric[k, k] = 0.0, 1.0
        for i in range(k + 1, min(k + BANDWIDTH + 1, len(gradient))):
            metric[i, k] = 0.0


@kernel
def shifted(points: Array, normals: Array, offsets: Array, share: float) -> Array:
    moved = points.copy()
    for k in range(len(points)):
        moved[k, 0] += share * offsets[k] * normals[k, 0]
        moved[k, 1] += share * offsets[k] * normals[k, 1]
    return moved


@kernel
def largest(values: Array) -> float:
    size = 1e-12
    for value in values:
        size = max(size, abs(value))
    return size


@kernel
def _penalty(room: Array, stiffness: float) -> float:
    total = 0.0
    for spare in room:
        total += 0.5 * stiffness * min(spare, 0.0) ** 2
    return total


@kernel
def smooth(problem: Problem, points: Array, iterations: int) -> Array:
    radius = problem.circles.radius
    stiffness = BOUNDARY_STIFFNESS * problem.pull[0]
    normals = normals_of(points)
    cost, gradient, metric = evaluate(problem, points, normals)
    rows, room = corridor_constraints(problem, points, normals)
    for _ in range(iterations):
        merit = cost + _penalty(room, stiffness)
        pin_start(problem.fixed, gradient, metric)
        factorise(metric, BANDWIDTH)
        for i in range(len(room)):
            for k in range(problem.fixed):
                rows[i, k] = 0.0
        step = constrained_step(metric, BANDWIDTH, gradient, rows, room, stiffness)
        size = largest(step)
        # Obstacles are one cell thin, and a long step could jump across one.
        share = min(1.0, 0.5 * radius / size)
        while True:
            if share * size < 2e-3 * radius:
                return points
            trial = shifted(points, normals, step, share)
            trial_normals = normals_of(trial)
            cost, gradient, metric = evaluate(problem, trial, trial_normals)
            rows, room = corridor_constraints(problem, trial, trial_normals)
            if cost + _penalty(room, stiffness) < merit:
                points, normals = trial, trial_normals
                break
            share *= 0.4
    return points
