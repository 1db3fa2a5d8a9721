"""CHOMP's two steps, set up for one vehicle, one reference and one view of the obstacles."""

import math

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import (
    CURVATURE,
    Path,
    S,
    points_of,
    project_in_order,
    sample,
    stretch,
    through,
)
from farhelm_agent.planning.chomp.domain_step import domain_step
from farhelm_agent.planning.chomp.objective import Problem, Weights
from farhelm_agent.planning.chomp.smoothing import smooth
from farhelm_agent.planning.chomp.survey import Area, survey
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.settings import PathSettings
from farhelm_protocol import VehicleProfile

_RESPACINGS = 4


class Chomp:
    """Works on waypoints of which the first `fixed` hold the vehicle's pose and do not move."""

    def __init__(
        self,
        profile: VehicleProfile,
        settings: PathSettings,
        guidance: Guidance,
        space: FreeSpace,
        fixed: int,
    ) -> None:
        scale = scale_of(profile)
        self._settings, self._guidance, self._space, self._fixed = settings, guidance, space, fixed
        self._scale = scale
        self._spacing = settings.spacing_m * scale
        self._circles = Body.of(profile, guidance.reverse).cover()
        self._horizon = min(guidance.end, guidance.station + settings.horizon_m * scale)
        self._pull = 1 / scale**2
        self._weights = Weights(
            obstacle=settings.obstacle_weight / scale,
            smoothness=settings.smoothness_weight * scale**2,
            steering=settings.steering_weight * scale**2,
            curvature=settings.curvature_weight * scale**2,
            influence=settings.influence_m * scale,
            max_curvature=settings.curvature_share * profile.max_curvature,
            boundary_margin=settings.margin_m * scale,
        )

    def places(self, points: Array) -> Array:
        """Each waypoint's station and offset on the reference."""
        guidance = self._guidance
        return project_in_order(guidance.reference, points, guidance.station, 6 * self._spacing)

    def complete(self, points: Array, fade_m: float = math.inf) -> Array:
        """Even waypoints up to the horizon. New ones run beside the reference, or fade onto it."""
        station, offset = self.places(points)[-1]
        beyond = self._horizon + 2.5 * self._spacing
        if station < beyond - self._spacing:
            stations = np.arange(station + self._spacing, beyond, self._spacing)
            fade = 0.5 + 0.5 * np.cos(math.pi * np.minimum((stations - station) / fade_m, 1.0))
            tail = points_of(sample(self._guidance.reference, stations, offset * fade))
            points = np.vstack([points, tail])
        points = self._respace(points)
        wanted = np.count_nonzero(self.places(points)[:, 0] < self._horizon) + 2
        return points[: max(wanted, self._fixed + 2)]

    def problem(self, points: Array, driven: int | None = None) -> Problem:
        stations = np.ascontiguousarray(self.places(points)[:, 0])
        at_end = stations > self._guidance.end - self._spacing
        reached = int(np.count_nonzero(stations <= self._guidance.end))
        anchors = sample(self._guidance.reference, stations, np.zeros(len(stations)))
        if not self._guidance.faithful:
            anchors[:, CURVATURE] = 0.0
        return Problem(
            self._weights,
            self._circles,
            self._space.obstacles,
            self._space.boundary,
            anchors=anchors,
            pull=self._pull * np.where(at_end, self._settings.end_weight, 1.0),
            fixed=self._fixed,
            driven=reached if driven is None else min(reached, driven),
        )

    def smoothing_step(self, points: Array, driven: int | None = None) -> Array:
        """Where the way is closed, only the first `driven` waypoints avoid obstacles."""
        for _ in range(_RESPACINGS):
            before = points
            points = smooth(self.problem(before, driven), before, self._settings.iterations)
            if np.abs(points - before).max() < 0.4 * self._spacing:
                break
            points = self.complete(points)
        return points

    def domain_step(self, points: Array, way: Array) -> Array:
        iterations = self._settings.domain_iterations
        pushed = domain_step(
            self.problem(points), self._space.room, points, through(way), iterations
        )
        return self.complete(pushed)

    def survey(self, points: Array, last: Array | None) -> tuple[Array, int | None]:
        """Waypoints on the best way from where `points` start, loyal to the `last` path.

        Where no way leads through, the second value says how many of them are known to be free.
        """
        guidance, fixed = self._guidance, self._fixed
        _, x, y, heading, curvature = through(points[:fixed])[-1]
        reference = stretch(guidance.reference, guidance.station, self._horizon, self._spacing / 2)
        last_offsets = np.full(len(reference), np.nan)
        if last is not None:
            stations, offsets = self.places(last).T
            stations = np.maximum.accumulate(stations)
            last_offsets = np.interp(reference[:, S], stations, offsets, right=np.nan)
        area = Area(
            self._space.room,
            self._space.raster,
            self._circles,
            self._weights,
            self._pull,
            reference,
            last_offsets,
            step=self._scale,
            margin=0.75 * self._weights.boundary_margin,
        )
        retreat = self._settings.standoff_m * self._scale
        found, open_way = survey(area, x, y, heading, curvature, retreat)
        free = fixed + int((len(found) - 1) * area.step / self._spacing)
        return self.complete(np.vstack([points[: fixed - 1], found])), None if open_way else free

    def _respace(self, points: Array) -> Array:
        path: Path = through(points)
        first = path[self._fixed - 1, S] + self._spacing
        stations = np.arange(
            first, max(path[-1, S] + self._spacing / 2, first + 1.5 * self._spacing), self._spacing
        )
        moved = points_of(sample(path, stations, np.zeros(len(stations))))
        return np.vstack([points[: self._fixed], moved])
