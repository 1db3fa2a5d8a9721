import numpy as np
import pytest
import shapely
from tests.agent.scenes import CAR, corridor, footprint
from tests.driving.streets import STREET, box, column, mover, scenario_of, set_off, shown_reason

from farhelm_protocol import LinkShape
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.traffic import user_corners


def watch(text, until_x=65, seconds=70):
    """Each row is the reason shown, the true state and the nearest gap."""
    run, rows = set_off(corridor((80, 0, 0)), text), []
    while run.now < seconds and run.world.state.x < until_x:
        run.run(0.1)
        state = run.world.state
        body = footprint(state.x, state.y, state.yaw)
        gaps = [body.distance(shapely.Polygon(user_corners(user))) for user in run.world.road_users]
        rows.append((shown_reason(run), state, min(gaps, default=99.0)))
    assert run.world.referee.contacts == 0, run.world.referee.first_contact
    assert run.now < seconds
    assert run.agent.pilot.gate_interventions == 0
    return run, rows


def test_it_follows_a_slow_car_at_the_comfortable_headway():
    _, rows = watch(STREET + mover("car", 2.5, (15, 0), (150, 0)))
    settled = [(reason, state.speed, gap) for reason, state, gap in rows if 45 < state.x < 65]
    assert {reason for reason, _, _ in settled} == {"following"}
    assert all(speed == pytest.approx(2.5, abs=0.25) and 4.5 < gap < 7 for _, speed, gap in settled)


def test_it_does_not_swerve_into_the_way_of_someone_who_creeps_across():
    _, rows = watch(STREET + mover("pedestrian", 0.28, (30, -1.6), (30, 8), at_x=5), until_x=42)
    assert max(state.y for _, state, _ in rows) < 0.8
    assert min(gap for _, _, gap in rows) > 0.45


@pytest.mark.parametrize(
    "crosser",
    [
        mover("pedestrian", 1.3, (30, -3), (30, 8), at_x=14),
        mover("car", 6, (34, -28), (34, 30), at_x=12),
    ],
    ids=["pedestrian", "car"],
)
def test_it_yields_to_a_crossing_road_user(crosser):
    run, rows = watch(STREET + crosser, until_x=42)
    assert any(reason == "yielding" for reason, _, _ in rows)
    assert min(gap for _, _, gap in rows) > 1.0
    assert column(run, "accel").min() > -2.2


def test_it_goes_first_when_it_is_well_ahead():
    _, rows = watch(STREET + mover("pedestrian", 1.0, (25, -11), (25, 8), at_x=10))
    assert min(state.speed for _, state, _ in rows if 12 < state.x < 60) > 4.0


@pytest.mark.parametrize(
    "walker",
    [
        mover("pedestrian", 1.2, (20, -1.3), (120, -1.3)),
        mover("pedestrian", 1.2, (55, -1.3), (-20, -1.3)),
        mover("pedestrian", 0, (35, -1.3), (36, -1.3)),
    ],
    ids=["walking along", "walking toward it", "standing"],
)
def test_it_swings_wide_of_a_pedestrian_without_stopping(walker):
    _, rows = watch(STREET + walker)
    assert min(gap for _, _, gap in rows) > 1.2
    assert min(state.speed for _, state, _ in rows if 12 < state.x < 65) > 3.0


@pytest.mark.parametrize("speed", [4, 6, 10])
def test_it_waits_in_its_own_lane_for_oncoming_traffic(speed):
    oncoming = [mover("car", speed, (start, 3.5), (-55, 3.5), at_x=6) for start in (62, 80)]
    _, rows = watch(STREET + box(32, -1.2, 38, 1.0) + "".join(oncoming), until_x=48)
    waiting = [state for reason, state, _ in rows if reason == "oncoming" and state.speed < 0.5]
    assert waiting
    lane_line = 1.75
    assert max(footprint(each.x, each.y, each.yaw).bounds[3] for each in waiting) < lane_line
    assert min(gap for _, _, gap in rows) > 0.7


def test_oncoming_traffic_in_its_own_lane_and_a_follower_are_no_reason_to_brake():
    others = mover("car", 8, (90, 3.5), (-50, 3.5)) + mover("car", 4, (-25, 0), (40, 0), at_x=8)
    _, rows = watch(STREET + others)
    assert min(state.speed for _, state, _ in rows if 12 < state.x < 65) > 4.0


def test_it_drives_round_a_parked_car():
    _, rows = watch(STREET + mover("car", 0, (30, -0.3), (31, -0.3)), until_x=44)
    assert min(gap for _, _, gap in rows) > 0.4
    assert max(state.y for _, state, _ in rows) > CAR.width_m


def test_it_slows_gently_for_a_car_that_comes_round_a_tight_bend():
    def bend(radius):
        angles = np.linspace(0, np.pi / 2, 12)
        arc = np.column_stack([20 + radius * np.sin(angles), 12 - radius * np.cos(angles)])
        return [[-10, 12 - radius], *arc.tolist(), [20 + radius, 40]]

    street = f"""
        start = [0, 0, 0]
        route = {[[0, 0], *bend(12)[1:-1], [32, 16]]}
        road = [{{centre = {bend(10.25)}, shoulder_m = 0.6}}]
    """
    oncoming = mover("car", 9, *bend(8.5)[::-1], at_x=4)
    outcome = outcome_of(drive(scenario_of(street + oncoming), LinkShape(rtt_ms=100)))
    assert outcome.succeeded
    assert outcome.gate_interventions == 0
    assert outcome.max_accel_mps2 <= 2


def test_it_does_not_cut_in_ahead_of_a_parked_car_that_pulls_away():
    halt = "halt = {after_m = 0, decel_mps2 = 7, for_s = 15.4}\n"
    run = set_off(corridor((90, 0, 0)), STREET + mover("car", 11, (28, 0), (150, 0)) + halt)
    assert run.run(35, lambda: run.world.state.x > 70 or run.world.referee.contacts)
    assert run.world.referee.contacts == 0
    assert column(run, "y").max() > 2
