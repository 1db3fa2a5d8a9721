"""Starts that are found, and starts that the operator moves."""

import math

import pytest
from tests.sim.map_files import street
from tests.sim.worlds import box, mover, world

from farhelm_agent.help_line import HelpLine
from farhelm_agent.intents import IntentHandler
from farhelm_protocol import LoadScenario, Pose
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.scenario import load_scenario
from farhelm_sim.simulation import Simulation


def on_the_street(tmp_path, keys=""):
    (tmp_path / "street.osm").write_text(street())
    (tmp_path / "street.toml").write_text(f'map = "street.osm"\n{keys}')
    return load_scenario(tmp_path / "street.toml")


def test_the_start_found_has_the_longest_clear_way_ahead(tmp_path):
    assert on_the_street(tmp_path).start == pytest.approx((4, 1.75, 0))
    assert on_the_street(tmp_path, box(20, 0, 22, 3)).route[:, 0].min() > 59


def test_a_route_without_a_start_starts_at_its_first_point(tmp_path):
    scenario = on_the_street(tmp_path, "route = [[50, 5], [10, 5]]")
    assert scenario.start == pytest.approx((50, 5, -math.pi))


def test_a_moved_start_gets_a_new_route_unless_one_was_stated(tmp_path):
    pose = (140, 1.75, math.pi)
    assert on_the_street(tmp_path).started_at(pose).route[-1, 0] < 70
    stated = on_the_street(tmp_path, "route = [[5, 2], [50, 2]]")
    assert stated.started_at(pose).route is stated.route


def test_a_start_is_refused_where_the_body_would_touch_something(tmp_path):
    scenario = world(tmp_path, box(20, -1, 22, 1, name="skip"), mover([[40, 0], [50, 0]], 0))
    intents = IntentHandler(Lockstep(Simulation(scenario)).agent.pilot, HelpLine(), {"world"})

    def refusal(x):
        start = Pose(x=x, y=0, yaw=0)
        common = {"vehicle": "car", "epoch": 0, "view_stamp": 0.0, "scenario": "world"}
        return intents.answer(LoadScenario(id=f"at{x}", start=start, **common), 0.0).refusal

    assert refusal(5).code == "fixed_start"
    intents.touched_at = lambda _, pose: scenario.touched_at((pose.x, pose.y, pose.yaw))
    assert refusal(17).text == "There the vehicle would touch obstacle 1 (skip)."
    assert refusal(39).text == "There the vehicle would touch car 1."
    assert intents.requested_scenario is None
    assert refusal(16) is None
    assert (intents.requested_scenario, intents.requested_start.x) == ("world", 16)
