"""Dense quadratic programs, and two independent solvers behind one interface."""

import math
from collections.abc import Callable
from typing import NamedTuple

import daqp
import numpy as np
import osqp
from scipy import sparse

from farhelm_agent.compiled import Array
from farhelm_agent.settings import SolverName


class Program(NamedTuple):
    """Minimise ½ xᵀ·hessian·x + linearᵀx subject to lower ≤ rows·x ≤ upper."""

    hessian: Array
    linear: Array
    rows: Array
    lower: Array
    upper: Array


class UnsolvedError(Exception):
    pass


def solve_daqp(program: Program) -> Array:
    hessian, linear, rows, lower, upper = program
    solution: Array
    solution, _, status, _ = daqp.solve(hessian, linear, rows, upper, lower, iter_limit=1000)
    if status < 1 or not math.isfinite(solution.dot(solution)):
        raise UnsolvedError(f"DAQP ended with status {status}")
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
