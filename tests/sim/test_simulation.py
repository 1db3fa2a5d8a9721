import math

import numpy as np
import pytest
from tests.sim.worlds import box, drive, mover, world

from farhelm_agent.vehicle import Actuation
from farhelm_sim.simulation import Simulation


def test_scans_come_at_ten_hertz_and_are_never_changed_afterwards(tmp_path):
    simulation = Simulation(world(tmp_path, mover([[20, -5], [20, 50]], 5)))
    first = simulation.sense(0).grid
    snapshot = first.cells.copy()
    readings = drive(simulation, 3, accel=2)
    grids = list({id(each.grid): each.grid for each in readings}.values())
    assert [grid.stamp for grid in grids] == pytest.approx(np.arange(31) / 10)
    assert [each.odometry.stamp for each in readings] == pytest.approx(np.arange(1, 151) / 50)
    assert np.array_equal(first.cells, snapshot)
    assert all(grid.cells.flags.c_contiguous for grid in grids)


def test_noise_has_the_stated_spread_and_follows_the_seed(tmp_path):
    scenario = world(tmp_path, mover([[20, 0], [21, 0]], 0))
    readings = drive(Simulation(scenario, seed=4), 20)
    poses = [(each.odometry.x, each.odometry.y, each.odometry.yaw) for each in readings]
    tracks = [each.tracks.tracks[0] for each in readings[::5]]
    errors = [(track.x - 20, track.y, track.yaw, track.speed) for track in tracks]
    assert np.sqrt(np.mean(np.square(poses), 0)) == pytest.approx([0.02, 0.02, 0.002], rel=0.1)
    assert np.sqrt(np.mean(np.square(errors), 0)) == pytest.approx([0.05, 0.05, 0.02, 0.1], rel=0.2)

    same, other = (drive(Simulation(scenario, seed), 0.2)[-1] for seed in (4, -4))
    assert (same.odometry, same.tracks) == (readings[9].odometry, readings[9].tracks)
    assert other.odometry != same.odometry


def test_irregular_steps_give_the_same_drive_and_skip_no_contact(tmp_path):
    scenario = world(tmp_path, box(15, -9, 15.01, 9))
    regular, jumpy = Simulation(scenario), Simulation(scenario)
    drive(regular, 6, accel=2, steer=0.05)
    jumpy.actuate(Actuation(0.05, 2), 0)
    for now in (0.003, 0.031, 0.031, 0.01, 1.7, 6):
        jumpy.advance(now)
    assert math.dist((regular.state.x, regular.state.y), (jumpy.state.x, jumpy.state.y)) < 0.01
    assert jumpy.referee.contacts == 1


def test_a_mover_appears_at_its_trigger_turns_its_corner_and_is_gone_at_its_end(tmp_path):
    walker = mover([[30, 9], [32, 9], [32, 11]], 2, "pedestrian", (0.5, 0.5), trigger=[6, 0, 5])
    simulation = Simulation(world(tmp_path, walker))
    while simulation.state.x < 1:
        assert not simulation.road_users
        drive(simulation, 0.02, accel=1)
    for seconds, expected in [(0.5, (31, 9, 0, 2)), (1, (32, 10, math.pi / 2, 2))]:
        drive(simulation, seconds)
        [user] = simulation.road_users
        assert (user.x, user.y, user.yaw, user.speed) == pytest.approx(expected)
    drive(simulation, 0.6)
    assert not simulation.road_users
