"""Single cycles of the Bertha planner, judged by exact polygons."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from tests.agent.scenes import AT_START, CAR, WINDOW, corridor, footprints, grid_with, scene

from farhelm_agent import reasons
from farhelm_agent.geometry.path import CURVATURE, X, Y
from farhelm_agent.planning.bertha.planner import Bertha
from farhelm_agent.planning.bertha.timing import Timing
from farhelm_agent.planning.cycle import PlanRequest
from farhelm_agent.planning.free_space import free_space
from farhelm_agent.planning.mpc.longitudinal import ACCEL, DISTANCE, SPEED
from farhelm_agent.planning.mpc.solvers import UnsolvedError
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Track
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_agent.world.prediction import Predictor
from farhelm_protocol import UNKNOWN

SETTINGS = AgentSettings()
STRAIGHT = corridor((60, 0, 0))
CRUISING = replace(AT_START, speed=4.0)


def plan(guidance, space, ego=CRUISING, tracks=(), planner=None, last=None, cycles=3):
    """A hard way may take a few cycles to find."""
    planner = planner or Bertha(CAR, SETTINGS)
    sightings = tuple(Sighting(track, 0.0, 0.0) for track in tracks)
    predictions = Predictor(LaneMap(()), SETTINGS.traffic, 0.2).predict(sightings, None, 0.0)
    for cycle in range(cycles):
        request = PlanRequest(
            replace(ego, stamp=ego.stamp + 0.3 * cycle),
            space.raster,
            sightings,
            guidance,
            4.0,
            last,
        )
        motion = planner.plan(request, guidance, space, predictions)
    return motion, predictions


def on(trajectory, stamp):
    """A vehicle that tracks perfectly."""
    _, x, y, heading, curvature = (trajectory.at(column, stamp) for column in trajectory.poses.T)
    speed, accel = (trajectory.at(trajectory.motion[:, column], stamp) for column in (SPEED, ACCEL))
    steer = math.atan(curvature * CAR.wheelbase_m)
    return replace(
        AT_START, stamp=stamp, x=x, y=y, yaw=heading, speed=speed, steer_sent=steer, drive=accel
    )


OBSTACLES = {
    "a box on the line": [shapely.box(18, -1, 22, 1.2)],
    "a chicane": [shapely.box(12, -5, 15, 0.5), shapely.box(27, -0.5, 30, 5)],
    "a pole of one cell": [shapely.box(19.95, 0.0, 20.1, 0.15)],
    "a pocket that opens toward the vehicle": [
        shapely.box(16, -2, 24, 1.5) - shapely.box(15, -1.6, 23, 1.1)
    ],
    "a fragment that cannot be woven round": [
        shapely.box(14, -5, 22, 0.8),
        shapely.box(25, 0.3, 26, 0.6),
    ],
}


@pytest.mark.parametrize("title", OBSTACLES)
def test_the_way_clears_the_obstacles_within_the_steering_limits(title):
    guidance, space = scene(STRAIGHT, *OBSTACLES[title])
    motion, _ = plan(guidance, space)
    assert not motion.blocked
    assert motion.path[-1, X] > 33
    for rows in (motion.path, motion.trajectory.poses):
        assert shapely.distance(shapely.union_all(OBSTACLES[title]), footprints(rows)).min() > 0.15
        assert shapely.contains(guidance.region, footprints(rows)).all()
        assert np.abs(rows[:, CURVATURE]).max() <= CAR.max_curvature
    steer = np.arctan(motion.trajectory.poses[:, CURVATURE] * CAR.wheelbase_m)
    assert np.abs(np.diff(steer)).max() <= 0.2 * CAR.max_steer_rate_rad_s


@pytest.mark.parametrize("yaw", [0.6, -0.6 + math.tau])
def test_it_sets_off_from_rest_at_an_angle_to_the_corridor(yaw):
    guidance, space = scene(STRAIGHT)
    motion, _ = plan(guidance, space, replace(AT_START, yaw=yaw))
    assert motion.trajectory.motion[-1, DISTANCE] > 10
    assert shapely.contains(guidance.region, footprints(motion.path)).all()
    assert abs(motion.path[-1, Y]) < 0.2


def test_the_narrowest_corridor_allowed_is_not_taken_for_closed():
    half = 0.65 * CAR.width_m
    motion, _ = plan(*scene(corridor((60, 0, 0), left=half, right=half)))
    assert not motion.blocked


@pytest.mark.parametrize(
    "wall",
    [shapely.box(20, -6, 20.15, 6), shapely.box(20, -6, 21, 6) - shapely.box(19, -1, 22, 1)],
    ids=["thin", "with a gap that is too narrow"],
)
def test_a_closed_way_gets_a_stop_line(wall):
    motion, _ = plan(*scene(STRAIGHT, wall))
    assert (motion.blocked, motion.reason) == (True, reasons.NO_WAY_THROUGH)
    assert motion.trajectory.motion[-1, SPEED] < 0.05
    assert 4 < 20 - CAR.front_m - motion.trajectory.poses[-1, X] < 7


def test_the_way_leads_through_unseen_space_but_the_trajectory_stops_short():
    guidance, grid = scene(STRAIGHT)[0], grid_with()
    grid.cells[:, round((15 - grid.x) / grid.resolution) :] = UNKNOWN
    motion, _ = plan(guidance, free_space(grid, guidance.region, WINDOW))
    assert motion.reason is reasons.UNSEEN_SPACE
    assert motion.path[-1, X] > 30
    assert 13 < motion.trajectory.poses[-1, X] + CAR.front_m < 15


def gaps_to(trajectory, prediction):
    others = prediction.body.corners(prediction.manoeuvres[0][: len(trajectory.poses)])
    return shapely.distance(footprints(trajectory.poses), shapely.polygons(others))


@pytest.mark.parametrize(("away", "goes_first"), [(45, True), (22, False)])
def test_at_a_crossing_it_goes_first_or_waits(away, goes_first):
    crosser = Track(1, "car", 16.0, -float(away), math.pi / 2, 5.0, 4.5, 1.8)
    motion, (prediction,) = plan(*scene(STRAIGHT), tracks=[crosser])
    assert motion.reason is (None if goes_first else reasons.YIELDING)
    assert (motion.trajectory.poses[-1, X] > 20) == goes_first
    assert gaps_to(motion.trajectory, prediction).min() > 1


def test_it_waits_when_going_first_has_no_solution(monkeypatch):
    solve = Timing._solve

    def too_early(self, optimiser, setting, choice):
        return solve(self, optimiser, setting, replace(choice, deadlines=choice.deadlines - (4, 0)))

    monkeypatch.setattr(Timing, "_solve", too_early)
    crosser = Track(1, "car", 16.0, -45.0, math.pi / 2, 5.0, 4.5, 1.8)
    motion, _ = plan(*scene(STRAIGHT), tracks=[crosser])
    assert motion.reason is reasons.YIELDING


@pytest.mark.parametrize(("right", "swerves"), [(5.0, True), (1.35, False)])
def test_it_swerves_for_an_oncomer_over_the_line_where_there_is_room(right, swerves):
    oncomer = Track(1, "car", 40.0, 1.9, math.pi, 5.0, 4.5, 1.8)
    motion, (prediction,) = plan(*scene(corridor((60, 0, 0), right=right)), tracks=[oncomer])
    assert motion.reason is (None if swerves else reasons.ONCOMING)
    if swerves:
        assert gaps_to(motion.trajectory, prediction).min() > 0.4
        assert motion.trajectory.motion[:, SPEED].min() > 3.5


def test_a_new_plan_joins_the_last_without_a_step_though_the_world_has_changed():
    planner = Bertha(CAR, SETTINGS)
    old = plan(*scene(STRAIGHT, shapely.box(14, -1, 18, 1)), planner=planner, cycles=1)[
        0
    ].trajectory
    ego = on(old, 0.4)
    guidance, closed = scene(STRAIGHT, shapely.box(18, -6, 19, 6))
    off_by_a_little = replace(ego, y=ego.y + 0.05, speed=ego.speed + 0.05)
    new = plan(guidance, closed, off_by_a_little, (), planner, old, cycles=1)[0].trajectory
    assert new.poses[:2, X:] == pytest.approx(old.poses[2:4, X:], abs=5e-3)
    assert new.motion[:2, [SPEED, ACCEL]] == pytest.approx(
        old.motion[2:4, [SPEED, ACCEL]], abs=1e-3
    )
    assert new.motion[10, SPEED] < old.motion[12, SPEED] - 1


def test_without_a_solution_the_last_trajectory_stays_while_it_is_young_and_safe(monkeypatch):
    planner, clear = Bertha(CAR, SETTINGS), scene(STRAIGHT)
    last = plan(*clear, planner=planner, cycles=1)[0].trajectory
    monkeypatch.setattr(Timing, "cheapest", lambda *_: None)
    assert plan(*clear, on(last, 0.1), (), planner, last, cycles=1)[0].trajectory is last
    for world, stamp in ((scene(STRAIGHT, shapely.box(9, -6, 10, 6)), 0.2), (clear, 0.8)):
        with pytest.raises(UnsolvedError):
            plan(*world, on(last, stamp), (), planner, last, cycles=1)
