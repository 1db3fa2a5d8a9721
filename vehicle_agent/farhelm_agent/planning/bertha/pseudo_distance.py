"""The pseudo-distance to a line or to polygons (Ziegler et al., III-E), with exact derivatives.

A point is projected along a normal that turns evenly from one corner to the next, so its foot never
jumps. Distances are positive to the left, which is the outside of a clockwise polygon.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.planning.sqp.program import Indices

_X, _Y, _COS, _SIN, _LENGTH, _FIRST_SLOPE, _LAST_SLOPE = range(7)
DISTANCE, SHARE = range(2)


class Polygons(NamedTuple):
    """Convex and clockwise."""

    segments: Array
    starts: Indices
    """Where each one's segments begin, and where the last one's end."""
    discs: Array
    """x, y and radius of a disc round each."""
    spans: Indices
    """For each time interval, the first polygon in force and the one after the last."""


def segments_of(first: Array, last: Array, first_tangents: Array, last_tangents: Array) -> Array:
    """From complex numbers: the corners at both ends, and the tangents there."""
    chords = last - first
    lengths = np.abs(chords)
    directions = chords / lengths
    slopes = (np.tan(np.angle(each / directions)) for each in (first_tangents, last_tangents))
    return np.column_stack(
        [first.real, first.imag, directions.real, directions.imag, lengths, *slopes]
    )


@borrowing_kernel
def _local(segments: Array, k: int, east: float, north: float) -> tuple[float, float]:
    dx, dy = east - segments[k, _X], north - segments[k, _Y]
    cos, sin = segments[k, _COS], segments[k, _SIN]
    return dx * cos + dy * sin, dy * cos - dx * sin


@borrowing_kernel
def _measure(segments: Array, k: int, east: float, north: float, plain: bool, out: Array) -> None:
    """Rows DISTANCE and SHARE (λ) of `out` get value, gradient and Hessian.

    `plain` projects at right angles, for places that no pseudo-normal reaches.
    """
    x, y = _local(segments, k, east, north)
    m1 = 0.0 if plain else segments[k, _FIRST_SLOPE]
    turn = 0.0 if plain else segments[k, _LAST_SLOPE] - m1
    # With the pseudo-tangent (1, m), equation (12) gives λ, and the distance is y·√(1 + m²).
    below = max(segments[k, _LENGTH] - turn * y, 1e-12)
    share = (m1 * y + x) / below
    m = m1 + share * turn
    l_x, l_y, l_xy = 1 / below, m / below, turn / (below * below)
    l_yy = 2 * m * l_xy
    q = math.sqrt(1 + m * m)
    q1, q2 = m * turn / q, turn * turn / (q * q * q)
    cos, sin = segments[k, _COS], segments[k, _SIN]
    for row in range(2):
        value, f_x, f_y, f_xx, f_xy, f_yy = share, l_x, l_y, 0.0, l_xy, l_yy
        if row == DISTANCE:
            value, f_x, f_y = y * q, y * q1 * l_x, q + y * q1 * l_y
            f_xx = y * q2 * l_x * l_x
            f_xy = q1 * l_x + y * (q2 * l_x * l_y + q1 * l_xy)
            f_yy = 2 * q1 * l_y + y * (q2 * l_y * l_y + q1 * l_yy)
        out[row, 0], out[row, 1], out[row, 2] = value, f_x * cos - f_y * sin, f_x * sin + f_y * cos
        out[row, 3] = f_xx * cos * cos - 2 * f_xy * cos * sin + f_yy * sin * sin
        out[row, 4] = out[row, 5] = (f_xx - f_yy) * cos * sin + f_xy * (cos * cos - sin * sin)
        out[row, 6] = f_xx + f_yy - out[row, 3]


@borrowing_kernel
def _lies(segments: Array, k: int, x: float, y: float) -> int:
    """-1 before the segment's first pseudo-normal, 1 past its last, and 0 between them."""
    if x + segments[k, _FIRST_SLOPE] * y < 0:
        return -1
    return 1 if x + segments[k, _LAST_SLOPE] * y > segments[k, _LENGTH] else 0


@kernel
def to_line(segments: Array, points: Array, feet: Indices, values: Array) -> tuple[Array, Array]:
    """Each point's offset from the line, and one of the corners' `values` at its foot.

    Both come with their gradient and Hessian. The search for a foot walks on from `feet`.
    """
    offsets, at_feet, found = np.empty((len(feet), 7)), np.empty((len(feet), 7)), np.empty((2, 7))
    for i in range(len(feet)):
        k, came = feet[i], 0
        while True:
            x, y = _local(segments, k, points[i, 0], points[i, 1])
            way = _lies(segments, k, x, y)
            beyond = not 0 <= k + way < len(segments)
            if way == 0 or way == -came or beyond:
                break
            k, came = k + way, way
        _measure(segments, k, points[i, 0], points[i, 1], beyond, found)
        for column in range(7):
            offsets[i, column] = found[DISTANCE, column]
            at_feet[i, column] = found[SHARE, column] * (values[k + 1] - values[k])
        at_feet[i, 0] += values[k]
    return offsets, at_feet


@borrowing_kernel
def _facing(
    segments: Array, first: int, end: int, k: int, east: float, north: float, within: float
) -> tuple[int, float, bool]:
    """A polygon's segment to measure from, the height above it, and whether the point is inside.

    The walk starts at `k`, and ends early if the polygon proves to be further than `within`.
    """
    best, height = k, -np.inf
    for _ in range(end - first):
        x, y = _local(segments, k, east, north)
        # Outside, one segment's pseudo-normals enclose the point. Inside they cross, and the
        # nearest edge is taken instead.
        if y >= within or (y > 0 and _lies(segments, k, x, y) == 0):
            return k, y, False
        if y > height:
            best, height = k, y
        k = k + 1 if k + 1 < end else first
    return best, height, True


@kernel
def to_polygons(polygons: Polygons, poses: Array, levers: Array, reach: float, out: Array) -> None:
    """From each circle's centre to the nearest polygon of its interval, and at most `reach`.

    `poses` is [interval, circle, x y heading]. `out` must be zero. It gets the distance, its
    gradient by the pose and its 3 × 3 Hessian.
    """
    segments, starts, discs, spans = polygons
    # Neighbouring circles face the same polygon and segments, so those are tried first.
    found, faced, nearest = np.empty((2, 7)), starts.copy(), 0
    for i in range(poses.shape[0]):
        first, end = spans[i, 0], spans[i, 1]
        for j in range(len(levers)):
            row = out[i, j]
            row[0] = reach
            if first == end:
                continue
            ahead, aside = (
                levers[j] * math.cos(poses[i, j, 2]),
                levers[j] * math.sin(poses[i, j, 2]),
            )
            east, north = poses[i, j, 0] + ahead, poses[i, j, 1] + aside
            likely = nearest if first <= nearest < end else first
            for turn in range(likely, likely + end - first):
                p = turn if turn < end else turn - end + first
                dx, dy, within = east - discs[p, 0], north - discs[p, 1], discs[p, 2] + row[0]
                if dx * dx + dy * dy > within * within:
                    continue
                faced[p], height, inside = _facing(
                    segments, starts[p], starts[p + 1], faced[p], east, north, row[0]
                )
                if height >= row[0]:
                    continue
                _measure(segments, faced[p], east, north, inside, found)
                value, d_x, d_y = found[DISTANCE, 0], found[DISTANCE, 1], found[DISTANCE, 2]
                if value >= row[0]:
                    continue
                nearest = p
                d_xx, d_xy, d_yy = found[DISTANCE, 3], found[DISTANCE, 4], found[DISTANCE, 6]
                row[0], row[1], row[2], row[3] = value, d_x, d_y, d_y * ahead - d_x * aside
                row[4], row[5], row[7], row[8] = d_xx, d_xy, d_xy, d_yy
                row[6] = row[10] = d_xy * ahead - d_xx * aside
                row[9] = row[11] = d_yy * ahead - d_xy * aside
                row[12] = row[9] * ahead - row[6] * aside - d_x * ahead - d_y * aside
