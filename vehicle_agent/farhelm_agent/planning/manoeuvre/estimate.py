"""The cheapest way to the target for a disc, over coarse cells and only as far as it is asked for.

It is A* from the target towards the search's origin, taken up again whenever a cell is wanted that
it has not reached (reverse resumable A*).
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import borrowing_kernel, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.free_space import Field
from farhelm_agent.planning.manoeuvre.buckets import Indices
from farhelm_agent.planning.manoeuvre.clearance import Edges, room_at
from farhelm_agent.planning.manoeuvre.lane_lines import HEADINGS
from farhelm_agent.planning.manoeuvre.moves import Place
from farhelm_agent.planning.manoeuvre.terrain import Terrain, lane_toll, place_toll
from farhelm_agent.planning.manoeuvre.voronoi import Floats

_SQUEEZE_TOLL = 4.0
_COST, _LENGTH, _STATE = range(3)
_UNREACHED, _OPEN, _SETTLED = range(3)
_NORTH, _EAST = np.array([0, 1, 1, 1, 0, -1, -1, -1]), np.array([1, 1, 0, -1, -1, -1, 0, 1])
_LEEWAY = 0.12
"""Of a cell. A way need not run through the centres, where tolls may be higher than close by."""
_BUCKET_CELLS = 0.2
"""With a pull of 0.8 or less, each step raises the priority by at least this, so such buckets order
the open set exactly (Dial's variant)."""
_RING = 256
_BUCKET, _TAKEN, _ENTERED = range(_RING, _RING + 3)


class Disc(NamedTuple):
    least: float
    """With less room than this the way between two cells is closed."""
    wanted: float
    """With less than this it is dear."""
    cell: float
    pull: float
    """The weight on the distance to the origin."""


class Estimate(NamedTuple):
    disc: Disc
    table: Floats
    """[row, column]: the cost and the length of the way from there, and the cell's state."""
    entries: Indices
    """Each bucket is a linked list of rows (row, column, next entry). Entry 0 ends a list."""
    ring: Indices
    """Each bucket's first entry. Then the present bucket, and the entries taken and made."""
    x: float
    y: float
    """The centre of the first cell. The target is at the centre of another."""
    origin_x: float
    origin_y: float
    sense: int
    """With −1 the way is driven from the target instead."""


@borrowing_kernel
def disc_for(
    edges: Edges, body: Body, margin: float, room: float, cell: float, pull: float
) -> Disc:
    """What the estimate takes the vehicle for, where an end of the way has this `room`."""
    spare, resolution = min(margin, room) + edges.thickness, edges.distances.resolution
    # The raster rounds the obstacles, and the places at which a gap is measured.
    least = min(body) + max(spare - 0.7 * resolution, 0.0) - 0.5 * resolution
    return Disc(least, body.half_width + margin + edges.thickness, max(cell, resolution), pull)


@kernel
def estimate_to(target: Place, origin: Place, sense: int, field: Field, disc: Disc) -> Estimate:
    cell, (height, width) = disc.cell, field.values.shape
    row, column = int((target.y - field.y) / cell) + 1, int((target.x - field.x) / cell) + 1
    rows, columns = (
        int(height * field.resolution / cell) + 4,
        int(width * field.resolution / cell) + 4,
    )
    table, ring = np.zeros((rows, columns, 3), np.float32), np.zeros(_ENTERED + 1, np.int32)
    entries = np.empty((HEADINGS * rows * columns, 3), np.int32)
    distance = math.sqrt((target.x - origin.x) ** 2 + (target.y - origin.y) ** 2)
    ring[_BUCKET] = int(disc.pull * distance / (_BUCKET_CELLS * cell))
    entries[1, 0], entries[1, 1], entries[1, 2] = row, column, 0
    ring[ring[_BUCKET] % _RING] = ring[_ENTERED] = 1
    x, y = target.x - column * cell, target.y - row * cell
    return Estimate(disc, table, entries, ring, x, y, origin.x, origin.y, sense)


@borrowing_kernel
def _doorway(disc: Disc, field: Field, x: float, y: float, east: int, north: int) -> float:
    """The most room between the cell at (x, y) and a neighbour, so that no gap is rounded shut."""
    half = disc.cell / 2
    x, y, across = x + east * half, y + north * half, half / 3 if east and north else half
    room = middle = room_at(field, x, y)
    probes = math.ceil(across / field.resolution)
    for side in (across / probes, -across / probes):
        probe, last = 0, middle
        while room < disc.wanted:
            # Room grows no faster than a place moves, but for the raster's rounding.
            lack = (disc.least if room < disc.least else disc.wanted) - last
            probe += max(int(lack / (abs(side) * (1.42 if east and north else 1.0)) - 1), 1)
            if probe > probes:
                break
            last = room_at(field, x + north * side * probe, y - east * side * probe)
            room = max(room, last)
    return room


@borrowing_kernel
def _settle(
    estimate: Estimate, terrain: Terrain, field: Field, wanted_row: int, wanted_column: int
) -> None:
    """Goes on until that cell's way is known, or no cell is left that has one."""
    table, entries, ring, disc = estimate.table, estimate.entries, estimate.ring, estimate.disc
    (rows, columns, _), standing = table.shape, len(terrain.voronoi.borders) - 1
    cell, leeway, per_metre = disc.cell, _LEEWAY * disc.cell, 1 / (_BUCKET_CELLS * disc.cell)
    while ring[_TAKEN] < ring[_ENTERED] and table[wanted_row, wanted_column, _STATE] != _SETTLED:
        bucket = int(ring[_BUCKET])
        while ring[bucket % _RING] == 0:
            bucket += 1
        entry = ring[bucket % _RING]
        row, column, ring[bucket % _RING] = entries[entry, 0], entries[entry, 1], entries[entry, 2]
        ring[_BUCKET], ring[_TAKEN] = bucket, ring[_TAKEN] + 1
        if table[row, column, _STATE] == _SETTLED:
            continue
        table[row, column, _STATE] = _SETTLED
        x, y = estimate.x + column * cell, estimate.y + row * cell
        rate = 1 + place_toll(terrain, standing, x, y, disc.least, math.inf, leeway)
        roomy = room_at(field, x, y) >= disc.wanted + 0.71 * cell
        for heading in range(HEADINGS):
            north, east = -estimate.sense * _NORTH[heading], -estimate.sense * _EAST[heading]
            i, j = row + north, column + east
            if not (0 <= i < rows and 0 <= j < columns) or table[i, j, _STATE] == _SETTLED:
                continue
            length = cell * (math.sqrt(2) if heading % 2 else 1.0)
            cost = table[row, column, _COST] + length * (rate + lane_toll(terrain, heading, leeway))
            known = table[i, j, _COST] if table[i, j, _STATE] == _OPEN else math.inf
            if cost < known and not roomy:
                room = _doorway(disc, field, x, y, east, north)
                if room < disc.wanted:
                    cost += length * _SQUEEZE_TOLL if room >= disc.least else math.inf
            if cost < known:
                table[i, j, _COST], table[i, j, _STATE] = cost, _OPEN
                table[i, j, _LENGTH] = table[row, column, _LENGTH] + length
                dx, dy = x + east * cell - estimate.origin_x, y + north * cell - estimate.origin_y
                later = int((cost + disc.pull * math.sqrt(dx**2 + dy**2)) * per_metre)
                later, entry = (
                    min(max(later, bucket), bucket + _RING - 1) % _RING,
                    ring[_ENTERED] + 1,
                )
                entries[entry, 0], entries[entry, 1], entries[entry, 2] = i, j, ring[later]
                ring[later] = ring[_ENTERED] = entry


@borrowing_kernel
def way_from(
    estimate: Estimate, terrain: Terrain, field: Field, x: float, y: float
) -> tuple[float, float]:
    """The cost and the length of the way from a place on the field, infinite if there is none."""
    table, cell = estimate.table, estimate.disc.cell
    row, column = (y - estimate.y) / cell, (x - estimate.x) / cell
    own_row, own_column = int(row + 0.5), int(column + 0.5)
    if table[own_row, own_column, _STATE] != _SETTLED:
        _settle(estimate, terrain, field, own_row, own_column)
        if table[own_row, own_column, _STATE] != _SETTLED:
            return math.inf, math.inf
    # Bilinear. A neighbour that has no way counts as a step more than this cell.
    cost = length = 0.0
    for corner in range(4):
        i, j = int(row) + corner // 2, int(column) + corner % 2
        weight, step = (1 - abs(row - i)) * (1 - abs(column - j)), 0.0
        if table[i, j, _STATE] == _UNREACHED:
            i, j, step = own_row, own_column, cell
        cost += weight * (table[i, j, _COST] + step)
        length += weight * (table[i, j, _LENGTH] + step)
    return cost, length
