import math

import numpy as np
import pytest
import shapely
from scipy import ndimage
from tests.sim.worlds import box, drive, mover, table, world

from farhelm_protocol import FREE, OCCUPIED, UNKNOWN
from farhelm_sim.plant import TrueState
from farhelm_sim.sensors.lidar import Lidar
from farhelm_sim.sensors.settings import SensorSettings
from farhelm_sim.simulation import Simulation

SENSOR_AHEAD_M = (3.76 - 0.929) / 2


def cell_at(grid, x, y):
    column, row = (math.floor(at / grid.resolution) for at in (x - grid.x, y - grid.y))
    return grid.cells[row, column]


def centres(grid, mask):
    return (np.argwhere(mask)[:, ::-1] + 0.5) * grid.resolution + (grid.x, grid.y)


def squares(grid, points):
    half = grid.resolution / 2
    return shapely.box(*(points - half).T, *(points + half).T)


def first_grid(scenario):
    return Simulation(scenario).sense(0).grid


def clutter(tmp_path, seed, origin):
    """Triangles that overlap one another, around a car that is turned at random."""
    random = np.random.default_rng(seed)
    bearings = random.uniform(0, math.tau, 25)
    middles = random.uniform(12, 45, (25, 1)) * np.column_stack(
        [np.cos(bearings), np.sin(bearings)]
    )
    triangles = middles[:, None] + random.uniform(-5, 5, (25, 3, 2)) + origin
    yaw = random.uniform(-3, 3)
    tables = (table("obstacle", polygon=triangle.tolist()) for triangle in triangles)
    sensor = origin + SENSOR_AHEAD_M * np.array([math.cos(yaw), math.sin(yaw)])
    solid = shapely.union_all(shapely.polygons(triangles))
    shapely.prepare(solid)
    return world(tmp_path, *tables, start=[*origin, yaw]), sensor, solid


def rays(sensor, points):
    return shapely.linestrings(np.stack([np.broadcast_to(sensor, points.shape), points], axis=1))


@pytest.mark.parametrize(("seed", "origin"), [(1, (0, 0)), (2, (-77, 3)), (3, (691e3, 5.335e6))])
def test_a_scan_agrees_with_exact_geometry(tmp_path, seed, origin):
    scenario, sensor, solid = clutter(tmp_path, seed, origin)
    grid = first_grid(scenario)

    sampled = np.random.default_rng(0).random(grid.cells.shape) < 0.05
    points, values = centres(grid, sampled), grid.cells[sampled]
    in_sight = ~shapely.intersects(solid, rays(sensor, points))
    in_sight &= np.hypot(*(points - sensor).T) <= 60
    cut = shapely.intersects(solid, squares(grid, points))
    assert np.array_equal(values == FREE, in_sight & ~cut)
    assert (values[~in_sight & ~cut] == UNKNOWN).all()

    occupied = squares(grid, centres(grid, grid.cells == OCCUPIED))
    assert shapely.dwithin(solid, occupied, 1e-6).all()

    outline = shapely.get_coordinates(shapely.segmentize(solid.boundary, 0.05))
    just_short = outline + (sensor - outline) * 1e-6
    hits = outline[~shapely.intersects(solid, rays(sensor, just_short))]
    assert len(hits) > 1000
    assert {cell_at(grid, *hit) for hit in hits} == {OCCUPIED}


def test_off_road_is_occupied_exactly_and_hides_nothing(tmp_path):
    roads = [table("road", centre=[[-90, y - 9], [90, y + 9]]) for y in (0, 20)]
    grid = first_grid(world(tmp_path, *roads))
    x, y = centres(grid, grid.cells != UNKNOWN).T
    aside = np.minimum(abs(y - x / 10), abs(y - 20 - x / 10)) * math.cos(math.atan(0.1))
    assert np.array_equal(grid.cells[grid.cells != UNKNOWN] == FREE, aside < 3.5)
    assert cell_at(grid, 0, 20) == FREE


def test_a_thin_wall_is_watertight(tmp_path):
    wall = table("obstacle", polygon=[[-80, 80], [90, -70], [90.01, -70], [-79.99, 80]])
    grid = first_grid(world(tmp_path, wall))
    regions, _ = ndimage.label(grid.cells != OCCUPIED, structure=np.ones((3, 3)))
    near = np.zeros(grid.cells.shape, dtype=bool)
    near[200:-200, 200:-200] = True
    regions, count = ndimage.label((regions > 0) & near, structure=np.ones((3, 3)))
    assert count == 2


def test_a_thin_pole_is_never_missed_and_tape_never_seen(tmp_path):
    pole, tape = box(45.02, 3.02, 45.03, 3.03), box(20, 2, 20.1, 9, lidar=False)
    grids = [readings.grid for readings in drive(Simulation(world(tmp_path, pole, tape)), 9, 1.5)]
    assert {cell_at(grid, 45.02, 3.02) for grid in grids} == {OCCUPIED}
    assert np.count_nonzero(grids[-1].cells == OCCUPIED) == 1


def test_the_grid_rolls_by_whole_tiles_and_remembers(tmp_path):
    lidar = Lidar(world(tmp_path, box(10, 5, 30, 8)), SensorSettings())
    lidar.scan(0.0, TrueState(20.0, 0.0, 0.0), [])
    grid, _ = lidar.scan(0.1, TrueState(9.0, 25.0, 0.0), [])
    assert (grid.x / 9.6, grid.y / 9.6) == pytest.approx((-5, -3))
    assert [cell_at(grid, 20, y) for y in (2, 5.01, 6.5, 7.99)] == [
        FREE,
        OCCUPIED,
        UNKNOWN,
        OCCUPIED,
    ]
    far_away, _ = lidar.scan(0.2, TrueState(900.0, 0.0, 0.0), [])
    assert not (far_away.cells == OCCUPIED).any()


def test_the_cells_under_the_vehicle_are_free_but_not_forgotten(tmp_path):
    lidar = Lidar(world(tmp_path, box(12, 0.2, 12.1, 0.3)), SensorSettings())
    scans = [lidar.scan(0.0, TrueState(x, 0.0, 0.0), [])[0] for x in (0.0, 10.0, 0.0)]
    assert [cell_at(grid, 12.01, 0.25) for grid in scans] == [OCCUPIED, FREE, OCCUPIED]


def test_a_road_user_leaves_no_trail_and_is_tracked_whenever_it_marks_cells(tmp_path):
    simulation = Simulation(world(tmp_path, mover([[20, -90], [20, 90]], 20)))
    scans = {id(readings.grid): readings for readings in drive(simulation, 9.2)}.values()
    marked = 0
    for readings in scans:
        grid, y = readings.grid, -90 + 20 * readings.grid.stamp
        cells = squares(grid, centres(grid, grid.cells == OCCUPIED))
        assert shapely.dwithin(shapely.box(19, y - 2, 21, y + 2), cells, 1e-6).all()
        assert readings.tracks.stamp == grid.stamp
        if len(cells):
            marked += 1
            assert [track.id for track in readings.tracks.tracks] == [1]
        assert cell_at(grid, 30, 0) == FREE
    assert marked > 50


def test_tracks_need_line_of_sight_and_reach_beyond_the_lidar(tmp_path):
    places = {"hidden": [0, 30], "far": [78, 0], "too far": [-85, 0], "near": [1, -10]}
    places["behind the near one"] = [1, -16]
    users = [mover([[x, y], [x + 1, y]], 0) for x, y in places.values()]
    readings = Simulation(world(tmp_path, box(-9, 10, 9, 11), *users)).sense(0)
    assert [list(places)[track.id - 1] for track in readings.tracks.tracks] == ["far", "near"]
    assert cell_at(readings.grid, 1, -13) == UNKNOWN


def test_a_small_vehicle_has_a_finer_and_shorter_scan(tmp_path):
    grid = first_grid(world(tmp_path, box(1, -1, 1.02, 1), vehicle="svea"))
    assert grid.resolution == 0.05
    assert [cell_at(grid, x, 0) for x in (0.9, 1.01, 1.2)] == [FREE, OCCUPIED, UNKNOWN]
    assert [cell_at(grid, -at, at) for at in (13.8, 14.3)] == [FREE, UNKNOWN]
