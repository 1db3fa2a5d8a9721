"""A linear optimal control problem as one program in its inputs and slacks (Schitz, 3.3, 3.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.planning.mpc.solvers import Program, solve
from farhelm_agent.settings import SolverName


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
    steps, states = free.shape
    size = steps + len(prices)
    hessian, linear = np.zeros((size, size)), np.zeros(size)
    for i in range(steps):
        for k in range(i, steps):
            for state in range(states):
                weighted = weights[state] * forced[k, state, i]
                linear[i] += weighted * (free[k, state] - targets[k, state])
                for j in range(i + 1):
                    hessian[i, j] += weighted * forced[k, state, j]
        hessian[i, i] += input_weight
        for j in range(i):
            hessian[j, i] = hessian[i, j]
    for i in range(len(prices)):
        linear[steps + i], hessian[steps + i, steps + i] = prices[i, 0], prices[i, 1]
    return hessian, linear


@kernel
def _inequalities(
    free: Array, forced: Array, outputs: Array, limits: Array, columns: NDArray[np.int64], size: int
) -> tuple[Array, Array, Array]:
    """The slacks' signs, then the finite `limits`, which are indexed [bound, side, step].

    A soft bound has its slack in one of the `columns`, and needs a row for each side.
    """
    steps, states = free.shape
    most = size - steps + limits.size
    rows, lower, upper = np.empty((most, size)), np.empty(most), np.empty(most)
    count = size - steps
    for i in range(count):
        for j in range(size):
            rows[i, j] = j == steps + i
        lower[i], upper[i] = 0.0, np.inf
    for i in range(len(outputs)):
        soft = columns[i] >= 0
        for side in range(1 + soft):
            for k in range(steps):
                low = limits[i, 0, k] if side == 1 or not soft else -np.inf
                high = limits[i, 1, k] if side == 0 else np.inf
                if low == -np.inf and high == np.inf:
                    continue
                for j in range(size):
                    rows[count, j] = 0.0
                for state in range(states):
                    weight = outputs[i, state]
                    if weight != 0:
                        low, high = low - weight * free[k, state], high - weight * free[k, state]
                        for j in range(k + 1):
                            rows[count, j] += weight * forced[k, state, j]
                if soft:
                    rows[count, columns[i]] = 2 * side - 1
                lower[count], upper[count] = low, high
                count += 1
    return rows[:count], lower[:count], upper[:count]


@lru_cache(maxsize=16)
def _layout(
    outputs: tuple[tuple[float, ...], ...], slacks: tuple[Slack | None, ...], steps: int
) -> tuple[Array, NDArray[np.int64], Array]:
    """What stays the same from cycle to cycle: the outputs, their slacks' columns and prices."""
    distinct = list(dict.fromkeys(filter(None, slacks)))
    columns = [steps + distinct.index(slack) if slack else -1 for slack in slacks]
    prices = np.array([slack[1:] for slack in distinct], dtype=np.float64).reshape(-1, 2)
    return np.array(outputs, dtype=np.float64), np.array(columns), prices


@dataclass(frozen=True)
class ControlProblem:
    start: Array
    free: Array
    forced: Array
    targets: Array
    state_weights: Array
    input_weight: float
    bounds: Sequence[Bound]

    def program(self) -> Program:
        steps = len(self.free)
        outputs, lowers, uppers, slacks = zip(*self.bounds, strict=True)
        output_rows, columns, prices = _layout(outputs, slacks, steps)
        limits = np.empty((len(outputs), 2, steps))
        for i in range(len(outputs)):
            limits[i, 0], limits[i, 1] = lowers[i], uppers[i]
        weights = self.state_weights, self.input_weight
        cost = _cost(self.free, self.forced, self.targets, *weights, prices)
        rows = _inequalities(self.free, self.forced, output_rows, limits, columns, len(cost[1]))
        return Program(*cost, *rows, slacks=len(prices))

    def states(self, solution: Array) -> Array:
        """One row for each of the steps 0 to N."""
        steps = len(self.free)
        states = np.empty((steps + 1, len(self.start)))
        states[0], later = self.start, states[1:]
        self.forced.reshape(-1, steps).dot(solution[:steps], out=later.ravel())
        later += self.free
        return states

    def solve(self, solver: SolverName) -> Array:
        """The optimal states. Raises UnsolvedError."""
        return self.states(solve(self.program(), solver))
