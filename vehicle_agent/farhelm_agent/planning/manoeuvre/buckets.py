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
    share = ((x - ax) * dx + (y - ay) * dy) * (1 / (dx * dx + dy * dy + 1e-18))
    share = min(max(share, 0.0), 1.0)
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
    spans, per_metre, most = np.zeros((rows, columns, 2), np.int32), 1 / bucket, 1
    boxes = np.empty((len(segments), 2, 2), np.int32)
    for k in range(len(segments)):
        cells = 1
        for axis, (origin, size) in enumerate(((x, columns), (y, rows))):
            a, b = segments[k, axis] - origin, segments[k, axis + 2] - origin
            boxes[k, axis, 0] = min(max((min(a, b) - radius) * per_metre + 0.5, 0.0), size)
            boxes[k, axis, 1] = min(max((max(a, b) + radius) * per_metre + 0.5, 0.0), size)
            cells *= boxes[k, axis, 1] - boxes[k, axis, 0]
        most += cells
    pairs, count = np.empty((most, 3), np.int32), 0
    for k in range(len(segments)):
        ax, ay, bx, by = (
            segments[k, 0] - x,
            segments[k, 1] - y,
            segments[k, 2] - x,
            segments[k, 3] - y,
        )
        for row in range(boxes[k, 1, 0], boxes[k, 1, 1]):
            for column in range(boxes[k, 0, 0], boxes[k, 0, 1]):
                middle_x, middle_y = (column + 0.5) * bucket, (row + 0.5) * bucket
                near_x, near_y = nearest_on(middle_x, middle_y, ax, ay, bx, by)
                # No branch, as none could be predicted.
                near = (near_x - middle_x) ** 2 + (near_y - middle_y) ** 2 <= radius**2
                pairs[count, 0], pairs[count, 1], pairs[count, 2] = row, column, k
                spans[row, column, 1] += near
                count += near
    members = np.empty(_lay_out(spans), np.int32)
    for pair in range(count):
        row, column = pairs[pair, 0], pairs[pair, 1]
        members[spans[row, column, 1]] = pairs[pair, 2]
        spans[row, column, 1] += 1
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
