import itertools

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import connected_components
from tests.agent.scenes import CAR, footprint, footprints, grid_with

from farhelm_agent.planning.suggestions.clusters import dbscan
from farhelm_agent.planning.suggestions.exploration import Exploration
from farhelm_agent.planning.suggestions.lane_field import lane_field, lane_offset
from farhelm_agent.planning.suggestions.offers import Inquiry
from farhelm_agent.planning.suggestions.settings import SuggestSettings
from farhelm_agent.planning.suggestions.terrain import Terrain
from farhelm_agent.planning.suggestions.tree import PARENT
from farhelm_agent.planning.suggestions.way import Stem
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Lane, Track
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_protocol import UNKNOWN

KERBS = (shapely.box(-20, 5.5, 70, 20), shapely.box(-20, -20, 70, -2))
AHEAD, BEHIND = Stem(np.zeros((1, 5)), False), Stem(np.array([[0, 0, 0, np.pi, 0]]), True)


def lane(start, end, number=1):
    middle = np.array([start, end], dtype=float)
    along = (middle[1] - middle[0]) / np.hypot(*(middle[1] - middle[0]))
    left = 1.75 * np.array([-along[1], along[0]])
    return Lane(number, middle + left, middle - left, ())


def terrain_of(grid, sightings=()):
    return Terrain(CAR, AgentSettings(), grid, sightings, 0.0)


def options(grid, seed=0, lanes=(), sightings=(), before=(), ahead=AHEAD):
    terrain = terrain_of(grid, sightings)
    inquiry = Inquiry(terrain, LaneMap(lanes), SuggestSettings(), ahead, BEHIND, False, before)
    return inquiry.options(seed, itertools.count(100 * seed))


@pytest.mark.parametrize("seed", range(5))
def test_dbscan_groups_core_points_as_their_graph_does(seed):
    points = np.random.default_rng(seed).uniform(0, 30, (120, 2))
    near = np.linalg.norm(points[:, None] - points, axis=2) <= 2.5
    core = near.sum(axis=1) >= 4
    _, components = connected_components(near[core][:, core])
    expected = {frozenset(np.flatnonzero(core)[components == each]) for each in set(components)}
    clusters = dbscan(points, 2.5, 4)
    assert {frozenset(each[core[each]]) for each in clusters} == expected
    assert sorted(np.concatenate(clusters)) == list(np.flatnonzero(near[:, core].any(axis=1)))


def test_the_lane_field_measures_to_the_lane_that_runs_the_same_way():
    lanes = [lane((0, 0), (40, 30))]
    field, heading = lane_field(lanes, (-5, -5, 45, 35), 2.5, False), np.arctan2(3, 4)
    for along, left in np.random.default_rng(0).uniform((3, -1.7), (47, 1.7), (50, 2)):
        x, y = 0.8 * along - 0.6 * left, 0.6 * along + 0.8 * left
        assert lane_offset(field, x, y, heading) == pytest.approx(left, abs=1e-6)
        assert lane_offset(field, x, y, heading + np.pi) == 2.5


def test_every_edge_of_the_tree_is_a_steerable_arc_that_misses_a_one_cell_pole():
    pole = shapely.box(11.1, 0.3, 11.25, 0.45)
    terrain, random = terrain_of(grid_with(*KERBS, pole)), np.random.default_rng(0)
    tree = Exploration(terrain, LaneMap(()), AHEAD, SuggestSettings(), random).tree
    assert np.abs(tree[:, 4]).max() <= CAR.max_curvature
    near = tree[(tree[:, 1] > 5) & (tree[:, 1] < 16)]
    assert len(near) > 50
    for node in near[::10]:
        _, x, y, heading = tree[int(node[PARENT]), :4]
        for k in range(250):
            x += 0.01 * np.cos(heading + 0.005 * node[4])
            y += 0.01 * np.sin(heading + 0.005 * node[4])
            heading += 0.01 * node[4]
            assert k % 25 or not footprint(x, y, heading).intersects(pole)
        assert (x, y, heading) == pytest.approx(node[1:4], abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_a_gap_under_a_metre_wider_than_the_vehicle_is_found(seed):
    lorry = shapely.box(14, -2, 21, 2.6)
    (option,) = options(grid_with(*KERBS, lorry), seed)
    assert not option.way.cut_short
    assert not shapely.intersects(
        footprints(option.way.path), shapely.union_all([lorry, *KERBS])
    ).any()


@pytest.mark.parametrize("wall", [21.0, 21.6, 22.2, 22.8])
def test_the_way_into_a_closed_street_ends_near_its_end_wherever_the_trees_steps_fall(wall):
    way = options(grid_with(*KERBS, shapely.box(wall, -3, wall + 1, 6)))[0].way
    assert way.cut_short
    assert 1.2 < wall - way.path[-1, 1] - CAR.front_m < 2.6


def test_no_path_leads_through_a_thin_wall():
    far = options(grid_with(*KERBS, shapely.box(25, -3, 25.15, 6)))
    assert [(each.direction, each.way.cut_short) for each in far[:1]] == [("straight", True)]
    assert far[0].way.path[-1, 1] + CAR.front_m < 25
    near = options(grid_with(*KERBS, shapely.box(6, -3, 6.15, 6)))
    assert [each.direction for each in near] == ["back"]


def test_a_vehicle_with_its_bumper_at_a_wall_may_back_away():
    wall = shapely.box(CAR.front_m + 0.1, -3, 5, 6)
    assert [each.direction for each in options(grid_with(*KERBS, wall))] == ["back"]


def test_a_suggestion_returns_to_the_middle_of_its_own_lane():
    lanes = [lane((-20, 0), (70, 0)), lane((70, 3.5), (-20, 3.5), 2)]
    oncoming_lane = Stem(np.array([[0, 0, 3.5, 0, 0]]), False)
    (option,) = options(grid_with(*KERBS), lanes=lanes, ahead=oncoming_lane)
    assert option.way.path[-1, 2:4] == pytest.approx((0, 0), abs=0.2)


def test_unseen_space_is_entered_only_where_the_map_has_a_lane():
    grid = grid_with(*KERBS)
    grid.cells[:, 200:] = UNKNOWN
    assert options(grid)[0].way.path[-1, 1] + CAR.front_m < 19
    assert options(grid, lanes=[lane((-20, 0), (70, 0))])[0].way.path[-1, 1] > 25


def test_a_moving_car_closes_no_street_but_a_parked_one_does():
    grid = grid_with(shapely.box(-20, 2, 70, 20), KERBS[1], shapely.box(12, -0.9, 16.5, 0.9))
    for speed, closed in ((3.0, False), (0.0, True)):
        car = Sighting(Track(1, "car", 14.25, 0.0, 0.0, speed, 4.5, 1.8), 0.0, -np.inf)
        assert options(grid, sightings=(car,))[0].way.cut_short == closed


def test_open_ground_gets_a_fan_that_holds_still():
    grid = grid_with()
    first = options(grid)
    assert {"left", "straight", "right"} <= {each.direction for each in first}
    assert len({each.colour for each in first}) == len(first) <= 5
    later = first
    for seed in range(1, 8):
        later = options(grid, seed, before=later)
    assert {(each.id, each.colour) for each in first} <= {(each.id, each.colour) for each in later}
