import numpy as np
import pytest
import shapely
from tests.agent.scenes import AT_START, CAR, corridor, footprints, scene

from farhelm_agent import reasons
from farhelm_agent.geometry.path import stretch
from farhelm_agent.planning.path_planner import PathPlanner
from farhelm_agent.settings import PathSettings

STRAIGHT = corridor((42, 0, 0))


def plan(*obstacles, planner=None, drawn=STRAIGHT):
    return (planner or PathPlanner(CAR, PathSettings())).plan(AT_START, *scene(drawn, *obstacles))


def side(planned):
    return np.sign(np.interp(21, planned.path[:, 1], planned.path[:, 2]))


def test_a_chicane_is_passed_on_both_sides():
    obstacles = shapely.box(12, -5, 15, 0.3), shapely.box(26, -0.3, 29, 5)
    planned = plan(*obstacles)
    bodies = footprints(stretch(planned.path, 0.0, planned.stop, 0.1))
    assert planned.reason is reasons.CORRIDOR_END
    assert shapely.distance(bodies, shapely.union_all(obstacles)).min() > 0.4


def test_the_side_does_not_flip_as_an_obstacle_wavers_across_the_centre_line():
    planner = PathPlanner(CAR, PathSettings())
    views = [
        shapely.box(20, shift - 1, 22, shift + 1) for shift in (-0.3, 0.4, -0.3, 0.6, -0.5, 0.6)
    ]
    assert {side(plan(view)) for view in views} == {-1, 1}
    assert {side(plan(view, planner=planner)) for view in views} == {1}


def test_the_side_changes_when_the_chosen_one_turns_out_closed():
    planner = PathPlanner(CAR, PathSettings())
    assert side(plan(shapely.box(20, -1.3, 22, 0.7), planner=planner)) == 1
    assert side(plan(shapely.box(20, -1.3, 22, 5), planner=planner)) == -1


def test_no_path_is_offered_through_a_thin_wall():
    planned = plan(shapely.box(20.0, -15, 20.15, 15))
    assert planned.reason is reasons.NO_WAY_THROUGH
    assert planned.stop < planned.free < 20 - CAR.front_m


def test_a_gap_narrower_than_the_vehicle_is_no_way_through():
    planned = plan(shapely.box(20, -9, 21, -0.9), shapely.box(20, 0.9, 21, 9))
    assert planned.reason is reasons.NO_WAY_THROUGH


def test_an_obstacle_under_the_vehicle_is_named():
    planned = plan(shapely.box(1, -0.2, 1.4, 0.2))
    assert (planned.reason, planned.free) == (reasons.START_BLOCKED, 0)


def test_the_narrowest_corridor_allowed_can_be_driven():
    half = 0.65 * CAR.width_m
    planned = plan(drawn=corridor((30, 4, 0.25), left=half, right=half))
    assert planned.reason is reasons.CORRIDOR_END
    assert planned.stop == pytest.approx(30.3, abs=0.2)
