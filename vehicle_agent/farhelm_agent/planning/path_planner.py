"""Keeps a collision-free path ahead of the vehicle, from one cycle to the next."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import CURVATURE, Path, S, points_of
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.path_task import Checked, PathTask
from farhelm_agent.settings import PathSettings
from farhelm_agent.world.ego import Ego
from farhelm_protocol import UNKNOWN, Reason, VehicleProfile

_BESIDE_END_M = 1.0
_RECONSIDER_S = 0.95

Proposer = Callable[[PathTask], Array]
"""Guesses a task's waypoints. A guess is driven only if it passes the check."""


@dataclass(frozen=True)
class PlannedPath:
    path: Path
    """Station 0 is beside the vehicle."""
    free: float
    """The station up to which the exact footprint is clear."""
    stop: float
    """Where to come to rest; infinite when the path just runs out of horizon."""
    reason: Reason | None
    """Why to rest there."""
    proposed: bool = False
    """It is a proposer's guess, unaided by CHOMP."""

    @property
    def blocked(self) -> bool:
        return self.reason in (reasons.NO_WAY_THROUGH, reasons.START_BLOCKED, reasons.TOO_TIGHT)


class PathPlanner:
    def __init__(self, profile: VehicleProfile, settings: PathSettings) -> None:
        self._profile, self._settings = profile, settings
        self._scale = scale_of(profile)
        self._reconsidered_at = -math.inf
        self._last: tuple[Hashable, Array] | None = None

    def plan(
        self,
        ego: Ego,
        guidance: Guidance,
        space: FreeSpace,
        propose: Proposer | None = None,
        in_traffic: bool = False,
    ) -> PlannedPath:
        """`in_traffic` it keeps its side, as the side in plain view may be somebody's way."""
        last = self._last[1] if self._last and self._last[0] == guidance.identity else None
        # A way that is likely to be road comes before one through what may turn out to be kerb.
        for assumed in filter(None, (space.likely, space)):
            task = PathTask(self._profile, self._settings, ego, guidance, assumed, last)
            guess = task.check(propose(task)) if propose else None
            best = guess if guess and guess.fault is None else solve_with_chomp(task)
            if best.fault is None:
                break
        if (
            best.fault is None
            and not in_traffic
            and ego.stamp - self._reconsidered_at > _RECONSIDER_S
        ):
            self._reconsidered_at = ego.stamp
            best = self._seen_alternative(task, best, space) or best
        self._last = guidance.identity, best.points
        return PlannedPath(best.path, *self._conclude(task, best), proposed=best is guess)

    def _seen_alternative(self, task: PathTask, best: Checked, space: FreeSpace) -> Checked | None:
        """A gentle way round the other side that is in plain view, where the present one is not."""
        offsets = task.chomp.places(best.points)[:, 1]
        unseen = _unseen_length(best.path, space.raster)
        if np.abs(offsets).max() < self._profile.width_m or unseen < self._profile.wheelbase_m:
            return None
        way, free_waypoints = task.chomp.survey(best.points, None)
        if free_waypoints is not None:
            return None
        other = task.check(task.chomp.smoothing_step(way))
        gentle = np.abs(other.path[:, CURVATURE]).max() < 0.75 * self._profile.max_curvature
        in_view = _unseen_length(other.path, space.raster) < 0.25 * unseen
        return other if other.fault is None and gentle and in_view else None

    def _conclude(self, task: PathTask, best: Checked) -> tuple[float, float, Reason | None]:
        """How far the path is free, where to stop, and why."""
        if best.fault is None and not best.reaches_end:
            return best.free, math.inf, None
        if best.fault is None:
            offset = np.interp(best.end, best.path[:, S], task.chomp.places(best.points)[:, 1])
            beside = abs(offset) > _BESIDE_END_M * self._scale
            return math.inf, best.end, reasons.END_BLOCKED if beside else task.guidance.end_reason
        near_end = best.reaches_end and best.end - best.free < 1.5 * self._profile.length_m
        if near_end and best.fault is reasons.NO_WAY_THROUGH:
            return best.free, best.free, reasons.END_BLOCKED
        standoff = self._settings.standoff_m * self._scale
        return best.free, max(best.free - standoff, 0.0), best.fault


def solve_with_chomp(task: PathTask) -> Checked:
    """The first clear path, or else the one that gets furthest."""
    chomp, check, seed = task.chomp, task.check, task.seed
    tried = [check(seed)]
    if tried[0].fault in (None, reasons.TOO_TIGHT):
        tried.append(check(chomp.smoothing_step(seed)))
        if tried[-1].fault is None:
            return tried[-1]
    way, free_waypoints = chomp.survey(seed, None if task.last is None else seed)
    if free_waypoints is None:
        tried.append(check(chomp.smoothing_step(chomp.domain_step(seed, way))))
        if tried[-1].fault is None:
            return tried[-1]
    tried.append(check(chomp.smoothing_step(way, free_waypoints)))
    if tried[-1].fault is None:
        return tried[-1]
    if task.last is not None and tried[0].fault is None:
        return tried[0]
    # Of the ways into a dead end, the surveyed one leaves the most room to try again.
    return tried[-1] if free_waypoints is not None else max(tried[1:], key=lambda each: each.free)


def _unseen_length(path: Path, raster: Raster) -> float:
    cells = ((points_of(path) - (raster.x, raster.y)) / raster.resolution).astype(int)
    columns, rows = np.clip(cells, 0, np.array(raster.cells.shape[::-1]) - 1).T
    return float(np.mean(raster.cells[rows, columns] == UNKNOWN) * (path[-1, S] - path[0, S]))
