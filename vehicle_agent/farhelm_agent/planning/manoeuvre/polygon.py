"""The free-space polygon (Folkers et al., algorithm 1): circular sectors round viewpoints."""

import math
from typing import NamedTuple

import cv2
import numpy as np
import shapely

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.manoeuvre.settings import PolygonSettings
from farhelm_agent.planning.manoeuvre.site import Site, paint
from farhelm_agent.planning.manoeuvre.voronoi import Floats
from farhelm_protocol import OCCUPIED

_SMALL_ANGLE = 0.05
_LEAST_ROOM_M = 1.0
"""A viewpoint nearer to the polygon's border would see little."""


class Polygon(NamedTuple):
    parts: list[Array]
    """What each viewpoint sees."""
    inside: Raster
    """Their union as ones, over the site's ground and in cells a whole number of times as large."""


def grow_polygon(site: Site, seeds: Array, settings: PolygonSettings, scale: float) -> Polygon:
    raster = site.raster
    stride = max(1, round(settings.cell_m * scale / raster.resolution))
    cells = np.zeros(raster.cells[::stride, ::stride].shape, np.uint8)
    coarse = Raster(cells, raster.x, raster.y, stride * raster.resolution)
    occupied = (raster.cells == OCCUPIED).view(np.uint8)
    rim = np.flatnonzero(occupied > cv2.erode(occupied, np.ones((3, 3), np.uint8)))
    rows, columns = np.divmod(rim, occupied.shape[1])
    cloud = (np.column_stack([columns, rows]) + 0.5) * raster.resolution + (raster.x, raster.y)
    point_radius, expansion = raster.resolution / math.sqrt(2), settings.expansion_m * scale
    polygons: list[Array] = []
    corner, size = np.array([coarse.x, coarse.y]), coarse.resolution
    crowding, used = np.zeros(coarse.cells.shape, np.float32), np.empty((0, 2))
    viewpoints = np.asarray(seeds, np.float64)
    for refinement in range(settings.refinements + 1):
        for x, y in viewpoints.tolist():
            polygons.append(sector_polygon(cloud, point_radius, x, y, expansion, settings.sectors))
            paint(coarse, polygons[-1], 1)
        if refinement == settings.refinements or not len(viewpoints):
            break
        padded = cv2.copyMakeBorder(coarse.cells, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=0)
        border = np.asarray(cv2.distanceTransform(padded, cv2.DIST_L2, cv2.DIST_MASK_5), np.float32)
        latest = (viewpoints - corner) / size - 0.5
        used, apart = np.concatenate([used, latest]), settings.clearance_m * scale / size
        values = _potential(border, crowding, latest, size / scale)
        viewpoints = corner + size * (_best_peaks(values, used, apart, settings.viewpoints) + 0.5)
    return Polygon(polygons, coarse)


def united(polygons: list[Array], tolerance: float) -> list[Array]:
    """The rings of their union, outer ones and holes alike, longest first."""
    union = shapely.union_all(shapely.make_valid([shapely.Polygon(each) for each in polygons]))
    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(union, tolerance)))
    return [
        shapely.get_coordinates(ring)[:-1] for ring in rings[np.argsort(-shapely.length(rings))]
    ]


@kernel
def _bearing(east: float, north: float) -> float:
    """atan2 to 10⁻⁵ (Abramowitz and Stegun, 4.4.47), in a fraction of its time."""
    ratio = min(abs(east), abs(north)) / max(abs(east), abs(north), 1e-12)
    square = ratio**2
    tail = 0.1801410 + square * (-0.0851330 + square * 0.0208351)
    angle = ratio * (0.9998660 + square * (-0.3302995 + square * tail))
    angle = math.pi / 2 - angle if abs(north) > abs(east) else angle
    return math.copysign(math.pi - angle if east < 0 else angle, north)


@kernel
def sector_polygon(
    cloud: Array, point_radius: float, x: float, y: float, expansion: float, sectors: int
) -> Array:
    """One vertex per sector, as far out as the nearest point that reaches into the sector."""
    width, per_rad = math.tau / sectors, sectors / math.tau
    ranges = np.full(sectors, expansion)
    for k in range(len(cloud)):
        east, north = cloud[k, 0] - x, cloud[k, 1] - y
        distance = math.sqrt(east**2 + north**2)
        if distance - point_radius >= expansion:
            continue
        bearing, sine = _bearing(east, north), point_radius / max(distance, point_radius)
        spread = math.asin(sine) if sine > _SMALL_ANGLE else sine
        first, last = (
            math.floor((bearing - spread) * per_rad),
            math.floor((bearing + spread) * per_rad),
        )
        for sector in range(first, last + 1):  # negative ones count from the end
            ranges[sector] = min(ranges[sector], distance - point_radius)
    vertices = np.empty((sectors, 2))
    for sector in range(sectors):
        reach, bearing = max(ranges[sector], 1e-3), (sector + 0.5) * width
        vertices[sector, 0] = x + reach * math.cos(bearing)
        vertices[sector, 1] = y + reach * math.sin(bearing)
    return vertices


@kernel
def _potential(border: Floats, crowding: Floats, latest: Array, size: float) -> Floats:
    """G, which is low near the polygon's border and near the viewpoints used so far.

    It and `border` have a rim of one cell. The `latest` viewpoints are added to `crowding`.
    Positions and `border` are in cells of this `size`.
    """
    (rows, columns), one, cell = crowding.shape, np.float32(1), np.float32(size)
    values = np.full(border.shape, -np.inf, np.float32)
    for row in range(rows):
        for k in range(len(latest)):
            x, north = np.float32(latest[k, 0]), np.float32(row - latest[k, 1])
            for column in range(columns):
                east = np.float32(np.int32(column)) - x
                crowding[row, column] += one / (one + cell * np.sqrt(east * east + north * north))
        for column in range(columns):
            room = cell * border[row + 1, column + 1]
            if room > _LEAST_ROOM_M:
                values[row + 1, column + 1] = -one / (one + room) - crowding[row, column]
    return values


@kernel
def _best_peaks(values: Floats, used: Array, apart: float, most: int) -> Array:
    """G's local maxima, best first, that keep their distance to all other viewpoints."""
    peaks, count = np.empty((values.size, 3)), 0
    for i in range(1, values.shape[0] - 1):
        for j in range(1, values.shape[1] - 1):
            value = values[i, j]
            if value == -np.inf or value < values[i, j - 1] or value < values[i, j + 1]:
                continue
            for k in range(j - 1, j + 2):
                value = max(value, values[i - 1, k], values[i + 1, k])
            if value == values[i, j]:
                peaks[count, 0], peaks[count, 1], peaks[count, 2] = j - 1, i - 1, value
                count += 1
    chosen, found = np.empty((most, 2)), 0
    while found < most and count:
        best = 0
        for k in range(count):
            best = k if peaks[k, 2] > peaks[best, 2] else best
        if peaks[best, 2] == -np.inf:
            break
        x, y, peaks[best, 2], lonely = peaks[best, 0], peaks[best, 1], -np.inf, True
        for others in (used, chosen[:found]):
            for k in range(len(others)):
                lonely &= (others[k, 0] - x) ** 2 + (others[k, 1] - y) ** 2 >= apart**2
        chosen[found, 0], chosen[found, 1] = x, y
        found += lonely
    return chosen[:found]
