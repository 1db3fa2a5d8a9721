import math
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pytest
import shapely
from tests.agent.scenes import CAR, footprint, grid_with

from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import advance, turn
from farhelm_agent.planning.manoeuvre.clearance import clearance
from farhelm_agent.planning.manoeuvre.curves import MAX_WORDS, Tariff, curves_to
from farhelm_agent.planning.manoeuvre.failures import ManoeuvreError
from farhelm_agent.planning.manoeuvre.moves import Place, free_run, room_after
from farhelm_agent.planning.manoeuvre.planner import ManoeuvrePlanner
from farhelm_agent.planning.manoeuvre.polygon import grow_polygon, sector_polygon
from farhelm_agent.planning.manoeuvre.search import Start
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.manoeuvre.site import site_among, site_on_grid
from farhelm_agent.settings import TrafficSettings, TrajectorySettings
from farhelm_agent.vehicle import Lane, Track
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_agent.world.prediction import Predictor

SETTINGS, START = GoalSettings(), Start(0.0, 0.0, 0.0)
PLANNER = ManoeuvrePlanner(CAR, SETTINGS, TrajectorySettings())
WINDOW = np.array([-12.0, -15.0, 50.0, 15.0])


def ring(*bounds):
    return shapely.get_coordinates(shapely.box(*bounds))


def alley(half_width):
    return [ring(-40, half_width, 80, 40), ring(-40, -40, 80, -half_width)]


def sketch(obstacles, goal, start=START, **options):
    site = site_among(CAR, obstacles, PLANNER.window(start, goal))
    return PLANNER.search(site, start, goal, 4.0, **options)


def predicted(*tracks):
    predictor = Predictor(LaneMap(()), TrafficSettings(), 0.2)
    return predictor.predict([Sighting(track, 0.0, 0.0) for track in tracks], None, 0.0)


def words_to(x, y, yaw):
    words, prices = np.zeros((MAX_WORDS, 5, 2)), np.zeros(MAX_WORDS)
    return words[: curves_to(x, y, yaw, Tariff(0.0, -1.0, 0.0, 0.0), math.inf, words, prices)[1]]


def test_every_curve_ends_at_its_pose():
    for goal in np.random.default_rng(0).uniform(-4, 4, (60, 3)):
        for word in words_to(*goal):
            pose = 0.0, 0.0, 0.0
            for bend, length in word:
                pose = advance(*pose, bend, length)
            assert [*pose[:2], turn(pose[2], goal[2])] == pytest.approx([*goal[:2], 0], abs=1e-7)


def test_no_random_drive_beats_the_shortest_curve_of_its_kind():
    random = np.random.default_rng(1)
    for forward_only in (False, True) * 400:
        lengths, pose = random.uniform(0 if forward_only else -1.6, 1.6, 4), (0.0, 0.0, 0.0)
        for length in lengths:
            pose = advance(*pose, float(random.integers(-1, 2)), length)
        pieces = words_to(*pose)[..., 1]
        pieces = pieces[(pieces > -1e-6).all(axis=1)] if forward_only else pieces
        assert np.abs(pieces).sum(axis=1).min() <= np.abs(lengths).sum() + 1e-5


def test_no_cheap_curve_is_lost_by_skipping_the_dear_ones():
    words, prices = np.zeros((MAX_WORDS, 5, 2)), np.zeros(MAX_WORDS)
    for goal in np.random.default_rng(3).uniform(-4, 4, (100, 3)):
        every = []
        for runs in words_to(*goal)[..., 1]:
            cusps = np.count_nonzero(np.diff(np.append(1, np.sign(runs[runs != 0]))))
            every.append(np.abs(runs).sum() - 0.5 * runs[runs < 0].sum() + 1.5 * cusps)
        for spread in (0.0, 2.0):
            least, count = curves_to(*goal, Tariff(1.0, -1.0, 0.5, 1.5), spread, words, prices)
            assert least == pytest.approx(min(every))
        wanted = sorted(price for price in every if price < least + 2)
        assert np.sort(prices[:count])[: len(wanted)] == pytest.approx(wanted)


def test_a_move_that_is_checked_end_first_passes_just_when_all_of_it_is_free():
    random, body = np.random.default_rng(4), Body.of(CAR)
    posts = [ring(x, y, x + 0.02, y + 0.02) for x, y in random.uniform(-10, 10, (25, 2))]
    edges, only_on_the_way = site_among(CAR, posts, np.array([-20.0, -20, 20, 20])).edges, 0
    for *pose, bend, run in (random.uniform(-1, 1, (1500, 5)) * (9, 9, 3, 0.2, 8)).tolist():
        here = Place(*pose, clearance(edges, body, *pose))
        if here.room > 0.3:
            end, rest = Place(*advance(*pose, bend, run), 0.0), (bend, run, 0.2, here, here)
            free, reached = free_run(edges, body, here, *rest)
            assert room_after(edges, body, here, end, *rest) == (
                reached.room if free == run else -1
            )
            only_on_the_way += free != run and clearance(edges, body, *end[:3]) > 0.2
    assert only_on_the_way > 10


def test_clearance_is_exact_when_near_and_never_overstated():
    random = np.random.default_rng(2)
    polygons = [random.uniform(-3, 3, (3, 2)) + random.uniform(-8, 8, 2) for _ in range(6)]
    edges = site_among(CAR, polygons, np.array([-20.0, -20, 20, 20])).edges
    solid = shapely.union_all([shapely.Polygon(each) for each in polygons])
    near = 0
    for pose in random.uniform(-11, 11, (600, 3)):
        true, found = solid.distance(footprint(*pose)), clearance(edges, Body.of(CAR), *pose)
        assert found <= true + 1e-9
        if true < edges.reach:
            near += true > 0
            assert found == pytest.approx(true, abs=1e-9)
    assert near > 30


def test_a_one_cell_pole_under_the_body_is_a_collision():
    site = site_on_grid(CAR, grid_with(shapely.box(10, 0, 10.15, 0.15)), WINDOW, [])
    assert clearance(site.edges, Body.of(CAR), 9.0, 0.0, 0.3) <= 0


def test_a_point_closes_every_sector_that_its_size_reaches_into():
    ranges = np.hypot(*sector_polygon(np.array([[5.0, 0.01]]), 0.5, 0.0, 0.0, 20.0, 8).T)
    assert ranges == pytest.approx([4.5, *[20] * 6, 4.5], abs=1e-3)


def test_the_polygon_grows_round_a_corner_and_keeps_out_of_the_walls():
    lanes = shapely.LineString([(-8, 0), (15, 0), (15, 28)]).buffer(3, cap_style="flat")
    window = np.array([-15.0, -10, 30, 35])
    site = site_among(CAR, [ring(*window)], window)
    rows, columns = np.indices(site.raster.cells.shape)
    inside = shapely.contains_xy(lanes, -15 + 0.15 * (columns + 0.5), -10 + 0.15 * (rows + 0.5))
    site.raster.cells[inside] = 1

    def grown(refinements):
        settings = replace(SETTINGS.polygon, refinements=refinements)
        parts = grow_polygon(site, np.zeros((1, 2)), settings, 1.0).parts
        return shapely.union_all([shapely.Polygon(each) for each in parts])

    assert not grown(0).contains(shapely.Point(15, 20))
    assert grown(3).contains(shapely.Point(15, 20))
    assert lanes.buffer(0.3).contains(grown(3))


def test_waiting_is_a_move_where_there_is_no_way_round():
    lorry = Track(1, "truck", 7.5, -4.0, math.pi / 2, 2.0, 8.0, 2.5)
    found = sketch(alley(1.8), (25.0, 0.0, 0.0), moving=predicted(lorry))
    assert PLANNER.optimise(found).waits
    pose, time = START[:3], 0.0
    for bend, run, duration in found.found.moves:
        pose, time = advance(*pose, bend, run), time + duration
        middle = lorry.y + lorry.speed * time
        assert not footprint(*pose).intersects(shapely.box(6.25, middle - 4, 8.75, middle + 4))
    assert pose == pytest.approx((25, 0, 0), abs=1e-3)


def test_the_way_keeps_to_its_own_lane_although_the_middle_is_roomier():
    def line(y):
        return np.array([[-40.0, y], [80.0, y]])

    lanes = [Lane(1, line(0), line(-4), ()), Lane(2, line(0)[::-1], line(4)[::-1], ())]
    ends = {"start": Start(0.0, -2.0, 0.0), "goal": (45.0, -2.0, 0.0)}
    (kept,), (free,) = (
        PLANNER.optimise(sketch(alley(4), **ends, lanes=LaneMap(known).bounds_near(0, 0, 1e3))).legs
        for known in (lanes, [])
    )
    assert kept.path[:, 2].max() < -1.5 < -0.8 < free.path[:, 2].max()


def test_a_moving_vehicle_is_given_room_to_brake_before_it_reverses():
    moves = sketch(alley(2.5), (-6.0, 0.0, 0.0), Start(0.0, 0.0, 0.0, 4.0, 0.0, 1.0)).found.moves
    assert sum(move.run for move in moves if move.run > 0) >= 4.0


def test_a_moving_vehicle_finds_a_way_to_turn_round_in_a_street():
    start, goal = Start(16.0, -0.5, 0.1, 4.0, 0.0, 1.0), (0.0, 1.75, math.pi)
    moves, pose = sketch(alley(3.7), goal, start).found.moves, start[:3]
    for bend, run, _ in moves:
        pose = advance(*pose, bend, run)
    assert sum(move.run for move in takewhile(lambda move: move.run > 0, moves)) >= 4.0
    assert [*pose[:2], turn(pose[2], math.pi)] == pytest.approx([*goal[:2], 0], abs=1e-3)


@pytest.mark.parametrize("yaw", np.linspace(0, math.pi / 2, 7).tolist())
def test_at_any_angle_a_narrow_gate_is_open_and_a_thin_wall_is_not(yaw):
    turned = np.array([[math.cos(yaw), math.sin(yaw)], [-math.sin(yaw), math.cos(yaw)]])
    goal, half = (20 * math.cos(yaw), 20 * math.sin(yaw), yaw), CAR.width_m / 2 + 0.15

    def moves(gate):
        walls = [ring(10, gate, 10.01, 90) @ turned, ring(10, -90, 10.01, -gate) @ turned]
        return sketch(walls, goal, Start(0.0, 0.0, yaw)).found.moves

    assert sum(abs(move.run) for move in moves(half)) == pytest.approx(20, abs=0.1)
    with pytest.raises(ManoeuvreError, match="No gap wide enough"):
        moves(0.0)


@pytest.mark.parametrize(
    ("obstacles", "goal", "code"),
    [
        ([ring(10, -30, 60, 30)], (30.0, 0.0, 0.0), "goal_occupied"),
        ([ring(21, 0, 21.01, 0.01)], (20.0, 0.0, 0.0), "goal_occupied"),
        ([*alley(4), ring(12, -5, 12.01, 5)], (25.0, 0.0, 0.0), "goal_unreachable"),
        (alley(1.6), (10.0, 0.0, math.pi), "no_manoeuvre"),
        ([ring(1, 0, 2, 3)], (20.0, 0.0, 0.0), "start_blocked"),
    ],
    ids=["deep inside", "on a pin", "thin wall", "no room to turn", "touching"],
)
def test_failures_have_names(obstacles, goal, code):
    with pytest.raises(ManoeuvreError) as raised:
        sketch(obstacles, goal)
    assert raised.value.reason.code == code


@pytest.mark.parametrize("gap", [3.4, 3.6])
def test_a_chicane_that_long_moves_would_shunt_through_is_driven_forward(gap):
    blocks = [ring(8, -3.5, 12, 3.5 - gap), ring(21, gap - 3.5, 24, 3.5)]
    moves = sketch([*alley(3.5), *blocks], (34.0, 0.0, 0.0), Start(0.0, 0.0, 0.0)).found.moves
    assert min(move.run for move in moves) > 0
