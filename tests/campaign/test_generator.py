"""Generated missions are read back as files, and judged here without the generator's geometry."""

import numpy as np
import pytest
import shapely
from tests.agent.scenes import footprint

from farhelm_agent.files import InputError
from farhelm_sim.campaign.missions import MissionMaker
from farhelm_sim.scenario import load_scenario

TOWN = "road = [{centre = [[0, 0], [90, 0, 40], [150, 70]], shoulder_m = 0.4}]\nstart = [9, -2, 0]"
SMALL = 'vehicle = "svea"\nroad = [{centre = [[0, 0], [20, 0]], lane_width_m = 0.5}]'


def generated(folder, text, count, seed=0):
    (folder / "town.toml").write_text(text)
    return MissionMaker(str(folder / "town.toml")).write(folder / "missions", count, seed)


def swept(line, profile):
    yaws = np.arctan2(*np.gradient(line, axis=0).T[::-1])
    bodies = [footprint(x, y, yaw, profile) for (x, y), yaw in zip(line, yaws, strict=True)]
    return shapely.union_all(bodies)


@pytest.mark.parametrize(("text", "margin"), [(TOWN, 0.3), (SMALL, 0.035)], ids=["car", "svea"])
def test_each_kind_can_be_driven_on_its_line_but_not_on_its_route(tmp_path, text, margin):
    paths = generated(tmp_path, text, 6)
    kinds = {path.stem.split("-", 4)[-1] for path in paths}
    assert kinds == {"blocked", "gap", "dead-end", "hidden", "oncoming", "crossing"}
    for scenario in map(load_scenario, paths):
        careful, heedless = (
            swept(way, scenario.profile) for way in (scenario.line, scenario.route)
        )
        assert scenario.road.contains(careful.buffer(margin))
        assert all(careful.distance(each.area) > margin for each in scenario.obstacles)
        hit = [each for each in scenario.obstacles if heedless.intersects(each.area)]
        assert hit or "crossing" in scenario.id
        for timetable in scenario.timetables:
            assert careful.intersects(shapely.LineString(np.array(timetable.poses)[:, :2]))


def test_a_seed_repeats_its_missions_and_a_higher_count_adds_to_them(tmp_path):
    def texts(count, seed):
        return [path.read_text() for path in generated(tmp_path, TOWN, count, seed)]

    assert texts(1, 4) == texts(2, 4)[:1] != texts(1, 5)


def test_ground_without_lanes_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no lanes"):
        generated(tmp_path, "area = [{polygon = [[0, 0], [99, 0], [0, 99]]}]", 1)
