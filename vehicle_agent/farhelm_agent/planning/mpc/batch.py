"""A linear optimal control problem as one program in its inputs and slacks (Schitz, 3.3, 3.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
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

    output: Sequence[float]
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
        slacks = list(dict.fromkeys(bound.slack for bound in self.bounds if bound.slack))
        size = steps + len(slacks)
        slopes = self.forced.reshape(-1, steps)
        weighted = (self.forced * self.state_weights[:, None]).reshape(-1, steps).T
        hessian, linear = np.zeros((size, size)), np.empty(size)
        hessian.flat[:: size + 1] = [self.input_weight] * steps + [s.quadratic for s in slacks]
        hessian[:steps, :steps] += weighted @ slopes
        linear[:steps] = weighted @ (self.free - self.targets).ravel()
        linear[steps:] = [slack.linear for slack in slacks]

        limits = np.empty((len(self.bounds), 2, steps))
        for i, bound in enumerate(self.bounds):
            limits[i, 0], limits[i, 1] = bound.lower, bound.upper
        outputs = np.array([bound.output for bound in self.bounds], dtype=np.float64)
        columns = [steps + slacks.index(each.slack) if each.slack else -1 for each in self.bounds]
        rows = _inequalities(self.free, self.forced, outputs, limits, np.array(columns), size)
        return Program(hessian, linear, *rows, certain=len(slacks))

    def states(self, solution: Array) -> Array:
        """One row for each of the steps 0 to N."""
        steps = len(self.free)
        forced = self.forced.reshape(-1, steps) @ solution[:steps]
        return np.concatenate([self.start[None], self.free + forced.reshape(self.free.shape)])

    def solve(self, solver: SolverName) -> Array:
        """The optimal states. Raises UnsolvedError."""
        return self.states(solve(self.program(), solver))
