"""What the operator has picked: joined from suggestions, and driven leg by leg."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    X,
    Y,
    points_of,
    pose_at,
    project,
    sample,
    stretch,
    through,
    turn,
)
from farhelm_agent.modes.mode import View
from farhelm_agent.planning.cycle import Guidance, PlanResult
from farhelm_agent.planning.suggestions.settings import SuggestSettings
from farhelm_agent.planning.suggestions.terrain import Terrain
from farhelm_agent.planning.suggestions.way import Way
from farhelm_agent.reasons import RefusedError
from farhelm_agent.world.ego import Ego
from farhelm_protocol import VehicleProfile
from farhelm_protocol.messages.suggest import MAX_PICKED_LEGS

_SPACING_M = 0.6
_ON_PATH_M = 0.3
_ON_PATH_RAD = 0.2
_PULL_OVER_M = 8.0
_PULL_OVER_SLOPE = 4.0
"""Pulling over takes that length, and this much more for each metre to the side."""


@dataclass(frozen=True)
class Leg:
    path: Path
    reverse: bool
    region: shapely.Geometry

    @property
    def end(self) -> float:
        return float(self.path[-1, S])


class Picked:
    """A refusal leaves it as it was."""

    def __init__(self, profile: VehicleProfile, settings: SuggestSettings) -> None:
        self._profile, self._settings, self._scale = profile, settings, scale_of(profile)
        self.legs: list[Leg] = []
        """The leg being driven, and those after it."""
        self.station = 0.0
        self.fresh_starts = 0
        self.stop_chosen = False

    def follow(self, ego: Ego) -> None:
        reach = self._profile.length_m
        self.station, _ = project(
            self.legs[0].path, ego.x, ego.y, self.station - reach / 4, self.station + reach
        )

    def guided(self, result: PlanResult) -> bool:
        """Whether a plan was made for the leg being driven, as it is now."""
        task = result.request.task
        return isinstance(task, Guidance) and task.reference is self.legs[0].path

    def next_leg(self) -> None:
        self.legs, self.station = self.legs[1:], 0.0
        self.fresh_starts += 1

    def take(self, way: Way, view: View, terrain: Terrain) -> None:
        """Raises RefusedError."""
        legs = self._extended(way)
        station = self.station if legs else self._place_on(way, view.ego)
        if not terrain.is_free(way.path, way.reverse, 0.0 if legs else station):
            raise RefusedError("path_blocked", "Something now stands on that path. Pick another.")
        self._commit(legs or [self._leg(way.path, way.reverse)], station, view)
        self.fresh_starts += not legs
        self.stop_chosen = False

    def stop_at(self, x: float, y: float, view: View) -> None:
        """Raises RefusedError."""
        if not self.legs:
            raise RefusedError("nothing_picked", "Pick a path first, then where to stop on it.")
        places = [project(leg.path, x, y, 0.0, leg.end) for leg in self.legs]
        misses = [
            math.hypot(offset, max(station - leg.end, -station, 0.0))
            for leg, (station, offset) in zip(self.legs, places, strict=True)
        ]
        # Legs lie on one another near a cusp, where the later is the one drawn on top.
        k = max(k for k, miss in enumerate(misses) if miss < min(misses) + _ON_PATH_M * self._scale)
        leg, (end, offset) = self.legs[k], places[k]
        room = self._settings.side_room * self._profile.width_m
        if abs(offset) > room or end > leg.end + self._profile.wheelbase_m / 2:
            raise RefusedError("off_path", "That point is too far from the picked path.")
        end = min(end, leg.end)
        available = end - (0.0 if k else self.station)
        if available < _SPACING_M * self._scale:
            raise RefusedError("too_late", "The vehicle has already reached that point.")
        length = min(available, _PULL_OVER_M * self._scale + _PULL_OVER_SLOPE * abs(offset))
        if 6 * abs(offset) / length**2 > self._profile.max_curvature:
            raise RefusedError("too_tight", "There is too little room left to pull over there.")
        stations = stretch(leg.path, leg.path[0, S], end, _SPACING_M * self._scale)[:, S].copy()
        share = np.clip(1 + (stations - end) / length, 0.0, 1.0)
        path = through(points_of(sample(leg.path, stations, offset * share**2 * (3 - 2 * share))))
        path[:, S] += stations[0]
        self._commit([*self.legs[:k], self._leg(path, leg.reverse)], self.station, view)
        self.stop_chosen = True

    def _extended(self, way: Way) -> list[Leg] | None:
        """The legs with the way joined on, if it starts on one of them ahead of the vehicle."""
        _, x, y, heading, _ = way.path[0]
        near = _ON_PATH_M * self._scale
        for k, leg in reversed(list(enumerate(self.legs))):
            passed = self.station if k == 0 else -near
            station, offset = project(leg.path, x, y, passed, leg.end)
            onward = heading + (math.pi if way.reverse != leg.reverse else 0.0)
            aligned = abs(turn(pose_at(leg.path, station)[2], onward)) < _ON_PATH_RAD
            if not (aligned and abs(offset) < near and passed < station < leg.end + near):
                continue
            if way.reverse == leg.reverse:
                return [*self.legs[:k], self._spliced(leg, passed, station, way.path)]
            if station > leg.end - near and (k or leg.end - passed > 2 * near):
                if k + 1 == MAX_PICKED_LEGS:
                    raise RefusedError("too_many_legs", "Let the vehicle catch up first.")
                return [*self.legs[: k + 1], self._leg(way.path, way.reverse)]
        return None

    def _spliced(self, leg: Leg, passed: float, joint: float, onward: Path) -> Leg:
        """Stations keep their meaning, and what lies well behind is dropped."""
        first = max(leg.path[0, S], passed - self._profile.length_m)
        kept = stretch(leg.path, first, joint, _SPACING_M * self._scale)
        added = onward.copy()
        added[:, S] += joint
        added[:, HEADING] += math.tau * round((kept[-1, HEADING] - added[0, HEADING]) / math.tau)
        kept = kept[kept[:, S] < joint - 0.25 * _SPACING_M * self._scale]
        return self._leg(np.vstack([kept, added]), leg.reverse)

    def _place_on(self, way: Way, ego: Ego) -> float:
        station, offset = project(way.path, ego.x, ego.y, 0.0, way.length)
        error = turn(pose_at(way.path, station)[2], ego.heading(way.reverse))
        slack = self._settings.join_offset_m * self._scale
        if max(abs(offset), -station) > slack or abs(error) > self._settings.join_rad:
            raise RefusedError("path_left", "The vehicle has left that path since. Pick another.")
        if station > way.length - slack:
            raise RefusedError("too_late", "The vehicle has already reached the end of that path.")
        return station

    def _leg(self, path: Path, reverse: bool) -> Leg:
        profile = self._profile
        corner = math.hypot(profile.front_m, profile.width_m / 2) + profile.width_m / 2
        line = shapely.LineString(path[:, X : Y + 1]).simplify(0.05 * self._scale)
        region = line.buffer(max(self._settings.side_room * profile.width_m, corner), quad_segs=4)
        shapely.prepare(region)
        return Leg(path, reverse, region)

    def _commit(self, legs: list[Leg], station: float, view: View) -> None:
        leg, firm = legs[0], self._settings.firm_mps2
        speed = -view.ego.speed if leg.reverse else view.ego.speed
        if not shapely.contains(leg.region, shapely.polygons(view.stopping_footprints)).all():
            raise RefusedError("too_late", "The vehicle could no longer keep to that path.")
        ahead = stretch(leg.path, station, leg.end, _SPACING_M * self._scale)
        squared = max(speed, 0.0) ** 2 - 2 * firm * (ahead[:, S] - station)
        if squared[-1] > 0:
            raise RefusedError("too_late", "The vehicle is too fast to stop by then.")
        # The path planner eases the bends that are nearest, so they get some allowance.
        if (squared * np.abs(ahead[:, CURVATURE])).max() > 1.5 * firm:
            raise RefusedError("too_late", "The vehicle is too fast for that turn now.")
        self.legs, self.station = legs, station
