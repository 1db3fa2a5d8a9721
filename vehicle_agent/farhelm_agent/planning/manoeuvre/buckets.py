"""Segments sorted into square buckets, so that those near a place are quick to find."""

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, borrowing_kernel, kernel

Indices = NDArray[np.int32]


@borrowing_kernel
def nearest_on(
    x: float, y: float, ax: float, ay: float, bx: float, by: float
) -> tuple[float, float]:
    dx, dy = bx - ax, by - ay
    share = min(max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy + 1e-18), 0.0), 1.0)
    return ax + share * dx, ay + share * dy


@kernel
def bucketed(
    segments: Array, x: float, y: float, width: float, height: float, bucket: float, radius: float
) -> tuple[Indices, Indices]:
    """For each bucket from (x, y) on, where its list starts and ends; and all the lists.

    A list has the segments within `radius` of the bucket's centre. A segment's row begins with x
    and y of one end, then of the other.
    """
    rows, columns = int(height / bucket) + 1, int(width / bucket) + 1
    spans, members = np.zeros((rows, columns, 2), np.int32), np.empty(0, np.int32)
    for listing in (False, True):
        for k in range(len(segments)):
            ax, ay = segments[k, 0] - x, segments[k, 1] - y
            bx, by = segments[k, 2] - x, segments[k, 3] - y
            south, north = (min(ay, by) - radius) / bucket, (max(ay, by) + radius) / bucket
            west, east = (min(ax, bx) - radius) / bucket, (max(ax, bx) + radius) / bucket
            for row in range(max(int(south + 0.5), 0), min(int(north + 0.5), rows)):
                for column in range(max(int(west + 0.5), 0), min(int(east + 0.5), columns)):
                    middle_x, middle_y = (column + 0.5) * bucket, (row + 0.5) * bucket
                    near_x, near_y = nearest_on(middle_x, middle_y, ax, ay, bx, by)
                    if (near_x - middle_x) ** 2 + (near_y - middle_y) ** 2 <= radius**2:
                        if listing:
                            members[spans[row, column, 1]] = k
                        spans[row, column, 1] += 1
        if not listing:
            members = np.empty(_lay_out(spans), np.int32)
    return spans, members


@borrowing_kernel
def _lay_out(spans: Indices) -> int:
    """Turns counts into empty lists that have room for so many. Returns their sum."""
    total = 0
    for row in range(spans.shape[0]):
        for column in range(spans.shape[1]):
            count = spans[row, column, 1]
            spans[row, column, 0] = spans[row, column, 1] = total
            total += count
    return total
