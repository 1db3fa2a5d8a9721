import json
import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from tests.agent.scenes import CAR, corridor, footprint

from farhelm_agent.geometry.eta3 import eta3_path
from farhelm_agent.geometry.path import pose_at, through
from farhelm_agent.modes.corridor_shape import legs_of
from farhelm_agent.reasons import RefusedError
from farhelm_protocol import Corridor, Pose
from farhelm_protocol.frames import wrap_angle

VECTORS = json.loads((Path(__file__).parents[1] / "vectors" / "corridor.json").read_text())


@pytest.mark.parametrize("case", VECTORS["cases"], ids=lambda case: case["title"])
def test_centre_lines_match_the_vectors_that_the_page_is_held_to(case):
    drawn = Corridor.model_validate(case["corridor"])
    starts = [drawn.start, *(segment.end for segment in drawn.segments)]
    for start, segment, line in zip(starts, drawn.segments, case["centre_lines"], strict=False):
        path = eta3_path(start, segment.end, segment.reverse, 0.1)
        assert path[-1, 0] == pytest.approx(line["length_m"], abs=0.005)
        for share, (x, y, yaw) in zip(VECTORS["shares"], line["poses"], strict=True):
            found = pose_at(path, share * path[-1, 0])
            assert math.dist(found[:2], (x, y)) < 0.005
            assert abs(wrap_angle(found[2] + math.pi * segment.reverse - yaw)) < 0.005


@given(st.floats(5, 40), st.floats(-1.2, 1.2), st.floats(-1.2, 1.2))
def test_a_spline_meets_its_poses_with_no_curvature(length, leaving, arriving):
    path = eta3_path(Pose(x=0, y=0, yaw=leaving), Pose(x=length, y=0, yaw=arriving), False, 0.02)
    assert path[0, 1:] == pytest.approx((0, 0, leaving, 0), abs=1e-9)
    assert path[-1, 1:] == pytest.approx((length, 0, arriving, 0), abs=1e-9)
    by_differences = through(np.ascontiguousarray(path[:, 1:3]))
    assert path[:, 4] == pytest.approx(by_differences[:, 4], abs=5e-3)


def test_legs_part_where_the_direction_changes():
    legs = legs_of(corridor((10, 0, 0), (20, 0, 0), (12, 2, 0, True), (30, 2, 0)), CAR)
    assert [(leg.reverse, list(leg.segments)) for leg in legs] == [
        (False, [0, 1]),
        (True, [2]),
        (False, [3]),
    ]
    assert legs[0].region.contains(footprint(0, 0, 0))
    assert all(leg.region.contains(footprint(20, 0, 0)) for leg in legs[:2])


@pytest.mark.parametrize("end", [(20, 0, 0), (-20, 0, 0, True)])
def test_left_is_the_vehicles_left_in_either_direction(end):
    _, south, _, north = legs_of(corridor(end, left=4.0, right=1.5), CAR)[0].region.bounds
    assert (south, north) == pytest.approx((-1.5, 4.0), abs=0.01)


def test_a_bend_tighter_than_the_width_still_gives_one_whole_region():
    leg = legs_of(corridor((6, 6, math.pi / 2), (0, 12, math.pi), left=9.0), CAR)[0]
    assert leg.region.is_valid
    assert leg.region.contains(shapely.LineString(leg.centre[:, 1:3]).buffer(4.5, cap_style="flat"))


@pytest.mark.parametrize(
    ("drawn", "words"),
    [
        (corridor((10, 0, 0), (10.2, 0, 0)), "Segment 2 is shorter"),
        (corridor((300, 0, 0)), "longer than 200 m"),
        (corridor((-10, 0, 0)), "turns too sharply"),
        (corridor((10, 0, 0), left=1.0, right=1.0), "narrower"),
    ],
)
def test_a_bad_segment_is_refused_by_name(drawn, words):
    with pytest.raises(RefusedError, match=words):
        legs_of(drawn, CAR)
