"""Exact line of sight from a sensor at the origin: the limit of casting ever more rays.

A face is an edge (x0, y0, x1, y1) whose outside, its right, is turned to the sensor. Its shadow is
convex: between the rays through its two ends, and behind it. So a shadow covers one interval of
any straight line, be that a row of cells or another face.
"""

import math

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, Cells, kernel
from farhelm_sim.sensors.raster import cell_index

_SLIVER = 1e-6
"""Lengths below this, in cells, are rounding errors."""


def within(edges: Array, reach: float) -> NDArray[np.bool_]:
    """Which edges may enter the square that reaches so far from the origin."""
    x0, y0, x1, y1 = edges.T
    near = (np.minimum(x0, x1) < reach) & (np.maximum(x0, x1) > -reach)
    return np.asarray(near & (np.minimum(y0, y1) < reach) & (np.maximum(y0, y1) > -reach))


def facing_within(edges: Array, reach: float) -> NDArray[np.bool_]:
    """Which edges are faces, leaving out most that lie beyond the reach."""
    x0, y0, x1, y1 = edges.T
    return np.asarray(within(edges, reach) & (x0 * y1 - y0 * x1 < 0))


@kernel
def _keep_positive(low: float, high: float, value: float, slope: float) -> tuple[float, float]:
    """The part of [low, high] in which value + slope × t ≥ 0. It is empty if low > high."""
    if slope > 0:
        return max(low, -value / slope), high
    if slope < 0:
        return low, min(high, -value / slope)
    return (low, high) if value >= 0 else (math.inf, -math.inf)


@kernel
def _shadow_on_line(
    faces: Array, index: int, x: float, y: float, dx: float, dy: float, low: float, high: float
) -> tuple[float, float]:
    """The t in [low, high] for which (x, y) + t × (dx, dy) lies in one face's shadow."""
    x0, y0, x1, y1 = faces[index, 0], faces[index, 1], faces[index, 2], faces[index, 3]
    low, high = _keep_positive(low, high, y0 * x - x0 * y, y0 * dx - x0 * dy)
    low, high = _keep_positive(low, high, x1 * y - y1 * x, x1 * dy - y1 * dx)
    east, north = x1 - x0, y1 - y0
    # The margin keeps two faces that coincide from hiding each other.
    behind = east * (y - y0) - north * (x - x0) - _SLIVER * (abs(east) + abs(north))
    return _keep_positive(low, high, behind, east * dy - north * dx)


@kernel
def _within_reach(x: float, y: float, dx: float, dy: float, reach: float) -> tuple[float, float]:
    """The t for which (x, y) + t × (dx, dy) is within reach of the sensor."""
    squared, along = dx * dx + dy * dy, x * dx + y * dy
    discriminant = along * along - squared * (x * x + y * y - reach * reach)
    if discriminant <= 0:
        return math.inf, -math.inf
    root = math.sqrt(discriminant)
    return (-along - root) / squared, (-along + root) / squared


@kernel
def _set_centres_between(cells: Cells, row: int, west: float, east: float, value: bool) -> None:
    columns = cells.shape[1]
    first = max(cell_index(west + 0.5 - _SLIVER, columns), 0)
    for column in range(first, cell_index(east + 0.5 + _SLIVER, columns)):
        cells[row, np.uint64(column)] = value


@kernel
def _shadow_top(x0: float, y0: float, x1: float, y1: float, reach: float) -> float:
    """No part of a face's shadow that is within reach lies further north."""
    if max(y0, y1) <= 0:
        return max(y0, y1)
    if x0 * x1 <= 0:
        return reach
    return reach * max(y0 / math.hypot(x0, y0), y1 / math.hypot(x1, y1))


@kernel
def mark_visible_cells(visible: Cells, x: float, y: float, faces: Array, reach: float) -> None:
    """Set the cells whose centres are in sight of a sensor at (x, y). `visible` starts as zeros."""
    spans = np.empty((len(visible), 2))
    for row in range(len(visible)):
        spans[row, 0], spans[row, 1] = _within_reach(0.0, row + 0.5 - y, 1.0, 0.0, reach)
        _set_centres_between(visible, row, x + spans[row, 0], x + spans[row, 1], True)
    for index in range(len(faces)):
        x0, y0, x1, y1 = faces[index, 0], faces[index, 1], faces[index, 2], faces[index, 3]
        top, bottom = _shadow_top(x0, y0, x1, y1, reach), -_shadow_top(x0, -y0, x1, -y1, reach)
        first, last = (
            cell_index(y + bottom - 1, len(visible)),
            cell_index(y + top + 1, len(visible)),
        )
        for row in range(max(first, 0), min(last + 1, len(visible))):
            west, east = spans[row, 0], spans[row, 1]
            low, high = _shadow_on_line(faces, index, 0.0, row + 0.5 - y, 1.0, 0.0, west, east)
            if low <= high:
                _set_centres_between(visible, row, x + low, x + high, False)


@kernel
def visible_parts(faces: Array, reach: float) -> Array:
    """The pieces of faces that are in sight, as rows of x0, y0, x1, y1 and the face's index."""
    # The nearest of n faces changes at most 2n times around the sensor, and barely more often
    # where faces cross.
    parts = np.empty((4 * len(faces), 5))
    shadows = np.empty((len(faces), 2))
    count = 0
    for index in range(len(faces)):
        x, y = faces[index, 0], faces[index, 1]
        dx, dy = faces[index, 2] - x, faces[index, 3] - y
        start, end = _within_reach(x, y, dx, dy, reach)
        start, end, sliver = max(start, 0.0), min(end, 1.0), _SLIVER / math.hypot(dx, dy)
        found = 0
        for other in range(len(faces)):
            if start >= end:
                break
            # Most faces lie wholly to one side of the other's shadow, which takes no division.
            x0, y0, x1, y1 = faces[other, 0], faces[other, 1], faces[other, 2], faces[other, 3]
            past_first = max(y0 * x - x0 * y, y0 * (x + dx) - x0 * (y + dy))
            if min(past_first, max(x1 * y - y1 * x, x1 * (y + dy) - y1 * (x + dx))) < -_SLIVER:
                continue
            low, high = _shadow_on_line(faces, other, x, y, dx, dy, start, end)
            if high <= low or other == index:
                continue
            if low <= start:
                start = high
            elif high >= end:
                end = low
            else:
                shadows[found, 0], shadows[found, 1] = low, high
                found += 1
        while start < end and count < len(parts):
            stop = resume = end
            for other in range(found):
                if shadows[other, 1] > start and shadows[other, 0] < stop:
                    stop, resume = shadows[other, 0], shadows[other, 1]
            if stop - start > sliver:
                parts[count, 0], parts[count, 1] = x + start * dx, y + start * dy
                parts[count, 2], parts[count, 3] = x + stop * dx, y + stop * dy
                parts[count, 4] = index
                count += 1
            start = resume
    return parts[:count]
