"""Keeps a collision-free path ahead of the vehicle, from one cycle to the next."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import (
    CURVATURE,
    Path,
    S,
    advance,
    points_of,
    pose_at,
    project,
    row_before,
    stretch,
    through,
    turn,
)
from farhelm_agent.geometry.sweep import Raster, first_contact
from farhelm_agent.planning.chomp.optimiser import Chomp
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import FreeSpace, first_outside
from farhelm_agent.settings import PathSettings
from farhelm_agent.world.ego import Ego
from farhelm_protocol import UNKNOWN, Reason, VehicleProfile

_MAX_OFFSET_M = 0.3
_MAX_HEADING_ERROR = 0.1
"""A vehicle further off its path than these gets a path that starts where it is."""
_FADE_M = 9.0
_BESIDE_END_M = 1.0
_RECONSIDER_S = 0.95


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

    @property
    def blocked(self) -> bool:
        return self.reason in (reasons.NO_WAY_THROUGH, reasons.START_BLOCKED, reasons.TOO_TIGHT)


@dataclass(frozen=True)
class _Checked:
    points: Array
    path: Path
    end: float
    """The station abreast of the reference's end, or the path's last."""
    reaches_end: bool
    free: float
    fault: Reason | None


class PathPlanner:
    def __init__(self, profile: VehicleProfile, settings: PathSettings) -> None:
        self._profile, self._settings = profile, settings
        self._scale = scale_of(profile)
        self._reconsidered_at = -math.inf
        self._last: tuple[Hashable, Array] | None = None

    def plan(self, ego: Ego, guidance: Guidance, space: FreeSpace) -> PlannedPath:
        last = self._last[1] if self._last and self._last[0] == guidance.identity else None
        start, fixed = self._start(ego, guidance.reverse, last)
        # A way that is likely to be road comes before one through what may turn out to be kerb.
        for assumed in filter(None, (space.likely, space)):
            chomp = Chomp(self._profile, self._settings, guidance, assumed, fixed)
            seed = chomp.complete(start, _FADE_M * self._scale if last is None else math.inf)
            check = partial(self._check, ego=ego, guidance=guidance, space=assumed, chomp=chomp)
            best = self._search(chomp, check, seed, last)
            if best.fault is None:
                break
        if best.fault is None and ego.stamp - self._reconsidered_at > _RECONSIDER_S:
            self._reconsidered_at = ego.stamp
            best = self._seen_alternative(chomp, check, best, space) or best
        self._last = guidance.identity, best.points
        return self._conclude(best, guidance, chomp)

    @staticmethod
    def _search(
        chomp: Chomp, check: Callable[[Array], _Checked], seed: Array, last: Array | None
    ) -> _Checked:
        """The first clear path, or else the one that gets furthest."""
        tried = [check(seed)]
        if tried[0].fault in (None, reasons.TOO_TIGHT):
            tried.append(check(chomp.smoothing_step(seed)))
            if tried[-1].fault is None:
                return tried[-1]
        way, free_waypoints = chomp.survey(seed, None if last is None else seed)
        if free_waypoints is None:
            tried.append(check(chomp.smoothing_step(chomp.domain_step(seed, way))))
            if tried[-1].fault is None:
                return tried[-1]
        tried.append(check(chomp.smoothing_step(way, free_waypoints)))
        if tried[-1].fault is None:
            return tried[-1]
        if last is not None and tried[0].fault is None:
            return tried[0]
        # Of the ways into a dead end, the surveyed one leaves the most room to try again.
        return (
            tried[-1] if free_waypoints is not None else max(tried[1:], key=lambda each: each.free)
        )

    def _seen_alternative(
        self, chomp: Chomp, check: Callable[[Array], _Checked], best: _Checked, space: FreeSpace
    ) -> _Checked | None:
        """A gentle way round the other side that is in plain view, where the present one is not."""
        offsets = chomp.places(best.points)[:, 1]
        unseen = _unseen_length(best.path, space.raster)
        if np.abs(offsets).max() < self._profile.width_m or unseen < self._profile.wheelbase_m:
            return None
        way, free_waypoints = chomp.survey(best.points, None)
        if free_waypoints is not None:
            return None
        other = check(chomp.smoothing_step(way))
        gentle = np.abs(other.path[:, CURVATURE]).max() < 0.75 * self._profile.max_curvature
        in_view = _unseen_length(other.path, space.raster) < 0.25 * unseen
        return other if other.fault is None and gentle and in_view else None

    def _start(self, ego: Ego, reverse: bool, last: Array | None) -> tuple[Array, int]:
        """The waypoints to begin with, and how many of them are fixed."""
        spacing, heading = self._settings.spacing_m * self._scale, ego.heading(reverse)
        onward = np.empty((0, 2))
        if last is not None:
            path = through(last)
            station, offset = project(path, ego.x, ego.y, 0.0, 10 * spacing + abs(ego.speed))
            row = row_before(path, station)
            on_it = abs(offset) < _MAX_OFFSET_M * self._scale
            aligned = abs(turn(pose_at(path, station)[2], heading)) < _MAX_HEADING_ERROR
            if on_it and aligned and not ego.at_rest and len(last) - row > 2:
                return last[max(row - 1, 0) :], 3 if row else 2
            onward = last[row + 4 :]
        # At rest the wheels can turn first, so only the heading is fixed and not the curvature.
        shares = (-0.75, 0.25) if ego.at_rest else (-1.5, -0.5, 0.5)
        curvature = 0.0 if ego.at_rest else ego.curvature(self._profile, reverse)
        held = [advance(ego.x, ego.y, heading, curvature, share * spacing)[:2] for share in shares]
        return np.vstack([held, onward]), len(held)

    def _check(
        self, points: Array, ego: Ego, guidance: Guidance, space: FreeSpace, chomp: Chomp
    ) -> _Checked:
        """Circles guide the optimiser; the exact footprint decides."""
        path = through(points)
        path[:, S] -= project(path, ego.x, ego.y, 0.0, path[3, S])[0]
        stations = np.maximum.accumulate(chomp.places(points)[:, 0])
        reaches_end = bool(stations[-1] >= guidance.end)
        end = max(0.0, float(np.interp(guidance.end, stations, path[:, S])))
        end = end if reaches_end else float(path[-2, S])

        poses = stretch(path, 0.0, end, 1.5 * space.raster.resolution)
        body = Body.of(self._profile, guidance.reverse)
        contact = first_contact(space.raster, body, poses, self._settings.margin_m * self._scale)
        outside = first_outside(
            space, guidance.region, body, poses[: contact if contact >= 0 else None]
        )
        contact = outside if outside >= 0 else contact
        too_tight = np.abs(poses[:, CURVATURE]) > self._profile.max_curvature
        too_tight &= poses[:, S] > path[2, S]
        free, fault = end, None
        if contact >= 0:
            free = poses[max(contact - 1, 0), S]
            fault = reasons.NO_WAY_THROUGH if contact else reasons.START_BLOCKED
        elif too_tight.any():
            fault = reasons.TOO_TIGHT
        if too_tight.any():
            free = min(free, poses[too_tight.argmax() - 1, S])
        return _Checked(points, path, end, reaches_end, float(free), fault)

    def _conclude(self, best: _Checked, guidance: Guidance, chomp: Chomp) -> PlannedPath:
        if best.fault is None and not best.reaches_end:
            return PlannedPath(best.path, best.free, math.inf, None)
        if best.fault is None:
            offset = np.interp(best.end, best.path[:, S], chomp.places(best.points)[:, 1])
            beside = abs(offset) > _BESIDE_END_M * self._scale
            reason = reasons.END_BLOCKED if beside else guidance.end_reason
            return PlannedPath(best.path, math.inf, best.end, reason)
        near_end = best.reaches_end and best.end - best.free < 1.5 * self._profile.length_m
        if near_end and best.fault is reasons.NO_WAY_THROUGH:
            return PlannedPath(best.path, best.free, best.free, reasons.END_BLOCKED)
        standoff = self._settings.standoff_m * self._scale
        return PlannedPath(best.path, best.free, max(best.free - standoff, 0.0), best.fault)


def _unseen_length(path: Path, raster: Raster) -> float:
    cells = ((points_of(path) - (raster.x, raster.y)) / raster.resolution).astype(int)
    columns, rows = np.clip(cells, 0, np.array(raster.cells.shape[::-1]) - 1).T
    return float(np.mean(raster.cells[rows, columns] == UNKNOWN) * (path[-1, S] - path[0, S]))
