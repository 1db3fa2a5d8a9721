"""The thesis's occupancy feature matrix (7.3.3), and its waypoints."""

import math

import numpy as np

from farhelm_agent.compiled import Array, Cells, kernel
from farhelm_agent.geometry.path import HEADING, Path, S, X, Y, points_of, sample, through
from farhelm_agent.planning.free_space import Field
from farhelm_agent.planning.learned.features import SPACING_M, WAYPOINTS
from farhelm_agent.planning.path_task import PathTask

CELLS_ALONG, CELLS_ACROSS = 40, 26
CELL_M = 0.15
"""Scaled."""


def waypoints_of(task: PathTask, points: Array) -> Path:
    """Rows 2 m apart from the last fixed point on: as many as the initial path has, up to 25."""
    seed, path, spacing = through(task.seed), through(points), SPACING_M * task.scale
    count = math.ceil((seed[-1, S] - seed[task.fixed - 1, S]) / spacing) + 1
    stations = path[task.fixed - 1, S] + spacing * np.arange(min(count, WAYPOINTS))
    return sample(path, stations, np.zeros(len(stations)))


def displacement_error(task: PathTask, points: Array, other: Array) -> float:
    """(7.3), without padding. In a car's metres, so that a small vehicle does not flatter it."""
    apart = points_of(waypoints_of(task, points)) - points_of(waypoints_of(task, other))
    return float(np.hypot(*apart.T).mean() / task.scale)


def occupancy_matrix(task: PathTask, waypoints: Path) -> Cells:
    """25 × 1040: 1 for an obstacle or the corridor's outside. The last waypoint pads the rest."""
    middle = (task.body.ahead - task.body.behind) / 2
    return _occupancy(task.space.room, waypoints, middle, CELL_M * task.scale)


@kernel
def _occupancy(room: Field, waypoints: Path, middle: float, size: float) -> Cells:
    matrix = np.ones((WAYPOINTS, CELLS_ALONG * CELLS_ACROSS), dtype=np.uint8)
    values, step = room.values, size / room.resolution
    for k in range(WAYPOINTS):
        pose = waypoints[min(k, len(waypoints) - 1)]
        cos, sin = math.cos(pose[HEADING]), math.sin(pose[HEADING])
        east = (pose[X] + middle * cos - room.x) / room.resolution
        north = (pose[Y] + middle * sin - room.y) / room.resolution
        for i in range(CELLS_ALONG):
            for j in range(CELLS_ACROSS):
                ahead, left = (
                    (i + 0.5 - CELLS_ALONG / 2) * step,
                    (j + 0.5 - CELLS_ACROSS / 2) * step,
                )
                row, column = north + ahead * sin + left * cos, east + ahead * cos - left * sin
                # By distance, so that a wall thinner than these cells is not missed.
                if 0 <= row < values.shape[0] and 0 <= column < values.shape[1]:
                    matrix[k, i * CELLS_ACROSS + j] = values[int(row), int(column)] < 0.4 * size
    return matrix
