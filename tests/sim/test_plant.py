import math

import numpy as np
import pytest

from farhelm_agent.profiles import load_profile
from farhelm_agent.vehicle import Actuation
from farhelm_sim.plant import Mismatch, Plant, TrueState

CAR = load_profile("car")


def plant(mismatch=None, **state):
    return Plant(CAR, TrueState(0.0, 0.0, 0.0, **state), mismatch or Mismatch())


def run(vehicle, actuation, seconds):
    states = []
    for _ in range(round(seconds / 0.02)):
        vehicle.step(actuation, 0.02)
        states.append(vehicle.state)
    return states


@pytest.mark.parametrize("speed", [5.0, -1.5])
def test_constant_steering_drives_an_exact_circle(speed):
    end = run(plant(speed=speed, steer=0.3), Actuation(0.3, 0.0, speed < 0), 4)[-1]
    radius = 2.8 / math.tan(0.3)
    turn = speed * 4 / radius
    expected = (radius * math.sin(turn), radius * (1 - math.cos(turn)), turn)
    assert (end.x, end.y, end.yaw) == pytest.approx(expected)


@pytest.mark.parametrize("factor", [1.0, 1.6])
def test_the_drive_is_a_first_order_lag(factor):
    end = run(plant(Mismatch(accel_lag=factor)), Actuation(0.0, 1.0), 2)[-1]
    lag = 0.5 * factor
    accel = 1 - math.exp(-2 / lag)
    speed = 2 - lag * accel
    assert (end.accel, end.speed, end.x) == pytest.approx((accel, speed, 2 - lag * speed), abs=1e-3)


def test_a_small_steering_step_lags_and_a_large_one_is_limited():
    small = run(plant(Mismatch(steer_lag=2, steer_gain=0.9)), Actuation(0.05, 0.0), 0.24)[-1]
    assert small.steer == pytest.approx(0.045 * (1 - 1 / math.e))
    large = [state.steer for state in run(plant(), Actuation(9.0, 0.0), 3)]
    assert large[24] == pytest.approx(0.3)
    assert max(large) == pytest.approx(0.6)


@pytest.mark.parametrize(("reverse", "top_speed"), [(False, 50 / 3.6), (True, -2.0)])
def test_acceleration_and_speed_are_limited(reverse, top_speed):
    states = run(plant(), Actuation(0.0, 99.0, reverse), 10)
    assert max(abs(state.accel) for state in states) <= 2.0
    assert (states[-1].speed, states[-1].accel) == pytest.approx((top_speed, 0.0), abs=1e-3)


@pytest.mark.parametrize("accel", [-99.0, math.nan])
def test_braking_stops_and_holds_without_rolling_back(accel):
    states = run(plant(speed=10.0, accel=-5.5), Actuation(0.0, accel), 4)
    assert np.diff([state.x for state in states]).min() >= 0
    assert states[-1].x == pytest.approx(10**2 / (2 * 5.5), abs=0.01)
    assert (states[-1].speed, states[-1].accel) == (0.0, 0.0)


def test_the_gear_changes_only_at_rest():
    speeds = [state.speed for state in run(plant(speed=1.0), Actuation(0.0, 1.0, True), 3)]
    assert 0.0 in speeds
    assert np.diff(speeds).max() <= 0
    assert speeds[-1] < -0.5
