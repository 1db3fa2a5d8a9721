"""Exact rasters of polygons, in cell units: cell [row, column] spans x from column to column + 1.

OpenCV's fills are not used, because they round vertices and fatten a shape by its outline.
"""

import math

from farhelm_agent.compiled import Array, Cells, kernel


@kernel
def cell_index(position: float, size: int) -> int:
    """The cell that holds a position, kept between one before the first and one past the last."""
    return math.floor(min(max(position, -1.0), float(size)))


@kernel
def fill_inside(cells: Cells, edges: Array, value: int) -> None:
    """Set the cells whose centres lie inside closed outlines. `cells` must start as zeros."""
    rows, columns = cells.shape
    for index in range(len(edges)):
        x0, y0, x1, y1 = edges[index, 0], edges[index, 1], edges[index, 2], edges[index, 3]
        first = cell_index(min(y0, y1) + 0.5, rows)
        last = cell_index(max(y0, y1) + 0.5, rows)
        for row in range(max(first, 0), last):
            crossing = x0 + (x1 - x0) * (row + 0.5 - y0) / (y1 - y0)
            column = max(cell_index(crossing + 0.5, columns), 0)
            if column < columns:
                cells[row, column] ^= value
    for row in range(rows):
        inside = 0
        for column in range(columns):
            inside ^= cells[row, column]
            cells[row, column] = inside


@kernel
def trace_edges(cells: Cells, edges: Array, value: int) -> None:
    """Set every cell that an edge passes through, which leaves no diagonal gap."""
    rows, columns = cells.shape
    for index in range(len(edges)):
        x0, y0, x1, y1 = edges[index, 0], edges[index, 1], edges[index, 2], edges[index, 3]
        if y0 > y1:
            x0, y0, x1, y1 = x1, y1, x0, y0
        for row in range(max(cell_index(y0, rows), 0), min(cell_index(y1, rows) + 1, rows)):
            enters = x0 if row <= y0 else x0 + (x1 - x0) * (row - y0) / (y1 - y0)
            leaves = x1 if row + 1 >= y1 else x0 + (x1 - x0) * (row + 1 - y0) / (y1 - y0)
            first = max(cell_index(min(enters, leaves), columns), 0)
            last = min(cell_index(max(enters, leaves), columns) + 1, columns)
            for column in range(first, last):
                cells[row, column] = value
