"""The standing world of one manoeuvre, from a grid or from exact polygons."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.free_space import Field, standing_grid
from farhelm_agent.planning.manoeuvre.buckets import bucketed
from farhelm_agent.planning.manoeuvre.clearance import Edges
from farhelm_agent.planning.scenery import moving_outlines
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import FREE, OCCUPIED, VehicleProfile

_EXACT_WITHIN_M = 0.7
_BUCKET_M = 1.0
_MAX_CELLS_ACROSS = 1500
_PERSON_MARGIN_M = 0.4


@dataclass(frozen=True)
class Site:
    raster: Raster
    edges: Edges


def window_round(points: Array, pad: float) -> Array:
    """West, south, east and north."""
    return np.concatenate([points.min(axis=0) - pad, points.max(axis=0) + pad])


def site_on_grid(
    profile: VehicleProfile, grid: Raster, window: Array, predictions: list[Prediction]
) -> Site:
    """Road users that move are taken out of the grid, and parked ones drawn in whole."""
    scale = scale_of(profile)
    raster = standing_grid(grid, window.tolist(), moving_outlines(predictions, scale))
    for each in predictions:
        if each.parked:
            margin = _PERSON_MARGIN_M * scale if each.vulnerable else 0.0
            body = Body(*(side + margin for side in each.body))
            paint(raster, body.corners(each.manoeuvres[0][:1])[0], OCCUPIED)
    occupied = (raster.cells == OCCUPIED).view(np.uint8)
    contours, _ = cv2.findContours(occupied, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    rings = [(each[:, 0] + 0.5) * raster.resolution + (raster.x, raster.y) for each in contours]
    # Contours run through the cells' centres.
    return _site(profile, raster, rings, raster.resolution / math.sqrt(2))


def site_among(profile: VehicleProfile, polygons: Sequence[Array], window: Array) -> Site:
    west, south, east, north = window.tolist()
    size = max(profile.grid_resolution_m, max(east - west, north - south) / _MAX_CELLS_ACROSS)
    shape = math.ceil((north - south) / size), math.ceil((east - west) / size)
    raster = Raster(np.full(shape, FREE, dtype=np.uint8), west, south, size)
    frame = shapely.box(*window).buffer(profile.length_m).envelope
    rings = []
    for polygon in polygons:
        if shapely.LineString([*polygon, polygon[0]]).envelope.intersects(frame):
            paint(raster, polygon, OCCUPIED)
            rings.append(polygon)
    return _site(profile, raster, rings, 0.0)


def pixels_of(raster: Raster, points: Array, bits: int = 0) -> NDArray[np.int32]:
    cells = (points - (raster.x, raster.y)) / raster.resolution - 0.5
    return np.asarray(np.rint(cells * 2**bits), np.int32)


def paint(raster: Raster, polygon: Array, value: int) -> None:
    cv2.fillPoly(raster.cells, [pixels_of(raster, polygon, 4)], value, shift=4)


def _site(profile: VehicleProfile, raster: Raster, rings: list[Array], thickness: float) -> Site:
    scale, size = scale_of(profile), raster.resolution
    segments = np.vstack(
        [np.empty((0, 4))] + [np.hstack([ring, np.vstack([ring[1:], ring[:1]])]) for ring in rings]
    )
    free = (raster.cells != OCCUPIED).view(np.uint8)
    cells = np.asarray(cv2.distanceTransform(free, cv2.DIST_L2, cv2.DIST_MASK_5), np.float32)
    # The mask errs by 2%, and neither a pose nor an obstacle sits at its cell's centre.
    distances = (np.minimum(cells, 1e4) * np.float32(0.98) - np.float32(1.6)) * np.float32(size)

    reach, bucket = _EXACT_WITHIN_M * scale, _BUCKET_M * scale
    radius = math.hypot(profile.length_m, profile.width_m) / 2 + reach + thickness + 0.71 * bucket
    height, width = (count * size for count in cells.shape)
    spans, members = bucketed(segments, raster.x, raster.y, width, height, bucket, radius)
    field = Field(distances, raster.x, raster.y, size)
    return Site(raster, Edges(segments, thickness, reach, field, bucket, spans, members))
