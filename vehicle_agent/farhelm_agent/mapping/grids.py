"""The square of cells round the vehicle: accumulated from scans, or cut from another grid."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, Cells
from farhelm_agent.mapping.kernels import resample, sweep_free
from farhelm_agent.mapping.sweeps import sweep_of
from farhelm_agent.vehicle import Grid, LaserScan, Odometry, PointCloud
from farhelm_protocol import FREE, OCCUPIED, TILE_CELLS, VehicleProfile
from farhelm_protocol.frames import to_local, to_world

SIDE_CELLS = 12 * TILE_CELLS
_SWEEPS_TO_CLEAR = 3
"""An obstacle is forgotten when so many sweeps in a row have seen through it."""


def _corner_for(x: float, y: float, resolution: float) -> tuple[int, int]:
    """The column and row at which a square begins that has (x, y) near its middle."""
    column, row = (round((at / resolution - SIDE_CELLS / 2) / TILE_CELLS) for at in (x, y))
    return column * TILE_CELLS, row * TILE_CELLS


def _blank() -> Cells:
    return np.zeros((SIDE_CELLS, SIDE_CELLS), np.uint8)


def aligned(grid: Grid, pose: Odometry, resolution: float) -> Grid:
    """The part of any grid that lies round the pose, along the world's axes."""
    if grid.frame == "vehicle":
        x, y = to_world([grid.x, grid.y], pose.x, pose.y, pose.yaw).tolist()
        grid = replace(grid, x=x, y=y, yaw=grid.yaw + pose.yaw)
    # Sharing the edges of a grid that is not turned keeps its obstacles from growing by a cell.
    east, north = (0.0, 0.0) if grid.yaw else (grid.x % resolution, grid.y % resolution)
    column, row = _corner_for(pose.x, pose.y, resolution)
    west, south, cells = east + column * resolution, north + row * resolution, _blank()
    x, y = (grid.x - west) / resolution, (grid.y - south) / resolution
    resample(grid.cells, cells, x, y, float(grid.yaw), grid.resolution / resolution)
    return Grid(grid.stamp, west, south, resolution, cells)


class RollingGrid:
    """Remembers what scans have shown, for as long as it stays within the square."""

    def __init__(self, profile: VehicleProfile) -> None:
        self._profile, self._resolution = profile, profile.grid_resolution_m
        self._counts = _blank()
        """As a grid's cells, but an occupied one counts down to FREE."""
        self._corner = (0, 0)

    def add(self, scan: LaserScan | PointCloud, pose: Odometry) -> None:
        self._roll(_corner_for(pose.x, pose.y, self._resolution))
        sweep = sweep_of(scan)
        x, y = self._in_cells(np.array(sweep.sensor), pose).tolist()
        beams = np.minimum(sweep.beams / self._resolution, 2 * SIDE_CELLS)
        sweep_free(self._counts, x, y, sweep.first_angle + pose.yaw, sweep.step, beams, sweep.thin)
        self._free_under_body(pose)
        hits = self._in_cells(sweep.hits[~self._on_body(sweep.hits)], pose)
        columns, rows = hits[((hits >= 0) & (hits < SIDE_CELLS)).all(axis=1)].astype(int).T
        self._counts[rows, columns] = FREE + _SWEEPS_TO_CLEAR

    def grid(self, stamp: float) -> Grid:
        west, south = (index * self._resolution for index in self._corner)
        return Grid(stamp, west, south, self._resolution, np.minimum(self._counts, OCCUPIED))

    def _in_cells(self, points: Array, pose: Odometry) -> Array:
        return to_world(points, pose.x, pose.y, pose.yaw) / self._resolution - self._corner

    def _on_body(self, points: Array) -> NDArray[np.bool_]:
        profile, (ahead, left) = self._profile, points.T
        along = (ahead >= -profile.rear_overhang_m) & (ahead <= profile.front_m)
        return np.asarray(along & (np.abs(left) <= profile.width_m / 2))

    def _free_under_body(self, pose: Odometry) -> None:
        reach = math.ceil((self._profile.length_m + self._profile.width_m) / self._resolution)
        near = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
        near = np.clip(near + self._in_cells(np.zeros(2), pose).astype(int), 0, SIDE_CELLS - 1)
        centres = (near + 0.5 + self._corner) * self._resolution
        columns, rows = near[self._on_body(to_local(centres, pose.x, pose.y, pose.yaw))].T
        self._counts[rows, columns] = FREE

    def _roll(self, corner: tuple[int, int]) -> None:
        if corner != self._corner:
            columns, rows = corner[0] - self._corner[0], corner[1] - self._corner[1]
            self._counts, self._corner = rolled(self._counts, columns, rows), corner


def rolled(cells: Cells, columns: int, rows: int) -> Cells:
    """What is still in view after a square has moved east and north by so many cells."""
    moved, size = np.zeros_like(cells), len(cells)
    if max(abs(columns), abs(rows)) < size:
        kept = cells[max(rows, 0) : size + min(rows, 0), max(columns, 0) : size + min(columns, 0)]
        south, west = max(-rows, 0), max(-columns, 0)
        moved[south : south + kept.shape[0], west : west + kept.shape[1]] = kept
    return moved


def warm_up() -> None:
    cells = np.zeros((1, 1), np.uint8)
    resample(cells, cells, 0.0, 0.0, 0.0, 1.0)
    sweep_free(cells, 0.0, 0.0, 0.0, 1.0, np.zeros((2, 2)), True)
