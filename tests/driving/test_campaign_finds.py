"""One short drive for each kind of fault that a campaign has shown."""

from dataclasses import replace

import numpy as np
import pytest
from tests.agent.scenes import corridor
from tests.driving.streets import (
    STREET,
    YARD,
    box,
    column,
    mover,
    scenario_of,
    set_off,
    shown_reason,
)

from farhelm_agent.geometry.path import Y, through
from farhelm_agent.planning.path_planner import PathPlanner
from farhelm_agent.settings import TrafficSettings
from farhelm_agent.vehicle import Track
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_agent.world.prediction import Predictor
from farhelm_protocol import LinkShape
from farhelm_protocol.messages.goal import GoalState
from farhelm_sim.drive import drive, scripted_operator
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.plant import Mismatch
from farhelm_sim.simulation import Simulation


@pytest.mark.parametrize(("mode", "needed"), [("suggest", 2), ("goal", 3)])
def test_an_operator_on_a_slow_link_repeats_nothing_and_sets_off_after_two_round_trips(
    mode, needed
):
    run = drive(
        scenario_of(STREET),
        LinkShape(rtt_ms=2000),
        mode=mode,
        watch=lambda run: run.world.state.speed > 0,
    )
    assert run.console.intents_sent == needed
    assert run.now < 2 * 2.0 + {"suggest": 2.0, "goal": 3.7}[mode]


def test_the_operator_queues_no_goal_on_an_obstacle_that_the_map_shows():
    scenario = scenario_of(STREET.replace("[60, 0]", "[120, 0]") + box(59, -1, 64, 1))
    run = drive(scenario, LinkShape(), mode="goal", watch=lambda run: run.now > 9)
    assert len(run.console.latest(GoalState).confirmed) == 2
    assert not any(answer.refusal for answer in run.console.answers.values())


def test_a_corridor_that_went_stale_in_a_stall_is_sent_again():
    scenario = scenario_of(YARD.replace("[60, 0]", "[23, 0]"))
    run = Lockstep(Simulation(scenario), scripted_operator("corridor", scenario, 0))
    assert run.run(3, lambda: run.console.corridor)
    run.run(0.3)
    run.cut_link()
    run.run(5)
    run.cut_link(False)
    assert run.run(6, lambda: len(run.console.corridor.segments) == 2)


@pytest.mark.parametrize("gain", [0.7, 1.3])
def test_a_steering_gain_that_is_off_is_learned_in_the_first_bend(gain):
    run = set_off(corridor((12, 12, np.pi / 2)), YARD, mismatch=Mismatch(steer_gain=gain))
    assert run.run(9, lambda: run.world.state.y > 4)
    state = run.world.state
    assert run.agent.pilot.estimator.ego.steer_gain == pytest.approx(gain, abs=0.03)
    assert run.agent.pilot.estimator.ego.steer_sent == pytest.approx(state.steer, abs=0.015)


def test_the_room_to_someone_who_steps_out_is_used_before_the_brakes_are_slammed():
    walker = mover("pedestrian", 1.3, (24.4, -3), (24.4, 8), at_x=12)
    run = set_off(corridor((40, 0, 0)), STREET + walker)
    assert run.run(12, lambda: run.world.state.x > 12 and run.world.state.speed < 0.2)
    assert column(run, "accel").min() > -2.0
    assert run.agent.pilot.gate_interventions == 0
    assert 24.15 - run.world.state.x - run.world.profile.front_m > 0.3


def test_a_stop_that_cannot_get_out_of_a_far_cars_way_is_a_comfortable_one():
    run = set_off(corridor((60, 0, 0)), STREET + mover("car", 5, (62, 0), (45, 0), at_x=10))
    assert run.run(12, lambda: run.world.state.x > 10 and run.world.state.speed < 0.2)
    assert column(run, "accel").min() > -2.0


def test_it_stands_still_while_it_gives_way():
    walker = mover("pedestrian", 0.7, (21, -2.5), (21, 8), at_x=6)
    run = set_off(corridor((40, 0, 0)), STREET + walker)
    assert run.run(12, lambda: run.world.state.x > 6 and run.world.state.speed == 0)
    waiting_at = run.world.state.x
    assert run.run(9, lambda: run.world.road_users[0].y > 1.2)
    assert run.world.state.x == pytest.approx(waiting_at, abs=0.005)


def test_others_are_not_expected_to_copy_the_references_swerve():
    lanes = LaneMap(scenario_of(STREET).lanes)
    east = np.arange(0.0, 41.0, 5.0)
    swerve = through(np.column_stack([east, np.interp(east, [15, 30], [0, -3])]))
    # It drives beside the mapped lanes, so only the road's course can say where it goes.
    car = Sighting(Track(1, "car", 45.0, 6.0, np.pi, 5.0, 4.5, 1.8), 0.0, 0.0)
    (predicted,) = Predictor(lanes, TrafficSettings(), 0.2).predict([car], swerve, 0.0)
    assert predicted.manoeuvres[0][:, Y] == pytest.approx(6.0, abs=0.05)


@pytest.mark.parametrize(("width", "passable"), [(2.5, True), (2.1, False)])
def test_a_gap_that_only_the_margin_closes_is_taken_at_a_crawl(width, passable):
    walls = box(12, -9, 13, -width / 2) + box(12, width / 2, 13, 9)
    run = set_off(corridor((22, 0, 0)), YARD + walls)
    assert run.run(12 if passable else 5, lambda: run.world.state.x > 9) == passable
    assert run.world.state.speed < 2.3 if passable else shown_reason(run) == "no_way_through"
    assert run.world.referee.contacts == run.agent.pilot.gate_interventions == 0


def test_the_path_does_not_change_sides_for_a_better_view_while_somebody_is_about(monkeypatch):
    asked = []
    monkeypatch.setattr(PathPlanner, "_seen_alternative", lambda *_: asked.append(run.now))
    run = set_off(corridor((40, 0, 0)), STREET + mover("car", 5, (40, 3.5), (30, 3.5)))
    run.run(8)
    # The car is gone after 2 s, and is remembered for 5 s more.
    assert 6.5 < min(asked) < 7.5


def test_behind_a_virtual_vehicle_it_knows_in_time_where_to_wait_for_oncoming_traffic():
    text = STREET + box(32, -1.2, 38, 1.0) + mover("car", 5, (70, 3.5), (-20, 3.5), at_x=2)
    scenario = replace(scenario_of(text), time_limit_s=12)

    def warned(run):
        walls = run.agent.pilot.result.motion.walls if run.world.state.x > 1 else []
        return any(wall.road_user for wall in walls)

    run = drive(scenario, LinkShape(), mode="virtual", watch=warned)
    assert run.world.state.x < 8
