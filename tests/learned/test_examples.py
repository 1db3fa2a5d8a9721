"""The training data and the comparison. None of this needs PyTorch."""

import numpy as np
import pytest
import shapely
from tests.learned.test_inference import task_of

from farhelm_agent.planning.learned.features import features_of, moved_waypoints
from farhelm_agent.planning.learned.weights import load_weights
from farhelm_agent.planning.path_planner import solve_with_chomp
from farhelm_sim.training.cases import Case, Split, generated_cases
from farhelm_sim.training.evaluation import AS_IT_IS, Comparison, own_contender
from farhelm_sim.training.examples import balanced, examples_of
from farhelm_sim.training.occupancy import displacement_error, occupancy_matrix, waypoints_of
from farhelm_sim.training.scenes import COVERAGE, random_vehicle


def generated(split, scenes):
    return list(generated_cases(split, 5, scenes, lambda: None))


def example_of(obstacle):
    task = task_of(obstacle)
    return examples_of([Case(task, solve_with_chomp(task).points, True, 0.0, 0.0)])


@pytest.fixture(scope="module")
def cases():
    return generated(Split.TEST, 10)


def test_a_seed_repeats_its_scenes_and_no_two_splits_share_one(cases):
    firsts = [generated(split, 1)[0].task.seed.tobytes() for split in list(Split)[:3]]
    assert len(set(firsts)) == 3
    assert firsts[Split.TEST] == cases[0].task.seed.tobytes()


def test_every_vehicle_that_is_trained_on_is_one_that_the_weights_claim():
    random = np.random.default_rng(0)
    for profile in (random_vehicle(random) for _ in range(200)):
        assert COVERAGE.misfit(profile, profile.grid_resolution_m) is None


def test_the_labels_lie_on_chomps_path(cases):
    for case in (each for each in cases if each.optimised is not None):
        example = examples_of([case])
        points = moved_waypoints(case.task, features_of(case.task), example.offsets[example.real])
        misses = shapely.distance(shapely.points(points[:-2]), shapely.LineString(case.optimised))
        assert (misses < 0.03 * case.task.scale).all()


def test_balancing_keeps_every_correction_and_makes_them_70_percent(cases):
    examples = examples_of(cases)
    examples.corrected[:] = np.arange(examples.size) < 7
    kept = balanced(examples, np.random.default_rng(0))
    assert (kept.size, kept.corrected.sum()) == (10, 7)


def test_a_mirrored_example_is_that_of_the_mirrored_scene():
    mirrored = example_of(shapely.box(20, -2, 23, 0.5)).mirrored()
    other = example_of(shapely.box(20, -0.5, 23, 2))
    assert mirrored.offsets == pytest.approx(other.offsets, abs=0.1)
    assert mirrored.deviation == pytest.approx(other.deviation, abs=0.1)
    assert np.abs(mirrored.windows[:, :, :6].astype(int) - other.windows[:, :, :6]).max() < 5
    assert np.mean(mirrored.matrices() != other.matrices()) < 0.002


def test_the_occupancy_matrix_shows_an_obstacle_where_it_is_and_pads_a_short_path():
    task = task_of(shapely.box(21, 0.6, 22.5, 1.5))
    waypoints = waypoints_of(task, task.seed)
    matrix = occupancy_matrix(task, waypoints)
    along, across = np.nonzero(matrix[10].reshape(40, 26))
    x, y = waypoints[10, 1] + 1.4155 + 0.15 * (along - 19.5), 0.15 * (across - 12.5)
    assert matrix.shape == (25, 1040)
    assert (x.min(), y.min(), x.max(), y.max()) == pytest.approx((21, 0.6, 22.5, 1.5), abs=0.15)
    assert len(waypoints) < 25
    assert (matrix[len(waypoints) :] == matrix[len(waypoints) - 1]).all()


def test_the_displacement_error_is_the_mean_distance():
    task = task_of()
    assert displacement_error(task, task.seed, task.seed + np.array([0.3, 0.4])) == pytest.approx(
        0.5
    )


def test_the_shipped_network_beats_leaving_the_path_as_it_is(cases):
    comparison = Comparison("scenes", [AS_IT_IS, own_contender(load_weights())])
    comparison.add(cases)
    unchanged, own, chomp = comparison.table().rows
    assert (unchanged.passing_share, chomp.passing_share, chomp.error_m) == (0, 1, 0)
    assert own.passing_share > 0.8
    assert own.median_error_m < 0.1 * unchanged.median_error_m
