"""`farhelm agent` as a user runs it: the example, in a process of its own, through a tower."""

import logging
import math
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from pyproj import Geod
from tests.integration.rig import LENIENT, PATIENCE_S, operator_at
from typer.testing import CliRunner

from farhelm_cli.main import app
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings

EXAMPLE = Path(__file__).parents[2] / "examples" / "yard_car.py"
COMMAND = [sys.executable, "-m", "farhelm_cli", "agent"]


@pytest.fixture(autouse=True)
def own_black_box(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))


def test_the_example_drives_due_east_and_is_stopped_when_the_agent_is_terminated(tmp_path):
    settings = tmp_path / "settings.toml"
    settings.write_text('modes = ["corridor", "goal"]\n' + LENIENT)
    with TowerServer(TowerSettings(), port=0) as tower:
        options = ["--tower", tower.url, "--vehicle", f"{EXAMPLE}:YardCar", "--settings", settings]
        process = subprocess.Popen([*COMMAND, *options], stdout=subprocess.PIPE, text=True)
        try:
            with operator_at(tower.url, "vehicle") as operator:
                operator.wait_for(lambda: operator.hello and "laser_scan" in operator.hello.sensors)
                operator.drive_ahead(20, 3)
                start = operator.state.pose
                operator.wait_for(lambda: operator.state.pose.x > start.x + 2)
                moving = operator.state
                process.send_signal(signal.SIGTERM)
                operator.wait_for(lambda: operator.state.phase == "minimal_risk_stop")
                told = operator.state
                output, _ = process.communicate(timeout=PATIENCE_S)
        finally:
            process.kill()
    assert (told.reason.text, told.hazards) == ("The agent on the vehicle is shutting down", True)
    assert (process.returncode, output) == (0, "Switched off at 0.0 m/s, commanded -5.5 m/s²\n")

    hello, tie = operator.hello, operator.hello.anchor
    assert (hello.modes, hello.sensors) == (["corridor", "goal"], ["gnss", "grid", "laser_scan"])
    assert Geod(ellps="WGS84").inv(18.07, 59.35, tie.longitude_deg, tie.latitude_deg)[2] < 0.01
    # Zone 34's meridian is 21° east, so true east lies 2.5° to the right of the grid's.
    convergence = math.atan(math.tan(math.radians(18.07 - 21)) * math.sin(math.radians(59.35)))
    assert (start.yaw, tie.convergence_rad) == pytest.approx([convergence] * 2, abs=1e-4)
    course = math.atan2(moving.pose.y - start.y, moving.pose.x - start.x)
    assert course == pytest.approx(convergence, abs=0.02)


def test_importing_the_interface_loads_nothing_heavy():
    probe = "import sys, farhelm_agent; print({'numba', 'cv2', 'av', 'pyproj'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"


FAULTY = """
from farhelm_agent import Anchor, load_profile
class Bare:
    profile = load_profile("car")
    def sense(self, now): ...
class Unprojected(Bare):
    anchor = Anchor("EPSG:4326")
    def actuate(self, actuation, now): ...
def unplugged():
    raise OSError("no CAN bus")
"""


@pytest.mark.parametrize(
    ("vehicle", "message"),
    [
        ("faulty_car", "give MODULE:FACTORY"),
        ("faulty_cart:Bare", "No module named 'faulty_cart'"),
        ("faulty_car:unpluged", "did you mean 'unplugged'?"),
        ("faulty_car.py:Bare", "Bare has no method actuate()"),
        ("faulty_car:Unprojected", "'EPSG:4326' is not a projection in metres"),
        ("faulty_car:unplugged", "faulty_car.py: line 10: OSError: no CAN bus"),
        ("farhelm_agent.rosbridge:RosVehicle", "give --vehicle-config"),
    ],
)
def test_a_vehicle_that_cannot_be_made_is_refused_in_one_line(
    vehicle, message, tmp_path, monkeypatch
):
    (tmp_path / "faulty_car.py").write_text(FAULTY)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(logging, "basicConfig", lambda **_: None)
    sys.modules.pop("faulty_car", None)
    with socket.create_server(("127.0.0.1", 0)) as unused:
        tower = f"http://127.0.0.1:{unused.getsockname()[1]}"
        result = CliRunner().invoke(app, ["agent", "--tower", tower, "--vehicle", vehicle])
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
