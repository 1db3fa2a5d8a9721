"""The time-dependent Voronoi field (Folkers et al., equation 2), on a raster."""

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, Cells, kernel
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.manoeuvre.site import paint

Floats = NDArray[np.float32]


class VoronoiField(NamedTuple):
    distances: Floats
    """[time, row, column]: to the polygon's border or a road user, and to the Voronoi path.

    The last time is the standing world alone, and holds from then on.
    """
    step_s: float
    alpha: float
    reach: float


def voronoi_distances(inside: Raster, outlines: list[list[Array]], width: float) -> Floats:
    """`outlines` has the road users at each time, and `width` is the vehicle's."""
    standing = _distances(inside.cells, inside.resolution, width)
    slices = []
    for present in outlines:
        free = inside._replace(cells=inside.cells.copy())
        for outline in present:
            paint(free, outline, 0)
        unchanged = np.array_equal(free.cells, inside.cells)
        slices.append(standing if unchanged else _distances(free.cells, free.resolution, width))
    return np.stack([*slices, standing])


def _distances(free: Cells, size: float, width: float) -> Floats:
    border, labels = cv2.distanceTransformWithLabels(
        free, cv2.DIST_L2, cv2.DIST_MASK_5, labelType=cv2.DIST_LABEL_PIXEL
    )
    sites = np.divmod(np.append(0, np.flatnonzero(free == 0)), free.shape[1])
    nearest = labels.astype(np.intp)
    north, east = (axis.astype(np.float32).take(nearest, mode="clip") for axis in sites)
    # A Voronoi edge runs between neighbours whose nearest sites lie apart. Asking for a vehicle's
    # width between those drops the branches that lead into corners.
    ridge = np.zeros(free.shape, dtype=bool)
    ridge[1:] = np.diff(north, axis=0) ** 2 + np.diff(east, axis=0) ** 2 > (width / size) ** 2
    ridge[:, 1:] |= np.diff(north) ** 2 + np.diff(east) ** 2 > (width / size) ** 2
    ridge &= border * size > width / 2
    path = cv2.distanceTransform((~ridge).view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_5)
    return np.asarray(np.minimum(np.dstack([border, path]), 1e4) * size, np.float32)


@kernel
def potential(obstacle: float, path: float, alpha: float, reach: float) -> float:
    """ρ, from the body's distance to obstacles and the axle's to the Voronoi path."""
    if obstacle >= reach:
        return 0.0
    if obstacle <= 0:
        return 1.0
    return alpha / (alpha + obstacle) * path / (obstacle + path) * (1 - obstacle / reach) ** 2
