"""What a metre costs at a place, heading and time. Nothing is worked out before it is asked for."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, Cells, borrowing_kernel, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.manoeuvre.lane_lines import HEADINGS, LaneLines, lane_lines, look_up
from farhelm_agent.planning.manoeuvre.voronoi import (
    Floats,
    VoronoiField,
    border_at,
    potential,
    to_voronoi_path,
)
from farhelm_protocol import UNKNOWN


class Terrain(NamedTuple):
    """`SearchSettings` has the weights' meanings."""

    seen: Cells
    x: float
    y: float
    resolution: float
    lanes: LaneLines
    voronoi: VoronoiField
    unseen_weight: float
    lane_weight: float
    voronoi_weight: float


Survey = tuple[
    tuple[Cells, float, float, float],
    tuple[Array, NDArray[np.int64], float],
    tuple[Floats, float, float, float, float, float, float, float],
    tuple[float, float, float],
]
"""A `Raster`, `LaneBounds` and their reach, a `VoronoiField`, and the weights.

Plain, because a call from Python pays for every field's name, and most searches are brief.
"""


@kernel
def terrain_of(survey: Survey) -> Terrain:
    (seen, x, y, cell), (bounds, lanes, reach), voronoi, weights = survey
    lines = lane_lines(bounds, lanes, x, y, seen.shape[1] * cell, seen.shape[0] * cell, reach)
    return Terrain(seen, x, y, cell, lines, VoronoiField(*voronoi), *weights)


@borrowing_kernel
def place_toll(
    terrain: Terrain, layer: int, x: float, y: float, radius: float, nose: float, leeway: float
) -> float:
    """The part that no heading changes, at the best place within `leeway`.

    It is for a body of this `radius`, whose `nose` is so far from the free space's border.
    Afterwards `lane_toll` tells the other part.
    """
    voronoi, east, north, toll = terrain.voronoi, x - terrain.x, y - terrain.y, 0.0
    border, slope_east, slope_north = border_at(voronoi, layer, x, y)
    gap = min(border, nose) - radius
    if gap < voronoi.reach:
        path = to_voronoi_path(voronoi, layer, x, y, border, slope_east, slope_north)
        shift = min(path, leeway)
        field = potential(
            min(gap + shift, voronoi.reach), path - shift, voronoi.alpha, voronoi.reach
        )
        toll = terrain.voronoi_weight * field
    bucket = terrain.lanes.reach
    if not look_up(terrain.lanes, int(north / bucket), int(east / bucket), x, y):
        row = min(max(int(north / terrain.resolution), 0), terrain.seen.shape[0] - 1)
        column = min(max(int(east / terrain.resolution), 0), terrain.seen.shape[1] - 1)
        toll += terrain.unseen_weight if terrain.seen[row, column] == UNKNOWN else 0.0
    return toll


@borrowing_kernel
def lane_toll(terrain: Terrain, heading: int, leeway: float) -> float:
    lanes = terrain.lanes
    return terrain.lane_weight / lanes.reach * max(math.sqrt(lanes.squares[heading]) - leeway, 0.0)


@borrowing_kernel
def toll_at(terrain: Terrain, body: Body, x: float, y: float, yaw: float, time: float) -> float:
    """What a metre costs beyond its length."""
    voronoi, lever = terrain.voronoi, body.ahead - body.behind
    layer = min(int(time / voronoi.step_s + 0.5), len(voronoi.borders) - 1)
    nose = border_at(voronoi, layer, x + lever * math.cos(yaw), y + lever * math.sin(yaw))[0]
    toll = place_toll(terrain, layer, x, y, body.half_width, nose, 0.0)
    return toll + lane_toll(terrain, math.floor(yaw * (HEADINGS / math.tau) + 0.5) % HEADINGS, 0.0)
