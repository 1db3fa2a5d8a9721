"""A start and a route on a map of cells, which has no lanes to follow."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array
from farhelm_protocol import FREE, VehicleProfile
from farhelm_sim.maps.occupancy import Occupancy
from farhelm_sim.maps.routing import OPEN_ROUTE_M
from farhelm_sim.shapes import size_scale

_MARGIN_WIDTHS = 0.25
"""Kept free on each side of the body."""
_ROOMY_WIDTHS = 3.0
"""More room than this, from the body's axis, is no better."""
_STEERING = np.array([0.0, -0.25, 0.25, -0.55, 0.55])
"""As shares of the tightest turn. The rest is left to whoever drives the route."""
_TURN_COST = 1.2
_CRAMPED_COST = 0.8
"""A step scores 1, less these for full steering and for no room at all."""
_GOOD_ENOUGH = 0.85
"""Of a perfect way's score. A start with such a way is offered without trying the others."""
_HEADINGS = 24
_BEAM = 600
_STARTS = 12
_LATTICE = 2**20


class _Front(NamedTuple):
    """The poses reached after equally many steps, in metres in the grid's own frame."""

    poses: Array
    scores: Array
    parents: NDArray[np.intp]


class Roaming:
    """Spreads arcs that the vehicle can drive, and keeps a long, roomy and straight way."""

    def __init__(self, grid: Occupancy, profile: VehicleProfile) -> None:
        self._grid, self._profile = grid, profile
        pooled = max(1, int(profile.width_m / 6 / grid.resolution))
        self._cell = pooled * grid.resolution
        rows, columns = (side // pooled for side in grid.cells.shape)
        free = grid.cells[: rows * pooled, : columns * pooled] == FREE
        free = np.pad(free.reshape(rows, pooled, columns, pooled).all(axis=(1, 3)), 1)
        steps = cv2.distanceTransform(free.view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_5)
        self._room = (steps - 0.5) * self._cell
        """From each cell's centre to what is not free, with a border of one cell."""
        self._step = profile.length_m / 2
        self._steps = round(OPEN_ROUTE_M * size_scale(profile) / self._step)

    def starts(self) -> Iterator[tuple[float, float, float]]:
        """Poses at the roomiest places, those with the best way ahead first."""
        yaws = np.linspace(-math.pi, math.pi, _HEADINGS, endpoint=False)
        ways = []
        for x, y in self._roomy_places():
            poses = np.column_stack([np.full_like(yaws, x), np.full_like(yaws, y), yaws])
            if len(poses := poses[self._room_at(poses) > self._needed]):
                ways.append(self._best_way(poses))
                if ways[-1][0] > _GOOD_ENOUGH * self._steps:
                    yield self._start_of(ways.pop()[1])
        yield from (self._start_of(way) for _, way in sorted(ways, key=lambda each: -each[0]))

    def route(self, start: tuple[float, float, float]) -> Array:
        """The start alone if there is no way on."""
        x, y = self._grid.to_cells(start[:2]) * self._grid.resolution
        _, way = self._best_way(np.array([[x, y, start[2] - self._grid.origin[2]]]))
        return self._to_world(way)

    @property
    def _needed(self) -> float:
        return (0.5 + _MARGIN_WIDTHS) * self._profile.width_m

    def _to_world(self, poses: Array) -> Array:
        return self._grid.to_world(poses[:, :2] / self._grid.resolution)

    def _start_of(self, way: Array) -> tuple[float, float, float]:
        x, y = self._to_world(way[:1])[0].tolist()
        return x, y, float(way[0, 2]) + self._grid.origin[2]

    def _roomy_places(self) -> Iterator[tuple[float, float]]:
        room, apart = self._room.copy(), math.ceil(8 * self._profile.length_m / self._cell)
        for _ in range(_STARTS):
            row, column = divmod(int(room.argmax()), room.shape[1])
            if room[row, column] <= self._needed:
                return
            yield (column - 0.5) * self._cell, (row - 0.5) * self._cell
            room[max(row - apart, 0) : row + apart, max(column - apart, 0) : column + apart] = 0

    def _room_at(self, poses: Array) -> Array:
        """The least along the body's axis."""
        along = np.linspace(-self._profile.rear_overhang_m, self._profile.front_m, 7)
        x, y, yaw = poses.T[:, :, None]
        rows, columns = (
            np.clip(position / self._cell + 1, 0, size - 1).astype(int)
            for position, size in zip(
                (y + along * np.sin(yaw), x + along * np.cos(yaw)), self._room.shape, strict=True
            )
        )
        return np.asarray(self._room[rows, columns].min(axis=1), dtype=np.float64)

    def _best_way(self, starts: Array) -> tuple[float, Array]:
        fronts = [_Front(starts, np.zeros(len(starts)), np.arange(len(starts)))]
        passed = np.empty(0, dtype=np.int64)
        for _ in range(self._steps):
            front = self._spread(fronts[-1], passed, starts[0])
            if not len(front.poses):
                break
            passed = np.append(passed, np.unique(self._places(fronts[-1].poses, starts[0])))
            fronts.append(front)
        # A way that ends in a corner is cut back to where its steps stopped paying.
        last = int(np.argmax([front.scores.max() for front in fronts]))
        index, way = int(fronts[last].scores.argmax()), []
        score = float(fronts[last].scores[index])
        for front in fronts[last::-1]:
            way.append(front.poses[index])
            index = front.parents[index]
        return score, np.array(way[::-1])

    def _spread(self, front: _Front, passed: NDArray[np.int64], home: Array) -> _Front:
        """One step on. No way returns to ground that an earlier front has passed."""
        profile = self._profile
        parents = np.repeat(np.arange(len(front.poses)), len(_STEERING))
        steering = np.tile(_STEERING, len(front.poses))
        turn = steering * self._step * math.tan(profile.max_steer_rad) / profile.wheelbase_m
        chord = front.poses[parents, 2] + turn / 2
        moves = np.column_stack([self._step * np.cos(chord), self._step * np.sin(chord), turn])
        poses = front.poses[parents] + moves
        room, places = self._room_at(poses), self._places(poses, home)
        cramped = 1 - np.minimum(room / (_ROOMY_WIDTHS * profile.width_m), 1)
        scores = front.scores[parents] + 1 - _CRAMPED_COST * cramped - _TURN_COST * np.abs(steering)
        usable = np.flatnonzero((room > self._needed) & ~np.isin(places, passed))
        usable = usable[np.argsort(-scores[usable], kind="stable")]
        headings = np.rint(poses[usable, 2] / math.tau * _HEADINGS).astype(int) % _HEADINGS
        _, best = np.unique(places[usable] * _HEADINGS + headings, return_index=True)
        kept = usable[np.sort(best)[:_BEAM]]
        return _Front(poses[kept], scores[kept], parents[kept])

    def _places(self, poses: Array, home: Array) -> NDArray[np.int64]:
        """Numbers squares that are small enough for every step to leave its own."""
        east, north = np.floor((poses[:, :2] - home[:2]) / (0.6 * self._step)).astype(np.int64).T
        return np.asarray(east * _LATTICE + north)
