"""Dense quadratic programs, and two independent solvers behind one interface."""

import math
from collections.abc import Callable
from typing import NamedTuple

import daqp
import numpy as np
import osqp
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg.lapack import dposv

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.settings import SolverName

_NEIGHBOURS = 4
_TOLERANCE = 1e-7


class Program(NamedTuple):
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
    values: Array, lower: Array, upper: Array, heeded: NDArray[np.bool_], neighbours: int
) -> bool:
    """Whether any new row is broken. Those join, with the steps before and after them."""
    broken, until = False, -1
    for i in range(len(values)):
        if not heeded[i] and not lower[i] - _TOLERANCE <= values[i] <= upper[i] + _TOLERANCE:
            broken, until = True, i + neighbours
            for earlier in range(max(i - neighbours, 0), i):
                heeded[earlier] = True
        heeded[i] |= i <= until
    return broken


def solve_daqp(program: Program) -> Array:
    """Rows join as they are broken: few of the hundreds bind, and each costs DAQP's set-up time."""
    hessian, linear, rows, lower, upper, slacks = program
    free, solution, heeded = len(linear) - slacks, np.zeros(len(linear)), np.zeros(len(rows), bool)
    _, solution[:free], failed = dposv(hessian[:free, :free], -linear[:free])
    if failed or not math.isfinite(solution.dot(solution)):
        raise UnsolvedError("the cost has no minimum")
    heeded[:slacks], neighbours = True, _NEIGHBOURS
    while _heed(rows.dot(solution), lower, upper, heeded, neighbours):
        (chosen,) = heeded.nonzero()
        limits = np.minimum(upper[chosen], 1e30), np.maximum(lower[chosen], -1e30)
        solution, _, status, _ = daqp.solve(
            hessian, linear, rows.take(chosen, axis=0), *limits, iter_limit=1000
        )
        if status < 1 or not math.isfinite(solution.dot(solution)):
            raise UnsolvedError(f"DAQP ended with status {status}")
        neighbours *= 2  # which bounds the attempts
    return solution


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
