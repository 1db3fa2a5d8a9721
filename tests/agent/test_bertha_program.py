"""The Bertha planner's mathematics, against finite differences, exact geometry and IPOPT."""

import itertools
from dataclasses import replace

import casadi
import numpy as np
import pytest
import shapely
from tests.agent.nonlinear import Symbolic, assert_derivatives, dense_derivatives
from tests.agent.scenes import CAR

from farhelm_agent.geometry.path import arc, through
from farhelm_agent.planning.bertha.hulls import hulls_of, no_hulls
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.optimiser import Limits, Optimiser
from farhelm_agent.planning.bertha.program import Aim, sparsity_of
from farhelm_agent.planning.bertha.pseudo_distance import to_polygons
from farhelm_agent.planning.bertha.settings import BerthaSettings
from farhelm_agent.planning.bertha.sides import minimum_vertex_cut, tied_sides
from farhelm_agent.planning.bertha.stitching import Start
from farhelm_agent.planning.sqp.program import Bounds
from farhelm_agent.planning.sqp.solver import Status
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import AgentSettings

STEPS = 12
SMALL = BerthaSettings(steps=STEPS, sqp=replace(BerthaSettings().sqp, iterations=30))
POLE_RADIUS = 0.05


def hull(points, padding):
    points = np.array(points, dtype=float)
    return hulls_of(points, np.zeros(len(points), dtype=int), padding, np.tile([0, 1], (STEPS, 1)))


def start_at(y, speed):
    return Start(0.0, 0.0, np.array([[0.0, 0, y, 0, 0]]), np.array([[0.0, speed, 0, 0]]))


@pytest.mark.parametrize(("vehicle", "reverse"), [("car", False), ("svea", True)])
@pytest.mark.parametrize("speed", [0.0, 4.0])
def test_every_derivative_matches_finite_differences(vehicle, reverse, speed):
    model = Model.of(load_profile(vehicle), AgentSettings(), SMALL, reverse)
    size, pace, random = model.scale, model.scale / model.tempo, np.random.default_rng(1)
    along = np.linspace(-3, 30, 60)
    line = through(size * np.column_stack([along, 2 * np.sin(along / 6)]))
    polygons = tuple(
        hull(size * (random.normal(size=(6, 2)) + centre), 0.3 * size)
        for centre in ((4, 4), (7, -1), (1, -3))
    )
    ones = np.ones(STEPS)
    aim = Aim(line, speed * pace * ones, 2 * ones, 3 * ones, 0.5, polygons)
    problem = Optimiser(model).pose(start_at(0.0, speed * pace), aim, Limits(5.0, 1.0), line)
    x = problem.guess + np.tile((size, size, 1, 1), STEPS) * random.normal(0, 0.05, 4 * STEPS)
    assert problem.program.distances(x).min() < model.radius
    assert_derivatives(problem.program, sparsity_of(model), x)

    multipliers = np.ones(sparsity_of(model).constraints)
    rows, columns = dense_derivatives(problem.program, sparsity_of(model), x, multipliers)[
        2
    ].nonzero()
    assert np.abs(rows // 4 - columns // 4).max() == 3


def written_out(model, y, speed, wanted, pole, stop_line):
    """The same program from the paper's formulas, for the line y = 0, with Euclidean distances."""
    h, w, free = model.step_s, SMALL.weights, casadi.SX.sym("points", 4, STEPS)
    points = casadi.horzcat(np.array([[k * h * speed, y, 0, 0] for k in (-2, -1, 0)]).T, free)
    rate = CAR.max_steer_rate_rad_s / CAR.wheelbase_m
    cost, rows = 0, []
    for k in range(3, STEPS + 3):
        p = [points[:2, k - back] for back in range(4)]
        (heading, bend), (next_heading, next_bend) = (
            casadi.vertsplit(points[2:, j]) for j in (k - 1, k)
        )
        velocity, accel = (p[0] - p[1]) / h, (p[0] - 2 * p[1] + p[2]) / h**2
        jerk = (p[0] - 3 * p[1] + 3 * p[2] - p[3]) / h**3
        pace, mean = (
            max((wanted[k - 3] / SMALL.nominal_speed_mps) ** 2, 0.05),
            (heading + next_heading) / 2,
        )
        ahead = velocity[0] * casadi.cos(mean) + velocity[1] * casadi.sin(mean)
        yaw_rate, steering = (next_heading - heading) / h, (next_bend - bend) / h
        cost += h * (
            w.offset * pace * p[0][1] ** 2
            + w.speed * (velocity[0] - wanted[k - 3]) ** 2
            + w.way_drift * velocity[1] ** 2
            + w.accel * casadi.sumsqr(accel)
            + w.jerk * casadi.sumsqr(jerk)
            + w.yaw_rate * yaw_rate**2
            + w.steering * steering**2
        )
        rows += [
            (0, velocity[1] * casadi.cos(mean) - velocity[0] * casadi.sin(mean), 0),
            (0, yaw_rate - ahead * (bend + next_bend) / 2, 0),
            (speed, ahead, speed) if k == 3 else (0, ahead, 4.1),
            (-rate, steering, rate),
            (-np.inf, accel[0] * casadi.cos(heading) + accel[1] * casadi.sin(heading), 2),
            (-np.inf, casadi.sumsqr(accel), model.grip**2),
            (-np.inf, p[0][0], stop_line),
        ]
        for lever, share in zip(model.levers, model.shares, strict=True):
            x, side, yaw = casadi.vertsplit((1 - share) * points[:3, k - 1] + share * points[:3, k])
            east, north = (
                x + lever * casadi.cos(yaw) - pole[0],
                side + lever * casadi.sin(yaw) - pole[1],
            )
            gap = casadi.hypot(east, north) - POLE_RADIUS - model.radius
            cost += h * w.crowding * pace * casadi.fmax(SMALL.comfort_m - gap, 0) ** 2
            rows.append((0, gap, np.inf))
    floor, constraints, ceiling = zip(*rows, strict=True)
    upper = np.tile([np.inf, np.inf, np.inf, CAR.max_curvature], STEPS)
    program = Symbolic(casadi.vec(free), cost, casadi.vertcat(*constraints))
    return program, Bounds(-upper, upper, np.array(floor), np.array(ceiling))


CASES = {
    "from rest, beside the line": (1.5, 0.0, np.full(STEPS, 4.0), (50, -9), np.inf),
    "round a pole": (0.0, 4.0, np.full(STEPS, 4.0), (12, -0.5), np.inf),
    "to rest at a stop line": (0.5, 4.0, np.maximum(4 - 0.5 * np.arange(STEPS), 0), (50, -9), 5.0),
}


@pytest.mark.parametrize("title", CASES)
def test_reaches_the_cost_of_ipopt(title):
    y, speed, wanted, pole, stop_line = CASES[title]
    model = Model.of(CAR, AgentSettings(), SMALL, False)
    line = arc(0.0, 0.0, 0.0, 0.0, 40.0, 0.5)
    polygons = no_hulls(model), hull([pole], POLE_RADIUS), no_hulls(model)
    aim = Aim(line, wanted, np.ones(STEPS), np.zeros(STEPS), SMALL.weights.way_drift, polygons)
    optimiser = Optimiser(model)
    problem = optimiser.pose(start_at(y, speed), aim, Limits(4.1, 1.0, stop_line), line)
    found = optimiser.solve(problem, np.full((3, STEPS, len(model.levers)), model.radius)).solution

    reference, bounds = written_out(model, *CASES[title])
    cost, constraints = reference.values(found.x)
    best = reference.ipopt(bounds, problem.guess)[0]
    assert found.status is Status.CONVERGED
    assert cost == pytest.approx(best, rel=0.01)
    assert bounds.excess(constraints).max() < 0.02


def test_the_pseudo_distance_is_continuous_and_close_to_the_true_one():
    random = np.random.default_rng(2)
    for _ in range(10):
        points = random.normal(size=(7, 2)) * (1.0, 0.4)
        polygon = shapely.multipoints(points).convex_hull.buffer(0.3)
        angles = np.linspace(0, 2 * np.pi, 2000)
        places = np.column_stack([4 * np.cos(angles), 2.5 * np.sin(angles)])
        places = np.vstack([places, points.mean(axis=0)])
        found = np.zeros((1, len(places), 13))
        poses = np.column_stack([places, np.zeros(len(places))])[None]
        to_polygons(hull(points, 0.3), poses, np.zeros(len(places)), 9.0, found)
        outside, inside = found[0, :-1, 0], found[0, -1, 0]
        true = shapely.distance(polygon, shapely.points(places[:-1]))
        assert outside == pytest.approx(true, rel=0.03, abs=0.02)
        assert np.abs(np.diff(outside)).max() < 0.02
        assert inside == pytest.approx(
            -polygon.exterior.distance(shapely.Point(places[-1])), abs=0.02
        )


def test_the_vertex_cut_is_as_small_as_brute_force_finds():
    def separates(links, removed):
        reached = {0}
        for _ in range(10):
            reached |= {
                b for link in links for a, b in (link, link[::-1]) if a in reached
            } - removed
        return 1 not in reached

    random, sizes = np.random.default_rng(3), set()
    for _ in range(25):
        links = [pair for pair in itertools.combinations(range(10), 2) if random.random() < 0.4]
        links = [pair for pair in links if pair != (0, 1)]
        cut = set(np.flatnonzero(minimum_vertex_cut(np.array(links), 10, 0, 1)))
        smaller = itertools.combinations(range(2, 10), len(cut) - 1) if cut else []
        assert separates(links, cut)
        assert not any(separates(links, set(each)) for each in smaller)
        sizes.add(len(cut))
    assert len(sizes) > 2


def test_a_chain_of_points_takes_the_side_of_its_bound_until_it_closes_the_way():
    bounds = np.array([1, 1, -1, -1, 0, 0, 0, 0])
    points = np.array([(0, 5), (1, 5), (0, -5), (1, -5), (0, 3), (0, 1), (0, -3), (9, 0)], float)
    assert tied_sides(points, bounds, 2.5).sides.tolist() == [1, 1, -1, -1, 1, 1, -1, 0]
    assert not tied_sides(points, bounds, 2.5).cut.any()
    points[-1] = 0, -1
    assert tied_sides(points, bounds, 2.5).cut.sum() == 1
