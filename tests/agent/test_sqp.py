"""The SQP core against IPOPT, and its named failures."""

import casadi
import numpy as np
import pytest
from tests.agent.nonlinear import Symbolic, assert_derivatives

from farhelm_agent.planning.mpc.solvers import Program, UnsolvedError, solve_daqp
from farhelm_agent.planning.sqp.program import Bounds, Sparsity
from farhelm_agent.planning.sqp.solver import Sqp, SqpSettings, Status
from farhelm_agent.planning.sqp.subproblem import Subproblem

INF = np.inf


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


@pytest.mark.parametrize(
    "case",
    [hock_schittkowski_71, valley_in_a_disc, first_subproblem_infeasible, lane_change_in_free_time],
)
def test_reaches_the_cost_of_ipopt(case):
    program, bounds, guess = case()
    sqp = Sqp(program.sparsity, SqpSettings(iterations=60))
    found = sqp.solve(program, bounds, guess)
    assert found.status is Status.CONVERGED
    assert found.cost == pytest.approx(program.ipopt(bounds, guess)[0], rel=1e-3)
    assert bounds.excess(program.values(found.x)[1]).max() <= 1e-4
    assert sqp.solve(program, bounds, found.x, found.multipliers).iterations <= 2


def test_names_a_program_without_a_solution():
    x = casadi.SX.sym("x", 2)
    program = Symbolic(x, casadi.sumsqr(x), casadi.vertcat(casadi.sumsqr(x), x[0] + x[1]))
    bounds = within([-9, -9], [9, 9], [-INF, 4], [1, INF])
    sqp = Sqp(program.sparsity)
    found = sqp.solve(program, bounds, np.array([0.3, 0.1]))
    assert (found.status, found.feasible) == (Status.INFEASIBLE, False)


def test_keeps_to_its_budget_and_its_step_limit():
    program, bounds, _ = valley_in_a_disc()
    sqp = Sqp(program.sparsity)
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
    qp = Subproblem(Sparsity(2, 0, none, none, np.array([[0, 1], [1, -1]])), 1e-9, 9)
    for added, curvatures in ((3, (1, 2)), (0.5, (1, 0.5))):
        blocks = np.array([np.diag([1.0, -1.0]), [[added, 7], [7, 7]]])
        qp.pose(np.ones(2), np.zeros(0), blocks, 0.0, within([-9, -9], [9, 9], [], []))
        assert qp.solve(np.zeros(0)).direction == pytest.approx(-1 / np.array(curvatures))


def test_a_step_is_daqps_and_there_is_none_where_daqp_finds_none():
    random, size, count, solved = np.random.default_rng(0), 12, 20, 0
    windows = np.arange(size - 4)[:, None] + np.arange(4)
    windows = np.column_stack([windows, np.full(len(windows), size - 1)])
    columns = windows[random.integers(len(windows), size=count)]
    rows = np.repeat(np.arange(count)[:, None], 5, axis=1)
    qp = Subproblem(Sparsity(size, count, rows, columns, windows), 1e-6, 200)
    for _ in range(150):
        roots, entries = random.normal(size=(len(windows), 5, 5)), random.normal(size=(count, 5))
        blocks, gradient = roots @ roots.transpose(0, 2, 1), 9 * random.normal(size=size)
        floor = random.normal(-0.3, 0.6, count)
        ceiling = floor + random.choice([0.0, 1.0, INF], count, p=(0.15, 0.35, 0.5))
        bounds = within([-1] * size, [1] * size, floor, ceiling)
        qp.pose(gradient, entries, blocks, 0.0, bounds)
        step = qp.solve(random.normal(size=count))

        hessian, jacobian = np.zeros((size, size)), np.zeros((count, size))
        np.add.at(hessian, (windows[:, :, None], windows[:, None, :]), blocks)
        np.add.at(jacobian, (rows, columns), entries)
        limits = np.append(floor, bounds.lower), np.append(ceiling, bounds.upper)
        try:
            best = solve_daqp(
                Program(hessian, gradient, np.vstack([jacobian, np.eye(size)]), *limits)
            )
        except UnsolvedError:
            assert step is None
            assert qp.solve(np.zeros(count), stiffness=1e4).excess > 0
            continue
        solved += 1
        # Equalities are stiff springs, which large multipliers stretch a little.
        stretch = 1e-6 * (1 + np.abs(step.multipliers).max())
        assert step.direction == pytest.approx(best, abs=stretch)
        assert (step.slope, step.bend) == pytest.approx(
            (gradient @ best, best @ hessian @ best), rel=1e-3
        )
        unbalanced = hessian @ step.direction + gradient + step.multipliers @ jacobian
        assert unbalanced[np.abs(best) < 0.999] == pytest.approx(0, abs=1e-3)
    assert 20 < solved < 130


def test_the_derivative_check_notices_a_wrong_hessian(monkeypatch):
    program, _, guess = hock_schittkowski_71()
    assert_derivatives(program, program.sparsity, guess)
    exact = program.derivatives
    monkeypatch.setattr(program, "derivatives", lambda x, duals: exact(x, 0 * duals))
    with pytest.raises(AssertionError, match="Hessian"):
        assert_derivatives(program, program.sparsity, guess)
