"""A map made of cells, and their exact outlines."""

from dataclasses import dataclass

import cv2
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from farhelm_agent.compiled import Array, Cells
from farhelm_protocol import UNKNOWN
from farhelm_protocol.frames import to_local, to_world

_TILE = 128
"""Outlines are traced tile by tile, which keeps the cost linear and every wall a small polygon."""


@dataclass(frozen=True, slots=True, eq=False)
class Occupancy:
    cells: Cells
    """UNKNOWN, FREE or OCCUPIED, as [row along the origin's y, column along its x]."""
    resolution: float
    origin: tuple[float, float, float]
    """x, y and yaw of the outer corner of cell [0, 0]."""

    def at(self, x: float, y: float) -> int:
        """Beyond the edge all is unknown."""
        column, row = self.to_cells((x, y))
        rows, columns = self.cells.shape
        inside = 0 <= row < rows and 0 <= column < columns
        return int(self.cells[int(row), int(column)]) if inside else UNKNOWN

    def to_cells(self, points: ArrayLike) -> Array:
        return to_local(points, *self.origin) / self.resolution

    def to_world(self, points: ArrayLike) -> Array:
        return to_world(np.asarray(points) * self.resolution, *self.origin)

    def pieces(self, mask: NDArray[np.bool_]) -> list[shapely.Polygon]:
        """Polygons that cover just these cells, none larger than a tile."""
        return list(shapely.transform(np.array(_traced(mask), dtype=object), self.to_world))

    def area(self, mask: NDArray[np.bool_]) -> shapely.Geometry:
        # Joined while the corners are still whole numbers, so that rounding leaves no seams.
        return shapely.transform(shapely.union_all(_traced(mask)), self.to_world)


def corner_count(mask: NDArray[np.bool_]) -> int:
    """Of the outlines, without tracing them. Cells that meet diagonally share two corners."""
    padded = np.pad(mask, 1).view(np.int8)
    return int(np.abs(np.diff(np.diff(padded, axis=0), axis=1)).sum())


def _traced(mask: NDArray[np.bool_]) -> list[shapely.Polygon]:
    polygons = []
    for row in range(0, mask.shape[0], _TILE):
        for column in range(0, mask.shape[1], _TILE):
            tile = mask[row : row + _TILE, column : column + _TILE]
            if tile.any():
                polygons += _outlines(tile, np.array([column, row]))
    # A ring touches itself where two cells meet only at a corner.
    valid = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    return list(shapely.get_parts(shapely.simplify(shapely.get_parts(valid), 0.0)))


def _outlines(tile: NDArray[np.bool_], corner: NDArray[np.int_]) -> list[shapely.Polygon]:
    # OpenCV follows the centres of the outermost cells. Those of cells cut in four each lie next
    # to one corner of the whole cell, which is the point wanted.
    quartered = tile.astype(np.uint8).repeat(2, axis=0).repeat(2, axis=1)
    contours, links = cv2.findContours(quartered, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    rings = [(contour[:, 0] + 1) // 2 + corner for contour in contours]
    parents = links[0, :, 3].tolist()
    holes: dict[int, list[ArrayLike]] = {at: [] for at, parent in enumerate(parents) if parent < 0}
    for ring, parent in zip(rings, parents, strict=True):
        if parent >= 0:
            holes[parent].append(ring)
    return [shapely.Polygon(rings[at], inner) for at, inner in holes.items()]
