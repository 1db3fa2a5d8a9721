import re

import numpy as np
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from tests.sim.map_files import lanelet, street, tags, way

from farhelm_agent.files import InputError
from farhelm_sim.maps import load_map
from farhelm_sim.maps.anchor import mgrs_square
from farhelm_sim.scenario import load_scenario
from farhelm_sim.shapes import arc_lengths

STREET = street()
UTM_54 = pyproj.Proj("EPSG:32654")


def save(tmp_path, xml=STREET, name="street.osm", encoding="utf-8"):
    (tmp_path / name).write_bytes(xml.encode(encoding))
    return tmp_path / name


def nodes_with(place, local, **more):
    """The street lies 3 km east and 70 km north of the corner of MGRS square 54SVE."""

    def node(key, x, y):
        lon, lat = UTM_54(403_000 + x, 3_970_000 + y, inverse=True) if place else ("", "")
        metres = tags(local_x=3000 + x, local_y=70_000 + y) if local(key) else ""
        return f'<node id="{key}" lat="{lat}" lon="{lon}">{metres}{tags(**more)}</node>\n'

    return node


def test_roles_give_the_direction_and_tags_say_what_is_road(tmp_path):
    street_map = load_map(save(tmp_path))
    lanes = {lane.id: lane for lane in street_map.lanes}
    assert {key: lane.successors for key, lane in lanes.items()} == {
        -1: (2**62,),
        2: (),
        2**62: (),
        2**62 + 1: (),
    }
    assert lanes[-1].left.tolist() == [[0, 3.5], [60, 3.5]]
    assert lanes[2**62].right.tolist() == [[60, 0], [150, 0]]
    assert lanes[2**62 + 1].right.tolist() == [[150, 3.5], [60, 3.5]]
    assert street_map.neighbours == {-1: (2,), 2: (-1,)}
    on_road = shapely.intersects_xy(street_map.road, 30, [-1, 1, 5, 11, 13])
    assert on_road.tolist() == [False, True, True, True, False]
    assert (street_map.warnings, street_map.anchor) == ((), None)


@pytest.mark.parametrize(
    ("node", "corner"),
    [
        (nodes_with(True, lambda key: False), (0, 0)),
        (nodes_with(True, lambda key: True), (3000, 70_000)),
        (nodes_with(True, lambda key: key % 2), (3000, 70_000)),
        (nodes_with(True, lambda key: False, mgrs_code="54SVE030700"), (3000, 70_000)),
        (nodes_with(False, lambda key: True, mgrs_code="54SVE"), (3000, 70_000)),
    ],
    ids=["lat-lon", "both", "mixed", "mgrs-lat-lon", "mgrs-local"],
)
def test_every_kind_of_coordinates_gives_the_same_street_on_the_earth(tmp_path, node, corner):
    scenario = load_scenario(save(tmp_path, street(node)))
    assert scenario.lanes[0].right - corner == pytest.approx(np.array([[0, 0], [60, 0]]), abs=1e-3)
    place = UTM_54(403_000, 3_970_000, inverse=True)[::-1]
    assert scenario.anchor.to_wgs84(corner)[0] == pytest.approx(place, abs=1e-8)


@pytest.mark.parametrize(
    ("code", "corner"),
    [
        ("4QFJ1234567890", ("EPSG:32604", 600e3, 2300e3)),  # Honolulu
        ("18SUJ", ("EPSG:32618", 300e3, 4300e3)),  # Washington
        ("56HLH", ("EPSG:32756", 300e3, 6200e3)),  # Sydney
        ("31UDQ", ("EPSG:32631", 400e3, 5400e3)),  # Paris
    ],
)
def test_mgrs_squares_are_found_in_both_hemispheres(code, corner):
    square = mgrs_square(code)
    assert (square.crs, square.x, square.y) == corner


def test_a_cropped_or_newer_map_loads_with_warnings_that_name_the_parts(tmp_path):
    more = [
        way(110, [10, 99], type="line_thin", subtype="wavy"),
        way(111, [40, 41]).replace("<way", '<way action="delete"'),
        lanelet(6, 110, 101),
        lanelet(7, 101, 111),
        lanelet(8, 101, 106, "hoverway"),
    ]
    street_map = load_map(save(tmp_path, street(more="".join(more))))
    assert len(street_map.lanes) == 4
    assert street_map.warnings == (
        "left out lanelet 6 (node 99 is missing), lanelet 7 (way 111 is missing)",
        "left out lanelets of unknown subtypes: hoverway",
        "ignored unknown line markings: wavy",
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_map_saved_by_another_editor_reads_the_same(tmp_path, encoding):
    saved = save(tmp_path, "\n" + STREET.replace("\n", "\r\n\r\n"), "STREET.OSM", encoding)
    assert load_map(saved).road.equals(load_map(save(tmp_path)).road)


REFUSALS = {
    "line 3, <node>: local_x should be a number": STREET.replace('v="0"', 'v="0,5"'),
    "lat should be a number within ±90": STREET.replace('lat="" lon=""', 'lat="139" lon="35"'),
    "has neither lat and lon nor": STREET.replace("local_", "other_"),
    "id 10 is used twice": STREET.replace('id="11"', 'id="10"'),
    "nothing ties them": street(more='<node id="9" lat="1" lon="2"/>'),
    "plain OpenStreetMap": '<osm><node id="1" lat="1" lon="2"/></osm>',
    "its root element is <gpx>": "<gpx/>",
    "XML entities": STREET.replace("\n", '\n<!DOCTYPE a [<!ENTITY b "c">]>', 1),
    "begin at the same place": street(more="".join(lanelet(k, 102, 101) for k in range(10, 80))),
    "more than the limit of 4,000,000 points": street(
        more=way(9, [10, 11] * 2000) + "".join(lanelet(k, 9, 9) for k in range(10, 600))
    ),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_bad_map_is_refused(tmp_path, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_scenario(save(tmp_path, REFUSALS[message]))


@given(data=st.data())
def test_a_mutated_map_has_a_free_start_or_is_refused(tmp_path_factory, data):
    xml = data.draw(st.sampled_from([STREET, street(nodes_with(True, lambda key: key % 2))]))
    odd = ["", "0", "10", "102", "-1", "nan", "89.9", "1e9", "1e-300", "left", "lanelet", "<"]
    for _ in range(data.draw(st.integers(1, 3))):
        start, end = data.draw(st.sampled_from([m.span(1) for m in re.finditer('="(.*?)"', xml)]))
        xml = xml[:start] + data.draw(st.sampled_from(odd)) + xml[end:]
    path = save(tmp_path_factory.getbasetemp(), xml)
    try:
        scenario = load_scenario(path)
    except InputError as refusal:
        assert str(refusal).startswith(f"{path}: ")
    else:
        assert np.isfinite(scenario.route).all()
        assert scenario.touched_at(scenario.start) is None


def test_every_public_map_gets_a_free_start_and_a_route_that_fits(shared, caplog):
    paths = sorted((shared / "data/lanelet2").glob("*.osm"))
    assert len(paths) >= 6
    for path in paths:
        scenario = load_scenario(path)
        assert scenario.touched_at(scenario.start) is None, path
        # That map's lanes bend more tightly than the car can follow between their kerbs.
        least, most = (30, 45) if path.name == "autoware_overlap_parking.osm" else (90, 110)
        assert least < arc_lengths(scenario.route)[-1] < most, path
        assert scenario.road.covers(shapely.LineString(scenario.route).buffer(1)), path
    assert not caplog.text


def read_by_the_library(lanelet2, path, tmp_path):
    """Its map, and the shift from its frame to the file's local coordinates."""
    tree = etree.parse(path)
    for node in tree.iter("node"):
        local = {tag.get("k"): tag.get("v") for tag in node}
        if not node.get("lat"):
            # It reads only lat and lon, so such a map is first put somewhere.
            east, north = float(local["local_x"]) + 500e3, float(local["local_y"]) + 4000e3
            lon, lat = UTM_54(east, north, inverse=True)
            node.attrib.update({"lat": repr(lat), "lon": repr(lon)})
    tree.write(tmp_path / "placed.osm")
    first = next(tree.iter("node"))
    origin = lanelet2.io.Origin(float(first.get("lat")), float(first.get("lon")))
    projector = lanelet2.projection.UtmProjector(origin)
    theirs, _ = lanelet2.io.loadRobust(str(tmp_path / "placed.osm"), projector)
    local = {tag.get("k"): tag.get("v") for tag in first}
    return theirs, [float(local.get(key, 0)) for key in ("local_x", "local_y")]


def test_lanes_and_their_links_agree_with_the_lanelet2_library(shared, tmp_path):
    lanelet2 = pytest.importorskip("lanelet2", reason="lanelet2 has no wheel for this platform")
    traffic = lanelet2.traffic_rules
    rules = traffic.create(traffic.Locations.Germany, traffic.Participants.Vehicle)
    gaps = []
    for path in sorted((shared / "data/lanelet2").glob("*.osm")):
        theirs, shift = read_by_the_library(lanelet2, path, tmp_path)
        graph = lanelet2.routing.RoutingGraph(theirs, rules)
        ours = {lane.id: lane for lane in load_map(path).lanes}
        passable = [each for each in theirs.laneletLayer if rules.canPass(each)]
        assert len(ours) == sum(1 + rules.canPass(each.invert()) for each in passable), path
        for each in passable:
            lane = ours[each.id]
            for own, bound in ((lane.left, each.leftBound), (lane.right, each.rightBound)):
                points = np.array([(point.x, point.y) for point in bound]) + shift
                lines = shapely.LineString(own), shapely.LineString(points)
                gaps += [shapely.hausdorff_distance(*lines), np.hypot(*(own[0] - points[0]))]
            following = graph.following(each)
            assert len(lane.successors) == len(following), (path, each.id)
            assert {one.id for one in following if not one.inverted()} <= set(lane.successors)
    assert max(gaps) < 0.05
