"""The network on the vehicle. None of this needs PyTorch."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from tests.agent.scenes import AT_START, CAR, corridor, footprints, scene
from tests.learned.make_vector import VECTOR

from farhelm_agent import reasons
from farhelm_agent.geometry.path import points_of, stretch, through
from farhelm_agent.planning.learned import features as f
from farhelm_agent.planning.learned import lattice, springs
from farhelm_agent.planning.learned.network import predict_offsets
from farhelm_agent.planning.learned.optimiser import LearnedOptimiser
from farhelm_agent.planning.learned.weights import load_weights
from farhelm_agent.planning.path_planner import PathPlanner, solve_with_chomp
from farhelm_agent.planning.path_task import PathTask
from farhelm_agent.profiles import BUILTIN_PROFILES, load_profile
from farhelm_agent.settings import PathSettings

STRAIGHT = corridor((42, 0, 0))
CHICANE = shapely.box(12, -5, 15, 0.3), shapely.box(26, -0.3, 29, 5)
PROPOSE = LearnedOptimiser(load_weights()).propose


def task_of(*obstacles, drawn=STRAIGHT, last=None):
    return PathTask(CAR, PathSettings(), AT_START, *scene(drawn, *obstacles), last)


def apart(points, other):
    return shapely.distance(shapely.points(points[:-3]), shapely.LineString(other))


def test_the_shipped_weights_give_what_they_gave_in_pytorch():
    vector = np.load(VECTOR)
    rows = zip(*(vector[name] for name in (*f.Features._fields, "offsets")), strict=True)
    for *features, expected in rows:
        offsets = predict_offsets(f.Features(*features), load_weights().layers)
        assert offsets == pytest.approx(expected[: len(offsets)], abs=1e-3)
    assert np.abs(vector["offsets"]).max() > 2


def test_the_windows_hold_the_true_gaps():
    obstacle = shapely.box(20, 1, 24, 3)
    task = task_of(obstacle)
    features, circles = f.features_of(task), task.body.cover()
    x, y = np.meshgrid(task.seed[1, 0] + 18 + circles.centres, 0.3 * np.arange(-24, 25))
    true = shapely.distance(shapely.points(x, y), obstacle).T - circles.radius
    read = f.LEAST_GAP_M + f.GAP_STEP_M * features.windows[9, : f.BODY_ROWS]
    assert read == pytest.approx(np.minimum(true, 1.79), abs=0.15)


def test_the_cheapest_way_is_that_of_trying_them_all():
    random = np.random.default_rng(0)
    costs = random.random((4, lattice.MOVES, f.BINS), dtype=np.float32)
    turns = random.random((4, 2 * lattice.MAX_TURN + 1), dtype=np.float32)

    def cost(steps):
        bins, changes = f.MIDDLE + np.cumsum((0, *steps)), np.diff((0, *steps))
        if np.abs(changes).max() > lattice.MAX_TURN:
            return np.inf
        rows = np.arange(4)
        return (costs[rows, np.add(steps, 6), bins[:-1]] + turns[rows, changes + 4]).sum()

    best = min(itertools.product(range(-4, 5), *[range(-6, 7)] * 3), key=cost)
    assert tuple(np.diff(lattice.cheapest_way(costs, turns))) == best


def test_the_curvature_levers_match_finite_differences():
    task = task_of(drawn=corridor((30, 8, 0.5)))
    features = f.features_of(task)
    offsets = 0.3 * np.sin(np.arange(features.setup[f.COUNT]) / 2)
    levers = springs.linearise(features, offsets)[3]

    def curvature(nudged):
        return through(f.moved_waypoints(task, features, offsets + nudged))[6, 4]

    slopes = [(curvature(1e-5 * each) - curvature(0)) / 1e-5 for each in np.eye(len(offsets))[5:8]]
    assert levers[6, -1] / 10 == pytest.approx(slopes, rel=0.01)


def test_a_chicane_is_passed_unaided_and_near_to_chomps_path():
    planned = PathPlanner(CAR, PathSettings()).plan(AT_START, *scene(STRAIGHT, *CHICANE), PROPOSE)
    bodies = footprints(stretch(planned.path, 0.0, planned.stop, 0.1))
    assert planned.proposed
    assert shapely.distance(bodies, shapely.union_all(CHICANE)).min() > 0.3
    assert apart(points_of(planned.path), solve_with_chomp(task_of(*CHICANE)).points).mean() < 0.13


def test_a_prediction_that_is_fed_back_stays_still():
    first = points = PROPOSE(task_of(*CHICANE))
    for _ in range(10):
        points = PROPOSE(task_of(*CHICANE, last=points))
    assert apart(points, first).mean() < 0.05


def test_the_side_is_kept_as_an_obstacle_wavers_across_the_centre_line():
    planner, sides = PathPlanner(CAR, PathSettings()), set()
    for shift in (-0.3, 0.4, -0.3, 0.6):
        view = scene(STRAIGHT, shapely.box(20, shift - 1, 22, shift + 1))
        planned = planner.plan(AT_START, *view, PROPOSE)
        sides.add((planned.proposed, np.sign(np.interp(21, *planned.path[:, 1:3].T))))
    assert sides == {(True, 1)}


def _shifted(offsets):
    return lambda task: task.seed + np.outer(offsets(task.seed[:, 0]), (0, 1))


@pytest.mark.parametrize(
    "guess",
    [
        pytest.param(_shifted(lambda x: 0 * x), id="collides"),
        pytest.param(_shifted(lambda x: 4.6 * np.sin(x * np.pi / 44) ** 2), id="leaves"),
        pytest.param(_shifted(lambda x: np.interp(x, (10, 16, 26, 32), (0, 3, 3, 0))), id="kinks"),
    ],
)
def test_chomp_takes_over_from_a_guess_that_fails_the_check(guess):
    view = scene(STRAIGHT, shapely.box(20, -2, 22, 0.5))
    planned = PathPlanner(CAR, PathSettings()).plan(AT_START, *view, guess)
    assert not planned.proposed
    assert np.array_equal(planned.path, PathPlanner(CAR, PathSettings()).plan(AT_START, *view).path)


def test_no_path_is_offered_through_a_thin_wall():
    view = scene(STRAIGHT, shapely.box(20.0, -15, 20.15, 15))
    planned = PathPlanner(CAR, PathSettings()).plan(AT_START, *view, PROPOSE)
    assert (planned.proposed, planned.reason) == (False, reasons.NO_WAY_THROUGH)


@pytest.mark.parametrize("size", [0.0, 1.0, 1e3])
def test_weights_that_learned_nothing_still_end_in_a_clear_path(size):
    random, weights = np.random.default_rng(0), load_weights()
    noise = (size * random.uniform(-1, 1, each.shape).astype(np.float32) for each in weights.layers)
    propose = LearnedOptimiser(weights._replace(layers=weights.layers._make(noise))).propose
    planned = PathPlanner(CAR, PathSettings()).plan(AT_START, *scene(STRAIGHT, *CHICANE), propose)
    bodies = footprints(stretch(planned.path, 0.0, planned.stop, 0.1))
    assert planned.reason is reasons.CORRIDOR_END
    assert shapely.distance(bodies, shapely.union_all(CHICANE)).min() > 0.1


def test_a_vehicle_a_tenth_the_size_gets_the_same_path_a_tenth_the_size():
    lengths = ("wheelbase_m", "front_overhang_m", "rear_overhang_m", "width_m")
    small = CAR.model_copy(update={name: getattr(CAR, name) / 10 for name in lengths})
    guidance, space = scene(STRAIGHT, *CHICANE)

    def shrunk(grid, **more):
        return grid._replace(x=grid.x / 10, y=grid.y / 10, resolution=grid.resolution / 10, **more)

    fields = {name: getattr(space, name) for name in ("obstacles", "boundary", "room")}
    fields = {name: shrunk(each, values=each.values / 10) for name, each in fields.items()}
    guidance = replace(guidance, reference=guidance.reference * (0.1, 0.1, 0.1, 1, 10))
    space = replace(space, raster=shrunk(space.raster), **fields)
    points = PROPOSE(PathTask(small, PathSettings(), AT_START, guidance, space, None))
    assert 10 * points == pytest.approx(PROPOSE(task_of(*CHICANE)), abs=0.02)


def test_the_built_in_vehicles_are_covered_and_others_are_named():
    objection = LearnedOptimiser(load_weights()).objection
    for profile in map(load_profile, BUILTIN_PROFILES):
        assert objection(profile, profile.grid_resolution_m) is None
    assert "cell size" in objection(CAR, 0.5).text
    assert "width" in objection(CAR.model_copy(update={"width_m": 1.2}), 0.15).text
    assert "turning circle" in objection(CAR.model_copy(update={"max_steer_rad": 0.3}), 0.15).text
