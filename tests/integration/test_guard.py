"""A vehicle class that misbehaves, behind the guard and under a real agent."""

import math
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tests.integration.rig import until

from farhelm_agent import (
    FREE,
    Actuation,
    GeoOdometry,
    Grid,
    HelpCall,
    LaserScan,
    Odometry,
    PointCloud,
    Readings,
    Track,
    Tracks,
    load_profile,
)
from farhelm_agent.agent import Agent
from farhelm_agent.hosting.checks import NonsenseError
from farhelm_agent.hosting.guard import GuardedVehicle
from farhelm_agent.hosting.intake import Intake
from farhelm_agent.settings import AgentSettings, SafetySettings
from farhelm_protocol import Engage, HandBack

CAR = load_profile("car")
NOW = 1000.0
POSE = Odometry(NOW, 0, 0, 0, 0, 0)
GRID = Grid(NOW, -10, -10, 1.0, np.full((20, 20), FREE, np.uint8))
SCAN = LaserScan(NOW, [5.0] * 90, 0.0, 0.01, 20.0)
CLOUD = PointCloud(NOW, [[5.0, 0.0, 1.0]], 0.1, 2.0)
TRACK = Track(1, "car", 9, 0, 0, 1, 4, 2)


class Moody:
    profile = CAR

    def __init__(self):
        self.trouble = {}
        self.commands, self.closed_after = [], None

    def sense(self, now):
        if "sense" in self.trouble:
            return self.trouble["sense"]()
        return Readings(replace(POSE, stamp=now), replace(GRID, stamp=now))

    def actuate(self, actuation, now):
        self.commands.append(actuation)
        self.trouble.get("actuate", lambda: None)()

    def close(self):
        self.closed_after = self.commands[-1]


def unplugged():
    raise OSError("the bus is off")


@pytest.mark.parametrize(
    ("method", "trouble", "told"),
    [
        ("sense", unplugged, "The vehicle's sense() raised OSError: the bus is off"),
        ("sense", exit, "The vehicle's sense() raised SystemExit"),
        ("sense", None, "The vehicle's sense() has not returned within 0.3 s"),
        ("sense", dict, "returned nonsense: the result is of type dict, not Readings"),
        ("sense", lambda: Readings(None, fault="A door is open"), "A door is open"),
        ("sense", lambda: Readings(None, help="Stuck"), "help is of type str, not HelpCall"),
        ("sense", lambda: Readings(None, help=HelpCall(7)), "HelpCall.reason is of type int"),
        ("sense", lambda: Readings(None, help=HelpCall("", "now")), "none of low, normal, high"),
        ("actuate", unplugged, "The vehicle's actuate() raised OSError: the bus is off"),
        ("actuate", None, "The vehicle's actuate() has not returned within 0.3 s"),
    ],
)
def test_trouble_latches_a_stop_with_its_reason(method, trouble, told):
    def tick():
        agent.control(time.monotonic())
        return pilot.reason.text if pilot.reason else ""

    moody, released = Moody(), threading.Event()
    patience_s = 0.3 if trouble is None else 60
    settings = AgentSettings(safety=SafetySettings(max_call_s=patience_s, operator_silence_s=600))
    vehicle = GuardedVehicle(moody, settings.safety)
    agent = Agent("car", "boot", vehicle, settings)
    pilot = agent.pilot
    vehicle.start()
    until(lambda: tick() and pilot.view())
    pilot.supervisor.lease(1, time.monotonic())
    engage = Engage(id="a", vehicle="car", epoch=1, view_stamp=time.monotonic(), mode="corridor")
    assert agent.intents.answer(engage, time.monotonic()).refusal is None

    moody.trouble[method] = trouble or released.wait
    until(lambda: told in tick())
    assert (pilot.reason.code, pilot.supervisor.phase) == ("vehicle_fault", "minimal_risk_stop")
    if (method, trouble) == ("actuate", None):
        released.set()
    until(lambda: tick() and moody.commands[-1].hazards and moody.commands[-1].accel < -3)
    released.set()
    vehicle.close()
    assert moody.closed_after.accel == -CAR.max_decel_mps2


def test_a_call_for_help_goes_out_and_the_hand_back_comes_in():
    def tick():
        agent.control(time.monotonic())
        return agent.help_line.news(time.monotonic())

    moody, settings = Moody(), AgentSettings(safety=SafetySettings(max_call_s=60))
    call = HelpCall("<b>Stuck</b>\n\ud800" + "x" * 999, "high")
    moody.trouble["sense"] = lambda: replace(Moody().sense(time.monotonic()), help=call)
    vehicle = GuardedVehicle(moody, settings.safety)
    agent = Agent("car", "boot", vehicle, settings)
    vehicle.start()
    request = until(tick).request
    assert (request.reason, request.urgency) == ("<b>Stuck</b>  ".ljust(400, "x"), "high")
    until(lambda: tick() or agent.pilot.view())
    agent.pilot.supervisor.lease(1, time.monotonic())
    back = HandBack(id="a", vehicle="car", epoch=1, view_stamp=time.monotonic())
    assert agent.intents.answer(back, time.monotonic()).refusal is None
    until(lambda: not tick() and moody.commands and moody.commands[-1].handed_back)
    vehicle.close()
    assert not moody.closed_after.handed_back  # or the automation would overrule the last brake


def test_a_mode_that_is_not_offered_is_refused_and_engages_nothing():
    agent = Agent("car", "boot", Moody(), AgentSettings(modes=("goal",)))
    agent.control(1.0)
    agent.pilot.supervisor.lease(1, 1.0)
    engage = Engage(id="a", vehicle="car", epoch=1, view_stamp=1.0, mode="direct")
    assert agent.intents.answer(engage, 1.0).refusal.code == "unsupported"
    assert agent.pilot.supervisor.phase == "waiting"


def test_the_guard_brakes_by_itself_when_the_control_loop_stalls():
    moody = Moody()
    vehicle = GuardedVehicle(moody, SafetySettings())
    vehicle.actuate(Actuation(0.2, 1.0), time.monotonic())
    vehicle.start()
    until(lambda: moody.commands and moody.commands[-1].accel < 0)
    assert moody.commands[-1] == Actuation(0.2, -CAR.max_decel_mps2, hazards=True)
    assert sum(each.accel > 0 for each in moody.commands) <= 1
    vehicle.close()


def digest(readings):
    intake = Intake(CAR, None)
    intake.take(readings, NOW)
    mapping = intake.mapping(readings, NOW)
    return mapping and mapping()


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (Readings((0, 0, 0)), "Readings.odometry is of type tuple"),
        (Readings(replace(POSE, x="1")), "Odometry.x is of type str"),
        (Readings(replace(POSE, yaw=math.nan)), "Odometry.yaw is nan"),
        (Readings(replace(POSE, steer=12)), "Odometry.steer is 12"),
        (Readings(replace(POSE, stamp=1.7e9)), "use time.monotonic()"),
        (Readings(GeoOdometry(NOW, 0, 0, 0, 0, 0)), "no fix"),
        (Readings(POSE, replace(GRID, cells=[[0, 100, -1]])), "other values than UNKNOWN"),
        (Readings(POSE, replace(GRID, cells=GRID.cells > 0)), "of type bool"),
        (Readings(POSE, GRID, scans=[SCAN]), "both a grid and scans"),
        (Readings(POSE, scans=SCAN), "not a list or a tuple"),
        (Readings(POSE, scans=[replace(SCAN, angle_step=1)]), "LaserScan.angle_step is 1"),
        (Readings(POSE, scans=[replace(SCAN, ranges=[math.nan] * 9)]), "blind"),
        (Readings(POSE, scans=[replace(CLOUD, points=[[1, 2]])]), "not (n, 3)"),
        (Readings(POSE, tracks=Tracks(NOW, [TRACK, TRACK])), "the same id"),
        (Readings(POSE, tracks=Tracks(NOW, [replace(TRACK, kind="cow")])), "Track.kind"),
    ],
)
def test_nonsense_is_named(readings, message):
    with pytest.raises(NonsenseError) as refusal:
        digest(readings)
    assert message in str(refusal.value)


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers(-(2**70), 2**70) | st.text(max_size=2),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=6,
)


@given(st.data(), ANYTHING)
def test_any_value_in_any_field_is_named_or_makes_a_valid_grid(data, value):
    record = data.draw(st.sampled_from([POSE, GRID, SCAN, CLOUD, TRACK]))
    odd = replace(record, **{data.draw(st.sampled_from(record.__slots__)): value})
    readings = {
        Odometry: Readings(odd, GRID),
        Grid: Readings(POSE, odd),
        Track: Readings(POSE, GRID, Tracks(NOW, [odd])),
    }.get(type(odd), Readings(POSE, scans=[odd]))
    try:
        grid = digest(readings)
    except NonsenseError as error:
        assert type(odd).__name__ in str(error)
    else:
        assert grid is None or grid.cells.max() <= 2


def test_a_position_that_jumps_is_a_fault():
    intake = Intake(CAR, None)
    intake.take(Readings(POSE), NOW)
    with pytest.raises(NonsenseError, match="jumped"):
        intake.take(Readings(replace(POSE, stamp=NOW + 0.1, y=4)), NOW + 0.1)
