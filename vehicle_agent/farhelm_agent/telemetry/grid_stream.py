"""Cuts the grid into tiles, and sends those that changed within a bandwidth budget."""

import math

import numpy as np

from farhelm_agent.compiled import Cells
from farhelm_agent.geometry.sweep import Raster
from farhelm_protocol import TILE_CELLS, UNKNOWN, GridTile, compress_tile

_BYTES_PER_S = 11_500
_BURST_BYTES = 24_000
_FRAME_OVERHEAD_BYTES = 60
_REACH_TILES = 7


class GridStream:
    def __init__(self) -> None:
        self._sent: dict[tuple[int, int], tuple[bytes, float]] = {}
        self._budget = float(_BURST_BYTES)
        self._topped_up_at: float | None = None

    def charge(self, size: int) -> None:
        """Take another stream's bytes out of the budget."""
        self._budget = max(self._budget - size, -_BYTES_PER_S)

    def changed_tiles(self, grid: Raster, x: float, y: float, now: float) -> list[GridTile]:
        if self._topped_up_at is not None:
            self._budget = min(
                self._budget + (now - self._topped_up_at) * _BYTES_PER_S, _BURST_BYTES
            )
        self._topped_up_at = now
        side = TILE_CELLS * grid.resolution
        west, south = math.floor(x / side) - _REACH_TILES, math.floor(y / side) - _REACH_TILES
        count = 2 * _REACH_TILES + 1
        tiles = _lattice(grid, west, south, count)
        known = tiles.reshape(count, count, -1).max(axis=2)  # `any` is many times slower on bytes
        self._sent = {
            (column, row): sent
            for (column, row), sent in self._sent.items()
            if 0 <= column - west < count and 0 <= row - south < count
        }

        waiting = []
        for i, j in np.argwhere(known).tolist():
            place, cells = (west + j, south + i), tiles[i, j].tobytes()
            before, sent_at = self._sent.get(place, (b"", now - 5.0))
            if cells != before:
                # Near tiles go first, and far ones gain by waiting, so none starves.
                distance = math.hypot(i - _REACH_TILES, j - _REACH_TILES)
                waiting.append(((now - sent_at) / (1 + distance) ** 2, place, cells, tiles[i, j]))
        messages = []
        for _, place, cells, tile in sorted(waiting, key=lambda each: -each[0]):
            if self._budget <= 0:
                break
            data = compress_tile(tile)
            self._budget -= len(data) + _FRAME_OVERHEAD_BYTES
            self._sent[place] = cells, now
            messages.append(
                GridTile(resolution_m=grid.resolution, column=place[0], row=place[1], cells=data)
            )
        return messages


def _lattice(grid: Raster, west: int, south: int, count: int) -> Cells:
    """[tile row, tile column, row, column], with the grid moved to the nearest whole cell."""
    size = count * TILE_CELLS
    column = round(grid.x / grid.resolution) - west * TILE_CELLS
    row = round(grid.y / grid.resolution) - south * TILE_CELLS
    cells = np.full((size, size), UNKNOWN, dtype=np.uint8)
    part = grid.cells[max(-row, 0) : max(size - row, 0), max(-column, 0) : max(size - column, 0)]
    row, column = max(row, 0), max(column, 0)
    cells[row : row + part.shape[0], column : column + part.shape[1]] = part
    return np.ascontiguousarray(cells.reshape(count, TILE_CELLS, count, TILE_CELLS).swapaxes(1, 2))
