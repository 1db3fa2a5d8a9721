"""The loops over cells. Lengths are in cells, and cell [row, column] spans x from column up."""

import math

from farhelm_agent.compiled import Array, Cells, kernel
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN

_HALF_DIAGONAL = 0.71
_TOUCHING = 1e-3
"""An overlap as thin as this is rounding."""


@kernel
def sweep_free(
    cells: Cells, x: float, y: float, first: float, step: float, beams: Array, thin: bool
) -> None:
    """Free what lies between two neighbouring beams from (x, y), short of the ends of both.

    A beam is a row of how far it is free, and from where on it would have met an obstacle. A cell
    above FREE loses one count. If beams are `thin` one must cross the cell for that, as a pole may
    stand between two.
    """
    reach = 0.0
    for beam in range(len(beams)):
        reach = max(reach, beams[beam, 0])
    rows, columns = cells.shape
    for row in range(max(int(y - reach), 0), min(int(y + reach) + 1, rows)):
        for column in range(max(int(x - reach), 0), min(int(x + reach) + 1, columns)):
            if cells[row, column] == FREE:
                continue
            east, north = column + 0.5 - x, row + 0.5 - y
            distance = math.sqrt(east * east + north * north)
            if distance >= reach:
                continue
            place = (math.atan2(north, east) - first) % math.tau / step
            beam = int(place)
            if beam + 1 >= len(beams):
                continue
            short_by = min(beams[beam, 0], beams[beam + 1, 0]) - distance
            if cells[row, column] == UNKNOWN:
                if short_by > 0:
                    cells[row, column] = FREE
            elif short_by > _HALF_DIAGONAL and distance > max(beams[beam, 1], beams[beam + 1, 1]):
                beside = min(place - beam, beam + 1 - place) * step * distance
                if not thin or beside < _HALF_DIAGONAL:
                    cells[row, column] -= 1


@kernel
def resample(source: Cells, target: Cells, x: float, y: float, yaw: float, size: float) -> None:
    """Give each target cell the worst of the source cells that it overlaps, so none is lost.

    The source has its corner at (x, y), is turned by `yaw`, and has cells of `size`.
    """
    cos, sin = math.cos(yaw), math.sin(yaw)
    slant = (abs(cos) + abs(sin)) / 2
    span, apart = (slant - _TOUCHING) / size, 0.5 + slant * size - _TOUCHING
    rows, columns = source.shape
    for row in range(target.shape[0]):
        for column in range(target.shape[1]):
            east, north = column + 0.5 - x, row + 0.5 - y
            along, across = (east * cos + north * sin) / size, (north * cos - east * sin) / size
            if not (-span < along < columns + span and -span < across < rows + span):
                continue
            worst = FREE
            for i in range(math.floor(across - span), math.floor(across + span) + 1):
                for j in range(math.floor(along - span), math.floor(along + span) + 1):
                    value = source[i, j] if 0 <= i < rows and 0 <= j < columns else UNKNOWN
                    if value == FREE or worst == OCCUPIED:
                        continue
                    u, v = (j + 0.5 - along) * size, (i + 0.5 - across) * size
                    if abs(u * cos - v * sin) < apart and abs(u * sin + v * cos) < apart:
                        worst = value
            target[row, column] = worst
