"""Independent answers for nonlinear programs: finite differences, and CasADi with IPOPT."""

import casadi
import numpy as np
import pytest

from farhelm_agent.compiled import Array
from farhelm_agent.planning.sqp.program import Bounds, Program, Sparsity


def dense_derivatives(
    program: Program, sparsity: Sparsity, x: Array, multipliers: Array
) -> tuple[Array, Array, Array]:
    gradient, entries, blocks = program.derivatives(x, multipliers)
    # One more row and column, where the index -1 lands.
    jacobian = np.zeros((sparsity.constraints + 1, len(x) + 1))
    places = np.ravel(sparsity.jacobian_rows), np.ravel(sparsity.jacobian_columns)
    np.add.at(jacobian, places, np.ravel(entries))
    hessian = np.zeros((len(x) + 1, len(x) + 1))
    np.add.at(hessian, (sparsity.blocks[:, :, None], sparsity.blocks[:, None, :]), blocks)
    return gradient.copy(), jacobian[:-1, :-1], hessian[:-1, :-1]


def assert_derivatives(
    program: Program, sparsity: Sparsity, x: Array, exact_hessian: bool = True
) -> None:
    multipliers = np.random.default_rng(0).normal(size=sparsity.constraints)

    def probe(at: Array) -> Array:
        cost, constraints = program.values(at)
        gradient, jacobian, _ = dense_derivatives(program, sparsity, at, multipliers)
        return np.concatenate([[cost], constraints, gradient + multipliers @ jacobian])

    slopes = np.array(
        [(probe(x + step) - probe(x - step)) / 2e-6 for step in 1e-6 * np.eye(len(x))]
    )
    expected = np.split(slopes.T, [1, 1 + sparsity.constraints])
    given = dense_derivatives(program, sparsity, x, multipliers)
    for index in range(3 if exact_hessian else 2):
        tolerance = 1e-6 * (1 + np.abs(expected[index]).max(initial=0.0))
        assert given[index].ravel() == pytest.approx(
            expected[index].ravel(), rel=1e-4, abs=tolerance
        ), ("gradient", "Jacobian", "Hessian")[index]


class Symbolic:
    """A `Program` from CasADi expressions, with one dense Hessian block."""

    def __init__(self, x: casadi.SX, cost: casadi.SX, constraints: casadi.SX) -> None:
        self._problem = {"x": x, "f": cost, "g": constraints}
        multipliers = casadi.SX.sym("multipliers", constraints.numel())
        jacobian = casadi.jacobian(constraints, x)
        hessian, _ = casadi.hessian(cost + casadi.dot(multipliers, constraints), x)
        self._values = casadi.Function("values", [x], [cost, constraints])
        self._derivatives = casadi.Function(
            "derivatives", [x, multipliers], [casadi.gradient(cost, x), jacobian, hessian]
        )
        rows, columns = (np.array(each, dtype=int) for each in jacobian.sparsity().get_triplet())
        block = np.arange(x.numel())[None]
        self.sparsity = Sparsity(x.numel(), constraints.numel(), rows, columns, block)

    def values(self, x: Array) -> tuple[float, Array]:
        cost, constraints = self._values(x)
        return float(cost), constraints.full().ravel()

    def derivatives(self, x: Array, multipliers: Array) -> tuple[Array, Array, Array]:
        gradient, jacobian, hessian = self._derivatives(x, multipliers)
        return gradient.full().ravel(), np.array(jacobian.nonzeros()), hessian.full()[None]

    def ipopt(self, bounds: Bounds, guess: Array) -> tuple[float, Array]:
        quiet = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
        solver = casadi.nlpsol("reference", "ipopt", self._problem, quiet)
        found = solver(
            x0=guess, lbx=bounds.lower, ubx=bounds.upper, lbg=bounds.floor, ubg=bounds.ceiling
        )
        assert solver.stats()["success"], solver.stats()["return_status"]
        return float(found["f"]), found["x"].full().ravel()
