import math
import re

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from tests.sim.worlds import commonroad, drive, lanelet, planning_problem, rectangle, state

from farhelm_agent.files import InputError
from farhelm_sim.scenario import load_scenario
from farhelm_sim.shapes import arc_lengths
from farhelm_sim.simulation import Simulation


def obstacle(tag, key, shape, x, y, motion=""):
    content = f"<type>car</type><shape>{shape}</shape>{state('initialState', x, y)}{motion}"
    return f'<{tag} id="{key}">{content}</{tag}>\n'


def occupancy(step, x):
    shape = f"<shape>{rectangle(4 + step, 3, x, 5)}</shape>"
    return f"<occupancy>{shape}<time><exact>{step}</exact></time></occupancy>"


TRAJECTORY = f"<trajectory>{''.join(state('state', 30 + 2 * k, 2, k) for k in (1, 2))}</trajectory>"
OCCUPANCIES = f"<occupancySet>{occupancy(1, 41)}{occupancy(2, 42)}</occupancySet>"
STREET = commonroad(
    lanelet(1, 0, 60, 0, 3.5, '<successor ref="2"/><adjacentLeft ref="3" drivingDir="same"/>'),
    lanelet(2, 60, 200, 0, 3.5),
    lanelet(3, 0, 60, 3.6, 7),
    lanelet(4, 0, 60, 8, 11),
    lanelet(5, 0, 60, -2, 0, kind="sidewalk"),
    obstacle("staticObstacle", 10, "<circle><radius>1</radius></circle>", 150, 1),
    obstacle("dynamicObstacle", 11, rectangle(4, 2), 30, 2, TRAJECTORY),
    obstacle("dynamicObstacle", 12, rectangle(4, 2), 40, 5, OCCUPANCIES),
    planning_problem(20, 10, 1.75),
    planning_problem(21, 0, 1.75, goal=(50, 5.3)),
    planning_problem(22, 10, 1.75, goal=(80, -20)),
    planning_problem(23, 150, 1.75),
)


def load(tmp_path, keys=None, xml=STREET, name="street.xml", encoding="utf-8"):
    (tmp_path / name).write_bytes(xml.encode(encoding))
    (tmp_path / "mission.toml").write_text(f'map = "{name}"\n{keys}')
    return load_scenario(tmp_path / (name if keys is None else "mission.toml"))


def test_slivers_are_road_but_medians_and_pavements_are_not(tmp_path):
    scenario = load(tmp_path)
    on_road = shapely.intersects_xy(scenario.road, 30, [-1, 0.01, 3.55, 6.99, 7.5, 9])
    assert on_road.tolist() == [False, True, True, True, False, True]
    assert {lane.id: lane.successors for lane in scenario.lanes} == {1: (2,), 2: (), 3: (), 4: ()}
    assert scenario.obstacles[0].area.bounds == pytest.approx((149, 0, 151, 2))


def test_a_map_alone_centres_the_body_on_its_start_and_runs_100_m(tmp_path):
    scenario = load(tmp_path)
    assert scenario.start == pytest.approx((10 - (3.76 - 0.929) / 2, 1.75, 0))
    assert arc_lengths(scenario.route)[-1] == pytest.approx(100, abs=5)
    assert scenario.route[:, 1] == pytest.approx(1.75)


def test_a_start_at_the_maps_edge_moves_onto_it_and_the_route_changes_lane(tmp_path):
    scenario = load(tmp_path, "problem = 21")
    assert 0.929 < scenario.start[0] < 2
    assert math.dist(scenario.route[-1], (50, 5.3)) < 1.1
    east, north = np.diff(scenario.route, axis=0).T
    assert np.abs(np.arctan2(north, east)).max() < 0.3


def test_a_route_ends_where_the_body_still_fits(tmp_path):
    assert 190 < load(tmp_path, "start = [160, 1.75, 0]").route[-1, 0] < 200 - 3.76


def test_a_goal_off_the_lanes_makes_a_yard(tmp_path):
    scenario = load(tmp_path, "problem = 22")
    assert scenario.road is None
    assert scenario.route[-1] == pytest.approx((80, -20))
    assert load(tmp_path, "problem = 22\nkerbs = true").road is not None
    assert load(tmp_path, "kerbs = false").road is None


def test_trajectories_and_occupancy_sets_are_played_at_the_files_time_step(tmp_path):
    simulation = Simulation(load(tmp_path))
    drive(simulation, 0.4)
    users = [(user.x, user.y, user.speed, user.length) for user in simulation.road_users]
    assert np.array(users) == pytest.approx(np.array([(33.2, 2, 8, 4), (41.6, 5, 4, 4)]))
    drive(simulation, 0.2)
    assert not simulation.road_users
    assert not load(tmp_path, "traffic = false").timetables


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_map_saved_by_another_editor_reads_the_same(tmp_path, encoding):
    saved = load(tmp_path, None, "\n" + STREET.replace("\n", "\r\n"), "STREET.XML", encoding)
    assert np.array_equal(saved.route, load(tmp_path).route)


def test_a_cropped_or_newer_map_loads_with_a_warning(tmp_path, caplog):
    xml = STREET.replace('ref="2"', 'ref="77"').replace("solid", "zigzag")
    assert load(tmp_path, xml=xml).lanes[0].successors == ()
    assert [message.split(": ")[-1] for message in caplog.messages] == ["zigzag", "77"]


def location(latitude, longitude, east=None, north=None):
    shift = f"<xTranslation>{east}</xTranslation><yTranslation>{north}</yTranslation>"
    shift += "<zRotation>0</zRotation><scaling>1</scaling>"
    projection = (
        "<geoTransformation><geoReference>EPSG:32632</geoReference>"
        f"<additionalTransformation>{shift}</additionalTransformation></geoTransformation>"
    )
    place = f"<gpsLatitude>{latitude}</gpsLatitude><gpsLongitude>{longitude}</gpsLongitude>"
    content = f"<geoNameId>-999</geoNameId>{place}{'' if east is None else projection}"
    return STREET.replace("<scenarioTags>", f"<location>{content}</location><scenarioTags>")


def test_the_location_anchors_a_map_exactly_roughly_or_not_at_all(tmp_path):
    assert load(tmp_path, xml=location(999, 999)).anchor is None
    # Zone 32's central meridian is 9° east, and 48° north lies 5,316,300 m up it.
    exact = load(tmp_path, xml=location(48.1, 9.1, 500_000, 5_316_300)).anchor
    assert not exact.approximate
    assert exact.to_wgs84([0, 0])[0] == pytest.approx((48, 9), abs=1e-5)
    for xml in (location(48.1, 9.1), location(48.1, 9.1, 0, 0)):
        rough = load(tmp_path, xml=xml).anchor
        assert rough.approximate
        assert rough.to_wgs84([0, 0])[0] == pytest.approx((48.1, 9.1))


REFUSALS = {
    "version 2017a is not supported": STREET.replace("2020a", "2017a"),
    "line 2: XML entities": STREET.replace("\n", '\n<!DOCTYPE a [<!ENTITY b "c">]>', 1),
    "line 4: not valid XML": STREET[:300],
    "line 1: not valid XML: Excessive depth": "<a>" * 9000,
    "its root element is <osm>": "<osm/>",
    "a required element or attribute is missing": STREET.replace(' timeStepSize="0.25"', ""),
    "lanelet 2: not valid CommonRoad: every number must be finite": STREET.replace("200", "1e30"),
    "line 9: an orientation must be": STREET.replace(
        "<orientation><exact>0", "<orientation><exact>inf"
    ),
    "no place was found where car has room": commonroad(lanelet(1, 0, 60, 0, 1.5)),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_bad_map_is_refused(tmp_path, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, xml=REFUSALS[message])


def test_bytes_that_are_not_protobuf_are_refused(tmp_path):
    with pytest.raises(InputError, match="not valid CommonRoad"):
        load(tmp_path, name="street.pb")


def test_an_endless_angle_in_protobuf_is_refused(tmp_path, shared):
    load(tmp_path)  # Imports the library without its warnings.
    from commonroad.scenario_definition.protobuf_format.generated_scripts import commonroad_pb2

    original = (shared / "data/commonroad/ARG_Carcarana-4_5_T-1.pb").read_bytes()
    message = commonroad_pb2.CommonRoad.FromString(original)
    message.dynamic_obstacles[0].initial_state.orientation.exact = math.inf
    (tmp_path / "spinning.PB").write_bytes(message.SerializeToString())
    with pytest.raises(InputError, match="an orientation must be"):
        load_scenario(tmp_path / "spinning.PB")


@given(
    leaf=st.sampled_from([leaf.span(1) for leaf in re.finditer(r'[>"]([\w.-]+)[<"]', STREET)]),
    value=st.sampled_from(["", "0", "-1", "2", "nan", "inf", "1e9", "1e300", "text"]),
)
def test_a_mutated_map_runs_or_is_refused(tmp_path_factory, leaf, value):
    folder = tmp_path_factory.getbasetemp()
    try:
        simulation = Simulation(load(folder, xml=STREET[: leaf[0]] + value + STREET[leaf[1] :]))
    except InputError as refusal:
        assert str(refusal).startswith(str(folder / "street.xml"))
    else:
        drive(simulation, 0.1)
        assert np.isfinite(simulation.scenario.route).all()


def test_every_public_map_loads_quietly_with_a_free_start(shared, capfd, caplog):
    paths = sorted((shared / "data/commonroad").iterdir())
    assert len(paths) >= 30
    for path in paths:
        if path.name == "GER_Gar_2_noTrajectories.xml":
            with pytest.raises(InputError, match="2017a"):
                load_scenario(path)
            continue
        scenario = load_scenario(path)
        assert Simulation(scenario).referee.contacts == 0, path
        assert arc_lengths(scenario.route)[-1] > 10, path
        assert scenario.road is None or scenario.road.covers(shapely.LineString(scenario.route))
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")
