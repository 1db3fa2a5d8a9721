"""Björnberg's four planning cases (4.3), rebuilt from his words for the 1:10 vehicle."""

from dataclasses import dataclass

import numpy as np
import shapely
from tests.agent.scenes import footprint

from farhelm_agent.geometry.path import S, stretch, through
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.free_space import free_space
from farhelm_agent.planning.genetic.settings import GeneticSettings
from farhelm_agent.planning.genetic.way import Demonstration, Way, WayPlanner
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import PathSettings
from farhelm_protocol import FREE, OCCUPIED
from farhelm_sim.shapes import round_corners

SVEA = load_profile("svea")
WINDOW = (-1.0, -2.0, 5.0, 4.0)


@dataclass(frozen=True)
class Case:
    title: str
    route: list
    obstacles: tuple = ()
    end_within_m: float = 0.15

    @property
    def shown(self):
        trail = through(np.array(round_corners(self.route), dtype=float))
        return Demonstration(stretch(trail, 0.0, trail[-1, S], 0.04), 0.0, trail[-1, S], False)

    @property
    def space(self):
        cells = np.full((120, 120), FREE, dtype=np.uint8)
        rows, columns = np.indices(cells.shape)
        x, y = WINDOW[0] + (columns + 0.5) * 0.05, WINDOW[1] + (rows + 0.5) * 0.05
        for obstacle in self.obstacles:
            cells[shapely.intersects_xy(obstacle, x, y)] = OCCUPIED
        return free_space(Raster(cells, *WINDOW[:2], 0.05), shapely.box(*WINDOW), WINDOW)

    def attempts(self, seeds):
        """One run of the genetic planner for each seed, with nothing behind it."""
        shown, space = self.shown, self.space
        for seed in seeds:
            planner = WayPlanner(SVEA, PathSettings(), GeneticSettings(), seed)
            yield planner.detour(Way.along(shown), 0.0, shown, None, space)

    def touches(self, path):
        bodies = [footprint(*row[1:4], SVEA) for row in stretch(path, 0.0, path[-1, S], 0.02)]
        return any(shapely.intersects(obstacle, bodies).any() for obstacle in self.obstacles)

    def solved_by(self, pair):
        """Judged on the true polygons, and on the curvature that the points themselves show."""
        if pair is None or self.touches(pair.path):
            return False
        curvature = through(np.ascontiguousarray(pair.path[:, 1:3]))[:, 4]
        miss = np.hypot(*(pair.path[-1, 1:3] - self.route[-1]))
        return np.abs(curvature).max() <= SVEA.max_curvature and miss < self.end_within_m


CASES = {
    "A": Case("nothing in the way", [[0, 0], [1.5, 0, 2.0], [3, 0.7]]),
    "B": Case(
        "the virtual vehicle has cut a corner",
        [[0, 0], [2, 0, 1.7], [2, 2.4]],
        (shapely.box(-1, 0.4, 1.6, 4), shapely.box(-1, -2, 5, -0.7), shapely.box(2.7, -2, 5, 4)),
    ),
    "C": Case(
        "few ways: a door of two widths, beside the trail and soon after the start",
        [[0, 0], [3, 0]],
        (shapely.box(1.4, -2, 1.6, 0.1), shapely.box(1.4, 0.6, 1.6, 4)),
    ),
    "D": Case(
        "the virtual vehicle is inside an obstacle",
        [[0, 0], [2.8, 0]],
        (shapely.box(1.4, -2, 3.6, 0.3),),
        end_within_m=0.75,
    ),
}
