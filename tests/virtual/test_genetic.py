import math

import numpy as np
import pytest
import shapely
from scipy.interpolate import BPoly
from tests.virtual.cases import CASES, SVEA, Case

from farhelm_agent.geometry.path import CURVATURE, HEADING, S, points_of, pose_at
from farhelm_agent.planning.genetic.bezier import control_points, trace_pair
from farhelm_agent.planning.genetic.settings import GeneticSettings
from farhelm_agent.planning.genetic.way import Demonstration, WayPlanner
from farhelm_agent.settings import PathSettings
from farhelm_agent.world.ego import Ego

START = np.array([7.0, 1.0, -2.0, 3.0, 0.08])
GENES = np.array([-9.0, -3.0, -2.9, -20.0, -4.0, 3.1, 2.2, 3.0])


def curvature(curve, t):
    (dx, dy), (ddx, ddy) = curve(t, 1).T, curve(t, 2).T
    return (dx * ddy - dy * ddx) / np.hypot(dx, dy) ** 3


def planned(case, ego=None, shown=None, last=None):
    planner = WayPlanner(SVEA, PathSettings(), GeneticSettings())
    ego = ego or Ego(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    return planner.plan(ego, shown or case.shown, last, case.space)


def test_a_pair_is_scipys_bezier_curves_joined_with_continuous_curvature():
    points, rows, t = np.empty((9, 2)), np.empty((41, 5)), np.linspace(0, 1, 21)
    control_points(START, GENES, points)
    trace_pair(START, GENES, rows)
    first, second = (BPoly(points[k : k + 5, None], [0, 1]) for k in (0, 4))
    for curve, traced in ((first, rows[:21]), (second, rows[20:])):
        assert traced[:, 1:3] == pytest.approx(curve(t))
        assert traced[:, CURVATURE] == pytest.approx(curvature(curve, t))
    assert rows[0] == pytest.approx(START)
    assert curvature(first, 1.0) == pytest.approx(curvature(second, 0.0))
    assert rows[[20, 40], 1:4].ravel() == pytest.approx([-9, -3, 2 * math.pi - 2.9, -20, -4, 3.1])


@pytest.mark.parametrize("name", CASES)
def test_bjornbergs_case(name):
    case = CASES[name]
    assert case.touches(case.shown.trail) == (name != "A")
    assert all(map(case.solved_by, case.attempts(range(10))))


def test_a_thin_wall_across_the_way_gives_no_detour():
    case = Case("closed", [[0, 0], [3, 0]], (shapely.box(1.5, -2, 1.55, 4),))
    assert list(case.attempts(range(3))) == [None] * 3
    assert planned(case).course == "obstructed"


def test_a_feasible_trail_is_kept_as_it_is():
    way = planned(CASES["A"])
    assert way.course == "trail"
    assert np.array_equal(way.path, CASES["A"].shown.trail)


def test_a_new_detour_is_stitched_to_the_old_one_without_a_kink():
    case = Case("long", [[0, 0], [4.4, 0]], (shapely.box(1.4, -2, 2.6, 0.1),))
    trail, way = case.shown.trail, None
    ego = Ego(0.0, 0.0, 0.0, 0.0, 0.8, 0.0)
    for station in np.arange(0.0, 2.2, 0.15):
        if way is not None:
            x, y, heading, _ = pose_at(way.path, way.station_at(station))
            ego = Ego(0.0, x, y, heading, 0.8, 0.0)
        shown = Demonstration(trail[trail[:, S] < station + 2.2], station, station + 1, False)
        way = planned(case, ego, shown, way)
        assert way.course == "detour"
        assert not case.touches(way.path)
        steps = np.diff(points_of(way.path), axis=0)
        chords, lengths = np.arctan2(steps[:, 1], steps[:, 0]), np.hypot(*steps.T)
        assert np.abs(chords - way.path[1:, HEADING]).max() < 0.1
        assert np.abs(np.diff(way.path[:, CURVATURE]) / lengths).max() < 15
    assert abs(way.path[-1, 2]) < 0.05
