"""The room that the path may use, on the window of the grid that the planners need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, Cells, borrowing_kernel, kernel
from farhelm_agent.geometry.region import outline_of
from farhelm_agent.geometry.sweep import Raster
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN

SUBPIXEL_BITS = 4
_FAR_CELLS = np.float32(1e4)
_NEIGHBOURS = np.ones((3, 3), dtype=np.uint8)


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
    likely: "FreeSpace | None" = None
    """The same with kerbs where the map has them and the sensors have not looked yet."""


def free_space(
    grid: Raster,
    region: shapely.Geometry,
    window: Sequence[float],
    erased: Sequence[Array] = (),
    added: Sequence[Array] = (),
    roads: Sequence[Array] = (),
) -> FreeSpace:
    """`window` is west, south, east, north. `erased` and `added` are convex polygons.

    `roads` are the outlines of the mapped lanes, where the drive is known to keep to them.
    """
    raster = standing_grid(grid, window, erased)
    for polygon in added:
        cv2.fillConvexPoly(raster.cells, pixels_of(raster, polygon), OCCUPIED, shift=SUBPIXEL_BITS)
    inside = np.zeros_like(raster.cells)
    outlines = _pixels_of_each(raster, outline_of(region).rings)
    cv2.fillPoly(inside, outlines, 1, shift=SUBPIXEL_BITS)
    # Cells are too coarse to judge a narrow corridor by, so only those well outside collide, and
    # `first_beyond` has the last word. Distances are measured to the cells on the outline.
    outside = cv2.dilate(inside, _NEIGHBOURS) == 0
    cv2.polylines(inside, outlines, True, 0, shift=SUBPIXEL_BITS)
    boundary = distance_field(raster, inside, 0.0)

    def with_obstacles(cells: Cells, likely: FreeSpace | None = None) -> FreeSpace:
        obstacles = distance_field(
            raster, (cells != OCCUPIED).view(np.uint8), raster.resolution / 2
        )
        cells = _occupied_where(outside, cells)
        room = obstacles._replace(values=np.minimum(obstacles.values, boundary.values))
        return FreeSpace(raster._replace(cells=cells), obstacles, boundary, room, likely)

    likely = None
    if roads and (kerbs := unseen_kerbs(raster, roads) & ~outside).any():
        likely = with_obstacles(_occupied_where(kerbs, raster.cells))
    return with_obstacles(raster.cells, likely)


def _occupied_where(mask: NDArray[np.bool_], cells: Cells) -> Cells:
    # Occupied is the highest value, and this is several times quicker than assigning by mask.
    marked: Cells = np.maximum(cells, mask.view(np.uint8) * np.uint8(OCCUPIED))
    return marked


def unseen_kerbs(raster: Raster, roads: Sequence[Array]) -> NDArray[np.bool_]:
    road = np.zeros_like(raster.cells)
    for outline in _pixels_of_each(raster, roads):
        cv2.fillPoly(road, [outline], 1, shift=SUBPIXEL_BITS)
    # Neighbouring lanes leave slivers between them.
    off_road = cv2.dilate(road, _NEIGHBOURS, iterations=2) == 0
    return np.asarray(off_road & (raster.cells == UNKNOWN))


def standing_grid(grid: Raster, window: Sequence[float], erased: Sequence[Array]) -> Raster:
    """A copy of the window in which nothing inside the `erased` polygons is occupied."""
    raster = _crop(grid, window)
    if erased:
        mask = np.zeros_like(raster.cells)
        for polygon in erased:
            cv2.fillConvexPoly(mask, pixels_of(raster, polygon), 1, shift=SUBPIXEL_BITS)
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


def pixels_of(raster: Raster, points: Array) -> NDArray[np.int32]:
    cells = (points - (raster.x, raster.y)) / raster.resolution - 0.5
    pixels: NDArray[np.int32] = np.rint(cells * 2**SUBPIXEL_BITS).astype(np.int32)
    return pixels


def _pixels_of_each(raster: Raster, outlines: Sequence[Array]) -> list[NDArray[np.int32]]:
    if not outlines:
        return []
    pixels = pixels_of(raster, np.concatenate(outlines))
    ends = accumulate(map(len, outlines), initial=0)
    return [pixels[start:end] for start, end in pairwise(ends)]


def distance_field(raster: Raster, open_cells: Cells, inset: float) -> Field:
    # The 5 × 5 mask errs by 2% at most, and only the nearest two metres matter.
    cells = np.asarray(cv2.distanceTransform(open_cells, cv2.DIST_L2, cv2.DIST_MASK_5), np.float32)
    _to_metres(cells.reshape(-1), np.float32(raster.resolution), np.float32(inset))
    return Field(cells, raster.x, raster.y, raster.resolution)


@kernel
def _to_metres(cells: NDArray[np.float32], resolution: np.float32, inset: np.float32) -> None:
    for k in range(len(cells)):
        cells[k] = min(cells[k], _FAR_CELLS) * resolution - inset


@borrowing_kernel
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
