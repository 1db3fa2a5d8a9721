"""The free-space polygon (Folkers et al., algorithm 1): circular sectors round viewpoints."""

import math

import cv2
import numpy as np
import shapely

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.manoeuvre.settings import PolygonSettings
from farhelm_agent.planning.manoeuvre.site import Site, paint
from farhelm_protocol import OCCUPIED

_LEAST_ROOM_M = 1.0
"""A viewpoint nearer to the polygon's border would see little."""


def grow_polygon(
    site: Site, seeds: Array, coarse: Raster, settings: PolygonSettings, scale: float
) -> list[Array]:
    """The polygon of each viewpoint. Their union is painted into `coarse` with ones."""
    raster = site.raster
    occupied = (raster.cells == OCCUPIED).view(np.uint8)
    rim = np.flatnonzero(occupied > cv2.erode(occupied, np.ones((3, 3), np.uint8)))
    rows, columns = np.divmod(rim, occupied.shape[1])
    cloud = (np.column_stack([columns, rows]) + 0.5) * raster.resolution + (raster.x, raster.y)
    point_radius, expansion = raster.resolution / math.sqrt(2), settings.expansion_m * scale
    polygons: list[Array] = []
    potential = _Potential(coarse, settings, scale)
    viewpoints = list(seeds)
    for refinement in range(settings.refinements + 1):
        for x, y in viewpoints:
            polygons.append(sector_polygon(cloud, point_radius, x, y, expansion, settings.sectors))
            paint(coarse, polygons[-1], 1)
        if refinement < settings.refinements and viewpoints:
            viewpoints = potential.next_viewpoints(viewpoints)
    return polygons


def united(polygons: list[Array], tolerance: float) -> list[Array]:
    """The rings of their union, outer ones and holes alike, longest first."""
    union = shapely.union_all(shapely.make_valid([shapely.Polygon(each) for each in polygons]))
    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(union, tolerance)))
    return [
        shapely.get_coordinates(ring)[:-1] for ring in rings[np.argsort(-shapely.length(rings))]
    ]


@kernel
def sector_polygon(
    cloud: Array, point_radius: float, x: float, y: float, expansion: float, sectors: int
) -> Array:
    """One vertex per sector, as far out as the nearest point that reaches into the sector."""
    width = 2 * math.pi / sectors
    ranges = np.full(sectors, expansion)
    for k in range(len(cloud)):
        east, north = cloud[k, 0] - x, cloud[k, 1] - y
        distance = math.sqrt(east**2 + north**2)
        if distance - point_radius >= expansion:
            continue
        bearing = math.atan2(north, east)
        spread = math.asin(point_radius / max(distance, point_radius))
        first, last = math.floor((bearing - spread) / width), math.floor((bearing + spread) / width)
        for sector in range(first, last + 1):
            ranges[sector % sectors] = min(ranges[sector % sectors], distance - point_radius)
    vertices = np.empty((sectors, 2))
    for sector in range(sectors):
        reach, bearing = max(ranges[sector], 1e-3), (sector + 0.5) * width
        vertices[sector, 0] = x + reach * math.cos(bearing)
        vertices[sector, 1] = y + reach * math.sin(bearing)
    return vertices


class _Potential:
    """G, which is low near the polygon's border and near the viewpoints used so far."""

    def __init__(self, inside: Raster, settings: PolygonSettings, scale: float) -> None:
        self._inside, self._settings, self._scale = inside, settings, scale
        rows, columns = inside.cells.shape
        self._east = inside.x + (np.arange(columns) + 0.5) * inside.resolution
        self._north = inside.y + (np.arange(rows) + 0.5) * inside.resolution
        self._crowding = np.zeros((rows, columns), np.float32)
        self._nearest = np.full((rows, columns), np.inf, np.float32)

    def next_viewpoints(self, just_used: list[Array]) -> list[Array]:
        """The local maxima, best first, that keep their distance to all others."""
        inside, settings, scale = self._inside, self._settings, self._scale
        for x, y in just_used:
            east, north = (self._east - x) / scale, (self._north - y) / scale
            apart = np.sqrt(np.add.outer(np.float32(north**2), np.float32(east**2)))
            np.minimum(self._nearest, apart, out=self._nearest)
            self._crowding += 1 / (1 + apart)
        padded = cv2.copyMakeBorder(inside.cells, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=0)
        border = cv2.distanceTransform(padded, cv2.DIST_L2, cv2.DIST_MASK_5)[1:-1, 1:-1]
        border = border * (inside.resolution / scale)
        roomy = border > _LEAST_ROOM_M
        values = np.where(roomy, -1 / (1 + border) - self._crowding, np.float32(-np.inf))
        peaks = values >= cv2.dilate(values, np.ones((3, 3), np.uint8))
        found = np.flatnonzero(peaks & roomy & (self._nearest >= settings.clearance_m))
        best_first = found[np.argsort(-values.ravel()[found], kind="stable")]
        rows, columns = np.divmod(best_first, len(self._east))
        chosen: list[Array] = []
        for point in np.column_stack([self._east[columns], self._north[rows]]):
            if all(math.dist(point, other) >= settings.clearance_m * scale for other in chosen):
                chosen.append(point)
        return chosen[: settings.viewpoints]
