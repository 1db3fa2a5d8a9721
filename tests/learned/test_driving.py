"""The learned planner in closed loop. `farhelm eval --planner learned` drives the missions."""

import json

import numpy as np
import pytest
from tests.agent.scenes import corridor
from tests.cli.test_run_command import farhelm
from tests.driving.streets import STREET, box, column, comes_to_rest, refusal, set_off

from farhelm_agent.planning.learned.weights import load_weights, packed
from farhelm_agent.profiles import BUILTIN_PROFILES
from farhelm_protocol import SetOption

BLOCKED = STREET.replace("[60, 0]", "[40, 0]") + box(20, -1, 24, 1)


def choose(run, planner):
    assert refusal(run, SetOption, option="planner", choice=planner) is None


def test_the_planner_can_be_changed_in_the_middle_of_a_swerve_without_a_jump():
    run = set_off(corridor((42, 0, 0)), BLOCKED)
    assert run.run(10, lambda: run.world.state.x > 12)
    choose(run, "learned")
    assert comes_to_rest(run, "corridor_end")
    assert run.world.state.x == pytest.approx(42, abs=0.3)
    assert run.console.state.notice is None
    swerving = (column(run, "x")[1:] > 8) & (column(run, "x")[1:] < 32)
    assert np.abs(np.diff(column(run, "steer")))[swerving].max() < 0.02 * 0.35
    takeovers = run.agent.pilot.takeovers
    assert takeovers[False] > 10 * takeovers[True]


def test_a_vehicle_that_the_weights_do_not_cover_is_driven_by_chomp_with_a_notice(tmp_path):
    narrow = tmp_path / "narrow.toml"
    narrow.write_text(BUILTIN_PROFILES["car"].read_text().replace("1.942", "1.3"))
    run = set_off(corridor((12, 0, 0)), f"vehicle = '{narrow}'\n{STREET}")
    choose(run, "learned")
    assert comes_to_rest(run, "corridor_end")
    assert "not trained for this vehicle's width" in run.console.state.notice.text
    assert set(run.agent.pilot.takeovers) == {True}
    choose(run, "chomp")
    assert run.run(2, lambda: run.console.state.notice is None)


def test_a_run_reports_the_take_overs_of_the_weights_that_it_is_given(tmp_path):
    street, blind, weights = tmp_path / "street.toml", tmp_path / "blind.npz", load_weights()
    street.write_text(BLOCKED)
    zeros = weights.layers._make(map(np.zeros_like, weights.layers))
    blind.write_bytes(packed(weights._replace(layers=zeros)))
    result = farhelm("run", street, "--planner", "learned", "--weights", blind, "--json")
    assert result.exit_code == 0
    assert json.loads(result.stdout)["chomp_takeover_share"] > 0.3


def test_a_run_refuses_a_file_that_holds_no_weights():
    result = farhelm("run", "building-site", "--planner", "learned", "--weights", __file__)
    assert result.exit_code == 2
    assert "no .npz file" in result.stderr
