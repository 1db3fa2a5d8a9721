"""The quadratic program that gives one step, and two solvers for it."""

from dataclasses import dataclass
from typing import Any

import daqp
import numpy as np
import osqp

from farhelm_agent.compiled import Array
from farhelm_agent.planning.sqp.matrices import FixedMatrix
from farhelm_agent.planning.sqp.program import Bounds, Indices

_UNBOUNDED = 1e30
_NEAR = 0.3


@dataclass(frozen=True)
class Subproblem:
    """Minimise ½ dᵀ·hessian·d + gradientᵀd, with `bounds` on d and on jacobian·d.

    Made elastic, each row that d = 0 breaks gets a slack s at the price ½·stiffness·s², so that
    there is always a solution.
    """

    hessian: FixedMatrix
    gradient: Array
    jacobian: FixedMatrix
    bounds: Bounds

    @property
    def broken(self) -> Array:
        """1 for the rows that d = 0 breaks, else 0."""
        return ((self.bounds.floor > 0) | (self.bounds.ceiling < 0)).astype(np.float64)


@dataclass(frozen=True)
class Step:
    direction: Array
    multipliers: Array
    exact: bool
    """False when the solver ran out of iterations and this is only its last iterate."""


class OsqpSteps:
    """Sparse ADMM. Set up once; later subproblems only rewrite the values."""

    def __init__(self, iterations: int, tolerance: float) -> None:
        self._iterations, self._tolerance = iterations, tolerance
        self._workspaces: dict[bool, tuple[Any, FixedMatrix, FixedMatrix]] = {}

    def solve(self, qp: Subproblem, multipliers: Array, stiffness: float | None) -> Step | None:
        """Elastic if `stiffness` is given. None if there is no solution."""
        elastic, size = stiffness is not None, len(qp.gradient)
        slacks = len(multipliers) if elastic else 0
        first = elastic not in self._workspaces
        if first:
            self._workspaces[elastic] = (osqp.OSQP(), *self._patterns(qp, slacks))
        solver, cost, rows = self._workspaces[elastic]
        # The slacks are scaled to a price of ½ s², which ADMM takes better than a stiff Hessian.
        give = qp.broken / np.sqrt(stiffness) if stiffness else np.zeros(0)
        cost.fill(np.append(qp.hessian.matrix.data, np.ones(slacks)))
        rows.fill(np.concatenate([qp.jacobian.matrix.data, give, np.ones(size)]))
        linear = np.append(qp.gradient, np.zeros(slacks))
        low = np.append(qp.bounds.floor, qp.bounds.lower)
        high = np.append(qp.bounds.ceiling, qp.bounds.upper)
        if first:
            # With no active row to polish on, OSQP says so on standard output, even when quiet.
            settings = self._settings() | {"polishing": bool((low == high).any())}
            try:
                solver.setup(cost.matrix, linear, rows.matrix, low, high, **settings)
            except osqp.OSQPException:
                del self._workspaces[elastic]
                return None
        else:
            solver.update(q=linear, l=low, u=high, Px=cost.matrix.data, Ax=rows.matrix.data)
        solver.warm_start(np.zeros(size + slacks), np.append(multipliers, np.zeros(size)))
        result = solver.solve(raise_error=False)
        exact = result.info.status in ("solved", "solved inaccurate")
        if not exact and result.info.status != "maximum iterations reached":
            return None
        return Step(np.array(result.x[:size]), np.array(result.y[: len(multipliers)]), exact)

    def _settings(self) -> dict[str, float]:
        return {
            "eps_abs": self._tolerance,
            "eps_rel": self._tolerance,
            "max_iter": self._iterations,
            "adaptive_rho_interval": 50,  # by count and not by the clock, so that runs repeat
            "check_dualgap": False,
            "verbose": False,
        }

    @staticmethod
    def _patterns(qp: Subproblem, slacks: int) -> tuple[FixedMatrix, FixedMatrix]:
        count, size = qp.jacobian.matrix.shape
        hessian, jacobian = qp.hessian, qp.jacobian
        slack, own = np.arange(slacks), np.arange(size)
        upper_rows = np.where(hessian.rows <= hessian.columns, hessian.rows, -1)
        cost = FixedMatrix(
            np.append(upper_rows, size + slack),
            np.append(hessian.columns, size + slack),
            (size + slacks, size + slacks),
        )
        rows = FixedMatrix(
            np.concatenate([jacobian.rows, slack, count + own]),
            np.concatenate([jacobian.columns, size + slack, own]),
            (count + size, size + slacks),
        )
        return cost, rows


class DaqpSteps:
    """A dense active-set method: exact however badly conditioned, and fast on small programs."""

    def __init__(self, iterations: int, tolerance: float) -> None:
        self._iterations, self._tolerance = iterations, tolerance

    def solve(self, qp: Subproblem, multipliers: Array, stiffness: float | None) -> Step | None:
        """Elastic if `stiffness` is given. None if there is no solution."""
        # Most rows are far from binding and would only slow the factorisation. Each is left out
        # until a step breaks it.
        used = (np.maximum(qp.bounds.floor, -qp.bounds.ceiling) > -_NEAR) | (multipliers != 0)
        used &= np.isfinite(qp.bounds.floor) | np.isfinite(qp.bounds.ceiling)
        while step := self._solve_on(np.flatnonzero(used), qp, stiffness):
            broken = qp.bounds.excess(qp.jacobian.times(step.direction)) > self._tolerance
            if not (broken & ~used).any():
                break
            used |= qp.bounds.excess(2 * qp.jacobian.times(step.direction)) > 0
        return step

    def _solve_on(self, used: Indices, qp: Subproblem, stiffness: float | None) -> Step | None:
        bounds, size = qp.bounds, len(qp.gradient)
        soft = np.flatnonzero(qp.broken[used]) if stiffness else used[:0]
        hessian = np.identity(size + len(soft))
        hessian[:size, :size] = qp.hessian.matrix.toarray()
        rows = np.zeros((len(used), len(hessian)))
        rows[:, :size] = qp.jacobian.matrix.toarray()[used]
        if stiffness:
            rows[soft, size + np.arange(len(soft))] = 1 / np.sqrt(stiffness)
        # Bounds beyond the number of rows apply to the first variables.
        low = np.maximum(np.append(bounds.lower, bounds.floor[used]), -_UNBOUNDED)
        high = np.minimum(np.append(bounds.upper, bounds.ceiling[used]), _UNBOUNDED)
        solution, _, status, info = daqp.solve(
            hessian,
            np.append(qp.gradient, np.zeros(len(soft))),
            rows,
            high,
            low,
            np.where(low == high, 5, 0).astype(np.intc),
            iter_limit=self._iterations,
            primal_tol=self._tolerance,
        )
        if status < 1:
            return None
        found = np.zeros(len(bounds.floor))
        found[used] = info["lam"][size:]
        return Step(np.array(solution[:size]), found, exact=True)
