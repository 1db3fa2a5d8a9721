"""Whether the exact footprint lies within a region: a polygon or several, perhaps with holes."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import HEADING, Path, X, Y


class Outline(NamedTuple):
    rings: list[Array]
    edges: Array
    """Rows of x0, y0, x1, y1."""


class _Same:
    """A key that compares by identity, as Shapely's own hash would serialise the geometry."""

    def __init__(self, region: shapely.Geometry) -> None:
        self.region = region

    def __hash__(self) -> int:
        return id(self.region)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.region is self.region


@lru_cache(maxsize=4)
def _outline(key: _Same) -> Outline:
    parts = shapely.get_rings(shapely.get_parts(key.region))
    rings = [shapely.get_coordinates(ring) for ring in parts]
    edges = [np.hstack([ring[:-1], ring[1:]]) for ring in rings]
    return Outline(rings, np.vstack([np.empty((0, 4)), *edges]))


def outline_of(region: shapely.Geometry) -> Outline:
    return _outline(_Same(region))


def first_beyond(region: shapely.Geometry, body: Body, poses: Path) -> int:
    """The first row whose footprint is not wholly within the region, or -1."""
    return _first_beyond(outline_of(region).edges, body, np.ascontiguousarray(poses))


@kernel
def _first_beyond(edges: Array, body: Body, poses: Path) -> int:
    """A rectangle is within the region if its middle is, and no edge enters it."""
    shift, half_length = (body.ahead - body.behind) / 2, (body.ahead + body.behind) / 2
    reach = half_length + body.half_width
    for k in range(len(poses)):
        cos, sin = math.cos(poses[k, HEADING]), math.sin(poses[k, HEADING])
        x, y = poses[k, X] + shift * cos, poses[k, Y] + shift * sin
        inside = False
        for i in range(len(edges)):
            y0, y1 = edges[i, 1] - y, edges[i, 3] - y
            if (y0 > reach and y1 > reach) or (y0 < -reach and y1 < -reach):
                continue
            x0, x1 = edges[i, 0] - x, edges[i, 2] - x
            if (y0 > 0) != (y1 > 0) and (x0 * y1 > x1 * y0) == (y1 > y0):
                inside = not inside
            # The edge's middle and half of its run, in the body's frame, for the separating axes.
            along = ((x0 + x1) * cos + (y0 + y1) * sin) / 2
            run = ((x1 - x0) * cos + (y1 - y0) * sin) / 2
            if abs(along) >= half_length + abs(run):
                continue
            across = ((y0 + y1) * cos - (x0 + x1) * sin) / 2
            rise = ((y1 - y0) * cos - (x1 - x0) * sin) / 2
            if abs(across) >= body.half_width + abs(rise):
                continue
            aside = abs(along * rise - across * run)
            if aside < half_length * abs(rise) + body.half_width * abs(run):
                return k
        if not inside:
            return k
    return -1
