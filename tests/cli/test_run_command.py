import csv
import json
import math
import subprocess
import sys

import pytest
from tests.driving.streets import STREET, box
from tests.sim.map_files import bent_corridor, ros_map
from typer.testing import CliRunner

from farhelm_cli.main import app


def farhelm(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


@pytest.fixture
def short_street(tmp_path):
    path = tmp_path / "street.toml"
    path.write_text("time_limit_s = 25\n" + STREET + box(25, -1, 29, 1))
    return path


def test_an_arrival_exits_0_with_figures_a_trace_and_a_plot(short_street, tmp_path):
    trace, plot = tmp_path / "trace.csv", tmp_path / "drive.png"
    result = farhelm(
        "run", short_street, "--mode", "corridor", "--json", "--trace", trace, "--plot", plot
    )
    figures = json.loads(result.stdout)
    assert (result.exit_code, figures["arrived"], figures["contacts"]) == (0, True, 0)
    assert {"min_clearance_m", "operator_actions", "gate_interventions", "uplink_kbit_s"} < set(
        figures
    )
    header, *rows = csv.reader(trace.read_text().splitlines())
    assert header == ["t", "x", "y", "yaw", "v", "steer"]
    time, x, y = map(float, rows[-1][:3])
    assert time == figures["time_s"]
    assert len(rows) >= 20 * time
    assert math.dist((x, y), (60, 0)) < 3
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("option", "name"), [("--plot", "room.png"), ("--trace", "link.up")])
def test_no_output_takes_the_place_of_a_file_that_the_drive_reads(tmp_path, option, name):
    ros_map(tmp_path, bent_corridor())
    (tmp_path / "room.toml").write_text('map = "room.yaml"\nvehicle = "svea"')
    (tmp_path / "link.up").write_text("1\n2\n")
    before, link = (tmp_path / name).read_bytes(), ("--link-trace", tmp_path / "link.up")
    result = farhelm("run", tmp_path / "room.toml", *link, option, tmp_path / name)
    assert (result.exit_code, (tmp_path / name).read_bytes()) == (2, before)
    assert "would be overwritten" in result.stderr


def test_a_scenario_is_driven_in_its_own_mode_and_names_it_when_another_fails(tmp_path):
    path = tmp_path / "street.toml"
    path.write_text('mode = "direct"\ntime_limit_s = 0.5\n' + STREET)
    own = farhelm("run", path, "--no-assistance")
    assert (own.exit_code, own.stderr) == (1, "")
    assert "meant for --mode direct" in farhelm("run", path, "--mode", "corridor").stderr


def test_a_cut_link_exits_1_and_says_why(short_street):
    result = farhelm("run", short_street, "--cut-link-at", 5)
    assert result.exit_code == 1
    assert "operator fell silent" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "nowhere.toml"], "nowhere.toml"),
        (["run", "building-site", "--rtt-ms", "nan"], "--rtt-ms"),
        (["run", "building-site", "--cut-link-at", "-1"], "--cut-link-at"),
        (["run", "building-site", "--trace", "no/such/folder.csv"], "folder"),
        (["demo", "buildingsite", "--no-open"], "building-site"),
        (["sim", "building-site", "--tower", "127.0.0.1"], "--tower"),
        (["sim", "building-site", "--tower", "http://127.0.0.1", "--name", "a b"], "--name"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, words):
    result = farhelm(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
    assert len(result.stderr.splitlines()) == 1


def test_nothing_is_left_to_compile_once_the_vehicle_is_warm():
    script = """
import sys
from numba.core.dispatcher import Dispatcher
from farhelm_protocol import LinkShape
from farhelm_sim.drive import drive
from farhelm_sim.scenario import load_scenario
from farhelm_sim.warm_up import warm_up

def compiled():
    modules = [module for name, module in sys.modules.items() if name.startswith("farhelm")]
    kernels = [each for module in modules for each in vars(module).values()]
    kernels = [each for each in kernels if isinstance(each, Dispatcher)]
    return {(each.__name__, str(types)) for each in kernels for types in each.signatures}

warm_up()
before = compiled()
for name in ("oncoming", "pedestrian"):
    drive(load_scenario(name), LinkShape())
print(sorted(compiled() - before))
"""
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert result.stdout.strip() == "[]"
