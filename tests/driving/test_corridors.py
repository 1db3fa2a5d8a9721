import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from tests.agent.scenes import CAR, corridor
from tests.driving.streets import (
    STREET,
    YARD,
    box,
    column,
    comes_to_rest,
    refusal,
    scenario_of,
    set_off,
    stayed_inside,
)

from farhelm_agent.modes.corridor_shape import legs_of
from farhelm_protocol import Cancel, LinkShape, Plan, SetCorridor, SetSpeedLimit
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.plant import Mismatch

PI = math.pi
SHAPES = {
    "a narrow S-bend": corridor((18, 6, 0.5), (36, 12, 0), left=1.6, right=1.6),
    "a U-turn": corridor(
        (6, 0, 0), (13, 7, PI / 2), (6, 14, PI), (-6, 14, PI), left=3.0, right=3.0
    ),
    "reversing round a corner": corridor((-9, 9, -PI / 2, True), (-9, 16, -PI / 2, True)),
    "a three-point turn": corridor((9, 9, PI / 2), (17, 1, PI, True), (0, 1, PI)),
}


@pytest.mark.parametrize("title", SHAPES)
def test_the_whole_body_stays_inside_and_arrives_on_the_end_pose(title):
    drawn = SHAPES[title]
    run, end = set_off(drawn, YARD), drawn.segments[-1].end

    def at_end():
        return math.dist((run.world.state.x, run.world.state.y), (end.x, end.y)) < 0.4

    assert run.run(60, at_end)
    assert comes_to_rest(run, "corridor_end", within=4)
    assert at_end()
    assert abs(math.remainder(run.world.state.yaw - end.yaw, math.tau)) < 0.1
    assert stayed_inside(run, shapely.union_all([leg.region for leg in legs_of(drawn, CAR)]))
    assert run.agent.pilot.gate_interventions == 0
    figures = outcome_of(run)
    assert max(figures.max_accel_mps2, figures.max_lateral_accel_mps2) < 2


def test_a_dragged_boundary_point_steers_the_vehicle_round_what_lidar_cannot_see():
    drawn = corridor((50, 0, 0))
    dented = drawn.segments[0].model_copy(update={"right_m": [5, 5, 5, 5, 0.0, 0.0, 5, 5, 5, 5, 5]})
    drawn = drawn.model_copy(update={"segments": [dented]})
    run = set_off(drawn, YARD + box(20, -5, 25, -0.05) + "lidar = false\n")
    assert comes_to_rest(run, "corridor_end")
    assert stayed_inside(run, legs_of(drawn, CAR)[0].region)


def test_segments_appended_on_the_way_cost_no_speed():
    ends = [(20 * k, 0, 0) for k in range(1, 5)]
    run = set_off(corridor(ends[0]), rtt_ms=1000)
    for count in range(2, 5):
        assert run.run(20, lambda count=count: run.world.state.x > 20 * count - 37)
        assert refusal(run, SetCorridor, corridor=corridor(*ends[:count])) is None
    assert comes_to_rest(run, "corridor_end")
    x = column(run, "x")
    assert column(run, "speed")[(x > 12) & (x < 68)].min() > 4.0


def test_undo_shortens_the_drive_unless_it_comes_too_late():
    ends = [(20, 0, 0), (40, 0, 0), (60, 0, 0)]
    run = set_off(corridor(*ends))
    assert run.run(20, lambda: run.world.state.x > 17.5)
    assert refusal(run, SetCorridor, corridor=corridor(ends[0])) == "too_late"
    assert refusal(run, SetCorridor, corridor=corridor(*ends[:2])) is None
    assert comes_to_rest(run, "corridor_end")
    assert run.world.state.x == pytest.approx(40, abs=0.3)


def test_cancel_is_a_comfortable_stop():
    run = set_off(corridor((60, 0, 0)))
    run.run(6)
    assert refusal(run, Cancel) is None
    assert comes_to_rest(run, "no_corridor", within=4)
    assert run.console.corridor is None
    assert column(run, "accel").min() > -2


def test_a_corridor_somewhere_else_is_refused_and_the_old_one_stays():
    run = set_off(corridor((30, 0, 0)))
    elsewhere = corridor((70, 20, 0), start=(40, 20, 0), name="elsewhere")
    backward = corridor((-30, 0, PI), start=(3, 0, PI), name="backward")
    assert refusal(run, SetCorridor, corridor=elsewhere) == "outside"
    assert refusal(run, SetCorridor, corridor=backward) == "wrong_way"
    assert comes_to_rest(run, "corridor_end")
    assert run.world.state.x == pytest.approx(30, abs=0.3)


def test_the_speed_limit_is_the_operators_to_set_up_to_the_vehicles_own():
    run = set_off(corridor((150, 0, 0)))
    assert refusal(run, SetSpeedLimit, speed_mps=30.0) == "too_fast"
    for limit in (8.0, 2.0):
        assert refusal(run, SetSpeedLimit, speed_mps=limit) is None
        run.run(9)
        assert run.world.state.speed == pytest.approx(limit, abs=0.1)
    assert np.abs(column(run, "accel")).max() < 2


def test_a_closed_road_ends_in_a_stop_with_room_to_go_round_once_the_corridor_allows():
    run = set_off(corridor((60, 0, 0), left=2.0, right=2.0), STREET + box(30, -2, 34, 1))
    assert comes_to_rest(run, "no_way_through")
    assert run.console.latest(Plan).blocked_at is not None
    assert refusal(run, SetCorridor, corridor=corridor((60, 0, 0))) is None
    assert comes_to_rest(run, "corridor_end")


def test_a_corridor_that_ends_inside_an_obstacle_is_driven_as_far_as_is_safe():
    run = set_off(corridor((30, 0, 0)), STREET + box(30, -3, 36, 7))
    assert comes_to_rest(run, "end_blocked")
    assert 0.15 < run.world.referee.min_clearance_m < 1.0
    assert 30 - run.world.state.x - CAR.front_m < 1.0


def test_a_vehicle_inside_the_margin_of_an_obstacle_can_drive_away_from_it():
    run = set_off(corridor((20, 0, 0)), YARD + box(-2, -3, -1.07, 3))
    assert comes_to_rest(run, "corridor_end")


def test_the_steering_stays_still_when_stopped_just_short_of_the_end():
    run = set_off(corridor((20, 3, 0.3)), YARD)
    assert comes_to_rest(run, "corridor_end")
    run.run(6)
    assert np.ptp(column(run, "steer")[-250:]) < 1e-4
    assert not column(run, "speed")[-250:].any()


def test_driving_due_west_does_not_twitch():
    westward = YARD.replace("start = [0, 0, 0]", f"start = [0, 0, {PI}]")
    run = set_off(corridor((-25, 0, -PI), (-50, 0, PI), start=(0, 0, PI)), westward)
    assert comes_to_rest(run, "corridor_end")
    assert np.abs(column(run, "steer")).max() < 0.02


def test_steering_too_slow_for_a_bend_gives_a_slow_drive_or_a_stop_with_a_reason(tmp_path):
    scenario = scenario_of(STREET + box(9, -3, 14, 1.2))
    sluggish = replace(
        scenario, profile=CAR.model_copy(update={"max_steer_rate_rad_s": 0.03}), time_limit_s=40
    )
    run = drive(sluggish, LinkShape())
    assert run.world.referee.contacts == 0
    assert run.world.referee.arrived or run.console.state.reason is not None
    assert column(run, "accel").min() > -2.5


@pytest.mark.parametrize("factor", [0.7, 1.3])
def test_actuators_that_differ_from_the_profile_still_get_round_an_obstacle(factor):
    mismatch = Mismatch(steer_lag=factor, accel_lag=factor, steer_gain=factor)
    run = set_off(corridor((60, 0, 0)), STREET + box(25, -1, 30, 1), mismatch=mismatch)
    assert comes_to_rest(run, "corridor_end")


def test_a_model_car_drives_the_same_street_at_its_own_scale():
    text = """
    vehicle = "svea"
    start = [0, 0, 0]
    route = [[0, 0], [8, 0]]
    road = [{centre = [[-2, 0.25], [12, 0.25]], lane_width_m = 0.55}]
    """
    assert outcome_of(
        drive(scenario_of(text + box(3, -0.2, 3.6, 0.12)), LinkShape(rtt_ms=300))
    ).succeeded


def test_centimetres_survive_utm_coordinates():
    east, north = 691_000.0, 5_335_000.0
    text = f"""
    start = [{east}, {north}, 0]
    route = [[{east}, {north}], [{east + 40}, {north}]]
    road = [{{centre = [[{east - 20}, {north + 1.75}], [{east + 70}, {north + 1.75}]]}}]
    """
    run = set_off(
        corridor((east + 40, north, 0), start=(east, north, 0)),
        text + box(east + 18, north - 1, east + 22, north + 1),
    )
    assert comes_to_rest(run, "corridor_end")
    shown = run.console.latest(Plan).trajectory.points.unpack()[0]
    assert math.dist(shown, (run.world.state.x, run.world.state.y)) < 0.04
