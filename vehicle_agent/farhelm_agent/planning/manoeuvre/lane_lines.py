"""The middles of the lanes: how far a place is from one that runs each way."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.planning.manoeuvre.buckets import Indices, bucketed, nearest_on

HEADINGS = 8
"""Anticlockwise from the east."""
_SAME_WAY = 50 / 360 * HEADINGS
"""A lane runs a heading's way if it is within 50° of it."""
_STRAIGHT = 0.04
"""Of the reach: how far a lane may stray from the line on which a piece set out."""
_HALF_WIDTH, _BARRED = 4, 5
"""Columns of a piece after its two ends. For each heading, 0 if it runs that way, else infinity."""


class LaneLines(NamedTuple):
    reach: float
    """Distances are told up to this. It is also the side of a bucket."""
    pieces: Array
    spans: Indices
    members: Indices
    """Empty where no lane is near the raster."""
    squares: Array
    """By heading: the squared distances that `look_up` found last."""


@borrowing_kernel
def _middle(bounds: Array, k: int) -> tuple[float, float, float]:
    """Its x and y, and half the lane's width there."""
    dx, dy = (bounds[k, 2] - bounds[k, 0]) / 2, (bounds[k, 3] - bounds[k, 1]) / 2
    return bounds[k, 0] + dx, bounds[k, 1] + dy, math.sqrt(dx**2 + dy**2)


@kernel
def lane_lines(
    bounds: Array,
    lanes: NDArray[np.int64],
    x: float,
    y: float,
    width: float,
    height: float,
    reach: float,
) -> LaneLines:
    """In a window from (x, y). A piece goes on while its lane is straight and of one width."""
    most = 0
    for lane in range(len(lanes)):
        most += lanes[lane, 1] - lanes[lane, 0]
    pieces, count, tolerance = np.empty((most, _BARRED + HEADINGS)), 0, _STRAIGHT * reach
    for lane in range(len(lanes)):
        last, end = lanes[lane, 0], lanes[lane, 1]
        while last + 1 < end:
            ax, ay, half = _middle(bounds, last)
            bx, by, other_half = _middle(bounds, last + 1)
            last, east, north = last + 1, bx - ax, by - ay
            length = math.sqrt(east**2 + north**2)
            if length == 0:
                continue
            while last + 1 < end:
                next_x, next_y, next_half = _middle(bounds, last + 1)
                aside = ((next_y - ay) * east - (next_x - ax) * north) / length
                onward = (next_x - bx) * east + (next_y - by) * north >= 0
                if not onward or max(abs(aside), abs(next_half - half)) > tolerance:
                    break
                last, bx, by, other_half = last + 1, next_x, next_y, next_half
            heading = math.atan2(by - ay, bx - ax) * HEADINGS / math.tau
            pieces[count, 0], pieces[count, 1], pieces[count, 2], pieces[count, 3] = ax, ay, bx, by
            pieces[count, _HALF_WIDTH] = (half + other_half) / 2
            for each in range(HEADINGS):
                apart = abs(each - heading)
                runs = min(apart, abs(apart - HEADINGS)) <= _SAME_WAY
                pieces[count, _BARRED + each] = 0.0 if runs else math.inf
            count += 1
    radius = (1 + math.sqrt(0.5)) * reach
    spans, members = bucketed(pieces[:count], x, y, width, height, reach, radius)
    return LaneLines(reach, pieces, spans, members, np.empty(HEADINGS))


@borrowing_kernel
def look_up(lanes: LaneLines, row: int, column: int, x: float, y: float) -> bool:
    """Fills `squares` for a place in this bucket. Returns whether it is on a lane."""
    pieces, squares, paved = lanes.pieces, lanes.squares, False
    for heading in range(HEADINGS):
        squares[heading] = lanes.reach**2 if len(lanes.members) else 0.0
    if 0 <= row < lanes.spans.shape[0] and 0 <= column < lanes.spans.shape[1]:
        for member in range(lanes.spans[row, column, 0], lanes.spans[row, column, 1]):
            k = np.uint32(lanes.members[np.uint32(member)])
            ax, ay, bx, by = pieces[k, 0], pieces[k, 1], pieces[k, 2], pieces[k, 3]
            near_x, near_y = nearest_on(x, y, ax, ay, bx, by)
            square = (near_x - x) ** 2 + (near_y - y) ** 2
            paved |= square < pieces[k, _HALF_WIDTH] ** 2
            for heading in range(HEADINGS):
                squares[heading] = min(squares[heading], square + pieces[k, _BARRED + heading])
    return paved
