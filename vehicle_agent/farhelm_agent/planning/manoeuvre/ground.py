"""Everything that the searches of one manoeuvre share: polygon, fields and road users."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from farhelm_agent.compiled import Array, Cells
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import HEADING, Path, X, Y
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.manoeuvre.moves import Place, RoadUsers
from farhelm_agent.planning.manoeuvre.polygon import grow_polygon
from farhelm_agent.planning.manoeuvre.settings import GoalSettings, SearchSettings
from farhelm_agent.planning.manoeuvre.site import Site, paint, pixels_of
from farhelm_agent.planning.manoeuvre.terrain import HEADINGS, Terrain, cost_to_go, without_gaps
from farhelm_agent.planning.manoeuvre.voronoi import Floats, VoronoiField, voronoi_distances
from farhelm_agent.vehicle import Lane
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import UNKNOWN, VehicleProfile

NOBODY = RoadUsers(np.zeros((0, 0, 5)), 1.0)
_VORONOI_STEP_S = 1.0
_VORONOI_HORIZON_S = 10.0
_SAME_WAY = math.cos(math.radians(50))


def coarse_frame(raster: Raster, cell: float) -> Raster:
    """An empty raster over the same ground, with cells a whole number of times as large."""
    stride = max(1, round(cell / raster.resolution))
    cells = np.zeros(raster.cells[::stride, ::stride].shape, np.uint8)
    return Raster(cells, raster.x, raster.y, stride * raster.resolution)


class Ground:
    def __init__(
        self,
        profile: VehicleProfile,
        settings: GoalSettings,
        site: Site,
        seeds: Array,
        lanes: Sequence[Lane] = (),
    ) -> None:
        """`seeds` are the first viewpoints."""
        self.profile, self.site, self._settings = profile, site, settings.search
        scale, search, raster = scale_of(profile), settings.search, site.raster
        self._inside = inside = coarse_frame(raster, search.cell_m * scale)
        stride = round(inside.resolution / raster.resolution)
        # The most room anywhere in a coarse cell, so that no gap is closed by rounding.
        block = np.ones((stride, stride), np.uint8)
        widest = cv2.dilate(site.edges.distances.values, block, anchor=(0, 0))[::stride, ::stride]
        self._room = np.ascontiguousarray(widest + 2 * raster.resolution, dtype=np.float32)
        self.polygons = grow_polygon(site, seeds, inside, settings.polygon, scale)
        voronoi = VoronoiField(
            voronoi_distances(inside, [], profile.width_m),
            _VORONOI_STEP_S,
            search.voronoi_alpha_m * scale,
            search.voronoi_reach_m * scale,
        )
        tolls = _tolls(inside, raster.cells[::stride, ::stride], lanes, search, scale)
        self.terrain = Terrain(
            inside.x, inside.y, inside.resolution, tolls, voronoi, search.voronoi_weight
        )

    def estimates(self, origin: Place, target: Place, sense: int) -> Floats | None:
        """The cost and length of the way to `target`. None if not even a disc can get there."""
        profile, terrain = self.profile, self.terrain
        margin, edges = self._settings.attempts[-1].margin_m * scale_of(profile), self.site.edges
        spare = min(margin, origin.room, target.room) + edges.thickness
        least = min(Body.of(profile)) + max(spare - 0.7 * self.site.raster.resolution, 0.0)
        wanted = profile.width_m / 2 + margin + edges.thickness
        table = cost_to_go(terrain, self._room, least, wanted, target.x, target.y, sense)
        row, column = (origin.y - terrain.y) / terrain.cell, (origin.x - terrain.x) / terrain.cell
        if math.isinf(table[int(row), int(column), 0]):
            return None
        return without_gaps(table, terrain.cell)

    def among(self, predictions: Sequence[Prediction], step_s: float) -> tuple[Terrain, RoadUsers]:
        """The terrain with the time-dependent Voronoi field, and the boxes to stay out of."""
        settings, terrain = self._settings, self.terrain
        steps = max(len(each.manoeuvres[0]) for each in predictions)
        boxes = []
        for each in predictions:
            margin = settings.person_margin_m if each.vulnerable else settings.road_user_margin_m
            margin *= scale_of(self.profile)
            slack = each.track.speed * settings.road_user_slack_s
            halves = each.body.ahead + margin + slack, each.body.half_width + margin
            boxes += [_boxes(motion, halves, steps) for motion in each.manoeuvres]
        rows = np.arange(0.0, _VORONOI_HORIZON_S, _VORONOI_STEP_S) / step_s
        outlines = [
            [each.body.corners(each.manoeuvres[0][row : row + 1])[0] for each in predictions]
            for row in rows[rows < steps - 1].round().astype(int)
        ]
        distances = voronoi_distances(self._inside, outlines, self.profile.width_m)
        timed = terrain._replace(voronoi=terrain.voronoi._replace(distances=distances))
        return timed, RoadUsers(np.stack(boxes, axis=1), step_s)


def _boxes(motion: Path, halves: tuple[float, float], steps: int) -> Array:
    """A manoeuvre that is predicted for a shorter time is out of the way after it."""
    boxes = np.full((steps, 5), np.inf)
    boxes[: len(motion), :3], boxes[:, 3:] = motion[:, [X, Y, HEADING]], halves
    return boxes


def _tolls(
    frame: Raster, seen: Cells, lanes: Sequence[Lane], settings: SearchSettings, scale: float
) -> Floats:
    paved = frame._replace(cells=np.zeros_like(frame.cells))
    for lane in lanes:
        paint(paved, np.concatenate([lane.left, lane.right[::-1]]), 1)
    unseen = ((seen == UNKNOWN) & (paved.cells == 0)) * np.float32(settings.unseen_weight)
    if not paved.cells.any():
        return np.asarray(cv2.merge([unseen] * HEADINGS), np.float32)
    middles = [(lane.left + lane.right) / 2 for lane in lanes]
    pieces = np.concatenate([np.hstack([each[:-1], each[1:]]) for each in middles]).reshape(
        -1, 2, 2
    )
    (east, north), pixels = (pieces[:, 1] - pieces[:, 0]).T, pixels_of(frame, pieces, 4)
    least = _SAME_WAY * np.hypot(east, north)
    reach = np.float32(settings.lane_reach_m * scale / frame.resolution)
    layers = [unseen + np.float32(settings.lane_weight)] * HEADINGS
    for heading in range(HEADINGS):
        angle = 2 * math.pi * heading / HEADINGS
        if (along := east * math.cos(angle) + north * math.sin(angle) > least).any():
            off_line = np.ones_like(frame.cells)
            cv2.polylines(off_line, list(pixels[along]), False, 0, shift=4)
            cells = np.minimum(cv2.distanceTransform(off_line, cv2.DIST_L2, cv2.DIST_MASK_5), reach)
            layers[heading] = unseen + cells * np.float32(settings.lane_weight / reach)
    return np.asarray(cv2.merge(layers), np.float32)
