"""The whole corridor cycle, from a new grid to a trajectory, on grids and maps of several sizes."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from benchmarks.stages.recording import corridor_drives
from benchmarks.stages.timing import Result, Times

from farhelm_agent import Grid
from farhelm_agent.planning.planner import Planner
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Perception
from farhelm_protocol import OCCUPIED

_TARGET_MS = 17.0
_SIZES = ((1536, 1), (3072, 16))
"""The grid's side in cells, and the number of copies of the lane map."""
_NO_GROWTH = 1.2
_APART_M = 10_000.0


def _copies(lanes: LaneMap, count: int) -> LaneMap:
    originals = lanes.near(0.0, 0.0, 1e12)
    moved = [
        replace(
            lane,
            id=hash((copy, lane.id)),
            left=lane.left + copy * _APART_M,
            right=lane.right + copy * _APART_M,
            successors=tuple(hash((copy, key)) for key in lane.successors),
        )
        for copy in range(1, count)
        for lane in originals
    ]
    return LaneMap([*originals, *moved])


class _Replay:
    """One drive's cycles again, with each grid in the middle of a larger one."""

    def __init__(self, lanes: LaneMap, side: int, times: Times) -> None:
        settings = AgentSettings()
        self._lanes, self._side, self._times = lanes, side, times
        self._perception = Perception(settings.traffic)
        self._planner = Planner(load_profile("car"), settings, lanes)

    def cycle(self, request: Any, cells: Any) -> Any:
        pad, (_, x, y, size) = (self._side - len(cells)) // 2, request.grid
        padded = np.pad(cells, pad, constant_values=OCCUPIED)
        grid = Grid(request.ego.stamp, x - pad * size, y - pad * size, size, padded)
        return self._times.of(self._plan, request, grid).motion

    def _plan(self, request: Any, grid: Grid) -> Any:
        self._perception.update(grid, None, grid.stamp)
        return self._planner.plan(replace(request, grid=self._perception.raster, lanes=self._lanes))


def run() -> Iterator[Result]:
    times, planned = [Times() for _ in _SIZES], 0
    for _, recorded in groupby(corridor_drives()["cycles"], key=lambda each: each[0]):
        cycles = [each[1:] for each in recorded if each[1].task is not None]
        replays = [
            _Replay(_copies(cycles[0][0].lanes, copies), side, spent)
            for (side, copies), spent in zip(_SIZES, times, strict=True)
        ]
        for number, (request, shape, packed) in enumerate(cycles):
            cells = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(shape)
            # They take turns to go first, as the second finds the code in the cache.
            motions = [each.cycle(request, cells) for each in replays[:: 1 - 2 * (number % 2)]]
            planned += None not in motions
    (usual, large), (side, copies) = times, _SIZES[1]
    yield Result(
        "The corridor cycle",
        [
            f"1536 × 1536 cells: {usual}, at most {max(usual.ms):.1f} ms;"
            f" the target is {_TARGET_MS:g} ms at p99",
            f"{side} × {side} cells and {copies} times the lanes: {large}",
            f"{planned} of {len(usual.ms)} cycles gave a trajectory.",
        ],
        usual.p99 <= _TARGET_MS and large.p50 < _NO_GROWTH * usual.p50 and planned == len(usual.ms),
    )
