import json

import pytest
import typer
from PIL import Image
from tests.sim.map_files import bent_corridor, ros_map, street
from typer.testing import CliRunner

from farhelm_cli.map import show_map

app = typer.Typer()
app.command()(show_map)


def ask(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_a_grid_tells_free_occupied_and_unknown_apart(tmp_path):
    path = ros_map(tmp_path, bent_corridor(), origin="[-8, 0, 0]")
    points = ["--at=-6,1", "--at=-6,0.35", "--at=-6,5", "--at=99,1"]
    figures = json.loads(ask(path, *points, "--json", "--plot", tmp_path / "map.png").stdout)
    assert figures["at"] == ["free", "occupied", "unknown", "unknown"]
    assert figures["bounds"] == [-8, 0, 0, 8]
    assert Image.open(tmp_path / "map.png").convert("L").getextrema() == (0, 255)


def test_a_plot_never_takes_the_place_of_the_maps_image(tmp_path):
    path, image = ros_map(tmp_path, bent_corridor()), tmp_path / "room.png"
    before, result = image.read_bytes(), ask(path, "--plot", image)
    assert (result.exit_code, image.read_bytes()) == (2, before)
    assert "would be overwritten" in result.stderr


def test_all_that_is_not_road_is_occupied_on_a_lane_map(tmp_path):
    (tmp_path / "street.osm").write_text(street())
    lines = ask(tmp_path / "street.osm", "--at=30,1", "--at=30,-1").stdout.splitlines()
    assert [line.split()[-1] for line in lines[-2:]] == ["free", "occupied"]
    assert "lanes       4" in lines


def test_a_map_without_room_is_still_shown(tmp_path):
    result = ask(ros_map(tmp_path, [[0, 254]]), "--at=0.07,0.02", "--json")
    figures = json.loads(result.stdout)
    assert (result.exit_code, figures["start"], figures["at"]) == (0, None, ["free"])
    assert "no place was found" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gone.osm"], "gone.osm: cannot be read"),
        (["room.pgm"], "the .yaml beside the image"),
        (["oncoming", "--at=1"], "--at=1: give two numbers"),
        (["oncoming", "--at=nan,1"], "give numbers within"),
        (["oncoming", "--plot", "map.doc"], "a plot's name ends in"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(arguments, message):
    result = ask(*arguments)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
