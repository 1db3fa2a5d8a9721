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
    rows, columns = np.nonzero(occupied > cv2.erode(occupied, np.ones((3, 3), np.uint8)))
    cloud = (np.column_stack([columns, rows]) + 0.5) * raster.resolution + (raster.x, raster.y)
    point_radius, expansion = raster.resolution / math.sqrt(2), settings.expansion_m * scale
    polygons: list[Array] = []
    used: list[Array] = []
    viewpoints = list(seeds)
    for refinement in range(settings.refinements + 1):
        for x, y in viewpoints:
            polygons.append(sector_polygon(cloud, point_radius, x, y, expansion, settings.sectors))
            paint(coarse, polygons[-1], 1)
        used += viewpoints
        if refinement < settings.refinements and viewpoints:
            viewpoints = _next_viewpoints(coarse, np.array(used), settings, scale)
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


def _next_viewpoints(
    inside: Raster, used: Array, settings: PolygonSettings, scale: float
) -> list[Array]:
    """The local maxima of the potential G, best first, that keep their distance to all others."""
    padded = cv2.copyMakeBorder(inside.cells, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=0)
    border = cv2.distanceTransform(padded, cv2.DIST_L2, cv2.DIST_MASK_5)[1:-1, 1:-1]
    border = border * (inside.resolution / scale)
    rows, columns = np.nonzero(border > _LEAST_ROOM_M)
    points = (np.column_stack([columns, rows]) + 0.5) * inside.resolution + (inside.x, inside.y)
    apart = np.hypot(points[:, :1] - used[:, 0], points[:, 1:] - used[:, 1]) / scale
    values = (-1 / (1 + border[rows, columns]) - (1 / (1 + apart)).sum(axis=1)).astype(np.float32)
    potential = np.full(border.shape, -np.inf, np.float32)
    potential[rows, columns] = values
    peaks = values >= cv2.dilate(potential, np.ones((3, 3), np.uint8))[rows, columns]
    peaks &= apart.min(axis=1) >= settings.clearance_m
    chosen: list[Array] = []
    for point in points[peaks][np.argsort(-values[peaks], kind="stable")]:
        if all(math.dist(point, other) >= settings.clearance_m * scale for other in chosen):
            chosen.append(point)
    return chosen[: settings.viewpoints]
