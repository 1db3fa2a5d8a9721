import json

import numpy as np
import pytest
from tests.agent.parking_checks import VARIANTS, faults_of
from typer.testing import CliRunner

from farhelm_agent.profiles import load_profile
from farhelm_cli.main import app
from farhelm_sim.parking.case import load_case
from farhelm_sim.parking.solve import park

TPCAP = load_profile("tpcap")
SLOT = (
    "0,3,0,1.2,0,0,3,4,4,4,"
    "-8,-1,-0.6,-1,-0.6,1,-8,1,5.9,-1,12,-1,12,1,5.9,1,-8,-1.4,12,-1.4,12,-2,-8,-2"
)
"""A parallel slot of 6.5 m."""


def plan(tmp_path, content, *options):
    path = tmp_path / "case.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return CliRunner().invoke(app, ["plan", str(path), *map(str, options)])


def test_a_solved_case_exits_0_with_figures_a_trace_and_a_plot(tmp_path):
    trace, plot = tmp_path / "trace.csv", tmp_path / "plan.png"
    result = plan(tmp_path, SLOT, "--json", "--trace", trace, "--plot", plot)
    figures = json.loads(result.stdout)
    assert (result.exit_code, figures["solved"]) == (0, True)
    assert 0 < figures["search_ms"] < figures["total_ms"]
    assert trace.read_text().startswith("t,x,y,yaw,v,steer\n")
    rows = np.loadtxt(trace, delimiter=",", skiprows=1)
    assert faults_of(rows, load_case(tmp_path / "case.csv"), TPCAP) == []
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_an_occupied_goal_exits_1_by_name_and_is_still_drawn(tmp_path):
    plot = tmp_path / "plan.png"
    result = plan(tmp_path, SLOT.replace("1.2,0,0", "7,0,0"), "--json", "--plot", plot)
    assert (result.exit_code, json.loads(result.stdout)["failure"]) == (1, "goal_occupied")
    assert plot.exists()


def test_a_goal_at_the_start_of_an_empty_case_needs_no_move(tmp_path):
    figures = json.loads(plan(tmp_path, "4,5,1,4,5,7.283185307179586,0", "--json").stdout)
    assert (figures["solved"], figures["length_m"]) == (True, 0)


@pytest.mark.parametrize(
    "content",
    [
        SLOT.encode("utf-16"),
        "\ufeff" + SLOT + ",,,\r\n\r\n",
        SLOT.replace(",", ";").replace(".", ","),
        SLOT.replace(",", "\t"),
        SLOT.replace(",", ", "),
        SLOT.replace(",", "\n"),
        '"' + SLOT.replace(",", '","') + '"',
    ],
    ids=["utf-16", "padded", "decimal commas", "tabs", "spaces", "column", "quoted"],
)
def test_a_case_reads_the_same_however_it_was_saved(tmp_path, content):
    path = tmp_path / "case.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    case = load_case(path)
    assert (case.goal, case.obstacles[2][1].tolist()) == ((1.2, 0, 0), [12, -1.4])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("0,0,0,5", "ends before the goal y"),
        ("0,0,nan,5,0,0,0", "value 3: should be a number, not 'nan'"),
        ("0,0,,5,0,0,0", "value 3: should be a number"),
        ("0,0,0,1e999,0,0,0", "value 4: 1e999 is beyond"),
        ("0,0,0,5,0,0,1.5", "value 7: the obstacle count should be a whole number"),
        ("0,0,0,5,0,0,1000000000", "ends after 7 values"),
        ("0,0,0,5,0,0,1,2,1,1,2,2", "value 8: a vertex count should be a whole number from 3"),
        (SLOT[:-3], "has 33 values, but its counts call for 34"),
        ("0,0,0,5000,0,0,0", "the goal is 5000 m from the start"),
    ],
)
def test_a_bad_case_exits_2_with_the_file_the_place_and_the_cause(tmp_path, content, message):
    result = plan(tmp_path, content)
    assert result.exit_code == 2
    assert f"case.csv: {message}" in result.stderr.replace("value 4: the goal", "the goal")


@pytest.mark.parametrize(("turns", "exit_code"), [(1, 0), (1001, 2)])
def test_a_large_polygon_is_refused_only_if_it_is_tangled(tmp_path, turns, exit_code):
    angles = np.arange(2003) * 2 * np.pi * turns / 2003
    ring = np.column_stack([np.cos(angles), 9 + np.sin(angles)]).repeat(2, axis=0)
    result = plan(tmp_path, f"0,0,0,5,0,0,1,{len(ring)}," + ",".join(map(str, ring.ravel())))
    assert result.exit_code == exit_code
    assert ("obstacle 1 crosses or touches itself" in result.stderr) == bool(exit_code)


def test_the_case_is_not_overwritten_by_its_own_trace(tmp_path):
    assert plan(tmp_path, SLOT, "--trace", tmp_path / "case.csv").exit_code == 2
    assert (tmp_path / "case.csv").read_text() == SLOT


@pytest.mark.parametrize(
    ("number", "variant"),
    [(7, "plain"), (14, "rotated"), (17, "mirrored"), (20, "swapped")],
)
def test_public_cases_are_solved_within_the_limits(shared, number, variant):
    case = VARIANTS[variant](load_case(shared / "data" / "parking" / f"Case{number}.csv"))
    assert faults_of(park(case, TPCAP).trace, case, TPCAP) == []
