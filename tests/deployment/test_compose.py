"""The compose file's services, from the built wheel. No image is built."""

import json
import os
import re
import shutil
import subprocess
import time
from contextlib import closing

import pytest
import yaml
from tests.deployment import image
from tests.deployment.desk import PATIENCE_S, Desk
from tests.deployment.stack import FILE, Stack, services_of

TWO_TOWERS = {"FARHELM_NATS": "nats://nats:4222", "FARHELM_RTT_MS": "100"}


def first_password(stack, *towers):
    deadline = time.monotonic() + PATIENCE_S
    while not all("The tower is at" in stack.output(each) for each in towers):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    (password,) = re.findall(r"password  (\S+)", "".join(map(stack.output, towers)))
    return password


def online(desk):
    return {each["vehicle"]: each for each in desk.http.get("/api/v1/vehicles").json()}


def wait_for_fleet(desk, *names):
    def complete():
        time.sleep(0.2)
        return tuple(name for name, each in online(desk).items() if each["online"]) == names

    desk.until(complete)


def stands_stopped(desk):
    return desk.shows("minimal_risk_stop") and abs(desk.console.state.speed_mps) < 0.02


def kill_in_mid_drive(stack, desk, victim):
    desk.drive_off()
    stack.processes[victim].kill()
    back_at = time.monotonic() + 3.5  # a shorter gap is driven through
    desk.until(lambda: time.monotonic() > back_at)
    stack.start(victim)
    desk.until(lambda: stands_stopped(desk))
    assert desk.console.state.hazards


def test_the_stack_runs_with_one_tower_and_is_then_grown_to_two(tmp_path):
    """In one test, as starting the vehicles is what takes the time."""
    with Stack(image.install(tmp_path / "image"), tmp_path) as stack:
        stack.up({"FARHELM_RTT_MS": "240"})
        two_vehicles_come_up_and_a_shutdown_stops_the_drive(stack)
        stack.processes["car-2"].kill()
        stack.up(TWO_TOWERS, "towers")
        a_drive_across_two_towers_outlives_killing_either_and_nats(stack)


def two_vehicles_come_up_and_a_shutdown_stops_the_drive(stack):
    with closing(Desk(stack.url("tower"), first_password(stack, "tower"), "car-1")) as desk:
        assert "/assets/" in desk.http.get("/").text
        assert stack.is_healthy("tower")
        wait_for_fleet(desk, "car-1", "car-2")
        desk.drive_off()
        assert online(desk)["car-1"]["rtt_ms"] >= 240
        assert len(desk.http.get("/api/v1/queue").json()) == 2

        stack.processes["tower"].terminate()
        desk.until(lambda: stack.processes["tower"].poll() is not None)
        assert stack.processes["tower"].returncode == 0
        assert desk.shows("minimal_risk_stop")
        assert abs(desk.console.state.speed_mps) <= 0.05
    assert not stack.is_healthy("tower")
    logged = [json.loads(each) for each in stack.output("tower").splitlines() if each[:1] == "{"]
    assert {each.get("vehicle") for each in logged} >= {"car-1", "car-2"}
    assert "error" not in {each["level"] for each in logged}


def a_drive_across_two_towers_outlives_killing_either_and_nats(stack):
    password = first_password(stack, "tower", "tower-2")
    with closing(Desk(stack.url("tower-2"), password, "car-1")) as desk:
        desk.until(lambda: desk.console.state)  # car-1 has taken up its new token
        kill_in_mid_drive(stack, desk, "tower")
        wait_for_fleet(desk, "car-1", "car-3")
        stack.processes["car-3"].kill()
        kill_in_mid_drive(stack, desk, "nats")
        kill_in_mid_drive(stack, desk, "tower-2")
        desk.drive_off()
        assert desk.console.state.pose.y == pytest.approx(-1.9, abs=1)


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="docker-compose is not installed")
def test_compose_accepts_the_file_and_reads_it_as_these_tests_do():
    command = ["docker-compose", "--file", FILE, "--profile", "towers", "config"]
    printed = subprocess.run(command, env=os.environ | TWO_TOWERS, capture_output=True, check=True)
    theirs = yaml.safe_load(printed.stdout.replace(b"$$", b"$"))["services"]
    ours = services_of(TWO_TOWERS, "towers")
    assert theirs.keys() == ours.keys()
    for name, service in ours.items():
        assert theirs[name].get("environment") == service.get("environment")
