"""All that stands still around the vehicle: ground, markings, kerbs and obstacles."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_sim.cameras.faces import Colour, Faces, joined, raised, walls
from farhelm_sim.cameras.models import obstacle_faces
from farhelm_sim.maps.street_map import lane_area
from farhelm_sim.scenario import Scenario
from farhelm_sim.shapes import outline_edges, resample, size_scale, without_repeats

SIGHT_M = 110.0
"""Like every length here, for a full-size car."""
ASPHALT, GRASS = (84, 87, 93), (104, 134, 84)
_PAVEMENT, _PATCH, _PAINT = (158, 156, 150), (77, 80, 86), (236, 236, 228)
_KERB_FACE, _KERB_TOPS = (122, 122, 120), ((198, 197, 192), (180, 179, 175))
_RENEW_AFTER_M = 15.0
_SPECK_M2 = 8.0
_DASH_M = 3.0
_PATCH_SPACING_M, _PATCH_SIGHT_M = 5.0, 45.0


class Surroundings(NamedTuple):
    surfaces: list[tuple[Colour, list[Array]]]
    """Rings of points in space, holes included, from the lowest layer up."""
    details: list[tuple[Colour, Array]]
    """Quadrilaterals that hide nothing solid."""
    solids: Faces


class Scenery:
    """Only what is in sight is ever built, so a large map costs no more than a small one."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._scale = size_scale(scenario.profile)
        self._lanes = shapely.STRtree([lane_area(lane) for lane in scenario.lanes])
        self._obstacles = shapely.STRtree([obstacle.area for obstacle in scenario.obstacles])
        self._road = shapely.simplify(scenario.road or shapely.Polygon(), 0.02 * self._scale)
        self._traced = scenario.street_map.occupancy is not None
        if self._traced:
            self._road = _without_specks(self._road, self._scale)
        shapely.prepare(self._road)
        self._kerbs = outline_edges(shapely.segmentize(self._road, 2 * self._scale))
        self._markings = cache(self._markings_of)
        self._faces = cache(lambda at: obstacle_faces(scenario.obstacles[at], at, self._scale))
        self._built: tuple[float, float, Surroundings] | None = None

    def around(self, x: float, y: float) -> Surroundings:
        built = self._built
        if built is None or math.dist(built[:2], (x, y)) > _RENEW_AFTER_M * self._scale:
            built = self._built = x, y, self._build(x, y)
        return built[2]

    def _build(self, x: float, y: float) -> Surroundings:
        reach = (SIGHT_M + _RENEW_AFTER_M) * self._scale
        window = shapely.box(x - reach, y - reach, x + reach, y + reach)
        road = shapely.intersection(self._road, window)
        pavement = shapely.Polygon() if self._traced else road.buffer(2 * self._scale, 3)
        markings = [self._markings(int(lane)) for lane in self._lanes.query(window)]
        return Surroundings(
            surfaces=[(_PAVEMENT, _rings(pavement)), (ASPHALT, _rings(road))],
            details=[
                (_PATCH, self._patches(x, y)),
                (_PAINT, np.concatenate([np.zeros((0, 4, 3)), *markings])),
                *self._kerb_stones(x, y, reach),
            ],
            solids=joined(self._faces(int(at)) for at in sorted(self._obstacles.query(window))),
        )

    def _kerb_stones(self, x: float, y: float, reach: float) -> list[tuple[Colour, Array]]:
        near = np.flatnonzero(np.hypot(*(self._kerbs[:, :2] - (x, y)).T) < reach)
        edges, height = self._kerbs[near], 0.12 * self._scale
        tops = _strips(edges[:, :2], edges[:, 2:], -0.22 * self._scale, 0.0, height)
        return [
            (_KERB_FACE, walls(edges, 0.0, height, _KERB_FACE).corners),
            *((colour, tops[near % 2 == turn]) for turn, colour in enumerate(_KERB_TOPS)),
        ]

    def _patches(self, x: float, y: float) -> Array:
        """Repairs in the asphalt, without which an open yard would show no motion."""
        spacing = _PATCH_SPACING_M * self._scale
        steps = np.arange(-(count := int(_PATCH_SIGHT_M / _PATCH_SPACING_M)), count + 1)
        cells = np.stack(np.meshgrid(steps + x // spacing, steps + y // spacing), -1).reshape(-1, 2)
        luck = (np.sin(cells @ [[12.9, 39.3, 7.7], [78.2, 11.1, 53.9]]) * 4375.85) % 1
        starts = (cells + 0.7 * luck[:, :2]) * spacing
        ends = starts + np.outer(0.1 + 0.2 * luck[:, 2], (spacing, 0))
        patches = _strips(starts, ends, 0.0, 0.12 * spacing, 0.0)
        if self._road.is_empty:
            return patches
        paved = shapely.contains_xy(self._road, patches[..., 0], patches[..., 1]).all(axis=1)
        return np.asarray(patches[paved])

    def _markings_of(self, index: int) -> Array:
        """Dashed between two lanes, solid at the road's side, and none across another lane."""
        lane, scale, painted = self._scenario.lanes[index], self._scale, [np.zeros((0, 4, 3))]
        for bound in map(without_repeats, (lane.left, lane.right[::-1])):
            if len(bound) < 2:
                continue
            points = resample(bound, _DASH_M / 2 * scale)
            starts, ends = points[:-1], points[1:]
            beside = _strips(starts, ends, -0.5 * scale, 0.5 * scale, 0.0)[..., :2]
            inside = self._other_lane_at(beside[:, :2].mean(axis=1), index)
            outside = self._other_lane_at(beside[:, 2:].mean(axis=1), index)
            # Of two lanes that share a line, the earlier one paints it.
            dash = (outside > index) & (np.arange(len(starts)) % 5 < 2)
            chosen = (inside < 0) & ((outside < 0) | dash)
            painted.append(_strips(starts, ends, -0.06 * scale, 0.06 * scale, 0.0)[chosen])
        return np.concatenate(painted)

    def _other_lane_at(self, points: Array, own: int) -> np.ndarray:
        """For each point the index of a lane there, or -1."""
        found = np.full(len(points), -1)
        point, lane = self._lanes.query(shapely.points(points), predicate="intersects")
        found[point[lane != own]] = lane[lane != own]
        return found


def _strips(starts: Array, ends: Array, right: float, left: float, height: float) -> Array:
    """Level quadrilaterals along segments, between two leftward offsets."""
    along = ends - starts
    normal = along[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    sides = [(starts, right), (ends, right), (ends, left), (starts, left)]
    return raised(np.stack([points + offset * normal for points, offset in sides], axis=1), height)


def _without_specks(road: shapely.Geometry, scale: float) -> shapely.Geometry:
    """A scanned grid has thousands of stray cells and steps, too many to paint in every frame."""
    least = _SPECK_M2 * scale**2
    parts = [
        shapely.Polygon(
            part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > least]
        )
        for part in shapely.get_parts(road)
        if part.area > least
    ]
    return shapely.simplify(shapely.union_all(parts), 0.8 * scale)


def _rings(area: shapely.Geometry) -> list[Array]:
    rings = shapely.get_rings(shapely.get_parts(area))
    return [raised(shapely.get_coordinates(ring), 0.0) for ring in rings]
