"""Whole drives on the kinds of map that bring no start and no route."""

import pyproj
from tests.sim.map_files import bent_corridor, ros_map, street, tags

from farhelm_protocol import LinkShape
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.scenario import load_scenario


def test_the_car_drives_a_lanelet2_map_in_utm_coordinates(tmp_path):
    def node(key, x, y):
        east, north = 691_000 + x / 2, 5_334_000 + y
        lon, lat = pyproj.Proj("EPSG:32632")(east, north, inverse=True)
        return (
            f'<node id="{key}" lat="{lat}" lon="{lon}">{tags(local_x=east, local_y=north)}</node>'
        )

    (tmp_path / "street.osm").write_text(street(node))
    run = drive(load_scenario(tmp_path / "street.osm"), LinkShape(rtt_ms=300))
    assert outcome_of(run).succeeded
    assert run.world.state.x > 691_060
    # What the operator is shown keeps its centimetres.
    assert abs(run.console.state.pose.y - run.world.state.y) < 0.08


def test_the_small_vehicle_drives_a_turned_ros_map(tmp_path):
    scenario = load_scenario(ros_map(tmp_path, bent_corridor(), origin="[3, -2, 0.7]"))
    x, y = scenario.street_map.occupancy.to_world((70, 23))
    assert outcome_of(drive(scenario.started_at((x, y, 0.7)), LinkShape(rtt_ms=300))).succeeded
