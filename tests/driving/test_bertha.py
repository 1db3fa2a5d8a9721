"""The Bertha planner in closed loop. benchmarks/bertha.py drives the missions."""

import math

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
    mover,
    refusal,
    scenario_of,
    set_off,
    stayed_inside,
)

from farhelm_agent.modes.corridor_shape import legs_of
from farhelm_agent.settings import AgentSettings
from farhelm_protocol import LinkShape, SetCorridor, SetOption
from farhelm_sim.drive import drive, outcome_of

PI = math.pi


def choose(run, planner):
    assert refusal(run, SetOption, option="planner", choice=planner) is None


def with_bertha(drawn, text):
    run = set_off(drawn, text)
    choose(run, "bertha")
    return run


def test_the_planner_can_be_changed_in_the_middle_of_a_swerve_without_a_jump():
    run = set_off(corridor((42, 0, 0)), STREET + box(20, -1, 24, 1))
    for x, planner in ((9, "bertha"), (18, "chomp"), (26, "bertha")):
        assert run.run(10, lambda x=x: run.world.state.x > x)
        choose(run, planner)
        run.run(0.3)
        assert run.agent.pilot.result.request.planner == planner
    assert comes_to_rest(run, "corridor_end")
    assert run.world.state.x == pytest.approx(42, abs=0.3)
    swerving = (column(run, "x")[1:] > 8) & (column(run, "x")[1:] < 32)
    assert np.abs(np.diff(column(run, "steer")))[swerving].max() < 0.02 * 0.35
    assert np.abs(np.diff(column(run, "accel")))[swerving].max() < 0.02 * 2.0
    assert run.agent.pilot.gate_interventions == 0


@pytest.mark.parametrize(
    "drawn",
    [
        corridor((6, 0, 0), (13, 7, PI / 2), (6, 14, PI), (-4, 14, PI), left=3.0, right=3.0),
        corridor((5, 0, 0), (-4, 9, -PI / 2, True)),
    ],
    ids=["a U-turn", "forward, then backward round a corner"],
)
def test_the_whole_body_stays_inside_and_arrives_on_the_end_pose(drawn):
    run, end = with_bertha(drawn, YARD), drawn.segments[-1].end
    assert run.run(
        30, lambda: math.dist((run.world.state.x, run.world.state.y), (end.x, end.y)) < 0.4
    )
    assert comes_to_rest(run, "corridor_end", within=4)
    assert abs(math.remainder(run.world.state.yaw - end.yaw, math.tau)) < 0.1
    assert stayed_inside(run, shapely.union_all([leg.region for leg in legs_of(drawn, CAR)]))
    assert run.agent.pilot.gate_interventions == 0


def test_it_rests_at_a_closed_road_and_goes_round_once_the_corridor_allows():
    run = with_bertha(corridor((32, 0, 0), left=2.0, right=2.0), STREET + box(16, -2, 20, 1))
    assert comes_to_rest(run, "no_way_through", within=12)
    assert refusal(run, SetCorridor, corridor=corridor((32, 0, 0))) is None
    assert comes_to_rest(run, "corridor_end", within=20)


def test_it_waits_in_its_own_lane_for_oncoming_traffic():
    oncomer = mover("car", 5, (55, 3.5), (-55, 3.5))
    run = with_bertha(corridor((45, 0, 0)), STREET + box(26, -1.2, 31, 1.0) + oncomer)
    assert comes_to_rest(run, "oncoming", within=12)
    assert stayed_inside(run, shapely.box(-9, -9, 99, 1.75))
    assert run.run(15, lambda: run.world.state.x > 31)
    assert (run.world.referee.contacts, run.agent.pilot.gate_interventions) == (0, 0)


def test_a_model_car_drives_at_its_own_scale():
    text = """
    vehicle = "svea"
    start = [0, 0, 0]
    route = [[0, 0], [6, 0]]
    road = [{centre = [[-2, 0.25], [12, 0.25]], lane_width_m = 0.55}]
    """
    scenario = scenario_of(text + "\n" + box(2.5, -0.2, 3.1, 0.12))
    run = drive(scenario, LinkShape(rtt_ms=300), settings=AgentSettings(planner="bertha"))
    assert outcome_of(run).succeeded
