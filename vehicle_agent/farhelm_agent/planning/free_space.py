"""The room that the path may use, on the window of the grid that the planners need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, Cells, kernel
from farhelm_agent.geometry.sweep import Raster
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN

_SUBPIXEL_BITS = 4


class Field(NamedTuple):
    """Distances, one per cell centre."""

    values: NDArray[np.float32]
    x: float
    y: float
    resolution: float


@dataclass(frozen=True)
class FreeSpace:
    raster: Raster
    """The grid, with all that lies outside the region occupied."""
    obstacles: Field
    boundary: Field
    """The distance to the region's edge."""
    room: Field
    """The smaller of the two."""


def free_space(
    grid: Raster,
    region: shapely.Geometry,
    window: tuple[float, float, float, float],
    erased: Sequence[Array] = (),
    added: Sequence[Array] = (),
) -> FreeSpace:
    """`window` is west, south, east, north. `erased` and `added` are convex polygons."""
    raster = standing_grid(grid, window, erased)
    cells = raster.cells
    for polygon in added:
        cv2.fillConvexPoly(cells, _pixels(raster, polygon), OCCUPIED, shift=_SUBPIXEL_BITS)
    inside = np.zeros_like(cells)
    rings = shapely.get_rings(shapely.get_parts(region))
    outlines = [_pixels(raster, shapely.get_coordinates(ring)) for ring in rings]
    cv2.fillPoly(inside, outlines, 1, shift=_SUBPIXEL_BITS)
    outside = inside == 0
    # OpenCV fills the cells that an outline passes through. Distances are measured to those, and
    # only the ones beyond collide, so a path that keeps its distance always passes the check.
    cv2.polylines(inside, outlines, True, 0, shift=_SUBPIXEL_BITS)

    obstacles = _distances(raster, (cells != OCCUPIED).view(np.uint8), raster.resolution / 2)
    boundary = _distances(raster, inside, 0.0)
    cells[outside] = OCCUPIED
    room = obstacles._replace(values=np.minimum(obstacles.values, boundary.values))
    return FreeSpace(raster, obstacles, boundary, room)


def standing_grid(grid: Raster, window: Sequence[float], erased: Sequence[Array]) -> Raster:
    """A copy of the window in which nothing inside the `erased` polygons is occupied."""
    raster = _crop(grid, window)
    if erased:
        mask = np.zeros_like(raster.cells)
        for polygon in erased:
            cv2.fillConvexPoly(mask, _pixels(raster, polygon), 1, shift=_SUBPIXEL_BITS)
        # Free rather than unknown: the road user's prediction accounts for that ground.
        raster.cells[mask.view(bool)] = FREE
    return raster


def _crop(grid: Raster, window: Sequence[float]) -> Raster:
    size = grid.resolution
    west, south = math.floor((window[0] - grid.x) / size), math.floor((window[1] - grid.y) / size)
    east, north = math.ceil((window[2] - grid.x) / size), math.ceil((window[3] - grid.y) / size)
    cells = np.full((north - south, east - west), UNKNOWN, dtype=np.uint8)
    known = grid.cells[max(south, 0) : max(north, 0), max(west, 0) : max(east, 0)]
    row, column = max(-south, 0), max(-west, 0)
    cells[row : row + known.shape[0], column : column + known.shape[1]] = known
    return Raster(cells, grid.x + west * size, grid.y + south * size, size)


def _pixels(raster: Raster, points: Array) -> NDArray[np.int32]:
    cells = (points - (raster.x, raster.y)) / raster.resolution - 0.5
    pixels: NDArray[np.int32] = np.rint(cells * 2**_SUBPIXEL_BITS).astype(np.int32)
    return pixels


def _distances(raster: Raster, open_cells: Cells, inset: float) -> Field:
    # The 5 × 5 mask errs by 2% at most, and only the nearest two metres matter.
    cells = np.asarray(cv2.distanceTransform(open_cells, cv2.DIST_L2, cv2.DIST_MASK_5), np.float32)
    np.minimum(cells, 1e4, out=cells)
    cells *= np.float32(raster.resolution)
    cells -= np.float32(inset)
    return Field(cells, raster.x, raster.y, raster.resolution)


@kernel
def distance_at(field: Field, x: float, y: float) -> tuple[float, float, float]:
    """The bilinear distance and its gradient. Outside the window there is no room."""
    column = (x - field.x) / field.resolution - 0.5
    row = (y - field.y) / field.resolution - 0.5
    rows, columns = field.values.shape
    if not (0 <= column < columns - 1 and 0 <= row < rows - 1):
        return 0.0, 0.0, 0.0
    i, j = int(row), int(column)
    up, across = row - i, column - j
    south_west, south_east = float(field.values[i, j]), float(field.values[i, j + 1])
    north_west, north_east = float(field.values[i + 1, j]), float(field.values[i + 1, j + 1])
    south = south_west + across * (south_east - south_west)
    north = north_west + across * (north_east - north_west)
    eastward = (1 - up) * (south_east - south_west) + up * (north_east - north_west)
    return (
        south + up * (north - south),
        eastward / field.resolution,
        (north - south) / field.resolution,
    )
