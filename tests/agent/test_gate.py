import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from tests.agent.scenes import AT_START, CAR, grid_with

from farhelm_agent import reasons
from farhelm_agent.safety.gate import Gate, Request, Stop, Surroundings
from farhelm_agent.settings import SafetySettings
from farhelm_agent.vehicle import Actuation, Track
from farhelm_agent.world.perception import Sighting
from farhelm_protocol import UNKNOWN
from farhelm_sim.plant import Mismatch, Plant, TrueState

CRUISING = replace(AT_START, speed=4.0)
ONWARD = Request(0.0, 0.0, False)
OPEN = Surroundings(grid_with())


def unseen_from(column):
    grid = grid_with()
    grid.cells[:, column:] = UNKNOWN
    return grid


def walker(x, y, yaw):
    return [Sighting(Track(1, "pedestrian", x, y, yaw, 1.5, 0.5, 0.5), 0.0, 0.0)]


@pytest.mark.parametrize(
    ("around", "rule"),
    [
        (Surroundings(grid_with(shapely.box(7, -0.1, 7.15, 0.1))), reasons.GATE_OBSTACLE),
        (Surroundings(grid_with(shapely.box(9, -5, 10, 5))), None),
        (Surroundings(grid_with(shapely.box(0, 1.3, 20, 5))), None),
        (Surroundings(unseen_from(125)), reasons.GATE_UNSEEN),
        (Surroundings(None), reasons.GATE_UNSEEN),
        (replace(OPEN, road_users=walker(6.0, 1.8, -math.pi / 2)), reasons.GATE_ROAD_USER),
        (replace(OPEN, road_users=walker(6.0, 1.8, math.pi / 2)), None),
        (replace(OPEN, region=shapely.box(-5, -5, 7, 5)), reasons.GATE_BOUNDS),
    ],
)
def test_it_brakes_fully_for_what_is_in_the_stopping_path_and_names_the_rule(around, rule):
    verdict = Gate(CAR, SafetySettings()).check(ONWARD, CRUISING, around, None)
    assert verdict.rule is rule
    assert verdict.actuation.accel == (-CAR.max_decel_mps2 if rule else 0.0)


def test_it_looks_where_the_wheels_point_and_behind_in_reverse():
    beside = Surroundings(grid_with(shapely.box(4.5, 2.5, 6, 4), shapely.box(-2.2, -1, -1.9, 1)))
    assert Gate(CAR, SafetySettings()).check(ONWARD, CRUISING, beside, None).rule is None
    assert (
        Gate(CAR, SafetySettings())
        .check(Request(0.5, 0.0, False), replace(CRUISING, steer=0.5), beside, None)
        .rule
    )
    assert (
        Gate(CAR, SafetySettings())
        .check(Request(0.0, 0.0, True), replace(AT_START, speed=-2.0, reverse=True), beside, None)
        .rule
    )


@pytest.mark.parametrize("speed", [0.5, 2.0, 4.2, 13.9])
def test_the_plant_stops_inside_the_stopping_path(speed):
    path = (
        Gate(CAR, SafetySettings())
        .check(ONWARD, replace(AT_START, speed=speed), OPEN, None)
        .stopping_path
    )
    plant = Plant(CAR, TrueState(0, 0, 0, speed), Mismatch(accel_lag=1.2))
    plant.step(Actuation(0.0, 0.0), 0.02)
    while plant.state.speed > 0:
        plant.step(Actuation(0.0, -CAR.max_decel_mps2), 0.02)
    assert plant.state.x < path[-1, 1] < 1.35 * plant.state.x + 0.1


@pytest.mark.parametrize(
    "request_",
    [
        Request(math.nan, 1.0, False),
        Request(0.0, math.inf, False),
        Request(0.0, 1.0, False, np.full((2, 5), np.nan)),
    ],
)
def test_nonsense_from_a_controller_is_full_braking(request_):
    verdict = Gate(CAR, SafetySettings()).check(request_, CRUISING, OPEN, None)
    assert verdict.rule is reasons.GATE_NOT_FINITE
    assert verdict.actuation == Actuation(0.0, -CAR.max_decel_mps2)


def test_it_clamps_keeps_the_gear_while_moving_and_obeys_a_stop():
    assert Gate(CAR, SafetySettings()).check(
        Request(9.0, 9.0, False), AT_START, OPEN, None
    ).actuation == Actuation(0.6, 2.0)
    shifting = (
        Gate(CAR, SafetySettings()).check(Request(0.0, 1.0, True), CRUISING, OPEN, None).actuation
    )
    assert not shifting.reverse
    assert shifting.accel < 0
    stop = Stop(1.5, reasons.OPERATOR_SILENT, hazards=True)
    assert Gate(CAR, SafetySettings()).check(ONWARD, CRUISING, OPEN, stop).actuation == Actuation(
        0.0, -1.5, False, True
    )


def test_steering_toward_an_obstacle_too_near_to_brake_for_is_overridden():
    gate, wall = Gate(CAR, SafetySettings()), Surroundings(grid_with(shapely.box(-5, 1.4, 40, 2)))
    fast = replace(AT_START, speed=9.0)
    assert gate.check(ONWARD, fast, wall, None).rule is None
    verdict = gate.check(Request(0.2, 0.0, False), replace(fast, x=0.18), wall, None)
    assert verdict.rule is reasons.GATE_OBSTACLE
    assert verdict.actuation == Actuation(0.0, -CAR.max_decel_mps2)
