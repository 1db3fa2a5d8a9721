"""A linear optimal control problem as one program in its inputs and slacks (Schitz, 3.3, 3.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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
        weighted = slopes.T * np.tile(self.state_weights, steps)
        hessian = np.diag([self.input_weight] * steps + [slack.quadratic for slack in slacks])
        hessian[:steps, :steps] += weighted @ slopes
        tracking = weighted @ (self.free - self.targets).ravel()
        linear = np.append(tracking, [slack.linear for slack in slacks])

        # Each bound gets a block for its upper side and one for its lower; empty rows are dropped.
        outputs = np.array([bound.output for bound in self.bounds])
        unforced = outputs @ self.free.T
        rows = np.zeros((len(self.bounds), 2, steps, size))
        rows[..., :steps] = (outputs @ self.forced).transpose(1, 0, 2)[:, None]
        lower, upper = np.full(rows.shape[:3], -np.inf), np.full(rows.shape[:3], np.inf)
        for i, bound in enumerate(self.bounds):
            upper[i, 0] = bound.upper - unforced[i]
            lower[i, 1 if bound.slack else 0] = bound.lower - unforced[i]
            if bound.slack:
                column = steps + slacks.index(bound.slack)
                rows[i, 0, :, column], rows[i, 1, :, column] = -1.0, 1.0
        binding = np.isfinite(lower) | np.isfinite(upper)
        return Program(
            hessian,
            linear,
            np.vstack([np.eye(size)[steps:], rows[binding]]),
            np.append(np.zeros(len(slacks)), lower[binding]),
            np.append(np.full(len(slacks), np.inf), upper[binding]),
        )

    def states(self, solution: Array) -> Array:
        """One row for each of the steps 0 to N."""
        return np.vstack([self.start, self.free + self.forced @ solution[: len(self.free)]])

    def solve(self, solver: SolverName) -> Array:
        """The optimal states. Raises UnsolvedError."""
        return self.states(solve(self.program(), solver))
