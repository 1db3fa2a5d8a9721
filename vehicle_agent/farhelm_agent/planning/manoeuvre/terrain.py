"""What a metre costs at each place, heading and time, and the cheapest way on for a point."""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.manoeuvre.voronoi import Floats, VoronoiField, potential

HEADINGS = 8
_SQUEEZE_TOLL = 4.0
_BUCKETS = 256
"""In a ring. No step between two cells costs nearly as many times its length."""


class Terrain(NamedTuple):
    x: float
    y: float
    cell: float
    tolls: Floats
    """[row, column, heading]: for leaving the lane, and for unseen ground."""
    voronoi: VoronoiField
    voronoi_weight: float


@kernel
def between_cells(table: Floats, layer: int, row: float, column: float) -> float:
    """Bilinear in a table of [row, column, layer], where cell centres are at whole numbers."""
    row = min(max(row, 0.0), table.shape[0] - 1.001)
    column = min(max(column, 0.0), table.shape[1] - 1.001)
    i, j = int(row), int(column)
    up, across = row - i, column - j
    south = (1 - across) * table[i, j, layer] + across * table[i, j + 1, layer]
    north = (1 - across) * table[i + 1, j, layer] + across * table[i + 1, j + 1, layer]
    return float((1 - up) * south + up * north)


@kernel
def toll_at(terrain: Terrain, body: Body, x: float, y: float, yaw: float, time: float) -> float:
    """What a metre costs beyond its length."""
    voronoi = terrain.voronoi
    distances = voronoi.distances[min(int(time / voronoi.step_s + 0.5), len(voronoi.distances) - 1)]
    row, column = (y - terrain.y) / terrain.cell - 0.5, (x - terrain.x) / terrain.cell - 0.5
    lever = (body.ahead - body.behind) / terrain.cell
    nose_row, nose_column = row + lever * math.sin(yaw), column + lever * math.cos(yaw)
    border = min(
        between_cells(distances, 0, row, column), between_cells(distances, 0, nose_row, nose_column)
    )
    path = between_cells(distances, 1, row, column)
    field = potential(border - body.half_width, path, voronoi.alpha, voronoi.reach)
    heading = math.floor(yaw * HEADINGS / (2 * math.pi) + 0.5) % HEADINGS
    return terrain.voronoi_weight * field + between_cells(terrain.tolls, heading, row, column)


@kernel
def cost_to_go(
    terrain: Terrain, room: Floats, least: float, wanted: float, x: float, y: float, sense: int
) -> Floats:
    """Dijkstra's algorithm from (x, y): the cost and the length of the way there from each cell.

    A cell with less `room` than `least` is closed, and one with less than `wanted` is dear.
    With a `sense` of −1 the way is driven from (x, y) instead. No step costs less than a cell's
    side, so buckets of that width order the open set well enough (Dial's variant).
    """
    rows, columns = room.shape
    voronoi, standing = terrain.voronoi, terrain.voronoi.distances[-1]
    table = np.full((rows, columns, 2), np.inf, dtype=np.float32)
    done = np.zeros((rows, columns), dtype=np.uint8)
    # Each bucket is a linked list of rows (row, column, next entry). Entry 0 ends a list.
    entries, heads = (
        np.empty((HEADINGS * rows * columns + 2, 3), np.int32),
        np.zeros(_BUCKETS, np.int32),
    )
    row, column = int((y - terrain.y) / terrain.cell), int((x - terrain.x) / terrain.cell)
    table[row, column, 0], table[row, column, 1] = 0.0, 0.0
    entries[1, 0], entries[1, 1], entries[1, 2], heads[0] = row, column, 0, 1
    bucket, taken, count = 0, 0, 1
    while taken < count:
        entry = heads[bucket % _BUCKETS]
        if entry == 0:
            bucket += 1
            continue
        heads[bucket % _BUCKETS], taken = entries[entry, 2], taken + 1
        row, column = entries[entry, 0], entries[entry, 1]
        if done[row, column]:
            continue
        done[row, column] = 1
        border, path = float(standing[row, column, 0]), float(standing[row, column, 1])
        field = potential(border - least, path, voronoi.alpha, voronoi.reach)
        rate = 1 + terrain.voronoi_weight * field
        rate += _SQUEEZE_TOLL if room[row, column] < wanted else 0.0
        for heading in range(HEADINGS):
            i = row - sense * (0, 1, 1, 1, 0, -1, -1, -1)[heading]
            j = column - sense * (1, 1, 0, -1, -1, -1, 0, 1)[heading]
            if not (0 <= i < rows and 0 <= j < columns) or done[i, j] or room[i, j] < least:
                continue
            length = terrain.cell * (math.sqrt(2) if heading % 2 else 1.0)
            cost = table[row, column, 0] + length * (rate + terrain.tolls[i, j, heading])
            if cost < table[i, j, 0]:
                table[i, j, 0], table[i, j, 1] = cost, table[row, column, 1] + length
                later = min(int(cost / terrain.cell), bucket + _BUCKETS - 1) % _BUCKETS
                count += 1
                entries[count, 0], entries[count, 1], entries[count, 2] = i, j, heads[later]
                heads[later] = count
    return table


@kernel
def without_gaps(table: Floats, cell: float) -> Floats:
    """Interpolating beside a closed cell needs a value there: a step more than its neighbours."""
    rows, columns, _ = table.shape
    filled, most = np.empty_like(table), 0.0
    for value in table.flat:
        most = max(most, float(value)) if value < np.inf else most
    for row in range(rows):
        for column in range(columns):
            cost, length = float(table[row, column, 0]), float(table[row, column, 1])
            if cost == np.inf:
                cost = length = -1.0
                for i in range(max(row - 1, 0), min(row + 2, rows)):
                    for j in range(max(column - 1, 0), min(column + 2, columns)):
                        if table[i, j, 0] < np.inf:
                            cost, length = max(cost, table[i, j, 0]), max(length, table[i, j, 1])
                cost, length = (most, most) if cost < 0 else (cost + cell, length + cell)
            filled[row, column, 0], filled[row, column, 1] = cost, length
    return filled
