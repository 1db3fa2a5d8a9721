"""The exact footprint against the obstacles' edges."""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import HEADING, Path, X, Y
from farhelm_agent.planning.free_space import Field
from farhelm_agent.planning.manoeuvre.buckets import Indices

_CIRCLES = 4
SHORTFALL_CELLS = 2.0
"""By about so many of its cells, the edges' distance field understates."""
_DOUBT_CELLS = 1.5
"""By no more than so many besides, within a body's width of an obstacle."""


class Edges(NamedTuple):
    segments: Array
    """x and y of one end, then of the other."""
    thickness: float
    """How far an obstacle may reach beyond its edges."""
    reach: float
    """Gaps up to this are exact. Of wider ones a lower bound is given."""
    distances: Field
    """To the obstacles, never overstated. It spares most poses the exact test."""
    bucket: float
    spans: Indices
    """For each square bucket of the field: where its list in `members` starts and ends."""
    members: Indices
    """The segments in reach of a body whose middle is in the bucket."""


@borrowing_kernel
def room_at(field: Field, x: float, y: float) -> float:
    """About how far a point is from the obstacles. Off the field it has no room."""
    per_metre = 1 / field.resolution
    row, column = (y - field.y) * per_metre, (x - field.x) * per_metre
    if not (0 <= row < field.values.shape[0] and 0 <= column < field.values.shape[1]):
        return 0.0
    return (
        float(field.values[np.uint32(row), np.uint32(column)]) + SHORTFALL_CELLS * field.resolution
    )


@borrowing_kernel
def clearance_at_most(
    field: Field, body: Body, x: float, y: float, cos: float, sin: float
) -> float:
    """A quick bound on a small gap, from three circles inside the body."""
    radius, room = min(body.half_width, (body.ahead + body.behind) / 2), math.inf
    for lever in (body.ahead - radius, (body.ahead - body.behind) / 2, radius - body.behind):
        room = min(room, room_at(field, x + lever * cos, y + lever * sin))
    return room + _DOUBT_CELLS * field.resolution - radius


@borrowing_kernel
def _box_bound(length: float, width: float, ax: float, ay: float, bx: float, by: float) -> float:
    """How far the segment stays beyond one side of the box. The gap is no less."""
    along = max(min(ax, bx), -max(ax, bx)) - length
    return max(along, max(min(ay, by), -max(ay, by)) - width)


@borrowing_kernel
def _squared_gap(length: float, width: float, ax: float, ay: float, bx: float, by: float) -> float:
    """From a box with these half sides round the origin to a segment. It is 0 where they meet.

    The nearest pair has an end of the segment in it, or the corner that is nearest to its line.
    """
    dx, dy, side = bx - ax, by - ay, ax * by - ay * bx
    apart = abs(side) - length * abs(dy) - width * abs(dx)
    if apart > 0:
        x, y = math.copysign(length, side * dy), math.copysign(width, -side * dx)
        if 0 < (x - ax) * dx + (y - ay) * dy < dx * dx + dy * dy:
            return apart**2 / (dx * dx + dy * dy)
    elif _box_bound(length, width, ax, ay, bx, by) <= 0:
        return 0.0
    return min(
        max(abs(ax) - length, 0.0) ** 2 + max(abs(ay) - width, 0.0) ** 2,
        max(abs(bx) - length, 0.0) ** 2 + max(abs(by) - width, 0.0) ** 2,
    )


@borrowing_kernel
def segment_from(
    segments: Array, k: int, x: float, y: float, cos: float, sin: float
) -> tuple[float, float, float, float]:
    """A segment's ends as seen from a pose."""
    ax, ay, bx, by = segments[k, 0] - x, segments[k, 1] - y, segments[k, 2] - x, segments[k, 3] - y
    return ax * cos + ay * sin, ay * cos - ax * sin, bx * cos + by * sin, by * cos - bx * sin


@borrowing_kernel
def clearance(edges: Edges, body: Body, x: float, y: float, heading: float) -> float:
    """The gap round the body. It is 0 or less at contact, inside an obstacle and off the field."""
    cos, sin, field = math.cos(heading), math.sin(heading), edges.distances
    half, shift = (body.ahead + body.behind) / 2, (body.ahead - body.behind) / 2
    x, y = x + shift * cos, y + shift * sin
    rows, columns = field.values.shape
    bound, per_metre = np.inf, 1 / field.resolution
    for k in range(_CIRCLES):
        lever = half * ((2 * k + 1) / _CIRCLES - 1)
        column = (x + lever * cos - field.x) * per_metre
        row = (y + lever * sin - field.y) * per_metre
        if not (0 <= row < rows and 0 <= column < columns):
            return 0.0
        bound = min(bound, field.values[np.uint32(row), np.uint32(column)])
    if bound <= -field.resolution:
        return 0.0
    bound -= math.sqrt(body.half_width**2 + (half / _CIRCLES) ** 2)
    if bound >= edges.reach:
        return bound
    i, j = int((y - field.y) / edges.bucket), int((x - field.x) / edges.bucket)
    squared = (edges.reach + edges.thickness) ** 2
    for member in range(edges.spans[i, j, 0], edges.spans[i, j, 1]):
        segment = np.uint32(edges.members[np.uint32(member)])
        ax, ay, bx, by = segment_from(edges.segments, int(segment), x, y, cos, sin)
        if max(_box_bound(half, body.half_width, ax, ay, bx, by), 0.0) ** 2 < squared:
            squared = min(squared, _squared_gap(half, body.half_width, ax, ay, bx, by))
    if squared == (edges.reach + edges.thickness) ** 2:
        return edges.reach
    return math.sqrt(squared) - edges.thickness


@kernel
def clearance_at_both(
    edges: Edges, body: Body, first: tuple[float, ...], second: tuple[float, ...]
) -> tuple[float, float]:
    """For two poses, as one call from Python costs more than both tests."""
    return (
        clearance(edges, body, first[0], first[1], first[2]),
        clearance(edges, body, second[0], second[1], second[2]),
    )


@kernel
def clearances(edges: Edges, body: Body, poses: Path) -> Array:
    """At each row, and no more than the edges' reach."""
    gaps = np.empty(len(poses))
    for k in range(len(poses)):
        gap = clearance(edges, body, poses[k, X], poses[k, Y], poses[k, HEADING])
        gaps[k] = min(gap, edges.reach)
    return gaps
