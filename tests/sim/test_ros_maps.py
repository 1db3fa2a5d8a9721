import math
import re

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from tests.sim.map_files import bent_corridor, map_yaml, ros_map

from farhelm_agent.files import InputError
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN
from farhelm_sim.maps import load_map
from farhelm_sim.scenario import load_scenario
from farhelm_sim.sensors import lidar
from farhelm_sim.shapes import arc_lengths
from farhelm_sim.simulation import Simulation

LETTERS = {FREE: ".", OCCUPIED: "#", UNKNOWN: "?"}
GREYS = [0, 19, 20, 64, 65, 89, 90, 100, 101, 205, 206, 255]
PLAIN_PGM = "P2\n# a comment\n3 1\n# another\n15\n0 8\n15\n"


def row_of(path):
    return "".join(LETTERS[cell] for cell in load_map(path).occupancy.cells[0])


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "######????.."),
        ({"free_thresh": 0.25}, "######???..."),
        ({"negate": 1}, "...??????###"),
        ({"negate": "true", "mode": "Scale"}, "...??????###"),
        ({"mode": "scale", "free_thresh": 0, "occupied_thresh": 1}, "#??????????."),
        ({"mode": "raw"}, "..??####????"),
        ({"mode": "raw", "negate": 1}, "..??####????"),
    ],
)
def test_grey_levels_mean_what_they_do_to_nav2(tmp_path, keys, expected):
    assert row_of(ros_map(tmp_path, [GREYS], **keys)) == expected


@pytest.mark.parametrize(
    ("mode", "expected"), [("trinary", "#.??"), ("scale", "#.??"), ("raw", ".?.?")]
)
def test_what_is_not_opaque_is_unknown_unless_the_map_is_raw(tmp_path, mode, expected):
    pixels = [[(0, 255), (255, 255), (0, 254), (255, 0)]]
    assert row_of(ros_map(tmp_path, pixels, mode=mode)) == expected


def test_other_kinds_of_image_are_read(tmp_path):
    path = ros_map(tmp_path, [[(255, 0, 0), (0, 255, 0), (255, 255, 0)]])
    assert row_of(path) == "#?."
    Image.fromarray(np.array([[300, 40_000, 65_535]], dtype=np.uint16)).save(tmp_path / "room.png")
    assert row_of(path) == "#?."
    for encoding in ("ascii", "utf-8-sig", "utf-16"):
        (tmp_path / "room.png").write_text(PLAIN_PGM, encoding, newline="\r\n")
        assert row_of(path) == "#?."


def test_the_origin_turns_the_image_about_its_lower_left_corner(tmp_path):
    keys = {"resolution": "5e-1", "origin": f"[500000, 5400000, {math.pi / 2}]"}
    street_map = load_map(ros_map(tmp_path, [[0, 254, 254], [254, 254, 205]], **keys))
    [wall] = street_map.obstacles
    assert wall.area.bounds == pytest.approx((499_999, 5_400_000, 499_999.5, 5_400_000.5), abs=1e-6)
    places = [(-0.75, 0.25), (-0.25, 0.25), (-0.25, 1.25), (0.25, 0.25)]
    cells = [street_map.occupancy.at(500_000 + x, 5_400_000 + y) for x, y in places]
    assert cells == [OCCUPIED, FREE, UNKNOWN, UNKNOWN]


@pytest.mark.parametrize("shares", [(0.3, 0.4, 0.3), (0.8, 0.1, 0.1), (0.05, 0.9, 0.05)])
def test_the_outlines_cover_exactly_their_cells(tmp_path, shares):
    pixels = np.random.default_rng(1).choice([0, 254, 205], (20, 140), p=shares)
    street_map = load_map(ros_map(tmp_path, pixels, resolution=1))
    walls = [obstacle.area for obstacle in street_map.obstacles]
    assert shapely.is_valid([*walls, street_map.road]).all()
    y, x = np.indices(pixels.shape)[:, ::-1] + 0.5
    for area, mask in ((shapely.union_all(walls), pixels == 0), (street_map.road, pixels != 205)):
        assert np.array_equal(shapely.contains_xy(area, x, y), mask)
        assert area.area == mask.sum()


def test_a_map_alone_gets_the_small_vehicle_and_a_route_round_the_bend(tmp_path):
    scenario = load_scenario(ros_map(tmp_path, bent_corridor(), origin="[3, -2, 0.7]"))
    route = shapely.LineString(scenario.route)
    assert scenario.profile.name == "svea"
    assert scenario.touched_at(scenario.start) is None
    assert route.length > 5
    assert min(route.distance(wall.area) for wall in scenario.obstacles) > 0.3
    x, y = scenario.street_map.occupancy.to_world((20, 23))
    moved = scenario.started_at((x, y, 0.7))
    assert moved.route[0] == pytest.approx((x, y))
    assert arc_lengths(moved.route)[-1] > 10


def test_culling_hidden_walls_changes_no_scan(tmp_path, monkeypatch):
    pixels = np.where(np.random.default_rng(2).random((200, 200)) < 0.02, 0, 254)
    pixels[85:115, 85:115] = 254
    ros_map(tmp_path, pixels, origin="[-5.01, -5.02, 0.01]")
    keys = 'map = "room.yaml"\nvehicle = "svea"\nroute = [[0, 0], [1, 0]]'
    (tmp_path / "room.toml").write_text(keys)
    scenario = load_scenario(tmp_path / "room.toml")
    culled = Simulation(scenario).sense(0).grid.cells
    monkeypatch.setattr(lidar, "_FEW_FACES", math.inf)
    assert np.array_equal(culled, Simulation(scenario).sense(0).grid.cells)
    assert np.count_nonzero(culled == OCCUPIED) > 100


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_yaml_saved_by_another_editor_reads_the_same(tmp_path, encoding):
    expected = row_of(ros_map(tmp_path, [GREYS]))
    (tmp_path / "ROOM.YML").write_text("\n" + map_yaml(), encoding, newline="\r\n")
    assert row_of(tmp_path / "ROOM.YML") == expected


def test_a_robots_own_path_and_another_tools_key_give_warnings(tmp_path):
    path = ros_map(tmp_path, [GREYS], image="/home/robot/maps/ROOM.PNG", floor=2)
    assert load_map(path).warnings == (
        "ignored unknown keys: floor",
        "there is no /home/robot/maps/ROOM.PNG, so room.png beside the map was read",
    )


REFUSALS = {
    "unknown key 'mdoe'; did you mean 'mode'?": map_yaml(mdoe="raw"),
    "did you mean 'resolution'?": map_yaml(resolution=None, resoluton=1),
    "negate: this key is missing": map_yaml(negate=None),
    "resolution: should be a valid number": map_yaml(resolution="0,05"),
    "origin: should have at least 3 items": map_yaml(origin="[0, 0]"),
    "mode: should be 'trinary', 'scale' or 'raw'": map_yaml(mode="binary"),
    "free_thresh should not be above": map_yaml(free_thresh=0.9),
    "line 7: 'negate' is given twice": map_yaml() + "negate: 1",
    "gone.pgm: cannot be read": map_yaml(image="gone.pgm"),
    "is not a PGM, PNG": map_yaml(image="room.yaml"),
    "has no-break spaces": map_yaml().replace(" ", "\N{NO-BREAK SPACE}", 1),
    "is not a ROS map": "robot:\n  speed: 1",
    "nested more than 16": "image: " + "[" * 50_000,
    "line 1: not valid YAML": "image: a: b",
}


@pytest.mark.parametrize("message", REFUSALS)
def test_bad_yaml_is_refused(tmp_path, message):
    path = ros_map(tmp_path, [GREYS])
    path.write_text(REFUSALS[message], "utf-8")
    with pytest.raises(InputError, match=re.escape(message)):
        load_map(path)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("9000 9000", "larger than the limit"),
        ("99999 99999", "larger than the limit"),
        ("9 9", "cut short"),
    ],
)
def test_an_image_is_judged_by_its_header(tmp_path, header, message):
    path = ros_map(tmp_path, [GREYS])
    (tmp_path / "room.png").write_text(f"P5 {header} 255\nabc")
    with pytest.raises(InputError, match=message):
        load_map(path)


def test_noise_is_refused_before_it_is_traced(tmp_path):
    with pytest.raises(InputError, match="corners"):
        load_map(ros_map(tmp_path, np.indices((1100, 1100)).sum(axis=0) % 2 * 255))


@given(data=st.data())
def test_a_mutated_map_has_a_free_start_or_is_refused(tmp_path_factory, data):
    folder = tmp_path_factory.getbasetemp()
    path = ros_map(folder, bent_corridor()[110:, :60])
    if data.draw(st.booleans()):
        (folder / "room.png").write_bytes(b"P5 40 30 255\n" + b"\xfe" * 1200)
    victim = data.draw(st.sampled_from([path, folder / "room.png"]))
    content = victim.read_bytes()
    at = data.draw(st.integers(0, min(len(content), 120)))
    odd = [b"", b"9", b"e9", b"e-9", b"-", b"&a ", b"*a", b"!!x ", b"[", b"\t", b"\0", b'"\\U']
    cut = data.draw(st.sampled_from([0, 1, 5, 9999]))
    victim.write_bytes(content[:at] + data.draw(st.sampled_from(odd)) + content[at + cut :])
    try:
        scenario = load_scenario(path)
    except InputError as refusal:
        assert str(refusal).startswith(f"{path}: ")
    else:
        assert scenario.touched_at(scenario.start) is None


def test_every_public_map_loads_with_walls_that_match_its_cells(shared):
    paths = sorted((shared / "data/rosmap").rglob("*.yaml"))
    assert len(paths) >= 15
    for path in paths:
        if path.name == "floor2.obstacles.yaml":
            with pytest.raises(InputError, match="is not a ROS map"):
                load_map(path)
            continue
        street_map = load_map(path)
        grid = street_map.occupancy
        walls = sum(obstacle.area.area for obstacle in street_map.obstacles) / grid.resolution**2
        assert walls == pytest.approx(np.count_nonzero(grid.cells == OCCUPIED)), path
