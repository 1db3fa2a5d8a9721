"""How far a pose is from the middle of a lane that runs its way."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.vehicle import Lane

_SECTORS = 16


class LaneField(NamedTuple):
    offsets: Array
    """By row, column and sector of heading: to the left of the nearest middle, or `reach`."""
    x: float
    y: float
    cell: float
    reach: float


def lane_field(
    lanes: Sequence[Lane], window: Sequence[float], reach: float, reverse: bool
) -> LaneField:
    """In reverse it is the nose that has to point along the lane."""
    west, south, east, north = window
    cell = reach / 2.5
    shape = (math.ceil((north - south) / cell), math.ceil((east - west) / cell), _SECTORS)
    field = LaneField(np.full(shape, reach), float(west), float(south), cell, reach)
    for lane in lanes:
        middle = (lane.left + lane.right) / 2
        _draw(field, np.ascontiguousarray(middle[::-1] if reverse else middle, np.float64))
    return field


@kernel
def _sector(heading: float) -> int:
    return math.floor(heading / (2 * math.pi) * _SECTORS + 0.5) % _SECTORS


@kernel
def _draw(field: LaneField, middle: Array) -> None:
    rows, columns, _ = field.offsets.shape
    for k in range(len(middle) - 1):
        x, y = middle[k, 0] - field.x, middle[k, 1] - field.y
        dx, dy = middle[k + 1, 0] - middle[k, 0], middle[k + 1, 1] - middle[k, 1]
        length = math.hypot(dx, dy)
        if length < 0.01 * field.cell:
            continue
        sector = _sector(math.atan2(dy, dx))
        south = max(int((y + min(dy, 0.0) - field.reach) / field.cell), 0)
        north = min(int((y + max(dy, 0.0) + field.reach) / field.cell) + 1, rows)
        west = max(int((x + min(dx, 0.0) - field.reach) / field.cell), 0)
        east = min(int((x + max(dx, 0.0) + field.reach) / field.cell) + 1, columns)
        for row in range(south, north):
            for column in range(west, east):
                to_x, to_y = (column + 0.5) * field.cell - x, (row + 0.5) * field.cell - y
                along, offset = (to_x * dx + to_y * dy) / length, (to_y * dx - to_x * dy) / length
                if not -0.5 * field.cell <= along <= length + 0.5 * field.cell:
                    continue
                for near in range(sector - 1, sector + 2):
                    if abs(offset) < abs(field.offsets[row, column, near % _SECTORS]):
                        field.offsets[row, column, near % _SECTORS] = offset


@kernel
def lane_offset(field: LaneField, x: float, y: float, heading: float) -> float:
    """To the left. Its size is `reach` or more where there is no such lane."""
    across, up = (x - field.x) / field.cell, (y - field.y) / field.cell
    rows, columns, _ = field.offsets.shape
    if not (0 <= up < rows and 0 <= across < columns):
        return field.reach
    offset: float = field.offsets[int(up), int(across), _sector(heading)]
    if offset == field.reach:
        return offset
    aside = (up % 1 - 0.5) * math.cos(heading) - (across % 1 - 0.5) * math.sin(heading)
    return offset + aside * field.cell
