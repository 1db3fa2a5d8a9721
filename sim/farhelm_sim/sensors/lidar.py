"""A 360° LiDAR with occlusion, and the rolling occupancy grid that remembers what it saw."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from farhelm_agent.compiled import Array, Cells
from farhelm_agent.mapping.grids import rolled
from farhelm_agent.vehicle import Grid, Track
from farhelm_protocol import FREE, OCCUPIED, TILE_CELLS
from farhelm_sim.plant import TrueState
from farhelm_sim.scenario import Scenario
from farhelm_sim.sensors.culling import maybe_in_sight
from farhelm_sim.sensors.raster import fill_inside, trace_edges
from farhelm_sim.sensors.settings import SensorSettings
from farhelm_sim.sensors.sight import facing_within, mark_visible_cells, visible_parts, within
from farhelm_sim.shapes import body_corners, body_middle, outline_edges
from farhelm_sim.traffic import user_corners

_SCENERY = -1
"""The owner of an edge that belongs to no road user."""
_FEW_FACES = 200
"""Up to so many, culling costs more than it saves."""
_BOTH_ENDS = np.array([0, 1, 0, 1])
_NEXT_CORNER = np.array([1, 2, 3, 0])


class Lidar:
    """Works in cells of the world's lattice, whose cell [0, 0] has its corner at the origin."""

    def __init__(self, scenario: Scenario, settings: SensorSettings) -> None:
        self._profile = scenario.profile
        self._resolution = scenario.profile.grid_resolution_m
        self._settings = settings
        self._size = settings.grid_tiles * TILE_CELLS
        sensed = [obstacle.area for obstacle in scenario.obstacles if obstacle.lidar]
        self._all_walls = outline_edges(sensed) / self._resolution
        self._walls = self._all_walls
        """Those that can matter before the grid rolls again."""
        self._track_reach = settings.lidar_range_cells * max(settings.track_range_factor, 1.0)
        road = scenario.road
        self._kerbs = None if road is None else outline_edges([road]) / self._resolution
        self._corner: tuple[int, int] | None = None
        """The column and row of the grid's south-west cell."""
        self._memory = self._blank()
        """The scenery seen so far. Road users never enter it, so they leave no trail."""
        self._scenery = self._blank()
        """What each cell turns out to be once its centre is in sight."""

    def scan(
        self, now: float, state: TrueState, users: Sequence[Track]
    ) -> tuple[Grid, list[Track]]:
        """A new grid, and the road users of which any part is in sight."""
        x, y = body_middle(self._profile, state.x, state.y, state.yaw)
        reach, track_reach = self._settings.lidar_range_cells, self._track_reach
        sensor = np.array([x, y]) / self._resolution
        corner = self._follow(sensor)
        in_grid = sensor - corner
        faces, owners = self._faces(sensor, users, track_reach)

        visible = self._blank()
        mark_visible_cells(visible, in_grid[0], in_grid[1], faces, reach)
        cv2.copyTo(self._scenery, visible, self._memory)
        parts = visible_parts(faces, reach)
        hits, hit_owners = parts[:, :4] + in_grid[_BOTH_ENDS], owners[parts[:, 4].astype(int)]
        trace_edges(self._memory, hits[hit_owners == _SCENERY], OCCUPIED)

        cells = self._memory.copy()
        trace_edges(cells, hits[hit_owners != _SCENERY], OCCUPIED)
        body = body_corners(self._profile, state.x, state.y, state.yaw)
        _clear_under(cells, body / self._resolution - corner)

        seen = set(hit_owners.tolist())
        if users:
            seen.update(owners[visible_parts(faces, track_reach)[:, 4].astype(int)].tolist())
        west, south = (corner * self._resolution).tolist()
        grid = Grid(now, west, south, self._resolution, cells)
        return grid, [user for user in users if user.id in seen]

    def _faces(self, sensor: Array, users: Sequence[Track], reach: float) -> tuple[Array, Array]:
        """Relative to the sensor, with the id of each one's owner."""
        x, y = sensor * self._resolution
        reach_m = reach * self._resolution
        near = [u for u in users if math.hypot(u.x - x, u.y - y) < reach_m + u.length + u.width]
        edges, owners = self._walls, np.full(len(self._walls), _SCENERY)
        if near:
            boxes = _ring_edges(np.array([user_corners(user) for user in near]))
            edges = np.concatenate([edges, boxes / self._resolution])
            owners = np.concatenate([owners, np.repeat([user.id for user in near], 4)])
        edges = edges - sensor[_BOTH_ENDS]
        facing = np.flatnonzero(facing_within(edges, reach))
        if len(facing) > _FEW_FACES:
            facing = facing[maybe_in_sight(edges[facing])]
        return edges[facing], owners[facing]

    def _follow(self, sensor: Array) -> Array:
        """Roll the grid by whole tiles to keep the sensor in its middle; returns its corner."""
        column, row = (round((at - self._size / 2) / TILE_CELLS) * TILE_CELLS for at in sensor)
        if (column, row) != self._corner:
            if self._corner is not None:
                self._memory = rolled(self._memory, column - self._corner[0], row - self._corner[1])
            self._corner = (column, row)
            middle = np.array([column, row, column, row]) + self._size / 2
            reach = max(self._track_reach, self._size / 2) + TILE_CELLS
            self._walls = self._all_walls[within(self._all_walls - middle, reach)]
            self._scenery = self._rasterise_scenery(np.array([column, row, column, row]))
        return np.array([column, row], dtype=np.float64)

    def _rasterise_scenery(self, corner: Array) -> Cells:
        scenery = np.full((self._size, self._size), FREE, dtype=np.uint8)
        if self._kerbs is not None:
            on_road = self._blank()
            fill_inside(on_road, self._kerbs - corner, 1)
            scenery[on_road == 0] = OCCUPIED
        # A cell that a wall cuts is occupied even if its centre is seen, so nothing thin is erased.
        trace_edges(scenery, self._walls - corner, OCCUPIED)
        return scenery

    def _blank(self) -> Cells:
        return np.zeros((self._size, self._size), dtype=np.uint8)


def _ring_edges(rings: Array) -> Array:
    """Of rectangles, each given by its corners."""
    return np.concatenate([rings, rings[..., _NEXT_CORNER, :]], axis=-1).reshape(-1, 4)


def _clear_under(cells: Cells, body: Array) -> None:
    west, south = np.maximum(body.min(axis=0), 0).astype(int)
    east, north = np.ceil(body.max(axis=0)).astype(int)
    patch = cells[south:north, west:east]
    under = np.zeros(patch.shape, dtype=np.uint8)
    fill_inside(under, _ring_edges(body - (west, south)), 1)
    patch[under == 1] = FREE
