import math

import numpy as np
import pytest
import shapely
from tests.driving.streets import (
    STREET,
    box,
    column,
    comes_to_rest,
    mover,
    ready,
    refusal,
    scenario_of,
)

from farhelm_protocol import Engage, LinkShape
from farhelm_protocol.messages.direct import Drive
from farhelm_protocol.messages.suggest import PickedPath, PickSuggestion, StopAt, Suggestions
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.operators.corridor import CorridorOperator
from farhelm_sim.operators.suggest import SuggestOperator
from farhelm_sim.scenario import load_scenario
from farhelm_sim.simulation import Simulation

LINK = LinkShape(rtt_ms=500)
SMALL_JUNCTION = """
vehicle = "svea"
start = [0, 0, 0]
route = [[0, 0], [5, 0, 1], [5, 5]]
area = [
  {polygon = [[-1, -0.5], [9, -0.5], [9, 0.6], [-1, 0.6]]},
  {polygon = [[4.4, 0], [5.5, 0], [5.5, 8], [4.4, 8]]},
]
"""


def next_offer(run):
    def offer():
        newest = run.console.latest(Suggestions)
        return newest if newest and newest.suggestions else None

    assert run.run(15, offer)
    return offer()


def offering(run, mode="suggest"):
    assert refusal(run, Engage, mode=mode) is None
    return next_offer(run)


def at(name, seed=0):
    run = Lockstep(Simulation(load_scenario(name), seed))
    assert run.run(5, lambda: run.console.in_control)
    return run


def pick(run, offer, direction=None):
    chosen = next(each for each in offer.suggestions if direction in (None, each.direction))
    return refusal(run, PickSuggestion, offer=offer.offer, suggestion=chosen.id)


def steer(run, seconds, steering=0.0, speed=4.0, until=lambda: False):
    for _ in range(round(seconds / 0.04)):
        stick = {"hold": True, "steering": steering, "speed_mps": speed, "accel_mps2": 1.5}
        run.console.send(Drive(**run.console.header(), **stick))
        if run.run(0.04, until):
            return


@pytest.mark.parametrize("seed", range(3))
def test_the_crossroads_offers_one_path_into_each_arm(seed):
    suggestions = offering(at("crossroads", seed)).suggestions
    assert [each.direction for each in suggestions] == ["left", "straight", "right"]
    lanes = [(16, 9, 19.5, 40), (25, -3.5, 60, 0), (12.5, -40, 16, -9)]
    for suggestion, lane in zip(suggestions, lanes, strict=True):
        assert shapely.contains_xy(shapely.box(*lane), *suggestion.points.unpack()[-1])


def test_suggestions_hold_still_and_the_vehicle_never_picks():
    run = at("crossroads")
    first = offering(run)
    run.run(4)
    assert run.console.latest(Suggestions) == first
    assert not column(run, "speed").any()
    assert run.console.state.reason.code == "nothing_picked"


def test_nothing_is_searched_for_in_another_mode():
    run = at("crossroads")
    offering(run)
    assert refusal(run, Engage, mode="corridor") is None
    run.run(1)
    assert run.console.latest(Suggestions).suggestions == []
    assert run.agent.pilot.search() is None


def test_a_dead_end_offers_only_ways_back_and_is_left_without_contact():
    assert {each.direction for each in offering(at("dead-end")).suggestions} == {"back"}
    run = drive(load_scenario("dead-end"), LINK, mode="suggest")
    assert outcome_of(run).succeeded
    assert column(run, "speed").min() < -1


def test_a_prompt_operator_never_makes_the_vehicle_stop():
    run = drive(load_scenario("crossroads"), LINK, mode="suggest")
    outcome, moving = outcome_of(run), np.flatnonzero(column(run, "speed") > 2)
    assert outcome.succeeded
    assert outcome.gate_interventions == 0
    assert len(moving) == moving[-1] - moving[0] + 1


def test_a_small_vehicle_finds_its_turning_without_a_lane_map():
    assert outcome_of(drive(scenario_of(SMALL_JUNCTION), LINK, mode="suggest")).succeeded


def test_a_pick_means_the_path_that_was_seen_and_can_be_changed():
    run = at("crossroads")
    offer = offering(run)
    assert pick(run, offer, "left") is None
    run.run(2)
    assert run.console.latest(Suggestions).offer > offer.offer
    assert pick(run, offer, "right") is None
    assert comes_to_rest(run, "path_end")
    end = offer.suggestions[2].points.unpack()[-1]
    assert math.dist((run.world.state.x, run.world.state.y), end) < 0.6
    assert pick(run, offer, "left") == "no_such_suggestion"


def test_a_turning_that_has_been_passed_is_refused():
    run = at("crossroads")
    offer = offering(run)
    assert pick(run, offer, "straight") is None
    assert run.run(10, lambda: run.world.state.x > 14)
    assert pick(run, offer, "right") == "path_left"
    assert comes_to_rest(run, "path_end")
    assert run.world.state.x > 25


def test_a_path_on_which_something_now_stands_is_refused():
    run = ready(STREET + mover("car", 0, (22, 0), (40, 0), at_x=1))
    offer = offering(run, "direct")
    steer(run, 3, speed=1.0)
    assert pick(run, offer) == "path_blocked"


def test_a_path_that_turns_out_to_be_closed_is_followed_by_a_way_back():
    run = ready(STREET + box(30, -3, 30.1, 6))
    assert pick(run, offering(run), "straight") is None
    assert comes_to_rest(run, "path_end")
    run.run(1)
    assert {each.direction for each in next_offer(run).suggestions} == {"back"}


@pytest.mark.parametrize("beside", [0.0, 3.0])
def test_the_drive_ends_at_a_chosen_point(beside):
    run = ready()
    offer = offering(run)
    assert refusal(run, StopAt, x=20.0, y=0.0) == "nothing_picked"
    assert pick(run, offer) is None
    assert refusal(run, StopAt, x=20.0, y=9.0) == "off_path"
    assert refusal(run, StopAt, x=45.0, y=0.0) == "off_path"
    assert refusal(run, StopAt, x=21.0, y=beside) is None
    assert run.run(10, lambda: run.world.state.x > 13)
    assert run.console.latest(PickedPath).stop_chosen
    assert refusal(run, StopAt, x=12.0, y=1.0) == "too_late"
    assert comes_to_rest(run, "path_end")
    assert math.dist((run.world.state.x, run.world.state.y), (21, beside)) < 0.7


@pytest.mark.parametrize("speed", [4.0, 11.0])
def test_a_pick_takes_over_from_direct_driving_without_a_jump(speed):
    run = ready(rtt_ms=100)
    offering(run, "direct")
    steer(run, 8, speed=speed)
    offer = next_offer(run)
    steer(run, 1, speed=speed)
    assert next_offer(run).offer > offer.offer
    assert [each.id for each in next_offer(run).suggestions] == [offer.suggestions[0].id]
    since = len(run.log.states)
    sent = run.console.intend(PickSuggestion, offer=offer.offer, suggestion=offer.suggestions[0].id)
    steer(run, 1, speed=speed)
    assert run.console.answers[sent].refusal is None
    assert run.console.state.mode == run.console.state.driving_mode == "suggest"
    assert comes_to_rest(run, "path_end")
    assert np.abs(np.diff(column(run, "speed")[since:])).max() / 0.02 < 2.6
    assert np.abs(column(run, "steer")[since:]).max() < 0.05
    assert run.agent.pilot.gate_interventions == 0


def test_the_scripted_operator_takes_over_a_corridor_drive_at_speed():
    scenario = load_scenario("side-street")
    before = CorridorOperator(scenario.route, scenario.profile, 0)
    run = Lockstep(Simulation(scenario), before, LINK)
    assert run.run(20, lambda: run.world.state.x > 10)
    run.operator, since = SuggestOperator(scenario.route, scenario.profile, 0), len(run.log.states)
    assert run.run(8, lambda: run.console.state.driving_mode == "suggest")
    assert column(run, "speed")[since:].min() > 2
    assert run.run(60, lambda: run.world.referee.arrived)
    assert run.world.referee.contacts == 0
