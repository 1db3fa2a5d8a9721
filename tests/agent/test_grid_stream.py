import numpy as np

from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.telemetry.grid_stream import GridStream
from farhelm_protocol import decompress_tile, encode


def test_tiles_rebuild_a_grid_that_is_off_the_lattice_within_their_budget():
    cells = np.random.default_rng(0).integers(0, 3, (300, 330), dtype=np.uint8)
    west, south = 3_000_007, -41
    grid = Raster(cells, west * 0.15, south * 0.15, 0.15)
    stream, picture, sent = GridStream(), np.zeros((640, 640), np.uint8), []
    for second in range(8):
        tiles = stream.changed_tiles(grid, grid.x + 20, grid.y + 20, second)
        sent.append(sum(len(encode(tile)) for tile in tiles))
        for tile in tiles:
            row, column = tile.row * 64 - south + 64, tile.column * 64 - west + 64
            picture[row : row + 64, column : column + 64] = decompress_tile(tile.cells)
    assert (picture[64:364, 64:394] == cells).all()
    assert max(sent[1:]) < 13_000
    assert sent[-1] == 0

    cells[150, 150] = (cells[150, 150] + 1) % 3
    assert len(stream.changed_tiles(grid, grid.x + 20, grid.y + 20, 9.0)) == 1


def test_a_whole_grid_comes_in_small_lots_with_the_nearest_tile_first():
    grid, stream = Raster(np.ones((768, 768), np.uint8), 0.0, 0.0, 0.15), GridStream()
    lots = [stream.changed_tiles(grid, 60.0, 50.0, 0.0)]
    while lots[-1]:
        lots.append(stream.more_tiles(0.0))
    places = [(tile.column, tile.row) for lot in lots for tile in lot]
    assert max(map(len, lots)) <= 40
    assert places[0] == (6, 5)
    assert sorted(places) == [(column, row) for column in range(12) for row in range(12)]
