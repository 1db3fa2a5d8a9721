"""The parking search against OMPL's RRT-Connect on Reeds-Shepp curves, with one collision check."""

import math
import time
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np
from benchmarks.stages.recording import DATA, goal_drives
from benchmarks.stages.suggestions import se2_bounds, se2_state
from benchmarks.stages.timing import Callbacks, Result, Times, compared, spread
from ompl import base, geometric, util

from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.free_space import Field
from farhelm_agent.planning.manoeuvre.clearance import Edges, clearance, clearances
from farhelm_agent.planning.manoeuvre.failures import ManoeuvreError
from farhelm_agent.planning.manoeuvre.legs import arcs_of
from farhelm_agent.planning.manoeuvre.planner import ManoeuvrePlanner, Sketch
from farhelm_agent.planning.manoeuvre.search import Start
from farhelm_agent.planning.manoeuvre.settings import PARKING
from farhelm_agent.planning.manoeuvre.site import site_among
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol.frames import wrap_angle
from farhelm_sim.parking.case import load_case

_SEEDS = 5
_RECORDED = 12
_OTHER_STREETS = (
    "BEL_Aarschot-chicane",
    "DEU_Flensburg-crossing",
    "DEU_Goeppingen-blocked",
    "GRC_Perama-oncoming",
    "ITA_CarpiCentro-blocked",
    "PRI_Barceloneta-chicane",
)
"""The search's settings were not tuned on these."""
_PATIENCE_S = 0.5
_CHECK_EVERY_M = 0.1
_USUAL_MARGIN_M = 0.15
_MARGIN_SHARE = 0.9


@numba.njit
def _is_free(
    segments: Any, values: Any, spans: Any, members: Any, given: Any, x: float, y: float, yaw: float
) -> bool:
    """The arguments are flat, which makes the call cheaper."""
    field = Field(values, given[0], given[1], given[2])
    edges = Edges(segments, given[3], given[4], field, given[5], spans, members)
    return clearance(edges, Body(given[6], given[7], given[8]), x, y, yaw) > given[9]


def _margin_kept(sketch: Sketch) -> float:
    """The least clearance along our path, or a little less."""
    edges, profile = sketch.ground.site.edges, sketch.ground.book.profile
    gaps = [
        clearances(edges, Body.of(profile, arcs.reverse), arcs.path).min()
        for arcs in arcs_of(sketch.start, sketch.found.moves, _CHECK_EVERY_M)
    ]
    return _MARGIN_SHARE * min([*gaps, _USUAL_MARGIN_M])


def _on_ompl(
    planner: ManoeuvrePlanner, arguments: Any, margin: float, peer: Callbacks, simplifying: Times
) -> tuple[float, float]:
    """The length of its path, and of that path after OMPL's simplifier."""
    (site, start, goal, *_), profile = arguments, planner.profile
    edges, space = site.edges, base.ReedsSheppStateSpace(1 / profile.max_curvature)
    sizes = edges.thickness, edges.reach, edges.bucket
    given = np.array([*edges.distances[1:], *sizes, *Body.of(profile), margin])
    scene = edges.segments, edges.distances.values, edges.spans, edges.members, given
    _is_free(*scene, 0.0, 0.0, 0.0)
    space.setBounds(se2_bounds(*planner.window(start, goal)))
    setup = geometric.SimpleSetup(space)
    setup.setStateValidityChecker(
        peer.counted(lambda state: _is_free(*scene, state.getX(), state.getY(), state.getYaw()))
    )
    information = setup.getSpaceInformation()
    information.setStateValidityCheckingResolution(_CHECK_EVERY_M / space.getMaximumExtent())
    setup.setStartAndGoalStates(se2_state(space, *start[:3]), se2_state(space, *goal))
    setup.setPlanner(geometric.RRTConnect(information))
    setup.setup()
    give_up = time.thread_time() + _PATIENCE_S
    with peer.timed():
        setup.solve(
            base.PlannerTerminationCondition(peer.counted(lambda: time.thread_time() > give_up))
        )
    if not setup.haveExactSolutionPath():
        simplifying.ms.append(0.0)
        return math.inf, math.inf
    length = setup.getSolutionPath().length()
    simplifying.of(setup.simplifySolution)
    return length, setup.getSolutionPath().length()


def _tpcap_cases() -> Iterator[Any]:
    profile = load_profile("tpcap")
    planner = ManoeuvrePlanner(profile, PARKING, TrajectorySettings())
    for path in sorted((DATA / "data" / "parking").glob("Case*.csv")):
        case = load_case(path)
        origin, start = np.array(case.start[:2]), Start(0.0, 0.0, wrap_angle(case.start[2]))
        goal = *(case.goal[:2] - origin).tolist(), wrap_angle(case.goal[2])
        obstacles = [each - origin for each in case.obstacles]
        site = site_among(profile, obstacles, planner.window(start, goal))
        yield planner, (site, start, goal, profile.max_speed_mps), {}


def _compare(title: str, searches: list[Any]) -> Result:
    ours, peer, simplifying, lengths = Times(), Callbacks(), Times(), []
    for planner, arguments, named in searches:
        try:
            sketch = ours.of(planner.search, *arguments, **named)
            length, margin = sum(abs(move.run) for move in sketch.found.moves), _margin_kept(sketch)
        except ManoeuvreError:
            length, margin = math.inf, 0.0
        for _ in range(_SEEDS):
            lengths.append((length, *_on_ompl(planner, arguments, margin, peer, simplifying)))
    solved = np.isfinite(lengths)
    own, raw, simplified = np.array(lengths)[solved.all(axis=1)].T
    return compared(
        title,
        ours,
        "OMPL's RRT-Connect",
        peer.gross,
        2,
        np.median(own / raw) < 1 and solved[:, 0].sum() >= solved[:, 1].sum(),
        f"We solve {solved[:, 0].mean():.0%}. OMPL solves {solved[:, 1].mean():.0%} in {_SEEDS}"
        f" runs each, and a run that fails counts as its {_PATIENCE_S:g} s.",
        f"At the median our path is {np.median(own / raw):.2f} times as long as its path, and"
        f" {np.median(own / simplified):.2f} times its simplified path.",
        f"With its simplifier: {Times(list(np.add(peer.gross.ms, simplifying.ms)))}.",
        f"It checks every {_CHECK_EVERY_M} m, with at most our margin, by our compiled check"
        f" through Python. Were that free: {peer.net}.",
        "Our time includes the Voronoi field, the tolls and the estimate, which it does without.",
    )


def run() -> Iterator[Result]:
    util.setLogLevel(util.LogLevel.LOG_NONE)
    yield _compare("Parking search, TPCAP cases", list(_tpcap_cases()))
    yield _compare("Parking search, goal mode", spread(goal_drives()["searches"], _RECORDED))
    yield _compare("Parking search, other streets", goal_drives(_OTHER_STREETS)["searches"])
