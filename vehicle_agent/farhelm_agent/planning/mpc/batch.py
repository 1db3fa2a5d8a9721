"""A linear optimal control problem as one program in its inputs and slacks (Schitz, 3.3, 3.4).

The inputs are counted from the optimal feedback. That makes the Hessian diagonal, and leaves
nothing to solve unless a bound is broken.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.planning.mpc.regulator import regulated
from farhelm_agent.planning.mpc.rows import tightened
from farhelm_agent.planning.mpc.solvers import Program, UnsolvedError, solve
from farhelm_agent.settings import SolverName

_NEIGHBOURS = 4


class Slack(NamedTuple):
    """The price of breaking a soft bound (3.20). The linear part keeps it exact until it pays."""

    name: str
    linear: float
    quadratic: float


class Bound(NamedTuple):
    """On output·state, at steps 1 to N."""

    output: tuple[float, ...]
    slack: Slack | None = None


class Form:
    """What stays the same from cycle to cycle. `weights` are the states', then the input's."""

    def __init__(self, steps: int, weights: Sequence[float], bounds: Sequence[Bound]) -> None:
        self.weights, self.bounds = np.array(weights), bounds
        slacks = list(dict.fromkeys(bound.slack for bound in bounds if bound.slack))
        self.outputs = np.array([bound.output for bound in bounds], dtype=np.float64)
        self.columns = np.array([steps + slacks.index(s) if s else -1 for _, s in bounds])
        self.hessian = np.diag([1.0] * steps + [slack.quadratic for slack in slacks])
        self.linear = np.array([0.0] * steps + [slack.linear for slack in slacks])


class ControlProblem(NamedTuple):
    form: Form
    start: Array
    model: Array
    limits: Array
    """[bound, lower or upper, step − 1]. Infinite entries do not bind."""

    def solve(self, solver: SolverName) -> Array:
        """The optimal states, one row for each of the steps 0 to N. Raises UnsolvedError.

        Few of the hundreds of rows bind, so a row is only built once a solution breaks it.
        """
        form, start, model, limits = self
        closed, states = regulated(model, form.weights), np.empty((len(model) + 1, 4))
        states[0] = start
        solution, heeded = np.zeros(len(form.linear)), np.zeros(limits.shape, bool)
        neighbours = _NEIGHBOURS
        while True:
            rows = tightened(
                closed, solution, form.outputs, form.columns, limits, heeded, neighbours, states
            )
            if not math.isfinite(states[-1, 0]):
                raise UnsolvedError("the cost has no minimum")
            if rows is None:
                return states
            solution = solve(Program(form.hessian, form.linear, *rows), solver)
            neighbours *= 2  # which bounds the attempts
