"""The command and the example as two processes on loopback."""

import re
import socket
import subprocess
import sys

import pytest
from tests.conformance.rig import EXAMPLE
from typer.testing import CliRunner

from farhelm_cli.main import app

# A busy host can spoil what is measured over seconds, so that is checked in simulated time only.
UNTIMED = """
from farhelm_cli.main import main
from farhelm_server.conformance.examination import AT_REST

def first_state(probe):
    yield from probe.next_state()
    return ""

hello, states, *others = AT_REST
AT_REST[:] = [hello, states._replace(run=first_state)]
AT_REST += [each for each in others if each.topic not in ("rates", "units", "acknowledgements")]
main()
"""
COMMAND = [sys.executable, "-c", UNTIMED, "check-vehicle", "--port", "0"]


def check(client, typed, scheme="ws"):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(COMMAND, **pipes) as checker:
        tower = re.search(r"ws://127\.0\.0\.1:\d+", checker.stdout.readline())[0]
        with subprocess.Popen([sys.executable, client, tower.replace("ws", scheme)]) as vehicle:
            try:
                return checker.communicate(typed, timeout=90)[0], checker.returncode
            finally:
                checker.kill()
                vehicle.kill()


def test_the_example_is_checked_over_a_socket_and_not_moved_on_a_mere_yes():
    report, status = check(EXAMPLE, typed="y\n")
    assert re.search(
        r"PASS +handshake +opens with a valid vehicle_hello \(cart; modes: direct", report
    )
    assert status == 0, report
    assert re.search(r"PASS +link loss +reconnects", report)
    assert report.index("ENGAGE AND MOVE cart") < report.index("Moving the vehicle was not allowed")
    assert report.endswith(" 12 skipped\n")


def test_a_broken_client_is_told_why_and_the_status_is_1(tmp_path):
    broken = tmp_path / "client.py"
    broken.write_text(EXAMPLE.read_text().replace('"wheelbase_m": 1.6', '"wheelbase_m": 1600'))
    report, status = check(broken, typed="", scheme="http")
    assert status == 1
    assert "vehicle_hello.profile.wheelbase_m: Input should be less than or equal to 30" in report


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--port", "0", "--wait-s", "0"], "no vehicle came"),
        (["--port", "0", "--wait-s", "nan"], "--wait-s nan"),
        (["--port", "{taken}"], "Choose another --host or --port"),
    ],
)
def test_without_a_vehicle_or_a_port_it_says_so(arguments, complaint):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = CliRunner().invoke(
            app, ["check-vehicle", *(each.format(taken=port) for each in arguments)]
        )
    assert result.exit_code == 2
    assert complaint in result.stderr
