"""The time-dependent Voronoi field (Folkers et al., equation 2), wherever it is asked for."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import borrowing_kernel

Floats = NDArray[np.float32]

_PROBES = 2
_STILL_RISING = 0.8
"""Per metre. A raster's distances and slopes err a little, so they never rise by quite 1."""


class VoronoiField(NamedTuple):
    borders: Floats
    """[time, row, column]: the distance to the free space's border.

    The last time is the standing world alone, and holds from then on.
    """
    x: float
    y: float
    cell: float
    shortfall: float
    """How much `borders` understate."""
    step_s: float
    alpha: float
    reach: float


@borrowing_kernel
def border_at(field: VoronoiField, layer: int, x: float, y: float) -> tuple[float, float, float]:
    """The distance to the border, bilinear, and its slopes to the east and north."""
    (_, rows, columns), per_metre = field.borders.shape, 1 / field.cell
    row = min(max((y - field.y) * per_metre - 0.5, 0.0), rows - 1.001)
    column = min(max((x - field.x) * per_metre - 0.5, 0.0), columns - 1.001)
    # Unsigned, which spares each access the test for counting from the end.
    i, j, borders = np.uint32(row), np.uint32(column), field.borders[layer]
    up, across = row - i, column - j
    south_rise = borders[i, j + 1] - borders[i, j]
    north_rise = borders[i + 1, j + 1] - borders[i + 1, j]
    south = borders[i, j] + across * south_rise
    north = borders[i + 1, j] + across * north_rise
    return (
        south + up * (north - south) + field.shortfall,
        (south_rise + up * (north_rise - south_rise)) * per_metre,
        (north - south) * per_metre,
    )


@borrowing_kernel
def to_voronoi_path(
    field: VoronoiField, layer: int, x: float, y: float, border: float, east: float, north: float
) -> float:
    """How far the Voronoi path is, straight away from the border, given `border_at` the place.

    The distance to the border rises metre for metre up to the path, and falls beyond it, so one
    probe beyond the path tells where it is. No probe leaps further than the room that it has.
    """
    slope, gone = math.sqrt(east**2 + north**2) + 1e-9, 0.0
    east, north = east / slope, north / slope
    for _ in range(_PROBES):
        leap = max(border, field.cell)
        x, y = x + leap * east, y + leap * north
        rise = border_at(field, layer, x, y)[0] - border
        if rise < _STILL_RISING * leap:
            # On the path itself the slope fades, and its direction means nothing.
            return (gone + max(leap + rise, 0.0) / 2) * min(slope, 1.0)
        gone, border = gone + leap, border + rise
    # So far off, the distance hardly changes the field any more.
    return gone + border / 2


@borrowing_kernel
def potential(obstacle: float, path: float, alpha: float, reach: float) -> float:
    """ρ, from the body's distance to obstacles, within `reach`, and the axle's to the path."""
    if obstacle <= 0:
        return 1.0
    return alpha * path / ((alpha + obstacle) * (obstacle + path)) * (1 - obstacle / reach) ** 2
