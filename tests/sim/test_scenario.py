import math
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from tests.sim.worlds import box, drive, mover, table, world

import farhelm_sim
from farhelm_agent.files import InputError
from farhelm_agent.profiles import BUILTIN_PROFILES
from farhelm_protocol import OCCUPIED, Mission, ScenarioChoice
from farhelm_sim.scenario import builtin_scenarios, load_scenario
from farhelm_sim.shapes import body_outline, headings, resample
from farhelm_sim.simulation import Simulation

FOLDER = Path(farhelm_sim.__file__).parent / "scenarios"


def clearance_along(scenario, line):
    points = resample(line, 0.5)
    poses = np.column_stack([points, headings(points)])
    swept = shapely.union_all([body_outline(scenario.profile, *pose) for pose in poses])
    assert scenario.road.covers(swept)
    solids = [scenario.road.boundary, *(obstacle.area for obstacle in scenario.obstacles)]
    return shapely.distance(swept, solids).min()


def test_every_built_in_file_is_offered_with_the_building_site_first():
    ids = [choice.id for choice in builtin_scenarios()]
    assert ids[0] == "building-site"
    assert sorted(ids) == sorted(path.stem for path in FOLDER.glob("*.toml"))


@pytest.mark.parametrize(
    "choice",
    [each for each in builtin_scenarios() if load_scenario(each.id).line is not None],
    ids=lambda choice: choice.id,
)
def test_a_built_in_has_a_roomy_gentle_line_near_its_route(choice):
    scenario = load_scenario(choice.id)
    assert Mission(title=scenario.title, problem=scenario.problem).title == choice.title
    assert clearance_along(scenario, scenario.line) > 0.7
    assert np.abs(np.diff(headings(resample(scenario.line, 1.0)))).max() < 0.12
    assert shapely.LineString(scenario.route).buffer(4).covers(shapely.LineString(scenario.line))
    reaches_the_end = math.dist(scenario.line[-1], scenario.route[-1]) < 1
    assert reaches_the_end is (choice.id != "closed-road")


@pytest.mark.parametrize(
    ("name", "hidden"),
    [("building-site", "skip"), ("building-site", "digger"), ("side-street", "delivery van")],
)
def test_the_hidden_obstacles_block_the_route_unseen(name, hidden):
    scenario = load_scenario(name)
    [area] = [obstacle.area for obstacle in scenario.obstacles if hidden in obstacle.name]
    grid = Simulation(scenario).sense(0).grid
    rows, columns = np.nonzero(grid.cells == OCCUPIED)
    x, y = grid.x + (columns + 0.5) * 0.15, grid.y + (rows + 0.5) * 0.15
    assert area.intersects(shapely.LineString(scenario.route))
    assert not shapely.intersects_xy(area.buffer(0.2), x, y).any()


def test_the_oncoming_car_is_in_sight_until_the_vehicle_would_pull_out():
    scenario = load_scenario("oncoming")
    tapes = [obstacle.area for obstacle in scenario.obstacles if not obstacle.lidar]
    assert shapely.distance(shapely.LineString(scenario.route), tapes).min() > 5
    approach = drive(Simulation(scenario), 5, accel=1)
    assert all(readings.tracks.tracks for readings in approach if readings.odometry.x > 1.5)


def test_the_pedestrian_is_too_near_the_route_for_comfort():
    scenario = load_scenario("pedestrian")
    path = shapely.LineString(np.array(scenario.timetables[0].poses)[:, :2])
    assert scenario.road.covers(path)
    assert 0 < path.distance(shapely.LineString(scenario.route)) - 0.971 - 0.25 < 0.3


def test_the_closed_road_is_cut_in_two():
    scenario = load_scenario("closed-road")
    sides = shapely.get_parts(scenario.road - scenario.obstacles[0].area)
    ends = shapely.points(scenario.route[[0, -1]])
    assert sorted(side.covers(ends).tolist() for side in sides) == [[False, True], [True, False]]


def test_drawn_roads_get_arcs_right_hand_lanes_and_successors(tmp_path):
    straight = table("road", centre=[[-20, 0], [10, 0]], lane_width_m=3, shoulder_m=1)
    bend = table("road", centre=[[10, 0], [30, 0, 20], [30, 20]], lane_width_m=3, shoulder_m=1)
    spur = table("road", centre=[[10, -1.5], [40, -1.5]], lane_width_m=3, one_way=True)
    lanes = world(tmp_path, straight, bend, spur).lanes
    assert [lane.successors for lane in lanes] == [(3, 5), (), (), (2,), ()]
    assert lanes[0].right.tolist() == [[-20, -3], [10, -3]]
    assert np.hypot(*(lanes[2].right - (10, 20)).T) == pytest.approx(23, abs=0.01)
    area = world(tmp_path, straight, bend).road.area
    assert area == pytest.approx(8 * (30 + 10 * math.pi), rel=1e-3)


def test_a_vehicle_file_is_found_beside_the_scenario(tmp_path):
    (tmp_path / "fleet").mkdir()
    (tmp_path / "fleet/small.toml").write_bytes(BUILTIN_PROFILES["svea"].read_bytes())
    assert world(tmp_path, vehicle="fleet\\small.toml").profile.name == "svea"


def test_any_file_name_gives_a_valid_id_and_title(tmp_path):
    path = tmp_path / f"_Süd {'x' * 99}.TOML"
    path.write_text("start = [0, 0, 7]\nroute = [[0, 0], [9, 0], [9, 0]]", encoding="utf-16")
    scenario = load_scenario(path)
    assert ScenarioChoice(id=scenario.id, title=scenario.title).id.startswith("S-d-x")
    assert scenario.start[2] == pytest.approx(7 - math.tau)
    assert scenario.route.tolist() == [[0, 0], [9, 0]]


@pytest.mark.parametrize(
    ("tables", "keys", "message"),
    [
        ("", {"rout": 1}, "unknown key 'rout'; did you mean 'route'?"),
        ("", {"start": [0, 0]}, "start: should have at least 3 items"),
        ("", {"route": [[1, 1], [1, 1]]}, "route: needs at least two different points"),
        ("", {"route": [[0, 0], [5, 0, 9], [5, 5]]}, "radius 9 m does not fit at point 2"),
        ("", {"route": [[0, 0, 1], [5, 0, 1]]}, "point 1 is an end"),
        ("", {"time_limit_s": 0}, "time_limit_s: should be greater than 0"),
        ("", {"vehicle": "cra"}, "vehicle: cra: no such file or built-in vehicle"),
        ("", {"map": "gone.xml"}, "gone.xml: cannot be read: no such file"),
        ("", {"map": "town.png"}, "is not a map"),
        ("", {"problem": 3}, "problem: the map has no planning problem 3"),
        (table("road", centre=[[0, 0], [9, 0]]), {"map": "a.xml"}, "not both"),
        (box(0, 0, 9, 0), {}, "obstacle[1].polygon: encloses no area"),
        (box(3, 0, 9, 9), {}, "start: at (0.00, 0.00) the vehicle touches obstacle 1"),
        (mover([[0, 9], [9, 9]], 1, "horse"), {}, "mover[1].kind: should be 'car'"),
        (mover([[0, 9], [9, 9]], 1, trigger=[0, 0, 0]), {}, "radius should be greater than 0"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_place(tmp_path, tables, keys, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        world(tmp_path, tables, **keys)
    assert str(refusal.value).startswith(str(tmp_path / "world.toml"))


def test_a_mistyped_name_is_given_the_nearest():
    with pytest.raises(InputError, match="did you mean 'building-site'"):
        load_scenario("building_site")


@given(data=st.data())
def test_a_mutated_scenario_runs_or_is_refused(tmp_path_factory, data):
    text = data.draw(st.sampled_from(sorted(FOLDER.glob("*.toml")))).read_text()
    number = data.draw(st.sampled_from(list(re.finditer(r"-?\d[\d.]*", text))))
    odd = ["0", "-1", "1e-300", "1e9", "-1e10", "1e300", "nan", '"1"', "[]", "true", "", "0, 0"]
    path = tmp_path_factory.getbasetemp() / "mutated.toml"
    path.write_text(text[: number.start()] + data.draw(st.sampled_from(odd)) + text[number.end() :])
    try:
        simulation = Simulation(load_scenario(path))
    except InputError as refusal:
        assert str(refusal).startswith(f"{path}: ")
    else:
        drive(simulation, 0.1, accel=1)
        assert simulation.referee.min_clearance_m >= 0


def test_every_missions_line_is_clear_of_kerbs_and_obstacles(shared):
    missions = [load_scenario(path) for path in sorted((shared / "missions").glob("*.toml"))]
    assert len(missions) == 28
    assert min(clearance_along(mission, mission.line) for mission in missions) > 0.2
    assert not any(entry.recorded for mission in missions for entry in mission.timetables)


def test_a_halting_mover_brakes_at_its_rate_stands_and_drives_on():
    (lead,) = load_scenario("braking-lead").timetables
    braking_from = 30 / 11
    assert lead.at(1, braking_from + 1).speed == pytest.approx(11 - 7, abs=0.5)
    for seconds in (2, 9):
        standing = lead.at(1, braking_from + seconds)
        assert (standing.x, standing.speed) == pytest.approx((66 + 30 + 11**2 / 14, 0))
    assert lead.at(1, braking_from + 19).speed == pytest.approx(11)
