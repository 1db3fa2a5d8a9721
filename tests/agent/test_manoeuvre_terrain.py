"""What a metre costs, and the estimate. The kernels run interpreted, which spares compiling."""

import math

import numpy as np
import pytest
import shapely
from numba.extending import is_jitted
from scipy.sparse.csgraph import dijkstra
from tests.agent.scenes import CAR
from tests.agent.test_manoeuvre_search import SETTINGS, WINDOW, alley, predicted, ring

from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.manoeuvre import clearance, estimate, lane_lines, terrain, voronoi
from farhelm_agent.planning.manoeuvre.ground import Ground
from farhelm_agent.planning.manoeuvre.moves import Place
from farhelm_agent.planning.manoeuvre.rulebook import Rulebook
from farhelm_agent.planning.manoeuvre.site import site_among
from farhelm_agent.settings import TrajectorySettings
from farhelm_agent.vehicle import Lane, Track
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import UNKNOWN

BODY, OFFSETS = Body.of(CAR), np.linspace(-3, 3, 25)


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    for module in (clearance, estimate, lane_lines, terrain, voronoi):
        for name, each in list(vars(module).items()):
            if is_jitted(each):
                monkeypatch.setattr(module, name, each.py_func)


def ground_among(obstacles, window=WINDOW, lanes=()):
    return Ground(
        Rulebook(CAR, SETTINGS, TrajectorySettings()),
        site_among(CAR, obstacles, window),
        [(10.0, 0.0)],
        LaneMap(lanes).bounds_near(0.0, 0.0, 1e3),
    )


def test_the_standing_voronoi_field_follows_the_papers_formula():
    standing = terrain.terrain_of(ground_among(alley(4.5)).survey)
    found = [terrain.toll_at(standing, BODY, 10.0, y, 0.0, 0.0) for y in OFFSETS[::2]]
    path = np.abs(OFFSETS[::2])
    gap = 4.5 - path - BODY.half_width
    assert found == pytest.approx(path / (gap + path) * (1 - gap / 4) ** 2, abs=0.06)


def test_the_voronoi_field_is_least_midway_and_moves_aside_for_a_road_user():
    lorry = predicted(Track(1, "truck", 36, 3.5, math.pi, 5, 12, 2.5))
    among = terrain.terrain_of(ground_among(alley(5)).survey_among(lorry, 0.2))

    def field(time):
        return np.array([terrain.toll_at(among, BODY, 10.0, y, 0.0, time) for y in OFFSETS])

    assert OFFSETS[field(0.0).argmin()] == pytest.approx(0, abs=0.5)
    assert OFFSETS[field(5.0).argmin()] == pytest.approx((-5 + 2.25) / 2, abs=0.5)
    assert field(5.0).min() >= 0
    assert field(5.0).max() == 1


def test_the_toll_grows_with_the_distance_from_a_lane_that_runs_the_same_way():
    along = np.append(np.linspace(-30, 60, 91), 60)  # maps do repeat points
    middle = np.column_stack([along, 2 * np.sin(along / 9)])
    ground = ground_among([], lanes=[Lane(1, np.add(middle, (0, 2)), middle - (0, 2))])
    ground.site.raster.cells[:] = UNKNOWN
    standing = terrain.terrain_of(ground.survey)
    for x, y in np.random.default_rng(6).uniform((-10, -7), (48, 7), (200, 2)):
        off = shapely.LineString(middle).distance(shapely.Point(x, y))
        if abs(off - 2) > 0.15:
            onward, back = (terrain.toll_at(standing, BODY, x, y, yaw, 0.0) for yaw in (0.1, -3.0))
            assert onward == pytest.approx((off > 2) + 2 * min(off / 3, 1), abs=0.1)
            assert back == (off > 2) + 2


@pytest.mark.parametrize("sense", [1, -1])
def test_the_estimate_is_the_cheapest_way_in_whatever_order_it_is_asked(sense):
    random, side = np.random.default_rng(5), 14
    lane = Lane(1, np.array([[-9.0, 1], [20, 12]]), np.array([[-9.0, 0], [20, 11]]))
    ground = ground_among([], np.array([-0.5, -0.5, side - 0.5, side - 0.5]), [lane])
    cells, field = ground.site.raster.cells, ground.site.edges.distances
    cells[random.random(cells.shape) < 0.5] = UNKNOWN
    standing = terrain.terrain_of(ground.survey)
    steps = np.zeros((side, side, side, side))
    for y, x in np.ndindex(side, side):
        rate = 1 + terrain.place_toll(standing, 0, x, y, 0.5, math.inf, 0.12)
        for heading in range(8):
            north, east = (sense * round(f(heading * math.pi / 4)) for f in (math.sin, math.cos))
            if 0 <= y - north < side and 0 <= x - east < side:
                toll = terrain.lane_toll(standing, heading, 0.12)
                steps[y, x, y - north, x - east] = math.hypot(north, east) * (rate + toll)
    expected = dijkstra(steps.reshape(side**2, -1), indices=6 * side + 7).reshape(side, side)
    ends = Place(7.0, 6.0, 0.0, 1.0), Place(1.0, 2.0, 0.0, 1.0)
    table = estimate.estimate_to(*ends, sense, field, estimate.Disc(0.5, 0.5, 1.0, 0.8))
    for y, x in random.permutation(list(np.ndindex(side - 2, side - 2))) + 1:
        cost, _ = estimate.way_from(table, standing, field, x, y)
        assert cost == pytest.approx(expected[y, x], rel=1e-5)


def test_the_quick_bound_never_understates_a_small_gap():
    random, near = np.random.default_rng(7), 0
    edges = ground_among(
        [ring(8, -1, 8.01, 1), random.uniform(12, 18, (3, 2)) - (0, 15)]
    ).site.edges
    for x, y, yaw in random.uniform((4, -5, 0), (20, 5, math.tau), (500, 3)):
        gap = clearance.clearance(edges, BODY, x, y, yaw)
        if 0 < gap < edges.reach:
            pose, near = (x, y, math.cos(yaw), math.sin(yaw)), near + 1
            assert clearance.clearance_at_most(edges.distances, BODY, *pose) >= gap
    assert near > 30
