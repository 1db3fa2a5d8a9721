"""CHOMP's constrained step by the dual projected Newton method (Choudhury and Scherer)."""

import math

import numpy as np

from farhelm_agent.compiled import Array, kernel

_MAX_ITERATIONS = 30


@kernel
def factorise(matrix: Array, bandwidth: int) -> None:
    """Cholesky in place, on the lower triangle's band."""
    for i in range(len(matrix)):
        first = max(0, i - bandwidth)
        for j in range(first, i + 1):
            value = matrix[i, j]
            for k in range(first, j):
                value -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = math.sqrt(max(value, 1e-18)) if i == j else value / matrix[j, j]


@kernel
def solve_factorised(factor: Array, bandwidth: int, right: Array) -> Array:
    count = len(right)
    solution = right.copy()
    for i in range(count):
        for k in range(max(0, i - bandwidth), i):
            solution[i] -= factor[i, k] * solution[k]
        solution[i] /= factor[i, i]
    for i in range(count - 1, -1, -1):
        for k in range(i + 1, min(count, i + bandwidth + 1)):
            solution[i] -= factor[k, i] * solution[k]
        solution[i] /= factor[i, i]
    return solution


@kernel
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def _dual_cost(hessian: Array, linear: Array, multipliers: Array) -> float:
    cost = 0.0
    for i in range(len(linear)):
        if multipliers[i] > 0:
            cost += multipliers[i] * (0.5 * _dot(hessian[i], multipliers) + linear[i])
    return cost


@kernel
def _minimise_dual(hessian: Array, linear: Array) -> Array:
    """(2.13): Newton steps on the free multipliers, projected onto λ ≥ 0."""
    count = len(linear)
    multipliers, trial, slope = np.zeros(count), np.zeros(count), np.zeros(count)
    free = np.zeros(count, dtype=np.int64)
    cost = 0.0
    for _ in range(_MAX_ITERATIONS):
        size, residual = 0, 0.0
        for i in range(count):
            slope[i] = _dot(hessian[i], multipliers) + linear[i]
            # A multiplier that a gradient step would take below zero belongs to the binding set.
            if multipliers[i] * hessian[i, i] * 1e3 > slope[i]:
                free[size] = i
                size += 1
            if multipliers[i] > 0 or slope[i] < 0:
                residual = max(residual, abs(slope[i]))
        if residual < 1e-7:
            break
        reduced, downhill = np.zeros((size, size)), np.zeros(size)
        for i in range(size):
            downhill[i] = -slope[free[i]]
            for j in range(i + 1):
                reduced[i, j] = hessian[free[i], free[j]]
        factorise(reduced, size)
        direction = solve_factorised(reduced, size, downhill)
        step = 1.0
        while step > 1e-6:
            for i in range(count):
                trial[i] = max(0.0, multipliers[i] - step * slope[i] / hessian[i, i])
            for i in range(size):
                trial[free[i]] = max(0.0, multipliers[free[i]] + step * direction[i])
            trial_cost = _dual_cost(hessian, linear, trial)
            if trial_cost < cost:
                multipliers, trial, cost = trial, multipliers, trial_cost
                break
            step /= 2
        if step <= 1e-6:
            break
    return multipliers


@kernel
def constrained_step(
    factor: Array, bandwidth: int, gradient: Array, rows: Array, room: Array, stiffness: float
) -> Array:
    """Minimise ½ uᵀMu + gᵀu subject to rows·u ≤ room, given M's factor.

    The dual is regularised by 1 / `stiffness`. That keeps it definite when rows repeat each other,
    and gives the least violation when the vehicle starts where they cannot all hold.
    """
    step = solve_factorised(factor, bandwidth, gradient)
    count = len(room)
    linear, violated = np.zeros(count), False
    for k in range(len(step)):
        step[k] = -step[k]
    for i in range(count):
        linear[i] = room[i] - _dot(rows[i], step)
        violated = violated or linear[i] < 0
    if not violated:
        return step
    hessian, pushes = np.zeros((count, count)), np.zeros((count, len(step)))
    for i in range(count):
        push = solve_factorised(factor, bandwidth, rows[i])
        for k in range(len(step)):
            pushes[i, k] = push[k]
        for j in range(i + 1):
            hessian[i, j] = hessian[j, i] = _dot(rows[j], push)
        hessian[i, i] += 1 / stiffness
    multipliers = _minimise_dual(hessian, linear)
    for i in range(count):
        for k in range(len(step)):
            step[k] -= multipliers[i] * pushes[i, k]
    return step
