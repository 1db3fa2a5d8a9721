import daqp
import numpy as np
import pytest
import shapely
from tests.agent.scenes import CAR, corridor, footprints, scene

from farhelm_agent.geometry.path import through
from farhelm_agent.planning.chomp.dual_newton import constrained_step, factorise
from farhelm_agent.planning.chomp.objective import corridor_constraints, evaluate, normals_of
from farhelm_agent.planning.chomp.optimiser import Chomp
from farhelm_agent.settings import PathSettings

START = np.array([[-0.5625, 0.0], [0.1875, 0.0]])
TERMS = ("obstacle", "smoothness", "steering", "curvature", "reference")


def set_up(drawn, *obstacles):
    guidance, space = scene(drawn, *obstacles)
    chomp = Chomp(CAR, PathSettings(), guidance, space, fixed=2)
    return chomp, chomp.complete(START), guidance.region


def wavy_problem():
    chomp, points, _ = set_up(
        corridor((20, 4, 0.3), (40, 6, 0), left=2.0), shapely.box(14, -3, 19, 1.7)
    )
    points[:, 1] += 0.3 * np.sin(points[:, 0]) + 0.0123
    return chomp.problem(points), points, normals_of(points)


def by_differences(function, points, normals, step=1e-6):
    def moved(k, sign):
        shifted = points.copy()
        shifted[k] += sign * step * normals[k]
        return function(shifted)

    return np.array([(moved(k, 1) - moved(k, -1)) / (2 * step) for k in range(len(points))])


@pytest.mark.parametrize("term", TERMS)
def test_each_gradient_matches_finite_differences(term):
    problem, points, normals = wavy_problem()
    others = {name: 0.0 for name in TERMS[:-1] if name != term}
    pull = problem.pull * (term == "reference")
    problem = problem._replace(weights=problem.weights._replace(**others), pull=pull)
    cost, gradient, _ = evaluate(problem, points, normals)
    expected = by_differences(lambda each: evaluate(problem, each, normals)[0], points, normals)
    assert cost > 1
    assert gradient == pytest.approx(expected, rel=1e-4, abs=1e-5 * np.abs(expected).max())


def test_the_corridors_rows_match_finite_differences():
    problem, points, normals = wavy_problem()
    rows, room = corridor_constraints(problem, points, normals)
    slopes = by_differences(
        lambda each: corridor_constraints(problem, each, normals)[1], points, normals
    )
    assert len(room) > 10
    assert rows == pytest.approx(-slopes.T, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_the_dual_projected_newton_step_agrees_with_daqp(seed):
    random = np.random.default_rng(seed)
    root = np.triu(np.tril(random.normal(size=(30, 30))), -3)
    metric = root @ root.T + 0.5 * np.eye(30)
    gradient, rows = 5 * random.normal(size=30), random.normal(size=(20, 30))
    room = random.uniform(-0.2, 1.0, 20)
    expected, _, status, _ = daqp.solve(metric, gradient, rows, room)
    factor = metric.copy()
    factorise(factor, 3)
    assert status == 1
    assert np.isclose(rows @ expected, room).sum() > 3
    assert constrained_step(factor, 3, gradient, rows, room, 1e9) == pytest.approx(
        expected, abs=1e-5
    )


def test_the_domain_step_leaves_the_minimum_that_traps_plain_chomp():
    """Figure 2.6: the start runs between an obstacle and the right boundary, in too small a gap."""
    obstacle = shapely.box(20, 0.2, 25, 2.0)
    chomp, centre_line, region = set_up(corridor((42, 0, 0), left=6.5, right=1.4), obstacle)

    def is_clear(points):
        bodies = footprints(through(points)[1:-2])
        return not shapely.intersects(bodies, obstacle).any() and region.contains(bodies).all()

    stuck = centre_line
    for _ in range(20):
        stuck = chomp.smoothing_step(stuck)
    assert not is_clear(stuck)
    assert np.interp(22, *stuck.T) < 0

    way, dead_end = chomp.survey(centre_line, None)
    pushed = chomp.domain_step(centre_line, way)
    assert dead_end is None
    assert is_clear(pushed)
    assert is_clear(chomp.smoothing_step(pushed))
    assert np.interp(22, *pushed.T) > 3


def test_the_corridor_holds_the_body_when_an_obstacle_pushes_it_outward():
    obstacle = shapely.box(18, 1.0, 26, 3)
    chomp, centre_line, region = set_up(corridor((42, 0, 0), right=1.45), obstacle)
    bodies = footprints(through(chomp.smoothing_step(centre_line))[1:-2])
    assert region.contains(bodies).all()
    assert shapely.distance(bodies, obstacle).min() > 0.15


def test_the_curvature_term_rounds_a_corner_that_is_too_sharp_to_steer():
    drawn = corridor((14, 0, 0), (16.5, 2.5, np.pi / 2), (16.5, 10, np.pi / 2))
    chomp, centre_line, _ = set_up(drawn)
    assert np.abs(through(centre_line)[:, 4]).max() > 2 * CAR.max_curvature
    assert np.abs(through(chomp.smoothing_step(centre_line))[:, 4]).max() < CAR.max_curvature
