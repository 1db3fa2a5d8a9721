"""Occupancy cells and their compression into square tiles."""

import zlib
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

UNKNOWN = 0
FREE = 1
OCCUPIED = 2

TILE_CELLS = 64
_TILE_AREA = TILE_CELLS * TILE_CELLS
MAX_TILE_BYTES = _TILE_AREA + 64


def compress_tile(cells: NDArray[np.uint8]) -> bytes:
    return zlib.compress(cells.tobytes())


def decompress_tile(data: bytes) -> NDArray[np.uint8]:
    """Raises ValueError for anything but one whole tile, without inflating more than that."""
    inflater = zlib.decompressobj()
    try:
        raw = inflater.decompress(data, _TILE_AREA + 1)
    except zlib.error as error:
        raise ValueError("the tile is not zlib data") from error
    if len(raw) != _TILE_AREA or not inflater.eof:
        raise ValueError(f"a tile holds exactly {TILE_CELLS} × {TILE_CELLS} cells")
    cells = np.frombuffer(raw, dtype=np.uint8).reshape(TILE_CELLS, TILE_CELLS)
    if cells.max() > OCCUPIED:
        raise ValueError("a cell is 0 (unknown), 1 (free) or 2 (occupied)")
    return cells


@lru_cache(maxsize=256)  # in one process, each hop checks the same tile
def check_tile(data: bytes) -> bytes:
    decompress_tile(data)
    return data
