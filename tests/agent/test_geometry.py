import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from tests.agent.scenes import CAR, footprint, grid_with

from farhelm_agent.geometry.body import Body, box_separation
from farhelm_agent.geometry.path import arc, pose_at, project, stretch, through
from farhelm_agent.geometry.region import first_beyond
from farhelm_agent.geometry.sweep import first_contact, first_unseen
from farhelm_protocol import OCCUPIED, UNKNOWN

BODY = Body.of(CAR)
angles = st.floats(-math.pi, math.pi)


def rows(*poses):
    return np.array([(k, *pose, 0.0) for k, pose in enumerate(poses)], dtype=float)


def test_a_path_through_points_of_a_circle_is_that_circle():
    turned = np.linspace(0, 5, 60)
    path = through(10 * np.column_stack([np.cos(turned), np.sin(turned)]))
    x, y, heading, curvature = pose_at(path, 31.0)
    assert math.hypot(x, y) == pytest.approx(10, abs=1e-4)
    assert (heading, curvature) == pytest.approx((3.1 + math.pi / 2, 0.1), abs=2e-3)
    assert project(path, 0.0, 8.0, 0.0, 50.0) == pytest.approx((5 * math.pi, 2.0), abs=0.03)


@given(st.floats(-7, 7), st.floats(-7, 7), angles, angles)
def test_boxes_overlap_exactly_when_their_polygons_do(x, y, heading, yaw):
    gap = box_separation(BODY, 0.0, 0.0, heading, BODY, x, y, yaw)
    distance = footprint(0, 0, heading).distance(footprint(x, y, yaw))
    assert gap <= distance + 1e-9
    assert gap > 0 or distance < 1e-9
    assert gap <= 1e-9 or distance > 0


def test_one_cell_collides_exactly_when_its_square_meets_the_body():
    grid = grid_with()
    grid.cells[100, 200] = OCCUPIED
    cell = shapely.box(18.0, 0.0, 18.15, 0.15)
    random = np.random.default_rng(0)
    poses = random.uniform((14, -3, -math.pi), (22, 3, math.pi), (400, 3))
    found = [first_contact(grid, BODY, rows((0, 0, 0), pose), 0.0) == 1 for pose in poses]
    assert found == [footprint(*pose).intersects(cell) for pose in poses]
    assert 20 < sum(found) < 380


def test_a_long_sweep_stops_at_the_first_row_whose_polygon_meets_a_cell():
    random, contacts = np.random.default_rng(1), 0
    for _ in range(60):
        grid = grid_with()
        places = random.integers((60, 130), (140, 260), (8, 2))
        grid.cells[tuple(places.T)] = OCCUPIED
        west, south = grid.x + 0.15 * places[:, 1], grid.y + 0.15 * places[:, 0]
        cells = shapely.union_all(shapely.box(west, south, west + 0.15, south + 0.15))
        path = arc(0.0, 0.0, random.uniform(-0.4, 0.4), random.uniform(-0.1, 0.1), 20.0, 0.1)
        touching = shapely.intersects(cells, [footprint(*pose) for pose in path[:, 1:4]])
        assert first_contact(grid, BODY, path, 0.0) == (touching.argmax() if touching.any() else -1)
        contacts += touching.any()
    assert 10 < contacts < 55


def test_a_footprint_is_within_a_region_exactly_when_its_polygon_is():
    holes = shapely.box(2, 2, 2.1, 2.1) | shapely.box(-9, -9, -2, -2)
    region = (shapely.Point(0, 0).buffer(13) - holes) | shapely.box(14, -6, 22, 6)
    poses = np.random.default_rng(2).uniform((-15, -12, -math.pi), (22, 12, math.pi), (800, 3))
    found = [first_beyond(region, BODY, rows(pose)) < 0 for pose in poses]
    assert found == [region.contains(footprint(*pose)) for pose in poses]
    assert 100 < sum(found) < 700
    assert first_beyond(shapely.Polygon(), BODY, rows((0, 0, 0))) == 0


def test_a_one_cell_pole_inside_the_footprint_is_a_collision():
    grid = grid_with(shapely.Point(1.425, 0.075).buffer(0.05))
    assert first_contact(grid, BODY, rows((0, 0, 0), (0.1, 0, 0)), 0.18) == 0


@pytest.mark.parametrize("turned", np.linspace(0.6, 0.7, 9))
def test_a_pole_grazed_between_two_samples_is_a_collision(turned):
    radius = 1 / CAR.max_curvature
    arc = np.linspace(0, 1.5, 200)
    path = through(radius * np.column_stack([np.sin(arc), 1 - np.cos(arc)]))
    outer_corner = BODY.corners(stretch(path, turned * radius, turned * radius, 1.0))[0, 3]
    grid = grid_with()
    column, row = ((outer_corner - (grid.x, grid.y)) // 0.15).astype(int)
    grid.cells[row, column] = OCCUPIED
    assert first_contact(grid, BODY, stretch(path, 0.0, 6.0, 0.225), 0.18) > 0


def test_a_body_inside_the_margin_may_move_away_but_no_closer():
    grid = grid_with(shapely.box(3.75, -5, 4.5, 5))
    assert first_contact(grid, BODY, rows((-0.04, 0, 0), (-0.2, 0, 0), (-1, 0, 0)), 0.18) == -1
    assert first_contact(grid, BODY, rows((-0.04, 0, 0), (-0.03, 0, 0)), 0.18) == 1


def test_unseen_cells_count_unless_the_vehicle_stands_on_them():
    grid = grid_with()
    grid.cells[96:104, 80:100] = UNKNOWN
    grid.cells[:, 147:] = UNKNOWN
    path = rows(*[(x, 0, 0) for x in range(10)])
    assert first_unseen(grid, BODY, path) == math.ceil(10.05 - CAR.front_m)


def test_the_circles_cover_the_body():
    centres, radius = BODY.cover()
    discs = shapely.union_all([shapely.Point(x, 0).buffer(radius + 1e-3, 64) for x in centres])
    assert discs.contains(footprint(0, 0, 0))
    assert radius < 1.1 * BODY.half_width
