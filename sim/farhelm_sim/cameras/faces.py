"""Solid things as flat-shaded quadrilaterals."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from farhelm_agent.compiled import Array
from farhelm_protocol.frames import to_world

Colour = tuple[int, int, int]
"""Red, green, blue."""


class Faces(NamedTuple):
    corners: Array
    """[face, corner, east north up], anticlockwise as seen from outside."""
    colours: Array
    anchors: Array
    """Faces are painted from the farthest anchor to the nearest; those that share one, in order."""

    def placed(self, x: float, y: float, yaw: float) -> "Faces":
        corners = self.corners.copy()
        corners[..., :2] = to_world(corners[..., :2], x, y, yaw)
        return Faces(corners, self.colours, to_world(self.anchors, x, y, yaw))


NO_FACES = Faces(np.zeros((0, 4, 3)), np.zeros((0, 3)), np.zeros((0, 2)))


def joined(parts: Iterable[Faces]) -> Faces:
    return Faces(*(np.concatenate(arrays) for arrays in zip(NO_FACES, *parts, strict=True)))


def faces_of(corners: Array, colours: ArrayLike, anchors: ArrayLike) -> Faces:
    count = len(corners)
    return Faces(
        corners,
        np.broadcast_to(np.asarray(colours, float), (count, 3)),
        np.broadcast_to(np.asarray(anchors, float), (count, 2)),
    )


def raised(points: Array, height: float) -> Array:
    return np.concatenate([points, np.full((*points.shape[:-1], 1), height)], axis=-1)


def walls(edges: Array, low: float, high: float, colours: ArrayLike, inset: float = 0.0) -> Faces:
    """Upright on rows of x0, y0, x1, y1 that have the inside on their left.

    `inset` is the share of each edge that is left free at either end, as beside a window.
    """
    start, end = edges[:, :2], edges[:, 2:]
    first, last = start + inset * (end - start), end - inset * (end - start)
    corners = [raised(first, low), raised(last, low), raised(last, high), raised(first, high)]
    return faces_of(np.stack(corners, axis=1), colours, (start + end) / 2)


def block(
    along: tuple[float, float],
    across: tuple[float, float],
    up: tuple[float, float],
    colour: Colour,
    taper: tuple[float, float] = (0.0, 0.0),
    top: Colour | None = None,
) -> Faces:
    """A box anchored at the origin, whose top is drawn in by `taper` along and across."""
    (back, front), (right, left) = along, across
    base = np.array([(back, right), (front, right), (front, left), (back, left)])
    inward = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)]) * taper
    low, high = raised(base, up[0]), raised(base + inward, up[1])
    sides = np.stack([low, np.roll(low, -1, axis=0), np.roll(high, -1, axis=0), high], axis=1)
    return faces_of(np.concatenate([sides, high[None]]), [*[colour] * 4, top or colour], (0, 0))
