"""The exact footprint, swept along a path over grid cells."""

import math
from typing import NamedTuple

from farhelm_agent.compiled import Cells, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import HEADING, Path, X, Y
from farhelm_protocol import OCCUPIED, UNKNOWN


class Raster(NamedTuple):
    cells: Cells
    x: float
    y: float
    resolution: float


@kernel
def _cell_separation(
    dx: float, dy: float, cos: float, sin: float, body: Body, half: float
) -> float:
    """The gap along the best separating axis, for a cell at (dx, dy) from the reference point."""
    shift, half_length = (body.ahead - body.behind) / 2, (body.ahead + body.behind) / 2
    dx, dy = dx - shift * cos, dy - shift * sin
    slanted = half * (abs(cos) + abs(sin))
    return max(
        abs(dx * cos + dy * sin) - half_length - slanted,
        abs(dy * cos - dx * sin) - body.half_width - slanted,
        abs(dx) - half - half_length * abs(cos) - body.half_width * abs(sin),
        abs(dy) - half - half_length * abs(sin) - body.half_width * abs(cos),
    )


@kernel
def _clearance(
    raster: Raster, body: Body, poses: Path, k: int, reach: float, unseen: bool
) -> float:
    """The gap at row k to occupied cells, or to unseen ones not under row 0. At most `reach`."""
    x, y, size = poses[k, X], poses[k, Y], raster.resolution
    cos, sin = math.cos(poses[k, HEADING]), math.sin(poses[k, HEADING])
    first_cos, first_sin = math.cos(poses[0, HEADING]), math.sin(poses[0, HEADING])
    shift, half_length = (body.ahead - body.behind) / 2, (body.ahead + body.behind) / 2
    centre_x, centre_y = x + shift * cos - raster.x, y + shift * sin - raster.y
    span_x = half_length * abs(cos) + body.half_width * abs(sin) + reach
    span_y = half_length * abs(sin) + body.half_width * abs(cos) + reach
    rows, columns = raster.cells.shape
    sought = UNKNOWN if unseen else OCCUPIED
    west, east = math.floor((centre_x - span_x) / size), math.floor((centre_x + span_x) / size)
    south, north = math.floor((centre_y - span_y) / size), math.floor((centre_y + span_y) / size)
    gap = reach
    for row in range(south, north + 1):
        for column in range(west, east + 1):
            inside = 0 <= row < rows and 0 <= column < columns
            if (raster.cells[row, column] if inside else UNKNOWN) != sought:
                continue
            cell_x, cell_y = raster.x + (column + 0.5) * size, raster.y + (row + 0.5) * size
            if unseen:
                dx, dy = cell_x - poses[0, X], cell_y - poses[0, Y]
                if _cell_separation(dx, dy, first_cos, first_sin, body, size / 2) <= 0:
                    continue
            gap = min(gap, _cell_separation(cell_x - x, cell_y - y, cos, sin, body, size / 2))
    return gap


@kernel
def first_contact(raster: Raster, body: Body, poses: Path, margin: float) -> int:
    """The first row that comes within `margin` of an occupied cell, or -1.

    A body that starts inside the margin may go on as long as it gets no closer; in the margin's
    outer half a little closer is allowed, because a kerb is a staircase of cells.
    """
    start = _clearance(raster, body, poses, 0, 2 * margin, False)
    if start < -0.5 * raster.resolution:
        return 0
    least = min(margin, max(start - 0.25 * margin, min(start, 0.5 * margin))) - 1e-6
    for k in range(1, len(poses)):
        if _clearance(raster, body, poses, k, margin, False) < least:
            return k
    return -1


@kernel
def first_unseen(raster: Raster, body: Body, poses: Path) -> int:
    """The first row that covers a cell not yet seen, or -1. No sensor sees under the vehicle."""
    for k in range(1, len(poses)):
        if _clearance(raster, body, poses, k, 0.0, True) < 0:
            return k
    return -1
