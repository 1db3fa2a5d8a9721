import math
from dataclasses import replace

import numpy as np
import pytest
from tests.driving.streets import (
    STREET,
    YARD,
    box,
    column,
    comes_to_rest,
    mover,
    ready,
    refusal,
    shown_reason,
)

from farhelm_agent.geometry.path import CURVATURE
from farhelm_agent.modes.goal_scout import Scout
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import Cancel, Engage, LinkShape, Pose
from farhelm_protocol.messages.goal import (
    ConfirmGoal,
    DiscardGoal,
    FreeSpacePolygon,
    GoalState,
    SetGoal,
)
from farhelm_sim.drive import drive
from farhelm_sim.scenario import load_scenario


def engaged(text=STREET):
    run = ready(text)
    assert refusal(run, Engage, mode="goal") is None
    return run


def goals(run):
    return run.console.latest(GoalState)


def pose(x, y=0, yaw=0):
    return Pose(x=float(x), y=float(y), yaw=float(yaw))


def propose(run, *place, queue=False):
    """The vehicle's answer, which must come within a second."""
    name = run.console.intend(SetGoal, goal=pose(*place), queue=queue)

    def answered():
        proposal = goals(run).proposal
        return proposal and proposal.id == name and (proposal.manoeuvre or proposal.failure)

    assert run.run(1, answered)
    return goals(run).proposal


def go(run, *place, queue=False):
    proposal = propose(run, *place, queue=queue)
    assert refusal(run, ConfirmGoal, proposal=proposal.id) is None
    return proposal


def stands_at(run, x, y=0, yaw=0, within_m=0.12):
    assert run.run(60, lambda: goals(run).reached), shown_reason(run)
    assert run.world.referee.contacts == 0, run.world.referee.first_contact
    state = run.world.state
    turned = abs(math.remainder(state.yaw - yaw, math.tau))
    return state.speed == 0 and math.dist((state.x, state.y), (x, y)) < within_m and turned < 0.05


def test_nothing_moves_before_the_confirm_and_then_it_turns_round_in_the_street():
    run = engaged()
    proposal = propose(run, 0, 3.5, math.pi)
    assert 1 < len(proposal.manoeuvre.legs) <= 6
    run.run(1)
    assert not column(run, "speed").any()
    assert run.console.latest(FreeSpacePolygon).rings
    assert refusal(run, ConfirmGoal, proposal=proposal.id) is None
    assert stands_at(run, 0, 3.5, math.pi)
    steer = run.world.state.steer
    run.run(1)
    assert run.world.state.steer == pytest.approx(steer, abs=1e-3)


def test_a_model_car_parks_in_a_slot_of_its_own_size():
    slot = box(-1, -0.7, 0.5, -0.35) + box(1.75, -0.7, 3, -0.35)
    run = engaged(f'vehicle = "svea"\n{YARD}{slot}')
    go(run, 0.9, -0.5, 0)
    assert stands_at(run, 0.9, -0.5, 0, within_m=0.03)


def test_goals_that_cannot_be_reached_are_refused_by_name():
    run = engaged(STREET + box(20, -9, 20.1, 9))
    assert refusal(run, SetGoal, goal=pose(18)) == "goal_occupied"
    assert refusal(run, SetGoal, goal=pose(5, -4)) == "goal_occupied"
    assert refusal(run, SetGoal, goal=pose(1e9)) == "goal_too_far"
    beyond = propose(run, 30)
    assert beyond.failure.code == "goal_unreachable"
    assert refusal(run, ConfirmGoal, proposal=beyond.id) == "no_such_proposal"


def test_only_the_proposal_on_offer_can_be_confirmed():
    run = engaged()
    old, new = propose(run, 10), propose(run, 15)
    assert refusal(run, ConfirmGoal, proposal=old.id) == "no_such_proposal"
    assert refusal(run, DiscardGoal) is None
    assert refusal(run, ConfirmGoal, proposal=new.id) == "no_such_proposal"
    assert not column(run, "speed").any()


def test_a_queued_goal_is_driven_to_without_stopping_at_the_first():
    run = engaged()
    go(run, 16)
    assert go(run, 30, queue=True).queued
    assert stands_at(run, 30)
    assert column(run, "speed")[np.abs(column(run, "x") - 16) < 2].min() > 2


def test_a_goal_that_has_come_to_need_shunting_is_skipped_once_another_follows():
    run = engaged(STREET + mover("car", 0, (23, 0), (24, 0), at_x=0.2))
    go(run, 28)
    assert run.run(6, lambda: len(goals(run).confirmed[0].manoeuvre.legs) > 1)
    go(run, 44, queue=True)
    assert run.run(5, lambda: len(goals(run).confirmed) == 1)
    assert [leg.reverse for leg in goals(run).confirmed[0].manoeuvre.legs] == [False]


def test_a_goal_behind_a_moving_vehicle_replaces_the_old_one_and_cancel_stops_it():
    run = engaged()
    go(run, 50)
    assert run.run(10, lambda: run.world.state.speed > 3.5)
    proposal = propose(run, 2)
    run.run(2)
    assert refusal(run, ConfirmGoal, proposal=proposal.id) is None
    assert run.run(15, lambda: run.world.state.speed < -1)
    assert np.abs(column(run, "accel")).max() < 2.5
    assert refusal(run, Cancel) is None
    assert comes_to_rest(run, "no_goal", within=5)
    assert goals(run) == GoalState()


def test_a_car_that_stops_in_the_way_is_driven_round():
    run = engaged(STREET + mover("car", 0, (22, 0), (23, 0), at_x=2))
    assert go(run, 38).manoeuvre.length_m < 38.2
    assert stands_at(run, 38)


def test_someone_who_strolls_along_the_lane_is_passed_with_room():
    run = engaged(STREET + mover("pedestrian", 1.0, (12, -0.5), (90, -0.5)))
    go(run, 42)
    assert stands_at(run, 42)
    assert run.now < 25
    assert run.world.referee.min_clearance_m > 0.7


def test_a_long_way_round_is_not_taken_until_it_is_confirmed():
    fence = box(20, -30, 20.3, -2) + box(20, 2, 20.3, 9)
    run = engaged(YARD + fence + mover("car", 0, (20, 0), (21, 0), at_x=1))
    go(run, 34)
    assert comes_to_rest(run, "unconfirmed_way", within=15)
    assert goals(run).proposal.revised
    assert refusal(run, ConfirmGoal, proposal=goals(run).proposal.id) is None
    assert stands_at(run, 34)


def test_a_goal_that_is_taken_on_the_way_stops_the_vehicle_until_it_is_free_again():
    # The car as good as stands, and is gone at its path's end, 6 s later.
    run = engaged(STREET + mover("car", 0.01, (23, 0), (23.06, 0), at_x=2))
    go(run, 22)
    assert run.run(15, lambda: goals(run).confirmed[0].failure)
    assert comes_to_rest(run, "goal_occupied", within=15)
    assert run.run(20, lambda: not any(goal.failure for goal in goals(run).confirmed))
    assert not goals(run).reached
    assert stands_at(run, 22)


@pytest.mark.parametrize("name", ["car-park", "two-turns", "busy-junction"])
def test_the_papers_situations_are_driven_at_500_ms(name):
    scenario = load_scenario(name)
    run = drive(scenario, LinkShape(rtt_ms=500), mode="goal")
    referee = run.world.referee
    assert (referee.arrived, referee.contacts, run.agent.pilot.gate_interventions) == (True, 0, 0)
    assert scenario.goal_yaw is None or run.world.state.yaw == pytest.approx(
        scenario.goal_yaw, abs=0.15
    )


def test_a_manoeuvre_asks_no_more_of_a_weak_steering_than_it_gives():
    pilot = engaged(YARD).agent.pilot
    view = pilot.view()
    weak = replace(view, ego=replace(view.ego, steer_gain=0.7))
    scout = Scout(pilot.profile, pilot.settings, GoalSettings(), LaneMap(()), weak)
    legs = scout.way(Pose(x=0, y=12, yaw=3.14)).legs
    sharpest = max(abs(leg.path[:, CURVATURE]).max() for leg in legs)
    assert 0.5 < sharpest / pilot.profile.max_curvature < 0.78
