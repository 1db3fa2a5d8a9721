"""Laser scans and point clouds in one form: beams that are free, and points that are not."""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.vehicle import LaserScan, PointCloud

_SECTORS = 360


class Sweep(NamedTuple):
    """In metres, in the vehicle's frame."""

    sensor: tuple[float, float]
    first_angle: float
    step: float
    """Positive."""
    beams: Array
    """Rows of how far each is free, and from where on it would have met an obstacle."""
    thin: bool
    """Nothing is known of what lies between two beams."""
    hits: Array


def sweep_of(scan: LaserScan | PointCloud) -> Sweep:
    return _of_scan(scan) if isinstance(scan, LaserScan) else _of_cloud(scan)


def _of_scan(scan: LaserScan) -> Sweep:
    ranges = np.asarray(scan.ranges, dtype=np.float64)
    angles = scan.angle_min + scan.angle_step * np.arange(len(ranges))
    if scan.angle_step < 0:
        ranges, angles = ranges[::-1], angles[::-1]
    valid = (ranges >= scan.range_min) & (ranges > 0)
    hit = valid & (ranges < scan.range_max)
    sensor, step = (scan.ahead_m, scan.left_m), abs(scan.angle_step)
    hits = sensor + ranges[hit, None] * np.column_stack([np.cos(angles), np.sin(angles)])[hit]
    free = np.where(valid, np.minimum(ranges, scan.range_max), 0.0)
    if len(free) * step > math.tau - step / 2:
        free = np.append(free, [free[0], free[0]])  # close the circle, whatever the rounding
    beams = np.column_stack([free, np.full(len(free), scan.range_min)])
    return Sweep(sensor, float(angles[0]), step, beams, True, hits)


def _of_cloud(cloud: PointCloud) -> Sweep:
    """A sector is free up to its nearest obstacle or, without one, its farthest ground."""
    points = np.asarray(cloud.points, dtype=np.float64)
    # What lies below the ground may be the foot of a drop, so it vouches for nothing.
    useful = (points[:, 2] >= -cloud.ground_m) & (points[:, 2] <= cloud.headroom_m)
    points = points[useful & np.isfinite(points).all(axis=1)]
    sensor, step = (cloud.ahead_m, cloud.left_m), math.tau / _SECTORS
    ahead, left = (points[:, :2] - sensor).T
    distance, solid = np.hypot(ahead, left), points[:, 2] > cloud.ground_m
    sector = np.rint(np.arctan2(left, ahead) / step).astype(int) % _SECTORS
    farthest, obstacle, nearest = np.zeros(_SECTORS), *np.full((2, _SECTORS), np.inf)
    np.maximum.at(farthest, sector, distance)
    np.minimum.at(obstacle, sector[solid], distance[solid])
    # A low obstacle is still there when it has passed under the lowest beam.
    np.minimum.at(nearest, sector, distance)
    beams = np.column_stack([np.minimum(farthest, obstacle), nearest])
    return Sweep(sensor, 0.0, step, np.vstack([beams, beams[:1]]), False, points[solid, :2])
