"""The SQP core against IPOPT, and its named failures."""

import casadi
import numpy as np
import pytest
from tests.agent.nonlinear import Symbolic, assert_derivatives

from farhelm_agent.planning.sqp.matrices import ConvexHessian
from farhelm_agent.planning.sqp.program import Bounds, Sparsity
from farhelm_agent.planning.sqp.solver import Sqp, SqpSettings, Status

INF = np.inf
either_solver = pytest.mark.parametrize("qp_solver", ["osqp", "daqp"])


def within(*limits):
    return Bounds(*(np.array(each, dtype=float) for each in limits))


def hock_schittkowski_71():
    x = casadi.SX.sym("x", 4)
    cost = x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]
    program = Symbolic(x, cost, casadi.vertcat(x[0] * x[1] * x[2] * x[3], casadi.sumsqr(x)))
    return program, within([1] * 4, [5] * 4, [25, 40], [INF, 40]), np.array([1.0, 5, 5, 1])


def valley_in_a_disc():
    x = casadi.SX.sym("x", 2)
    program = Symbolic(x, 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, casadi.sumsqr(x))
    return program, within([-INF] * 2, [INF] * 2, [-INF], [1]), np.array([-1.2, 1.0])


def first_subproblem_infeasible():
    x = casadi.SX.sym("x", 2)
    program = Symbolic(x, casadi.sumsqr(x - 0.5), casadi.sumsqr(x))
    return program, within([0, 0], [2, 2], [4], [4]), np.array([0.1, 0.2])


def lane_change_in_free_time(steps=20):
    """Multiple shooting on a single-track car, from rest to rest."""
    nodes, duration = casadi.SX.sym("nodes", 7, steps + 1), casadi.SX.sym("duration")
    _, _, yaw, speed, steer, accel, rate = casadi.vertsplit(nodes)
    flow = casadi.vertcat(
        speed * casadi.cos(yaw),
        speed * casadi.sin(yaw),
        speed * casadi.tan(steer) / 2.7,
        accel,
        rate,
    )
    gaps = nodes[:5, 1:] - nodes[:5, :-1] - duration / steps * (flow[:, 1:] + flow[:, :-1]) / 2
    cost = duration + duration / steps * casadi.sumsqr(nodes[5:, :])
    program = Symbolic(casadi.vertcat(casadi.vec(nodes), duration), cost, casadi.vec(gaps))
    upper = np.tile([INF, INF, INF, 3.0, 0.5, 1.0, 0.5], (steps + 1, 1))
    lower = -upper
    lower[0, :5] = upper[0, :5] = 0
    lower[-1, :4] = upper[-1, :4] = 12, 3, 0, 0
    guess = np.linspace([0, 0, 0, 1, 0, 0, 0], [12, 3, 0, 1, 0, 0, 0], steps + 1)
    closed = np.zeros(5 * steps)
    return (
        program,
        within(np.append(lower, 1), np.append(upper, 60), closed, closed),
        np.append(guess, 12),
    )


@either_solver
@pytest.mark.parametrize(
    "case",
    [hock_schittkowski_71, valley_in_a_disc, first_subproblem_infeasible, lane_change_in_free_time],
)
def test_reaches_the_cost_of_ipopt(case, qp_solver):
    program, bounds, guess = case()
    sqp = Sqp(program.sparsity, SqpSettings(iterations=60, qp_solver=qp_solver))
    found = sqp.solve(program, bounds, guess)
    assert found.status is Status.CONVERGED
    assert found.cost == pytest.approx(program.ipopt(bounds, guess)[0], rel=1e-3)
    assert bounds.excess(program.values(found.x)[1]).max() <= 1e-4
    assert sqp.solve(program, bounds, found.x, found.multipliers).iterations <= 2


@either_solver
def test_names_a_program_without_a_solution(qp_solver):
    x = casadi.SX.sym("x", 2)
    program = Symbolic(x, casadi.sumsqr(x), casadi.vertcat(casadi.sumsqr(x), x[0] + x[1]))
    bounds = within([-9, -9], [9, 9], [-INF, 4], [1, INF])
    sqp = Sqp(program.sparsity, SqpSettings(qp_solver=qp_solver))
    found = sqp.solve(program, bounds, np.array([0.3, 0.1]))
    assert (found.status, found.feasible) == (Status.INFEASIBLE, False)


@either_solver
def test_keeps_to_its_budget_and_its_step_limit(qp_solver):
    program, bounds, _ = valley_in_a_disc()
    sqp = Sqp(program.sparsity, SqpSettings(qp_solver=qp_solver))
    found = sqp.solve(program, bounds, np.zeros(2), max_step=0.01, iterations=3)
    assert (found.status, found.iterations) == (Status.OUT_OF_ITERATIONS, 3)
    assert found.x[0] == pytest.approx(0.03, abs=1e-4)


def test_values_that_are_not_finite_end_in_a_status():
    x = casadi.SX.sym("x")
    program = Symbolic(x, casadi.sqrt(x), x)
    found = Sqp(program.sparsity).solve(program, within([-9], [9], [-9], [9]), np.array([-1.0]))
    assert found.status is Status.STALLED


def test_the_hessian_is_exact_if_convex_and_else_made_so():
    none = np.zeros(0, dtype=int)
    hessian = ConvexHessian(Sparsity(2, 0, none, none, np.array([[0, 1], [1, -1]])))
    saddle = np.diag([1.0, -1.0])
    hessian.assemble(np.array([saddle, [[3, 7], [7, 7]]]), damping=0.0)
    assert hessian.matrix.toarray() == pytest.approx(np.diag([1, 2]))
    hessian.assemble(np.array([saddle, [[0.5, 7], [7, 7]]]), damping=0.0)
    assert hessian.matrix.toarray() == pytest.approx(np.diag([1, 0.5]))


def test_the_derivative_check_notices_a_wrong_hessian(monkeypatch):
    program, _, guess = hock_schittkowski_71()
    assert_derivatives(program, program.sparsity, guess)
    exact = program.derivatives
    monkeypatch.setattr(program, "derivatives", lambda x, duals: exact(x, 0 * duals))
    with pytest.raises(AssertionError, match="Hessian"):
        assert_derivatives(program, program.sparsity, guess)
