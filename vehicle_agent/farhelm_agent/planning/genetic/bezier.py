"""A pair of quartic Bézier curves that leaves a pose with its curvature (Björnberg, 3.7)."""

import math

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, X, Y, turn

X1, Y1, HEADING1, X2, Y2, HEADING2, ALPHA, BETA = range(8)
"""The genes φ: the pose where the curves join, the end pose, and their tangents' lengths."""


@kernel
def control_points(start: Array, genes: Array, points: Array) -> None:
    """Fills in p₀ … p₄ = q₀ … q₄ as nine rows. `start` is a row of a path.

    The thesis copies the old curve's derivatives, whose size belongs to the old curve's length.
    Here only their direction and curvature are kept, which is all that the steering feels.
    """
    x, y, cos, sin = start[X], start[Y], math.cos(start[HEADING]), math.sin(start[HEADING])
    reach = math.hypot(genes[X1] - x, genes[Y1] - y) / 4
    aside = 4 / 3 * start[CURVATURE] * reach**2
    for axis in range(2):
        along, left = (sin, cos) if axis else (cos, -sin)
        joint = math.sin(genes[HEADING1]) if axis else math.cos(genes[HEADING1])
        end = math.sin(genes[HEADING2]) if axis else math.cos(genes[HEADING2])
        points[0, axis] = start[X + axis]
        points[1, axis] = points[0, axis] + reach * along
        points[2, axis] = points[0, axis] + 2 * reach * along + aside * left
        points[4, axis] = genes[X1 + axis]
        points[3, axis] = points[4, axis] - genes[ALPHA] * joint
        points[5, axis] = points[4, axis] + genes[ALPHA] * joint
        points[6, axis] = points[2, axis] + 4 * genes[ALPHA] * joint
        points[8, axis] = genes[X2 + axis]
        points[7, axis] = points[8, axis] - genes[BETA] * end


@kernel
def _quartic(points: Array, first: int, axis: int, t: float) -> tuple[float, float, float]:
    """One coordinate and its two derivatives, by de Casteljau's steps."""
    a, b, c = points[first, axis], points[first + 1, axis], points[first + 2, axis]
    d, e = points[first + 3, axis], points[first + 4, axis]
    a, b, c, d = a + t * (b - a), b + t * (c - b), c + t * (d - c), d + t * (e - d)
    a, b, c = a + t * (b - a), b + t * (c - b), c + t * (d - c)
    second = 12 * (a - 2 * b + c)
    a, b = a + t * (b - a), b + t * (c - b)
    return a + t * (b - a), 4 * (b - a), second


@kernel
def trace_pair(start: Array, genes: Array, rows: Path) -> None:
    """Fills `rows` with both curves, at even steps of their parameter, on from `start`."""
    points = np.empty((9, 2))
    control_points(start, genes, points)
    station, x, y, heading = start[S], start[X], start[Y], start[HEADING]
    for k in range(len(rows)):
        t = 2 * k / (len(rows) - 1)
        curve = min(int(t), 1)
        east, dx, ddx = _quartic(points, 4 * curve, 0, t - curve)
        north, dy, ddy = _quartic(points, 4 * curve, 1, t - curve)
        station += math.sqrt((east - x) ** 2 + (north - y) ** 2)
        x, y, heading = east, north, heading + turn(heading, math.atan2(dy, dx))
        pace = math.sqrt(dx * dx + dy * dy) + 1e-12
        rows[k, S], rows[k, X], rows[k, Y], rows[k, HEADING] = station, x, y, heading
        rows[k, CURVATURE] = (dx * ddy - dy * ddx) / pace**3
