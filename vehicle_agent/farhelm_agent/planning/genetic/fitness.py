"""What a pair of curves costs: the denominator of Björnberg's fitness."""

import math
from typing import NamedTuple

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Circles
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, X, Y, turn
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.free_space import Field, distance_at
from farhelm_agent.planning.genetic.bezier import trace_pair
from farhelm_protocol import UNKNOWN

_MAX_END_TURN = 0.6
"""An end that points further off the trail than this leads somewhere else."""


class Weights(NamedTuple):
    """As in `GeneticSettings`. They apply to lengths divided by the vehicle's scale."""

    deviation: float
    loyalty: float
    end: float
    curvature: float
    steering: float
    obstacle: float
    unseen: float


class Habitat(NamedTuple):
    """All that the candidates of one search share."""

    start: Array
    trail: Path
    """Closely and evenly spaced, from abreast of the start to the goal."""
    last_offsets: Array
    """For each row of the trail, the last way's offset from it, or NaN."""
    room: Field
    raster: Raster
    circles: Circles
    margin: float
    influence: float
    max_curvature: float
    scale: float
    weights: Weights


@kernel
def _closeness(habitat: Habitat, rows: Path, k: int, least: float) -> tuple[float, float]:
    """The cost of being near obstacles at one row, and how deep the body is inside `least`."""
    x, y, circles = rows[k, X], rows[k, Y], habitat.circles
    cos, sin = math.cos(rows[k, HEADING]), math.sin(rows[k, HEADING])
    cost, depth, influence = 0.0, 0.0, habitat.influence
    for ahead in circles.centres:
        gap = distance_at(habitat.room, x + ahead * cos, y + ahead * sin)[0] - circles.radius
        cost += max(influence - gap, 0.0) ** 2 / (2 * influence * habitat.scale)
        depth = max(depth, least - gap)
    cost *= habitat.weights.obstacle
    raster = habitat.raster
    row, column = int((y - raster.y) / raster.resolution), int((x - raster.x) / raster.resolution)
    height, width = raster.cells.shape
    if 0 <= row < height and 0 <= column < width and raster.cells[row, column] == UNKNOWN:
        cost += habitat.weights.unseen
    return cost, depth


@kernel
def assess(habitat: Habitat, genes: Array, rows: Path) -> tuple[float, float]:
    """The cost, and how far from feasible the pair is: zero if it is. `rows` is scratch space.

    The thesis counts only the length that collides, which gives no lead to the way out; here
    the depth counts too.
    """
    trail, weights, scale = habitat.trail, habitat.weights, habitat.scale
    trace_pair(habitat.start, genes, rows)
    # A way that starts inside the margin must be able to leave it.
    pardoned = _closeness(habitat, rows, 0, habitat.margin)[1]
    cost, fault, row, last_bend, offset = 0.0, 0.0, 0, 0.0, 0.0
    for k in range(len(rows)):
        x, y = rows[k, X], rows[k, Y]
        while row + 1 < len(trail) and (
            (trail[row + 1, X] - x) ** 2 + (trail[row + 1, Y] - y) ** 2
            <= (trail[row, X] - x) ** 2 + (trail[row, Y] - y) ** 2
        ):
            row += 1
        bend = (rows[k, CURVATURE] - trail[row, CURVATURE]) * scale
        if k:
            step = (rows[k, S] - rows[k - 1, S]) / scale + 1e-9
            cos, sin = math.cos(trail[row, HEADING]), math.sin(trail[row, HEADING])
            offset = ((y - trail[row, Y]) * cos - (x - trail[row, X]) * sin) / scale
            near = rows[k, S] - rows[0, S] < 4 * habitat.circles.radius
            closeness, depth = _closeness(habitat, rows, k, habitat.margin - near * pardoned)
            squares = weights.deviation * offset**2 + weights.curvature * bend**2
            squares += weights.steering * ((bend - last_bend) / step) ** 2
            if not math.isnan(habitat.last_offsets[row]):
                squares += weights.loyalty * (offset - habitat.last_offsets[row] / scale) ** 2
            cost += step * (closeness + squares / 2)
            # A cusp can hide between two rows, where only the change of heading shows it.
            swing = abs(rows[k, HEADING] - rows[k - 1, HEADING]) / (step * scale)
            excess = max(abs(rows[k, CURVATURE]), swing) / habitat.max_curvature - 1
            fault += step * (depth / scale + max(excess, 0.0))
        last_bend = bend
    miss = ((rows[-1, X] - trail[-1, X]) ** 2 + (rows[-1, Y] - trail[-1, Y]) ** 2) / scale**2
    askew = abs(turn(trail[-1, HEADING], rows[-1, HEADING]))
    short = math.sqrt(max(miss - offset**2, 0.0))
    cost += weights.end * (miss + 30 * askew**2 + 10 * short**2)
    return cost, fault + max(askew - _MAX_END_TURN, 0.0) + max(short - 1.0, 0.0)


@kernel
def assess_all(habitat: Habitat, population: Array, rows: Path, scores: Array) -> None:
    for i in range(len(population)):
        scores[i, 0], scores[i, 1] = assess(habitat, population[i], rows)
