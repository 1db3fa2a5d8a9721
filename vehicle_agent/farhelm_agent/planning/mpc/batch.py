"""A linear optimal control problem as one program in its inputs and slacks (Schitz, 3.3, 3.4)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.planning.mpc.rows import inequalities, tightened
from farhelm_agent.planning.mpc.solvers import Program, UnsolvedError, solve
from farhelm_agent.settings import SolverName

_NEIGHBOURS = 4


class Slack(NamedTuple):
    """The price of breaking a soft bound (3.20). The linear part keeps it exact until it pays."""

    name: str
    linear: float
    quadratic: float


class Bound(NamedTuple):
    """lower ≤ output·state ≤ upper at steps 1 to N. Infinite entries do not bind."""

    output: tuple[float, ...]
    lower: Array | float
    upper: Array | float
    slack: Slack | None = None


@kernel
def condense(transitions: Array, inputs: Array, drifts: Array, start: Array) -> tuple[Array, Array]:
    """(3.14): the states at steps 1 to N with no input, and their slopes by each input."""
    steps, size = inputs.shape
    free, forced = np.zeros((steps, size)), np.zeros((steps, size, steps))
    for k in range(steps):
        for i in range(size):
            free[k, i] = drifts[k, i]
            forced[k, i, k] = inputs[k, i]
            for j in range(size):
                free[k, i] += transitions[k, i, j] * (free[k - 1, j] if k else start[j])
                for earlier in range(k):
                    forced[k, i, earlier] += transitions[k, i, j] * forced[k - 1, j, earlier]
    return free, forced


@kernel
def _cost(
    free: Array, forced: Array, targets: Array, weights: Array, input_weight: float, prices: Array
) -> tuple[Array, Array]:
    """The Hessian and the linear term. `prices` has those of each slack."""
    steps, size = len(free), len(free) + len(prices)
    hessian, linear = np.zeros((size, size)), np.zeros(size)
    for k in range(steps):
        for i in range(k + 1):
            # Both models have four states, and taking them in one pass is twice as quick.
            a, b = weights[0] * forced[k, 0, i], weights[1] * forced[k, 1, i]
            c, d = weights[2] * forced[k, 2, i], weights[3] * forced[k, 3, i]
            linear[i] += a * (free[k, 0] - targets[k, 0]) + b * (free[k, 1] - targets[k, 1])
            linear[i] += c * (free[k, 2] - targets[k, 2]) + d * (free[k, 3] - targets[k, 3])
            for j in range(i + 1):
                pair = a * forced[k, 0, j] + b * forced[k, 1, j]
                hessian[i, j] += pair + (c * forced[k, 2, j] + d * forced[k, 3, j])
    for i in range(steps):
        hessian[i, i] += input_weight
        for j in range(i):
            hessian[j, i] = hessian[i, j]
    for i in range(len(prices)):
        linear[steps + i], hessian[steps + i, steps + i] = prices[i, 0], prices[i, 1]
    return hessian, linear


@kernel
def _states(start: Array, free: Array, forced: Array, solution: Array) -> Array:
    steps, size = free.shape
    states = np.empty((steps + 1, size))
    for i in range(size):
        states[0, i] = start[i]
        for k in range(steps):
            value = free[k, i]
            for j in range(k + 1):
                value += forced[k, i, j] * solution[j]
            states[k + 1, i] = value
    return states


@lru_cache(maxsize=16)
def _layout(
    outputs: tuple[tuple[float, ...], ...], slacks: tuple[Slack | None, ...], steps: int
) -> tuple[Array, NDArray[np.int64], Array]:
    """What stays the same from cycle to cycle: the outputs, their slacks' columns and prices."""
    distinct = list(dict.fromkeys(filter(None, slacks)))
    columns = [steps + distinct.index(slack) if slack else -1 for slack in slacks]
    prices = np.array([slack[1:] for slack in distinct], dtype=np.float64).reshape(-1, 2)
    return np.array(outputs, dtype=np.float64), np.array(columns), prices


class ControlProblem(NamedTuple):
    start: Array
    free: Array
    forced: Array
    targets: Array
    state_weights: Array
    input_weight: float
    bounds: Sequence[Bound]

    def program(self) -> Program:
        """With every row."""
        (hessian, linear), bounds = self._posed()
        every = np.ones(bounds[1].shape, bool)
        rows = inequalities(self.free, self.forced, *bounds, every, len(linear))
        return Program(hessian, linear, *rows)

    def states(self, solution: Array) -> Array:
        """One row for each of the steps 0 to N."""
        return _states(self.start, self.free, self.forced, solution)

    def solve(self, solver: SolverName) -> Array:
        """The optimal states. Raises UnsolvedError.

        Few of the hundreds of rows bind, so a row is only built once a solution breaks it.
        """
        (hessian, linear), bounds = self._posed()
        steps, solution = len(self.free), np.zeros(len(linear))
        _, solution[:steps], failed = dposv(hessian[:steps, :steps], -linear[:steps], True)
        if failed or not math.isfinite(solution.dot(solution)):
            raise UnsolvedError("the cost has no minimum")
        heeded, neighbours = np.zeros(bounds[1].shape, bool), _NEIGHBOURS
        while True:
            states = self.states(solution)
            rows = tightened(states, solution, self.free, self.forced, *bounds, heeded, neighbours)
            if rows is None:
                return states
            solution = solve(Program(hessian, linear, *rows), solver)
            neighbours *= 2  # which bounds the attempts

    def _posed(self) -> tuple[tuple[Array, Array], tuple[Array, Array, NDArray[np.int64]]]:
        """The cost; and the bounds' outputs, limits and slack columns."""
        steps = len(self.free)
        outputs, lowers, uppers, slacks = zip(*self.bounds, strict=True)
        output_rows, columns, prices = _layout(outputs, slacks, steps)
        limits = np.empty((len(outputs), 2, steps))
        for i in range(len(outputs)):
            limits[i, 0], limits[i, 1] = lowers[i], uppers[i]
        weights = self.state_weights, self.input_weight
        cost = _cost(self.free, self.forced, self.targets, *weights, prices)
        return cost, (output_rows, limits, columns)
