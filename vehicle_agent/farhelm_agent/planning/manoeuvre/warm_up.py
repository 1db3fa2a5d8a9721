"""Compiles the manoeuvre planner's kernels, or loads them from the cache."""

import numpy as np

from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.manoeuvre.ground import NOBODY
from farhelm_agent.planning.manoeuvre.moves import Place, free_run, meets_anyone
from farhelm_agent.planning.manoeuvre.planner import ManoeuvrePlanner
from farhelm_agent.planning.manoeuvre.polygon import grow_polygon
from farhelm_agent.planning.manoeuvre.search import Start
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.manoeuvre.site import site_among
from farhelm_agent.planning.manoeuvre.tree import STAGE, moves_from
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import TrajectorySettings


def warm_up() -> None:
    """Rehearses a change of lane past a post."""
    profile, start, goal = load_profile("car"), Start(0.0, 0.0, 0.0), (12.0, 2.0, 0.0)
    planner = ManoeuvrePlanner(profile, GoalSettings(), TrajectorySettings())
    post = np.array([[8.0, -3.0], [9.0, -3.0], [9.0, -2.0]])
    site = site_among(profile, [post], planner.window(start, goal))
    planner.optimise(planner.search(site, start, goal, 2.0))
    grow_polygon(site, np.zeros((1, 2)), GoalSettings().polygon, 1.0)
    body, place = Body.of(profile), Place(0.0, 0.0, 0.0, 1.0)
    meets_anyone(NOBODY, body, place, 0.0, 1.0, 0.0, 1.0)
    moves_from(np.zeros((1, STAGE + 1)), 0, 1)
    free_run(site.edges, body, place, 0.0, 1.0, 0.1, place, place)
