"""The standing world as points: the grid's stand-in for the stixels of a stereo camera."""

from dataclasses import dataclass

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import HEADING, Path, S, points_of
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.sqp.program import Indices

Sides = NDArray[np.int64]
"""1 for what stays to the vehicle's left, -1 to its right, and 0 for neither."""

_SPACING_M = 0.45
_BOUND_SPACING_M = 0.5
_BOUND_MARGIN_M = 0.1
"""A bound is known exactly, so it needs less than a hull's padding."""
_FURTHEST_M = 14.0
_ALONG_CORRIDOR = 0.3
"""The least cosine between a piece of the region's edge and the reference to tell its side by."""


@dataclass(frozen=True)
class Stixels:
    """One for each small patch of an obstacle's surface, a few inside it, and the bounds."""

    points: Array
    stations: Array
    offsets: Array
    """From the reference."""
    bounds: Sides
    """Which bound of the corridor each is a point of."""
    outline: Array
    """All the points that the stixels stand for."""
    owners: Indices
    """The stixel for each of those."""


def stixels_of(
    model: Model, space: FreeSpace, region: shapely.Geometry, reference: Path
) -> Stixels:
    """`reference` must be evenly and closely spaced."""
    outline, patches = _obstacle_points(model, space)
    _, chosen, owners = np.unique(patches, return_index=True, return_inverse=True)
    outward = model.padding(space.raster.resolution) - _BOUND_MARGIN_M * model.scale
    edge, directions = _edge_points(model, region, reference, outward)
    points = np.vstack([outline[chosen], edge])

    feet = reference[cKDTree(points_of(reference)).query(points)[1]]
    tangents = np.exp(1j * feet[:, HEADING])
    local = (points - points_of(feet)) @ (1, 1j) / tangents
    # The region is on the left of its edge, so the right bound runs with the reference.
    running = (directions / tangents[len(chosen) :]).real
    sides = np.where(np.abs(running) > _ALONG_CORRIDOR, -running, local.imag[len(chosen) :])
    bounds = np.append(np.zeros(len(chosen), dtype=np.int64), np.where(sides > 0, 1, -1))
    # A bound on the wrong side belongs to another part of the corridor, as across a U-turn.
    kept = bounds * local.imag > -model.body.half_width
    edge = edge[kept[len(chosen) :]]
    return Stixels(
        points[kept],
        (feet[:, S] + local.real)[kept],
        local.imag[kept],
        bounds[kept],
        np.vstack([outline, edge]),
        np.append(owners, len(chosen) + np.arange(len(edge))),
    )


def _obstacle_points(model: Model, space: FreeSpace) -> tuple[Array, Indices]:
    """The centres of the cells that matter, and the patch that each lies in."""
    raster = space.raster
    solid = (space.obstacles.values < 0).view(np.uint8)
    wanted = solid - cv2.erode(solid, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
    # A lattice through the inside ties a surface to the bound that lies buried behind it.
    stride = max(1, int(1.5 * model.body.half_width / raster.resolution))
    wanted[::stride, ::stride] = solid[::stride, ::stride]
    cells = np.flatnonzero(wanted.view(bool) & (space.boundary.values > 0))
    rows, columns = np.divmod(cells, solid.shape[1])
    points = (np.column_stack([columns, rows]) + 0.5) * raster.resolution + (raster.x, raster.y)
    patch = max(1, round(_SPACING_M * model.scale / raster.resolution))
    return points, rows // patch * solid.shape[1] + columns // patch


def _edge_points(
    model: Model, region: shapely.Geometry, reference: Path, outward: float
) -> tuple[Array, NDArray[np.complex128]]:
    """Points just outside the region's edge near the reference, and the edge's direction there."""
    reach, spacing = _FURTHEST_M * model.scale, _BOUND_SPACING_M * model.scale
    low, high = points_of(reference).min(axis=0) - reach, points_of(reference).max(axis=0) + reach
    points, directions = [np.empty(0, dtype=complex)], [np.empty(0, dtype=complex)]
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region))):
        corners = shapely.get_coordinates(ring) @ (1, 1j)
        chords = np.diff(corners)
        lengths = np.append(0.0, np.cumsum(np.abs(chords)))
        along = np.arange(0.0, lengths[-1], spacing)
        points.append(np.interp(along, lengths, corners))
        directions.append(
            np.exp(1j * np.angle(chords[np.searchsorted(lengths, along, "right") - 1]))
        )
    direction = np.concatenate(directions)
    moved = np.concatenate(points) - 1j * outward * direction
    edge = np.column_stack([moved.real, moved.imag])
    near = ((low < edge) & (edge < high)).all(axis=1)
    return edge[near], direction[near]
