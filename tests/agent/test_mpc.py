import numpy as np
import pytest
from scipy.integrate import solve_ivp
from tests.agent.scenes import CAR

from farhelm_agent.planning.mpc import solvers
from farhelm_agent.planning.mpc.lateral import feasible_start, lateral_problem, max_curvature_rate
from farhelm_agent.planning.mpc.longitudinal import longitudinal_problem
from farhelm_agent.planning.mpc.regulator import DRIFT, INPUT, TARGET
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.settings import TrajectorySettings

SETTINGS = TrajectorySettings()
STEPS, STEP_S = SETTINGS.steps, SETTINGS.step_s
LEVERS = np.array([-0.5, 1.4, 3.4])


def approach(start, wall_m):
    wall = Wall.standing(STEPS + 1, wall_m, wall_m - 2.5, wall_m - 1.0, None)
    wanted = SpeedProfile(np.array([0.0, 99.0]), np.full(2, 4.2), start[1], SETTINGS, STEPS + 1)
    target = wanted.drive([wall])[1:]
    return longitudinal_problem(
        CAR, SETTINGS, np.array(start), target, wall.comfort[1:], wall.safe[1:], 4.2
    )


def follow(start, speed=4.0, curvature=0.0, safe=(-2.0, 2.0), comfort=(-2.0, 2.0)):
    along = np.zeros((STEPS + 1, 5))
    along[:, 0] = speed * STEP_S * np.arange(STEPS + 1)
    along[:, 3], along[:, 4] = curvature * along[:, 0], curvature
    bounds = [np.tile((-2.0, 2.0), (STEPS, 3, 1)) for _ in range(2)]
    bounds[0][14:20], bounds[1][14:20] = safe, comfort
    start = feasible_start(CAR, STEP_S, np.array(start, dtype=float))
    return lateral_problem(CAR, SETTINGS, start, along, LEVERS, *bounds)


def random_problems(seed):
    random = np.random.default_rng(seed)
    start = (0.0, *random.uniform((0, -1, -1), (4.2, 1, 1)))
    yield approach(start, random.uniform(5, 30))
    start = random.uniform(-1, 1, 4) * (0.5, 0.15, 0.1, 0.1)
    edge = random.uniform(-0.5, 0.5)
    yield follow(
        start, random.uniform(0, 5), random.uniform(-0.15, 0.15), (edge, 2), (edge + 0.5, 2)
    )


def written_out(problem):
    """The program in the plain inputs with every row, and the states that a solution gives."""
    form, start, model, limits = problem
    size = len(form.linear)
    state, states = np.column_stack([np.zeros((4, size)), start]), []
    for k, step in enumerate(model):
        state = step[:, :4] @ state
        state[:, k] += step[:, INPUT]
        state[:, -1] += step[:, DRIFT]
        states.append(state)
    forced, free = np.array(states)[..., :-1], np.array(states)[..., -1]
    slacks = list(dict.fromkeys(bound.slack for bound in form.bounds if bound.slack))
    hessian = np.diag([form.weights[4]] * STEPS + [slack.quadratic for slack in slacks])
    hessian += np.einsum("ksi,s,ksj->ij", forced, form.weights[:4], forced)
    linear = np.einsum("ksi,s,ks->i", forced, form.weights[:4], free - model[..., TARGET])
    linear[STEPS:] = [slack.linear for slack in slacks]
    far = np.full(STEPS, np.inf)
    parts = [(np.eye(size)[STEPS:], np.zeros(len(slacks)), far[: len(slacks)])]
    for (output, slack), given in zip(form.bounds, limits, strict=True):
        rows, (low, high) = np.array(output) @ forced, given - free @ output
        give = np.eye(size)[STEPS + slacks.index(slack)] if slack else 0
        parts += [(rows + give, low, far), (rows - give, -far, high)]
    rows, low, high = map(np.concatenate, zip(*parts, strict=True))
    program = solvers.Program(hessian, linear, rows, *np.clip([low, high], -1e30, 1e30))
    return program, lambda solution: np.vstack([start, free + forced @ solution])


@pytest.mark.parametrize("seed", range(15))
def test_both_solvers_find_the_optimum_of_the_plain_batch_form_with_every_row(seed):
    for problem in random_problems(seed):
        program, states_of = written_out(problem)
        whole = states_of(solvers.solve_daqp(program))
        assert problem.solve("daqp") == pytest.approx(whole, abs=1e-5)
        assert problem.solve("osqp")[:, :3] == pytest.approx(whole[:, :3], abs=5e-3)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_start_that_is_no_number_is_unsolved(value):
    with pytest.raises(solvers.UnsolvedError):
        follow((value, 0, 0, 0)).solve("daqp")


def test_the_other_solver_takes_over(monkeypatch):
    problem = approach((0.0, 4.0, 0.0, 0.0), 15.0)
    expected = problem.solve("daqp")

    def give_up(program):
        raise solvers.UnsolvedError

    monkeypatch.setitem(solvers.SOLVERS, "daqp", give_up)
    assert problem.solve("daqp")[:, :3] == pytest.approx(expected[:, :3], abs=5e-3)


@pytest.mark.parametrize(
    ("problem", "slope"),
    [
        (approach((0.0, 3.0, 0.5, -0.2), 14.0), lambda x, u: (x[1], x[2], x[3], u)),
        (
            follow((0.4, -0.1, 0.02, 0.05), 4.0, 0.1),
            lambda x, u: (4 * x[1], 4 * (x[2] - 0.1), x[3], u),
        ),
    ],
    ids=["along", "across"],
)
def test_the_optimum_matches_integrating_the_model(problem, slope):
    optimum = problem.solve("daqp")
    states = [problem.start]
    for held in np.diff(optimum[:, 3]) / STEP_S:
        step = solve_ivp(
            lambda _, x, u=held: slope(x, u), (0, STEP_S), states[-1], rtol=1e-10, atol=1e-12
        )
        states.append(step.y[:, -1])
    assert optimum == pytest.approx(np.array(states), abs=1e-6)


@pytest.mark.parametrize(
    ("wall_m", "gap_kept", "hardest"),
    [(15.0, 2.5, 1.5), (6.5, 1.0, 2.01), (3.6, 1.0, CAR.max_decel_mps2 + 1e-6)],
    ids=["all comfort is kept", "the comfortable gap goes first", "then comfortable braking"],
)
def test_comfort_gives_way_before_safety(wall_m, gap_kept, hardest):
    distance, speed, accel, _ = approach((0.0, 4.0, 0.0, 0.0), wall_m).solve("daqp").T
    assert distance.max() <= wall_m - gap_kept + 1e-3
    assert -accel.min() <= hardest
    assert speed.min() > -1e-3


def test_a_wall_already_passed_leaves_the_program_solvable_at_standstill():
    distance, speed, *_ = approach((0.0, 0.0, 0.0, 0.0), 0.3).solve("daqp").T
    assert np.abs(distance).max() < 1e-4
    assert np.abs(speed).max() < 1e-4


def test_the_steering_limits_hold_even_when_the_bounds_cannot():
    states = follow((0, 0, 0, 0), speed=1.0, safe=(1.9, 2.0)).solve("daqp")
    assert np.abs(states[:, 2]).max() == pytest.approx(CAR.max_curvature, abs=1e-5)
    assert np.abs(states[:, 3]).max() == pytest.approx(max_curvature_rate(CAR), abs=1e-5)


def test_it_swings_wide_for_comfort_but_not_past_a_safety_bound():
    roomy = follow((0, 0, 0, 0), comfort=(0.6, 2)).solve("daqp")
    hemmed_in = follow((0, 0, 0, 0), safe=(-2, 0.1), comfort=(0.6, 2)).solve("daqp")
    assert roomy[15:21, 0].min() > 0.3
    assert hemmed_in[15:21, 0].max() < 0.101


def test_it_corners_within_the_comfort_limit_unless_safety_needs_more():
    def hardest(start):
        return 5.0**2 * np.abs(follow(start, speed=5.0).solve("daqp")[:, 2]).max()

    assert 1.8 < hardest((1.0, 0, 0, 0)) <= 2
    assert hardest((0.3, 0.35, 0, 0)) > 2.2
