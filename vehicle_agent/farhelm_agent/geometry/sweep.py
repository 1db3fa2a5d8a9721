"""The exact footprint, swept along a path over grid cells."""

import math
from typing import NamedTuple

from farhelm_agent.compiled import Cells, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import HEADING, Path, X, Y
from farhelm_protocol import OCCUPIED, UNKNOWN

_FIRST_RUN = 32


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
def _within_strip(
    low: float, high: float, slope: float, offset: float, half: float
) -> tuple[float, float]:
    """Narrows [low, high] toward the x for which |slope × x + offset| ≤ half."""
    if abs(slope) < 0.01:
        return low, high
    middle, spread = -offset / slope, half / abs(slope)
    return max(low, middle - spread), min(high, middle + spread)


@kernel
def _clearance(
    raster: Raster, own: Body, body: Body, poses: Path, k: int, reach: float, unseen: bool
) -> float:
    """The gap at row k to occupied cells, or to unseen ones not under `own` at row 0.

    It is at most `reach`.
    """
    x, y, size = poses[k, X], poses[k, Y], raster.resolution
    cos, sin = math.cos(poses[k, HEADING]), math.sin(poses[k, HEADING])
    first_cos, first_sin = math.cos(poses[0, HEADING]), math.sin(poses[0, HEADING])
    shift, half_length = (body.ahead - body.behind) / 2, (body.ahead + body.behind) / 2
    centre_x, centre_y = x + shift * cos - raster.x, y + shift * sin - raster.y
    span_x = half_length * abs(cos) + body.half_width * abs(sin) + reach
    span_y = half_length * abs(sin) + body.half_width * abs(cos) + reach
    rows, columns = raster.cells.shape
    sought = UNKNOWN if unseen else OCCUPIED
    south, north = math.floor((centre_y - span_y) / size), math.floor((centre_y + span_y) / size)
    gap = reach
    for row in range(south, north + 1):
        # Only the cells between both pairs of the grown body's sides can be near enough.
        dy, low, high = (row + 0.5) * size - centre_y, -span_x, span_x
        low, high = _within_strip(low, high, cos, dy * sin, half_length + reach + size)
        low, high = _within_strip(low, high, -sin, dy * cos, body.half_width + reach + size)
        west, east = math.floor((centre_x + low) / size), math.floor((centre_x + high) / size)
        if 0 <= row < rows and west >= 0 and east < columns:
            found = False
            for column in range(max(west, 0), east + 1):
                found |= raster.cells[row, column] == sought
            if not found:
                continue
        for column in range(west, east + 1):
            inside = 0 <= row < rows and 0 <= column < columns
            if (raster.cells[row, column] if inside else UNKNOWN) != sought:
                continue
            cell_x, cell_y = raster.x + (column + 0.5) * size, raster.y + (row + 0.5) * size
            if unseen:
                dx, dy = cell_x - poses[0, X], cell_y - poses[0, Y]
                if _cell_separation(dx, dy, first_cos, first_sin, own, size / 2) <= 0:
                    continue
            gap = min(gap, _cell_separation(cell_x - x, cell_y - y, cos, sin, body, size / 2))
    return gap


@kernel
def _envelope(body: Body, poses: Path, first: int, last: int, margin: float) -> Body:
    """A rectangle at the middle row that holds the grown body at every row from first to last."""
    middle = (first + last) // 2
    cos, sin = math.cos(poses[middle, HEADING]), math.sin(poses[middle, HEADING])
    lever = max(body.ahead, body.behind) + body.half_width + 2 * margin
    ahead = behind = aside = 0.0
    for k in range(first, last + 1):
        dx, dy = poses[k, X] - poses[middle, X], poses[k, Y] - poses[middle, Y]
        swing = lever * min(abs(poses[k, HEADING] - poses[middle, HEADING]), 2.0)
        along = dx * cos + dy * sin
        ahead, behind = max(ahead, swing + along), max(behind, swing - along)
        aside = max(aside, swing + abs(dy * cos - dx * sin))
    return Body(
        body.ahead + margin + ahead, body.behind + margin + behind, body.half_width + margin + aside
    )


@kernel
def _first_nearer(raster: Raster, body: Body, poses: Path, least: float, unseen: bool) -> int:
    """The first row after row 0 with less clearance than `least`, or -1.

    Most rows are far from anything, so runs of them are cleared at once by their envelope.
    """
    k, run, reach = 1, _FIRST_RUN, max(least, 0.0)
    while k < len(poses):
        last = min(k + run, len(poses)) - 1
        if last > k:
            whole = _envelope(body, poses, k, last, reach + 1e-6)
            if _clearance(raster, body, whole, poses, (k + last) // 2, 0.0, unseen) < 0:
                run = max((last + 1 - k) // 4, 1)
                continue
        elif _clearance(raster, body, body, poses, k, reach, unseen) < least:
            return k
        k, run = last + 1, 2 * run
    return -1


@kernel
def first_contact(raster: Raster, body: Body, poses: Path, margin: float) -> int:
    """The first row that comes within `margin` of an occupied cell, or -1.

    A body that starts inside the margin may go on as long as it gets no closer; in the margin's
    outer half a little closer is allowed, because a kerb is a staircase of cells.
    """
    start = _clearance(raster, body, body, poses, 0, 2 * margin, False)
    if start < -0.5 * raster.resolution:
        return 0
    least = min(margin, max(start - 0.25 * margin, min(start, 0.5 * margin))) - 1e-6
    return _first_nearer(raster, body, poses, least, False)


@kernel
def first_unseen(raster: Raster, body: Body, poses: Path) -> int:
    """The first row that covers a cell not yet seen, or -1. No sensor sees under the vehicle."""
    return _first_nearer(raster, body, poses, 0.0, True)
