"""Grids from scans, clouds and other grids, against exact geometry."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import affinity

from farhelm_agent import (
    FREE,
    OCCUPIED,
    UNKNOWN,
    Grid,
    LaserScan,
    Odometry,
    PointCloud,
    Readings,
    Track,
    Tracks,
    load_profile,
)
from farhelm_agent.hosting.intake import Intake
from farhelm_agent.mapping.grids import RollingGrid, aligned

CAR = load_profile("car")
EAST, NORTH = 333_411.0, 6_582_691.0
POSE = Odometry(0.0, EAST, NORTH, 0.0, 0.0, 0.0)
STEP = math.radians(1)


def at(grid, *places):
    """The cells at places east and north of POSE."""
    cells = np.add(places, (EAST - grid.x, NORTH - grid.y)) / grid.resolution
    columns, rows = cells.astype(int).T
    return grid.cells[rows, columns].tolist()


def ring(ranges=None, **fields):
    values = np.full(360, 20.0)
    for beam, value in (ranges or {}).items():
        values[beam] = value
    return LaserScan(0.0, values, 0.0, STEP, 30.0, **fields)


@pytest.mark.parametrize(("resolution", "yaw"), [(0.05, 0.6), (0.15, -2.0), (0.4, 3.0), (0.2, 0.0)])
def test_exactly_the_cells_that_overlap_an_obstacle_are_occupied(resolution, yaw):
    cells = np.full((30, 40), FREE, np.uint8)
    cells[np.random.default_rng(1).random(cells.shape) < 0.02] = OCCUPIED
    grid = aligned(Grid(0.0, EAST + 1.23, NORTH - 4.56, resolution, cells, yaw), POSE, 0.15)

    rows, columns = np.nonzero(cells == OCCUPIED)
    solid = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1))
    cos, sin = (resolution / 0.15 * turn(yaw) for turn in (math.cos, math.sin))
    corner = (EAST + 1.23 - grid.x) / 0.15, (NORTH - 4.56 - grid.y) / 0.15
    solid = affinity.affine_transform(solid, [cos, -sin, sin, cos, *corner])
    rows, columns = np.nonzero(grid.cells)
    squares, found = shapely.box(columns, rows, columns + 1, rows + 1), grid.cells[rows, columns]
    shapely.prepare(solid)
    assert shapely.intersects(solid, squares[found == OCCUPIED]).all()
    assert solid.difference(shapely.union_all(squares[found == OCCUPIED])).area < 1e-3 * solid.area
    assert 0.5 < (found == FREE).sum() * 0.15**2 / (cells.size * resolution**2) < 1


def test_a_grid_and_tracks_on_the_vehicle_are_placed_where_it_was_at_their_stamp():
    cells = np.full((10, 10), FREE, np.uint8)
    cells[7, 8] = OCCUPIED  # 8.5 m ahead and 2.5 m to the left
    readings = Readings(
        Odometry(1.0, EAST, NORTH + 1, math.pi / 2, 10.0, 0.0),
        Grid(0.9, 0.0, -5.0, 1.0, cells, frame="vehicle"),
        Tracks(0.9, [Track(1, "car", 8.5, 2.5, 0.5, 3.0, 4.0, 2.0)], frame="vehicle"),
    )
    intake = Intake(CAR, None)
    intake.take(readings, 1.0)
    grid, (track,) = intake.mapping(readings, 1.0)(), intake.tracks.tracks
    assert at(grid, (-2.5, 8.5), (-2.5, 9.5), (2.5, -1)) == [OCCUPIED, FREE, UNKNOWN]
    assert (track.x - EAST, track.y - NORTH) == pytest.approx((-2.5, 8.5))
    assert track.yaw == pytest.approx(0.5 + math.pi / 2)


@pytest.mark.parametrize("clockwise", [False, True])
def test_a_scan_frees_what_is_between_its_beams_and_nothing_behind_a_hit(clockwise):
    scan, rolling = ring({0: 10.0, 90: math.inf, 91: math.inf, 180: math.nan}), RollingGrid(CAR)
    if clockwise:
        scan = replace(scan, ranges=scan.ranges[::-1], angle_min=-STEP, angle_step=-STEP)
    rolling.add(replace(scan, ahead_m=1.0), POSE)
    grid = rolling.grid(0.0)
    assert at(grid, (11, 0), (14, 0), (-14, 0), (0.8, 27)) == [OCCUPIED, UNKNOWN, UNKNOWN, FREE]
    angles = np.radians(np.r_[-170:-3:0.1, 3:170:0.1])
    assert set(at(grid, *np.column_stack([1 + 19 * np.cos(angles), 19 * np.sin(angles)]))) == {FREE}


def test_a_pole_between_two_beams_is_remembered_until_beams_pass_through_it():
    rolling = RollingGrid(CAR)
    rolling.add(ring({0: 18.0}), POSE)
    for _ in range(5):
        rolling.add(replace(ring(), angle_min=STEP / 2 - 0.003, angle_step=STEP * 2), POSE)
    assert at(rolling.grid(0.0), (18, 0)) == [OCCUPIED]
    for _ in range(3):
        rolling.add(ring(), POSE)
    assert at(rolling.grid(0.0), (18, 0)) == [FREE]


def test_the_grid_rolls_with_the_vehicle_and_its_own_body_is_no_obstacle():
    rolling = RollingGrid(CAR)
    rolling.add(ring({0: 2.0, 90: 7.0}), POSE)
    assert at(rolling.grid(0.0), (2, 0)) == [FREE]
    rolling.add(ring(), replace(POSE, x=EAST + 40, y=NORTH - 25))
    assert at(rolling.grid(0.0), (0, 7), (5, 5), (55, -25)) == [OCCUPIED, FREE, FREE]


def test_a_cloud_tells_ground_from_obstacles_and_keeps_a_low_one_in_its_blind_zone():
    radii, angles = np.meshgrid([6.0, 9.0, 15.0], np.radians(np.arange(0, 360, 0.4)))
    ground = np.column_stack([(radii * np.cos(angles)).ravel(), (radii * np.sin(angles)).ravel()])
    ground = np.column_stack([ground, np.where(ground[:, 1] < -12, -3.0, 0.02)])
    kerb, bridge, rolling = [8.0, 0.0, 0.25], [0.0, 8.0, 4.0], RollingGrid(CAR)
    rolling.add(PointCloud(0.0, np.vstack([ground, kerb, bridge, [math.nan] * 3]), 0.1, 2.2), POSE)
    places = (8, 0), (0, 8), (0, 14), (0, 17), (0, -11)
    assert at(rolling.grid(0.0), *places) == [OCCUPIED, FREE, FREE, UNKNOWN, UNKNOWN]
    for _ in range(5):
        rolling.add(PointCloud(0.0, ground, 0.1, 2.2), replace(POSE, x=EAST + 3))
    assert at(rolling.grid(0.0), (8, 0)) == [OCCUPIED]


def test_the_grid_is_as_old_as_its_oldest_scanner():
    intake = Intake(CAR, None)
    for now in (0.0, 0.1, 0.2):
        readings = Readings(replace(POSE, stamp=now), scans=[replace(ring(), stamp=now), ring()])
        intake.take(readings, now)
        assert intake.mapping(readings, now)().stamp == 0.0
