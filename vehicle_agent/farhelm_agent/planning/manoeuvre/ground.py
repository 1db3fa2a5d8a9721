"""Everything that the searches of one manoeuvre share: terrain, polygon and road users."""

from collections.abc import Sequence
from functools import cached_property

import cv2
import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import HEADING, Path, X, Y
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.manoeuvre.clearance import SHORTFALL_CELLS
from farhelm_agent.planning.manoeuvre.moves import RoadUsers
from farhelm_agent.planning.manoeuvre.polygon import Polygon, grow_polygon
from farhelm_agent.planning.manoeuvre.rulebook import Rulebook
from farhelm_agent.planning.manoeuvre.site import Site, paint
from farhelm_agent.planning.manoeuvre.terrain import Survey
from farhelm_agent.planning.manoeuvre.voronoi import Floats
from farhelm_agent.world.lane_map import NO_LANES, LaneBounds
from farhelm_agent.world.prediction import Prediction

NOBODY = RoadUsers(np.zeros((0, 0, 5)), 1.0)
_VORONOI_STEP_S = 1.0
_VORONOI_HORIZON_S = 10.0


class Ground:
    def __init__(
        self,
        book: Rulebook,
        site: Site,
        seeds: Sequence[tuple[float, float]],
        lanes: LaneBounds = NO_LANES,
    ) -> None:
        """`seeds` are the polygon's first viewpoints.

        The standing world's Voronoi field rests on the obstacles' distances, which the site has.
        """
        self.book, self.site, self._seeds, self._lanes = book, site, seeds, lanes
        values, _, _, cell = site.edges.distances
        self.survey = self._survey(values[None], cell, SHORTFALL_CELLS * cell)

    def _survey(self, borders: Floats, cell: float, shortfall: float) -> Survey:
        book, (seen, x, y, resolution) = self.book, self.site.raster
        voronoi = borders, x, y, cell, shortfall, _VORONOI_STEP_S, *book.voronoi
        return (seen, x, y, resolution), (*self._lanes, book.lane_reach), voronoi, book.weights

    @cached_property
    def polygon(self) -> Polygon:
        book = self.book
        return grow_polygon(self.site, np.array(self._seeds), book.settings.polygon, book.scale)

    def among(self, predictions: Sequence[Prediction], step_s: float) -> RoadUsers:
        """The boxes to stay out of."""
        settings = self.book.settings.search
        steps = max(len(each.manoeuvres[0]) for each in predictions)
        boxes = []
        for each in predictions:
            margin = settings.person_margin_m if each.vulnerable else settings.road_user_margin_m
            margin *= self.book.scale
            slack = each.track.speed * settings.road_user_slack_s
            halves = each.body.ahead + margin + slack, each.body.half_width + margin
            boxes += [_boxes(motion, halves, steps) for motion in each.manoeuvres]
        return RoadUsers(np.stack(boxes, axis=1), step_s)

    def survey_among(self, predictions: Sequence[Prediction], step_s: float) -> Survey:
        """With the Voronoi field of the polygon, less the road users at each time."""
        inside, borders = self.polygon.inside, []
        standing, steps = _borders(inside), max(len(each.manoeuvres[0]) for each in predictions)
        rows = np.arange(0.0, _VORONOI_HORIZON_S, _VORONOI_STEP_S) / step_s
        for row in rows[rows < steps - 1].round().astype(int):
            free = inside._replace(cells=inside.cells.copy())
            for each in predictions:
                paint(free, each.body.corners(each.manoeuvres[0][row : row + 1])[0], 0)
            borders.append(standing if np.array_equal(free.cells, inside.cells) else _borders(free))
        return self._survey(np.stack([*borders, standing]), inside.resolution, 0.0)


def _borders(free: Raster) -> Floats:
    cells = cv2.distanceTransform(free.cells, cv2.DIST_L2, cv2.DIST_MASK_5)
    return np.asarray(np.minimum(cells, 1e4) * free.resolution, np.float32)


def _boxes(motion: Path, halves: tuple[float, float], steps: int) -> Array:
    """A manoeuvre that is predicted for a shorter time is out of the way after it."""
    boxes = np.full((steps, 5), np.inf)
    boxes[: len(motion), :3], boxes[:, 3:] = motion[:, [X, Y, HEADING]], halves
    return boxes
