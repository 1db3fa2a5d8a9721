import math
from dataclasses import replace

import pytest
from tests.sim.worlds import box, drive, mover, table, world

from farhelm_sim.plant import TrueState
from farhelm_sim.referee import Referee
from farhelm_sim.simulation import Simulation
from farhelm_sim.traffic import Timetable, Traffic


def test_clearance_is_the_exact_gap_to_the_nearest_thing(tmp_path):
    road = table("road", centre=[[-20, 0], [90, 0]])
    simulation = Simulation(world(tmp_path, road, box(15, 1.5, 16, 2)))
    assert simulation.referee.min_clearance_m == pytest.approx(3.5 - 0.971)
    drive(simulation, 6, accel=2)
    assert simulation.referee.min_clearance_m == pytest.approx(1.5 - 0.971)
    assert (simulation.referee.contacts, simulation.referee.first_contact) == (0, None)


@pytest.mark.parametrize(
    ("thing", "name"),
    [
        (box(10, 0, 10.01, 0.01), "obstacle 1 at"),
        (box(10, -5, 10.05, 5, lidar=False, name="tape"), "obstacle 1 (tape)"),
        (table("road", centre=[[-20, 0], [10, 0]]), "the kerb"),
        (mover([[30, 0], [-30, 0]], 5), "car 1"),
        (mover([[-9, 0], [90, 0]], 20, kind="bus"), "bus 1"),
    ],
)
def test_a_lasting_touch_is_one_contact(tmp_path, thing, name):
    simulation = Simulation(world(tmp_path, thing))
    drive(simulation, 5, accel=2)
    referee = simulation.referee
    assert (referee.contacts, referee.min_clearance_m, referee.removed_traffic) == (1, 0.0, 0)
    assert referee.first_contact.startswith(name)


def test_touching_again_is_another_contact(tmp_path):
    referee = Referee(world(tmp_path, box(10, -1, 11, 1)))
    for x in (6.23, 6.25, 7.0, 6.23, 6.25):
        referee.judge(0.0, TrueState(x, 0.0, 0.0), Traffic([]))
    assert referee.contacts == 2


@pytest.mark.parametrize(
    ("vehicle", "short_by", "speed", "now", "arrived"),
    [
        ("car", 2.9, 0.0, 30.0, True),
        ("car", 3.1, 0.0, 30.0, False),
        ("car", 0.0, -0.2, 30.0, False),
        ("car", 0.0, 0.0, 30.1, False),
        ("svea", 0.35, 0.0, 1.0, True),
        ("svea", 0.4, 0.0, 1.0, False),
    ],
)
def test_arriving_is_stopping_near_the_end_in_time(
    tmp_path, vehicle, short_by, speed, now, arrived
):
    referee = Referee(world(tmp_path, vehicle=vehicle, time_limit_s=30))
    referee.judge(now, TrueState(50 - short_by, 0.0, 0.0, speed), Traffic([]))
    assert referee.arrived is arrived
    assert math.isfinite(referee.min_clearance_m)


@pytest.mark.parametrize(
    ("accel", "times", "poses", "removed"),
    [
        pytest.param(0, [0, 4], [[20, 0, math.pi], [-20, 0, math.pi]], True, id="hits it standing"),
        pytest.param(1, [0, 4], [[-20, 0, 0], [30, 0, 0]], True, id="hits its back"),
        pytest.param(1, [3, 4], [[6, 0, 0], [20, 0, 0]], True, id="appears on top of it"),
        pytest.param(
            1, [0, 4], [[20, 0, math.pi], [-20, 0, math.pi]], False, id="meets it head on"
        ),
        pytest.param(2, [0, 4], [[8, 0, 0], [12, 0, 0]], False, id="is run into"),
    ],
)
def test_recorded_traffic_is_removed_only_for_its_own_fault(tmp_path, accel, times, poses, removed):
    recording = Timetable("car", 4.0, 2.0, times, poses, recorded=True)
    simulation = Simulation(replace(world(tmp_path), timetables=(recording,)))
    drive(simulation, 3.9, accel)
    referee = simulation.referee
    assert (referee.removed_traffic, referee.contacts) == ((1, 0) if removed else (0, 1))
    assert len(simulation.road_users) == (0 if removed else 1)
    assert (referee.min_clearance_m > 1) is removed
