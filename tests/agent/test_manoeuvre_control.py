"""The optimal control problem against a second formulation, in CasADi, solved by IPOPT."""

import math

import casadi
import numpy as np
import pytest
import shapely
from scipy.integrate import solve_ivp
from tests.agent.nonlinear import assert_derivatives
from tests.agent.scenes import CAR, footprint

from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.manoeuvre.contacts import GAP, ZONES, contact_gaps, contacts_at
from farhelm_agent.planning.manoeuvre.control_problem import sparsity_of
from farhelm_agent.planning.manoeuvre.legs import arcs_of
from farhelm_agent.planning.manoeuvre.model import Model, shoot
from farhelm_agent.planning.manoeuvre.search import Move, Start
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.manoeuvre.site import site_among
from farhelm_agent.planning.manoeuvre.smoothing import SQP_SETTINGS, LegProblem
from farhelm_agent.planning.sqp.solver import Sqp
from farhelm_agent.settings import TrajectorySettings

WINDOW = np.array([-25.0, -25.0, 25.0, 25.0])
LEGS = {
    "lane change": ([(0.15, 3), (0, 2), (-0.15, 3)], [], 0.0),
    "round a post": (
        [(0, 2), (0.2, 6), (0, 2)],
        [[(4.15, 1.86), (3, 4), (3.6, 4.8)], [(-9, -1.4), (9, -1.4), (0, -5)]],
        0.0,
    ),
    "reversing by a wall": ([(0, -1), (-0.2, -4), (0, -1)], [[(-6, 2.3), (6, 2.3), (0, 5)]], 0.0),
    "rolling": ([(0, 4), (-0.1, 6), (0.1, 3)], [], 3.0),
}


def slope(z, u, cos=math.cos, sin=math.sin, tan=math.tan):
    """Equation 3."""
    course, speed, drive, accel, wheels, steer = (z[k] for k in range(2, 8))
    pose = [speed * cos(course), speed * sin(course), speed * tan(wheels) / CAR.wheelbase_m]
    lags = (accel - drive) / CAR.accel_lag_s, (steer - wheels) / CAR.steer_lag_s
    return [*pose, drive, lags[0], u[0], lags[1], u[1]]


def leg_problem(name):
    moves, obstacles, speed = LEGS[name]
    (arcs,) = arcs_of(Start(0.0, 0.0, 0.0), [Move(*move, 1.0) for move in moves], 0.15)
    edges = site_among(CAR, [np.array(each, dtype=float) for each in obstacles], WINDOW).edges
    return LegProblem(CAR, GoalSettings(), TrajectorySettings(), edges, arcs, 4.0, speed)


def ipopt_cost(problem, bounds, guess):
    aim, weights, count = problem.aim, problem.settings, len(problem.aim.line)
    z, u, h = casadi.SX.sym("z", 8), casadi.SX.sym("u", 2), casadi.SX.sym("h")
    end = z
    for _ in range(4):
        stages = [casadi.SX.zeros(8)]
        for share in (0, 0.5, 0.5, 1):
            at = end + share * h / 4 * stages[-1]
            stages.append(casadi.vertcat(*slope(at, u, casadi.cos, casadi.sin, casadi.tan)))
        end = end + h / 24 * (stages[1] + 2 * stages[2] + 2 * stages[3] + stages[4])
    runge_kutta = casadi.Function("step", [z, u, h], [end])
    x = casadi.MX.sym("x", len(guess))
    nodes, step = [x[10 * k : 10 * k + 10] for k in range(count)], x[-1]
    cost, defects, gaps = 0, [], []
    for k, node in enumerate(nodes):
        away, heading = node[:2] - aim.line[k, 1:3], aim.line[k, 3]
        if k + 1 < count:
            defects.append(runge_kutta(node[:8], node[8:], step) - nodes[k + 1][:8])
            across = away[1] * math.cos(heading) - away[0] * math.sin(heading)
            running = weights.jerk_weight * node[8] ** 2 + weights.steering_weight * node[9] ** 2
            running += weights.speed_weight * (node[3] - aim.speeds[k]) ** 2 + weights.time_weight
            running += weights.line_weight * (0.98 * across**2 + 0.02 * casadi.sumsqr(away))
            cost += step * (running + weights.heading_weight * (node[2] - heading) ** 2)
        else:
            cost += weights.goal_weight * casadi.sumsqr(away)
            cost += weights.goal_heading_weight * (node[2] - heading) ** 2
            cost += weights.straight_wheels_weight * node[6] ** 2
        cos, sin = casadi.cos(node[2]), casadi.sin(node[2])
        turned = casadi.blockcat([[cos, -sin], [sin, cos]])
        for in_world, px, py, nx, ny, offset, _ in aim.contacts[k]:
            point = casadi.DM([px, py])
            seen = turned.T @ (point - node[:2]) if in_world else node[:2] + turned @ point
            gaps.append(nx * seen[0] + ny * seen[1] - offset)
    program = {"x": x, "f": cost, "g": casadi.vertcat(*defects, *gaps)}
    quiet = {"print_time": False, "expand": True, "ipopt": {"print_level": 0, "sb": "yes"}}
    solver = casadi.nlpsol("reference", "ipopt", program, quiet)
    found = solver(
        x0=guess, lbx=bounds.lower, ubx=bounds.upper, lbg=bounds.floor, ubg=bounds.ceiling
    )
    assert solver.stats()["success"]
    return float(found["f"])


@pytest.mark.parametrize("name", LEGS)
def test_the_cost_is_within_a_percent_of_ipopts(name):
    leg = leg_problem(name)
    problem, bounds = leg.about(leg.guess, leg.stations)
    sqp = Sqp(sparsity_of(leg.count, ZONES), SQP_SETTINGS)
    solution = sqp.solve(problem, bounds, leg.guess, iterations=problem.settings.iterations)
    reference = ipopt_cost(problem, bounds, leg.guess)
    print(f"{name}: {solution.cost:.4f} against {reference:.4f}")
    assert solution.feasible
    assert solution.cost == pytest.approx(reference, rel=0.01)


def test_derivatives_match_finite_differences():
    leg = leg_problem("round a post")
    problem, _ = leg.about(leg.guess, leg.stations)
    assert set(problem.aim.contacts[np.isfinite(problem.aim.contacts[..., GAP]), 0]) == {0, 1}
    x = leg.guess + np.random.default_rng(0).normal(0, 0.02, len(leg.guess))
    assert_derivatives(problem, sparsity_of(leg.count, ZONES), x, exact_hessian=False)


def test_a_step_matches_a_fine_integration_of_the_delayed_model():
    node = np.array([1.0, 2.0, 0.5, 3.0, 0.2, 0.9, 0.1, 0.16, -0.8, 0.5])
    exact = solve_ivp(lambda _, z: slope(z, node[8:]), (0, 0.4), node[:8], rtol=1e-10, atol=1e-12)
    assert shoot(Model.of(CAR), node[None], np.array([0.4]))[0] == pytest.approx(
        exact.y[:, -1], abs=1e-4
    )


def test_the_nearest_contact_is_the_exact_gap():
    random, corner = np.random.default_rng(3), np.array([(0.0, 0.0), (9.0, 1.0), (2.0, 7.0)])
    edges, solid = site_among(CAR, [corner], WINDOW).edges, shapely.Polygon(corner)
    poses = np.pad(random.uniform(-5, 12, (1500, 3)), ((0, 0), (1, 1)))
    gaps = np.array([solid.distance(footprint(*pose[1:4])) for pose in poses])
    poses, gaps = poses[(gaps > 0) & (gaps < 0.6)], gaps[(gaps > 0) & (gaps < 0.6)]
    contacts = contacts_at(edges, Body.of(CAR), poses, np.zeros((len(poses), 0, 4)))
    rows = contact_gaps(contacts, poses[:, 1:4].copy())[..., 0]
    assert len(gaps) > 50
    assert np.where(np.isfinite(contacts[..., GAP]), rows, np.inf).min(axis=1) == pytest.approx(
        gaps
    )
