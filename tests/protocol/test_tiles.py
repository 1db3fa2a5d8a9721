import tracemalloc
import zlib

import numpy as np
import pytest

from farhelm_protocol import compress_tile, decompress_tile


def test_a_window_of_a_larger_grid_keeps_its_rows_and_columns():
    cells = np.random.default_rng(1).integers(0, 3, (200, 200), dtype=np.uint8)[10:74, 100:164]
    assert np.array_equal(decompress_tile(compress_tile(cells)), cells)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"not zlib", "not zlib"),
        (zlib.compress(bytes(4095)), "exactly"),
        (zlib.compress(bytes(4097)), "exactly"),
        (zlib.compress(bytes(4096))[:-2], "exactly"),
        (zlib.compress(b"\x03" * 4096), "a cell is"),
    ],
    ids=["garbage", "short", "long", "cut off", "unknown cell value"],
)
def test_anything_but_one_whole_tile_is_refused(data, complaint):
    with pytest.raises(ValueError, match=complaint):
        decompress_tile(data)


def test_a_zip_bomb_is_refused_without_being_inflated():
    bomb = zlib.compress(bytes(4_000_000), level=9)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="exactly"):
            decompress_tile(bomb)
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak_bytes < 500_000
