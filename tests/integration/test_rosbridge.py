import asyncio
import math
import time
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from tests.driving.streets import box, scenario_of
from tests.integration.mock_rosbridge import ORANGE, MockRosbridge, header
from tests.integration.rig import LENIENT, operator_at, until

from farhelm_agent import FREE, OCCUPIED, UNKNOWN, Actuation, HelpCall, load_profile
from farhelm_agent.agent import Agent
from farhelm_agent.files import InputError
from farhelm_agent.hosting.guard import GuardedVehicle
from farhelm_agent.hosting.host import host, warm_up
from farhelm_agent.rosbridge import RosVehicle, messages
from farhelm_agent.rosbridge.calls import Calls
from farhelm_agent.rosbridge.config import HelpTopic, ScanTopic
from farhelm_agent.rosbridge.drive import Drive
from farhelm_agent.settings import AgentSettings, SafetySettings
from farhelm_agent.settings_file import load_settings
from farhelm_protocol import HandBack
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings

EXAMPLE = (Path(__file__).parents[2] / "examples" / "rosbridge.toml").read_text()
SCAN_TABLE = EXAMPLE[EXAMPLE.index("[[scan]]") : EXAMPLE.index("# Instead")]
HALL = (
    'vehicle = "svea"\nstart = [0, 0, 0]\nroute = [[0, 0], [3, 0]]\n'
    + box(-1.2, 1.2, 5, 1.4)
    + box(-1.2, -1.4, 5, -1.2)
    + box(-1.2, -1.4, -1, 1.4)
    + box(5, -1.4, 5.2, 1.4)
    + box(1.6, -0.4, 1.8, -0.05)
)
"""A box reaches into the vehicle's way from the right."""


def config_for(bridge, folder, text=EXAMPLE):
    path = folder / "ros.toml"
    path.write_text(text.replace("ws://127.0.0.1:9090", bridge.url))
    return path


def test_a_ros_vehicle_is_driven_round_a_box_and_stops_when_rosbridge_is_lost(tmp_path):
    def operate(url, bridge):
        with operator_at(url, "ros") as operator:
            operator.wait_for(lambda: operator.hello and "laser_scan" in operator.hello.sensors)
            operator.drive_ahead(4, 0.9)
            operator.wait_for(lambda: operator.state.pose.x > 2)
            bridge.drop_clients()
            operator.wait_for(lambda: operator.state.phase == "minimal_risk_stop")
            reason = operator.state.reason
            operator.wait_for(lambda: bridge.world.state.speed == 0)
            return reason

    async def drive(url, bridge, vehicle):
        leave = asyncio.Event()
        hosting = asyncio.create_task(host("ros", vehicle, url, settings, leave))
        reason = await asyncio.to_thread(operate, url, bridge)
        leave.set()
        await hosting
        return reason

    warm_up()
    (tmp_path / "settings.toml").write_text(LENIENT)
    settings = load_settings(tmp_path / "settings.toml")
    with MockRosbridge(scenario_of(HALL)) as bridge, TowerServer(TowerSettings(), port=0) as tower:
        vehicle = GuardedVehicle(RosVehicle(config_for(bridge, tmp_path)), settings.safety)
        try:
            reason = asyncio.run(drive(tower.url, bridge, vehicle))
        finally:
            vehicle.close()
    assert reason.text.startswith("No link to rosbridge")
    assert not bridge.world.referee.contacts
    assert not bridge.complaints
    assert bridge.drives[-1]["speed"] == 0


def test_a_turned_grid_and_a_picture_arrive_and_a_foreign_frame_is_a_fault(tmp_path):
    text = EXAMPLE.replace(SCAN_TABLE, '[grid]\ntopic = "/grid"\n')
    with MockRosbridge(scenario_of(HALL)) as bridge:
        ros = RosVehicle(config_for(bridge, tmp_path, text))
        vehicle = GuardedVehicle(ros, SafetySettings(max_call_s=60))
        vehicle.start()
        grid = until(lambda: vehicle.sense(time.monotonic()).grid)
        image = until(lambda: ros.cameras.capture("front"))
        bridge.grid_frame = "map"
        fault = until(lambda: ros.sense(time.monotonic()).fault)
        vehicle.close()
    places = np.array([[1.7, -0.2], [1.7, 0.2], [2.9, 0.0], [0.0, 1.3]])
    columns, rows = ((places - (grid.x, grid.y)) / grid.resolution).astype(int).T
    assert grid.cells[rows, columns].tolist() == [OCCUPIED, FREE, UNKNOWN, OCCUPIED]
    assert image.pixels[10, 10].tolist() == pytest.approx(ORANGE, abs=3)
    assert "its frame is 'map', not the odometry's" in fault


def test_the_automation_calls_for_help_and_gets_the_vehicle_back_until_it_calls_again(tmp_path):
    def tick():
        agent.control(time.monotonic())
        return agent.help_line.news(time.monotonic())

    def flag_turns(value):
        count = len(bridge.hand_backs)
        until(lambda: not tick() and sum(f == value for f, _ in bridge.hand_backs[count:]) > 4)

    settings = AgentSettings(safety=SafetySettings(max_call_s=60))
    with MockRosbridge(scenario_of(HALL)) as bridge:
        vehicle = GuardedVehicle(RosVehicle(config_for(bridge, tmp_path)), settings.safety)
        agent = Agent("ros", "boot", vehicle, settings)
        vehicle.start()
        until(lambda: bridge.say("/farhelm/help", "A box is in the way"))
        bridge.say("/farhelm/help", "A box is in the way")  # the first may have met no subscriber
        first = until(tick).request
        until(lambda: tick() or agent.pilot.view())
        agent.pilot.supervisor.lease(1, time.monotonic())
        back = HandBack(id="a", vehicle="ros", epoch=1, view_stamp=time.monotonic())
        assert agent.intents.answer(back, time.monotonic()).refusal is None
        flag_turns(True)
        bridge.say("/farhelm/help", "A box is in the way")  # a repetition is no new call
        flag_turns(True)
        bridge.say("/farhelm/help", "")
        assert until(tick).request is None
        bridge.say("/farhelm/help", "A box is in the way")
        second = until(tick).request
        flag_turns(False)
        vehicle.close()
    assert (first.reason, first.urgency) == (second.reason, "normal")
    assert (first.reason, first.id != second.id) == ("A box is in the way", True)
    assert [flag for flag, _ in groupby(flag for flag, _ in bridge.hand_backs)][-2:] == [
        True,
        False,
    ]
    (silent_from,) = {drives for flag, drives in bridge.hand_backs if flag}
    assert len(bridge.drives) > silent_from and bridge.drives[-1]["speed"] == 0
    assert not bridge.complaints


def test_the_most_urgent_call_counts_and_without_its_topic_a_hand_back_holds_the_vehicle(tmp_path):
    def called():
        return ros.sense(time.monotonic()).help

    text = EXAMPLE.replace("[hand_back]", '[[help]]\nurgency = "high"\n#')
    with MockRosbridge(scenario_of(HALL)) as bridge:
        ros = RosVehicle(config_for(bridge, tmp_path, text.replace("handed_back", "danger")))
        until(lambda: ros.sense(time.monotonic()).fault is None)
        until(lambda: bridge.say("/farhelm/danger", ""))
        assert called() is None
        bridge.say("/farhelm/danger", "On the rails")
        bridge.say("/farhelm/help", "Stuck")
        until(lambda: called() == HelpCall("On the rails", "high"))
        bridge.say("/farhelm/danger", " ")
        until(lambda: called() == HelpCall("Stuck", "normal"))
        ros.actuate(Actuation(0.0, -1.0, handed_back=True), time.monotonic())
        assert until(lambda: bridge.drives)[0]["speed"] == 0
        bridge.say("/farhelm/help", 7)
        fault = until(lambda: ros.sense(time.monotonic()).fault)
        ros.close()
        ros.cameras.close()
    assert fault == "/farhelm/help is not a usable std_msgs/msg/String: data is not a string"


def test_a_withdrawal_shows_even_if_the_same_call_follows_at_once():
    topic = HelpTopic(topic="/help")
    calls = Calls([topic])
    for arrival, data in [(1.0, "Stuck"), (5.0, ""), (5.001, "Stuck")]:
        calls.take(topic, {"data": data}, arrival)
    assert [calls.most_urgent(now) for now in (5.1, 5.3)] == [None, HelpCall("Stuck")]


def test_messages_that_were_held_up_count_as_old_and_a_reset_ros_clock_is_followed():
    clock, stamps = messages.RosClock(), []
    for sent, arrived in [(50.0, 7.0), (50.1, 7.1), (50.2, 9.0), (1.0, 9.1)]:
        message = {"header": header(sent, "odom")}
        clock.follow(message, arrived)
        stamps.append(clock.ours(message, arrived))
    assert stamps == pytest.approx([7.0, 7.1, 7.2, 9.1], abs=0.05)


@pytest.mark.parametrize(("null_is_free", "expected"), [(False, math.nan), (True, math.inf)])
def test_a_null_range_is_free_only_if_the_file_says_so(null_is_free, expected):
    topic = ScanTopic(topic="/s", ahead_m=0, yaw=1, upside_down=True, null_is_free=null_is_free)
    message = {"angle_min": -0.5, "angle_increment": 0.01, "range_min": 0.1, "range_max": 9.0}
    scan = messages.scan(message | {"ranges": [2.0, None]}, topic, 0.0)
    np.testing.assert_array_equal(scan.ranges, [2.0, expected])
    assert (scan.angle_min, scan.angle_step) == (1.5, -0.01)


def test_the_set_speed_is_signed_does_not_wind_up_and_is_zero_under_full_braking():
    drive = Drive(load_profile("car"))
    held = [drive.command(Actuation(0, 1.0, True), 0.0, 0.02 * k)["speed"] for k in range(500)]
    assert held[50] - held[0] == pytest.approx(-1.0)
    assert held[-1] > -1.5
    assert drive.command(Actuation(0, -0.01, True), -1.0, 10.0)["speed"] < -1.3
    assert drive.command(Actuation(0, -2.0, True), -1.0, 10.0)["speed"] == -1.0
    assert drive.command(Actuation(0, -5.5, True), -1.0, 10.0)["speed"] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[odometry]", "[odometri]", "did you mean 'odometry'?"),
        ("ws://", "http://", "url: should be an address such as"),
        ('"/scan"', '"/odom"', "the topic /odom is given twice"),
        ('"/drive"', '"/the drive"', "drive.topic: should be a topic's name"),
        (SCAN_TABLE, "", "give either a [grid] or at least one [[scan]]"),
        ('"/farhelm/help"', '"/drive"', "the topic /drive is given twice"),
        ('"normal"', '"now"', "urgency"),
        ("fx = 420", "fz = 420", "unknown key 'fz'"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(old, new, message, tmp_path):
    (tmp_path / "ros.toml").write_text(EXAMPLE.replace(old, new))
    with pytest.raises(InputError) as refusal:
        RosVehicle(tmp_path / "ros.toml")
    assert message in str(refusal.value)
