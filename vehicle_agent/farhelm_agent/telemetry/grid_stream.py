"""Cuts the grid into tiles, and sends those that changed within a bandwidth budget."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from farhelm_agent.compiled import Cells
from farhelm_agent.geometry.sweep import Raster
from farhelm_protocol import TILE_CELLS, UNKNOWN, GridTile, compress_tile

_BYTES_PER_S = 11_500
_BURST_BYTES = 24_000
_FRAME_OVERHEAD_BYTES = 60
_REACH_TILES = 7
_TILES_AT_ONCE = 40
"""A new link is owed the whole grid, and control would wait while all of that is compressed."""
_UNSEEN = bytes([UNKNOWN]) * TILE_CELLS**2


class GridStream:
    def __init__(self) -> None:
        self._sent: dict[tuple[int, int], tuple[bytes, float]] = {}
        self._changed: deque[tuple[tuple[int, int], bytes]] = deque()
        self._resolution = math.nan
        self._budget = float(_BURST_BYTES)
        self._topped_up_at: float | None = None

    def charge(self, size: int) -> None:
        """Take another stream's bytes out of the budget."""
        self._budget = max(self._budget - size, -_BYTES_PER_S)

    def changed_tiles(self, grid: Raster, x: float, y: float, now: float) -> list[GridTile]:
        """The first of them. `more_tiles` gives the rest."""
        if self._topped_up_at is not None:
            self._budget = min(
                self._budget + (now - self._topped_up_at) * _BYTES_PER_S, _BURST_BYTES
            )
        self._topped_up_at = now
        self._resolution = grid.resolution
        side = TILE_CELLS * grid.resolution
        west, south = math.floor(x / side) - _REACH_TILES, math.floor(y / side) - _REACH_TILES
        count = 2 * _REACH_TILES + 1
        self._sent = {
            (column, row): sent
            for (column, row), sent in self._sent.items()
            if 0 <= column - west < count and 0 <= row - south < count
        }

        waiting = []
        for place, tile in _tiles(grid, range(west, west + count), range(south, south + count)):
            cells = tile.tobytes()
            before, sent_at = self._sent.get(place, (b"", now - 5.0))
            if cells not in (before, _UNSEEN):
                # Near tiles go first, and far ones gain by waiting, so none starves.
                i, j = place[1] - south, place[0] - west
                distance = math.hypot(i - _REACH_TILES, j - _REACH_TILES)
                waiting.append(((now - sent_at) / (1 + distance) ** 2, place, cells))
        self._changed = deque(each[1:] for each in sorted(waiting, key=lambda each: -each[0]))
        return self.more_tiles(now)

    def more_tiles(self, now: float) -> list[GridTile]:
        messages: list[GridTile] = []
        while self._changed and self._budget > 0 and len(messages) < _TILES_AT_ONCE:
            place, cells = self._changed.popleft()
            data = compress_tile(np.frombuffer(cells, np.uint8))
            self._budget -= len(data) + _FRAME_OVERHEAD_BYTES
            self._sent[place] = cells, now
            messages.append(
                GridTile(resolution_m=self._resolution, column=place[0], row=place[1], cells=data)
            )
        return messages


def _tiles(grid: Raster, columns: range, rows: range) -> Iterator[tuple[tuple[int, int], Cells]]:
    """Those that overlap the grid, which is moved to the nearest whole cell. Few are copied."""
    height, width = grid.cells.shape
    across = _overlaps(columns, round(grid.x / grid.resolution), width)
    for row, grid_rows, tile_rows in _overlaps(rows, round(grid.y / grid.resolution), height):
        for column, grid_columns, tile_columns in across:
            tile = part = grid.cells[grid_rows, grid_columns]
            if part.size < len(_UNSEEN):
                tile = np.full((TILE_CELLS, TILE_CELLS), UNKNOWN, dtype=np.uint8)
                tile[tile_rows, tile_columns] = part
            yield (column, row), tile


def _overlaps(tiles: range, first_cell: int, size: int) -> list[tuple[int, slice, slice]]:
    """Along one axis: each tile that meets the grid, and the shared cells in the grid and in it."""
    found = []
    for tile in tiles:
        edge = tile * TILE_CELLS - first_cell
        low, high = max(edge, 0), min(edge + TILE_CELLS, size)
        if low < high:
            found.append((tile, slice(low, high), slice(low - edge, high - edge)))
    return found
