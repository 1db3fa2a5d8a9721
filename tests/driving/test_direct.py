import math

import numpy as np
import pytest
import shapely
from tests.agent.scenes import CAR
from tests.driving.streets import (
    STREET,
    YARD,
    box,
    column,
    comes_to_rest,
    refusal,
    scenario_of,
    shown_reason,
)

from farhelm_agent.settings import AgentSettings, DirectSettings
from farhelm_protocol import DirectState, Drive, Engage, LinkShape, SetSignals
from farhelm_sim.conditions.unassisted import remove_assistance
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.scenario import load_scenario
from farhelm_sim.simulation import Simulation

FULL_THROTTLE = {"hold": True, "steering": 0.0, "speed_mps": 50 / 3.6, "accel_mps2": 2.0}


class Stick:
    """An operator who holds the controls wherever the test puts them."""

    def __init__(self, **controls):
        self.controls, self.sending, self.ticks = FULL_THROTTLE | controls, True, 0

    def act(self, console, now):
        self.ticks += 1
        if self.sending and console.in_control and self.ticks % 2:
            console.send(Drive(**console.header(), **self.controls))


def at_the_stick(scenario=YARD, rtt_ms=100, seed=0, settings=None, **controls):
    scenario = scenario_of(scenario) if "=" in scenario else load_scenario(scenario)
    run = Lockstep(
        Simulation(scenario, seed), Stick(**controls), LinkShape(rtt_ms=rtt_ms), settings
    )
    assert run.run(10, lambda: run.console.in_control)
    run.run(2 * rtt_ms / 1000)
    assert refusal(run, Engage, mode="direct") is None
    return run


@pytest.mark.parametrize("rtt_ms", [0, 500])
@pytest.mark.parametrize(("name", "seconds"), [("right-of-way", 17), ("braking-lead", 25)])
class TestTheThesissExperiments:
    def test_with_the_throttle_held_the_cruise_control_avoids_the_crash(
        self, name, seconds, rtt_ms
    ):
        run, reasons = at_the_stick(name, rtt_ms), set()
        run.run(seconds, lambda: reasons.add(shown_reason(run)) or run.world.state.x > 105)
        assert run.world.referee.contacts == 0
        assert column(run, "accel").min() >= -5.5
        assert reasons & {"yielding", "following"}

    def test_without_the_assistance_and_the_gate_it_crashes(self, name, seconds, rtt_ms):
        run = at_the_stick(name, rtt_ms)
        remove_assistance(run.agent.pilot)
        assert run.run(seconds, lambda: run.world.referee.contacts)
        assert run.world.referee.first_contact.startswith("car")


@pytest.mark.parametrize("seed", range(3))
def test_random_stick_input_never_hits_a_standing_obstacle(seed):
    random = np.random.default_rng(seed)
    posts = [(x, y) for x, y in random.uniform(-35, 35, (45, 2)).tolist() if math.hypot(x, y) > 7]
    run = at_the_stick(
        YARD + "".join(box(x, y, x + 0.2 + abs(x) % 2, y + 0.2) for x, y in posts), seed=seed
    )
    for _ in range(14):
        run.operator.controls |= {
            "steering": random.uniform(-1, 1),
            "speed_mps": random.uniform(3, 14),
            "accel_mps2": random.uniform(1, 6),
            "reverse": bool(random.random() < 0.2),
        }
        run.run(random.uniform(0.2, 3))
    assert run.world.referee.contacts == 0, run.world.referee.first_contact
    assert np.abs(column(run, "speed")).sum() * 0.02 > 8


def test_full_stick_keeps_to_the_lateral_acceleration_limit():
    run = at_the_stick(steering=1.0, speed_mps=7.0)
    run.run(12)
    assert run.world.state.speed > 6.5
    assert 2.3 < outcome_of(run).max_lateral_accel_mps2 < 2.7


def test_a_short_silence_brakes_along_the_free_corridor_and_then_resumes():
    run = at_the_stick(steering=0.5, speed_mps=6.0)
    run.run(7)
    run.operator.sending = False
    run.run(0.25)
    assert run.world.actuation.accel > -0.5
    run.run(0.6)
    assert (run.world.actuation.accel, shown_reason(run)) == (-3.0, "no_commands")
    run.operator.sending = True
    run.run(4)
    assert run.world.state.speed > 5.5


@pytest.mark.parametrize("rtt_ms", [100, 500])
def test_after_a_cut_it_stops_inside_the_free_corridor_last_shown(rtt_ms):
    run = at_the_stick(rtt_ms=rtt_ms, steering=0.5, speed_mps=8.0)
    run.run(8)
    run.cut_link()
    shown = shapely.LineString(run.console.latest(DirectState).free_corridor.unpack())
    assert run.run(5, lambda: run.world.state.speed == 0)
    assert shown.distance(shapely.Point(run.world.state.x, run.world.state.y)) < 0.2
    run.run(3)
    run.cut_link(False)
    run.run(3)
    assert not column(run, "speed")[-290:].any()
    assert (run.console.state.phase, run.console.state.hazards) == ("minimal_risk_stop", True)
    assert refusal(run, Engage, mode="direct") is None
    assert run.run(3, lambda: run.world.state.speed > 1)


@pytest.mark.parametrize("rtt_ms", [500, 1000])
def test_the_speed_limit_falls_with_the_loops_age(rtt_ms):
    run = at_the_stick(STREET, rtt_ms)
    run.run(10)
    limit = run.console.latest(DirectState).adapted_limit_mps
    assert 0.2 / (rtt_ms / 1000 + 0.15) < limit / (50 / 3.6) < 0.2 / (rtt_ms / 1000)
    assert run.world.state.speed == pytest.approx(limit, abs=0.1)


def test_a_loop_older_than_a_second_and_a_half_is_a_minimal_risk_stop():
    run = at_the_stick(rtt_ms=1600)
    assert comes_to_rest(run, "loop_too_old", within=6)
    assert not column(run, "speed").any()


def test_letting_go_stops_the_vehicle_with_the_stick_still_pushed():
    run = at_the_stick(speed_mps=5.0)
    run.run(6)
    run.operator.controls["hold"] = False
    run.run(0.14)
    assert run.world.actuation.accel <= -3
    assert comes_to_rest(run, "not_held", within=3)


def test_the_gear_changes_only_at_rest():
    run = at_the_stick(speed_mps=4.0)
    run.run(5)
    run.operator.controls["reverse"] = True
    assert run.run(6, lambda: run.world.actuation.reverse)
    assert abs(run.world.state.speed) < 0.05
    run.run(5)
    assert run.world.state.speed == pytest.approx(-CAR.max_reverse_speed_mps, abs=0.1)


def test_a_wall_ahead_stops_the_vehicle_and_the_screen_says_why():
    run = at_the_stick(YARD + box(50, -9, 51, 9))
    assert comes_to_rest(run, "obstacle_ahead", within=20)
    shown = run.console.latest(DirectState)
    assert (shown.intervening, shown.asked_speed_mps) == (True, 50 / 3.6)
    assert run.agent.pilot.gate_interventions == 0


def test_signals_reach_the_vehicle_and_the_horn_ends_with_the_link():
    run = at_the_stick(horn=True, hold=False)
    assert refusal(run, SetSignals, indicator="left", hazards=True) is None
    run.run(0.3)
    actuation = run.world.actuation
    assert (actuation.indicator, actuation.hazards, actuation.horn) == ("left", True, True)
    run.cut_link()
    run.run(0.5)
    assert not run.world.actuation.horn


def test_the_predictive_display_keeps_the_scripted_driver_nearer_its_line():
    scenario, errors = load_scenario("building-site"), []
    for predictive in (True, False):
        run = drive(scenario, LinkShape(rtt_ms=500), mode="direct", predictive=predictive)
        assert run.world.referee.contacts == 0
        driven = shapely.points(column(run, "x"), column(run, "y"))
        errors.append(shapely.distance(driven, shapely.LineString(scenario.line)).max())
    assert errors[0] < 0.5 * errors[1]


def test_steering_toward_a_wall_slows_the_vehicle_before_the_arc_meets_it():
    def hardest_braking(foresight_s):
        settings = AgentSettings(direct=DirectSettings(foresight_s=foresight_s))
        run = at_the_stick(YARD + box(-10, 6, 90, 7), settings=settings, speed_mps=4.2)
        run.run(5)
        for steering in np.linspace(0, 0.9, 30):
            run.operator.controls["steering"] = steering
            run.run(0.04)
        run.run(2.5)
        return outcome_of(run).max_accel_mps2

    assert hardest_braking(DirectSettings().foresight_s) <= 2 < hardest_braking(1e-3)


def test_the_scripted_driver_backs_away_from_what_it_cannot_steer_round():
    askew = "start = [0, 0, -1.2]\nroute = [[0, 0], [12, 0]]\n" + box(-5, -5, 20, -4.4)
    run = drive(scenario_of(askew), LinkShape(rtt_ms=100), mode="direct")
    assert outcome_of(run).succeeded
    assert column(run, "speed").min() < -0.5
