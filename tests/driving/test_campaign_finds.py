"""One short drive for each kind of fault that a campaign has shown."""

from dataclasses import replace

import numpy as np
import pytest
from tests.agent.scenes import corridor
from tests.driving.streets import STREET, YARD, box, column, mover, scenario_of, set_off

from farhelm_protocol import LinkShape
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


def test_behind_a_virtual_vehicle_it_knows_in_time_where_to_wait_for_oncoming_traffic():
    text = STREET + box(32, -1.2, 38, 1.0) + mover("car", 5, (70, 3.5), (-20, 3.5), at_x=2)
    scenario = replace(scenario_of(text), time_limit_s=12)

    def warned(run):
        walls = run.agent.pilot.result.motion.walls if run.world.state.x > 1 else []
        return any(wall.road_user for wall in walls)

    run = drive(scenario, LinkShape(), mode="virtual", watch=warned)
    assert run.world.state.x < 8
