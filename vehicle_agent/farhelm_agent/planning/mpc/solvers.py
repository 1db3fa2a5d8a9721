"""Dense quadratic programs, and two independent solvers behind one interface."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import daqp
import numpy as np
import osqp
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg.lapack import dposv

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.settings import SolverName

_LAZY_ATTEMPTS = 3
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Program:
    """Minimise ½ xᵀ·hessian·x + linearᵀx subject to lower ≤ rows·x ≤ upper."""

    hessian: Array
    linear: Array
    rows: Array
    lower: Array
    upper: Array
    slacks: int = 0
    """So many variables at the end only cost, each by itself. The first rows keep them from
    going below zero."""


class UnsolvedError(Exception):
    pass


@kernel
def _heed(
    rows: Array,
    lower: Array,
    upper: Array,
    x: Array,
    first: int,
    heeded: NDArray[np.bool_],
    chosen: Array,
    limits: Array,
    count: int,
) -> int:
    """Appends to the `count` chosen rows those that `x` breaks, and the `first` so many."""
    for i in range(len(rows)):
        if heeded[i]:
            continue
        value = 0.0
        for j in range(len(x)):
            value += rows[i, j] * x[j]
        if i < first or not lower[i] - _TOLERANCE <= value <= upper[i] + _TOLERANCE:
            for j in range(rows.shape[1]):
                chosen[count, j] = rows[i, j]
            limits[0, count], limits[1, count] = min(upper[i], 1e30), max(lower[i], -1e30)
            heeded[i], count = True, count + 1
    return count


def solve_daqp(program: Program) -> Array:
    """Rows join as they are broken: few of the hundreds bind, and each costs DAQP's set-up time."""
    every, total = (program.rows, program.lower, program.upper), len(program.rows)
    heeded, rows, limits = np.zeros(total, bool), np.empty_like(program.rows), np.empty((2, total))
    free, solution = len(program.linear) - program.slacks, np.zeros(len(program.linear))
    _, solution[:free], failed = dposv(program.hessian[:free, :free], -program.linear[:free])
    if failed or not math.isfinite(solution @ solution):
        raise UnsolvedError("the cost has no minimum")
    count = _heed(*every, solution, program.slacks, heeded, rows, limits, 0)
    if count == program.slacks:
        return solution
    for attempt in itertools.count(1):
        upper, lower = limits[0, :count], limits[1, :count]
        solution, _, status, _ = daqp.solve(
            program.hessian, program.linear, rows[:count], upper, lower, iter_limit=1000
        )
        if status < 1 or not math.isfinite(solution @ solution):
            raise UnsolvedError(f"DAQP ended with status {status}")
        before, count = count, _heed(*every, solution, 0, heeded, rows, limits, count)
        if count == before:
            break
        if attempt == _LAZY_ATTEMPTS:
            count = _heed(*every, solution, total, heeded, rows, limits, count)
    return np.asarray(solution)


def solve_osqp(program: Program) -> Array:
    # A condensed program is too badly conditioned for ADMM, so solve in the variables that make
    # the Hessian the identity, with rows of unit length.
    try:
        back = np.linalg.inv(np.linalg.cholesky(program.hessian)).T
    except np.linalg.LinAlgError as error:
        raise UnsolvedError("the Hessian is not positive definite") from error
    rows = program.rows @ back
    lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-9)
    solver = osqp.OSQP()
    solver.setup(
        sparse.identity(len(back), format="csc"),
        back.T @ program.linear,
        sparse.csc_matrix(rows / lengths[:, None]),
        program.lower / lengths,
        program.upper / lengths,
        eps_abs=1e-6,
        eps_rel=1e-7,
        max_iter=20_000,
        adaptive_rho_interval=50,
        scaling=0,
        verbose=False,
    )
    result = solver.solve(raise_error=False)
    if result.info.status not in ("solved", "solved inaccurate"):
        raise UnsolvedError(f"OSQP ended with status '{result.info.status}'")
    return np.asarray(back @ result.x)


SOLVERS: dict[SolverName, Callable[[Program], Array]] = {"daqp": solve_daqp, "osqp": solve_osqp}


def solve(program: Program, first: SolverName) -> Array:
    """Raises UnsolvedError when neither solver finds the optimum."""
    try:
        return SOLVERS[first](program)
    except UnsolvedError:
        return SOLVERS["osqp" if first == "daqp" else "daqp"](program)
