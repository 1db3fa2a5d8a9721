"""The way that the real vehicle takes: the trail where that is feasible, and detours elsewhere."""

import math
from dataclasses import dataclass, replace

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    arc,
    points_of,
    pose_at,
    project,
    project_in_order,
    sample,
    stretch,
    through,
    turn,
)
from farhelm_agent.geometry.sweep import first_contact
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.genetic.evolution import Pair, evolve
from farhelm_agent.planning.genetic.fitness import Habitat, Weights
from farhelm_agent.planning.genetic.settings import GeneticSettings
from farhelm_agent.settings import PathSettings
from farhelm_agent.world.ego import Ego
from farhelm_protocol import VehicleProfile
from farhelm_protocol.messages.virtual import Course

_SPACING_M = 0.35
_REJOIN_M = 9.0
_IN_LINE_RAD = 0.08
_ASTRAY_M = 0.6
"""A vehicle further than this from its way gets one that starts where it is."""


@dataclass(frozen=True)
class Demonstration:
    """One direction of travel of the virtual vehicle."""

    trail: Path
    """From behind the real vehicle to where the virtual one is about to be."""
    station: float
    """Abreast of the real vehicle."""
    head: float
    """The virtual vehicle's station. What lies beyond is predicted."""
    reverse: bool


@dataclass(frozen=True)
class Way:
    path: Path
    abreast: Array
    """For each row, the trail's station."""
    head: float
    """As in the demonstration that it was planned for."""
    course: Course

    @classmethod
    def along(cls, shown: Demonstration, course: Course = "trail") -> "Way":
        return cls(shown.trail, shown.trail[:, S].copy(), shown.head, course)

    def station_at(self, trail_station: float) -> float:
        return float(np.interp(trail_station, self.abreast, self.path[:, S]))

    def locate(self, ego: Ego, shown: Demonstration, reach: float) -> tuple[float, float]:
        """The vehicle's station and offset."""
        near = self.station_at(shown.station)
        return project(self.path, ego.x, ego.y, near - reach, near + reach)


class WayPlanner:
    def __init__(
        self, profile: VehicleProfile, path: PathSettings, settings: GeneticSettings, seed: int = 0
    ) -> None:
        self._profile, self._path, self._settings = profile, path, settings
        self._scale = scale_of(profile)
        self._spacing = _SPACING_M * self._scale
        self._random = np.random.default_rng(seed)

    def plan(self, ego: Ego, shown: Demonstration, last: Way | None, space: FreeSpace) -> Way:
        """Where no detour is found, the way is `obstructed`: CHOMP looks further, or stops."""
        settings, scale = self._settings, self._scale
        last, here = self._under(ego, shown, last or Way.along(shown))
        committed = min(here + settings.commit_s * abs(ego.speed), last.path[-1, S])
        on_trail = all(self._on_trail(last, station, shown) for station in (here, committed))
        if on_trail and self._first_fault(shown.trail, shown.station, shown, space) is None:
            return Way.along(shown)

        parting = max(committed, last.station_at(min(last.head, shown.head)))
        same_end = abs(last.abreast[-1] - shown.trail[-1, S]) < self._spacing
        onward = last if same_end else self._rejoined(last, here, parting, shown)
        fault = self._first_fault(onward.path, here, shown, space)
        if fault is None and (same_end or self._on_trail(last, parting, shown)):
            return Way(onward.path, onward.abreast, shown.head, "detour")

        latest = onward.path[-1, S] - settings.span_m * scale
        if fault is not None:
            latest = min(latest, fault - settings.approach_m * scale)
        starts = [latest, committed] if latest > committed + 2 * scale else [committed]
        for start in starts:
            pair = self.detour(onward, start, shown, last, space)
            if pair and self._first_fault(pair.path, start, shown, space) is None:
                return self._stitched(onward, here, pair.path, shown, "detour")
        return Way(
            onward.path, onward.abreast, shown.head, "detour" if fault is None else "obstructed"
        )

    def detour(
        self, way: Way, start: float, shown: Demonstration, last: Way | None, space: FreeSpace
    ) -> Pair | None:
        """A pair of curves from a station of the way to the end of the demonstration, or beside."""
        profile, settings, scale = self._profile, self._settings, self._scale
        first, goal = float(np.interp(start, way.path[:, S], way.abreast)), shown.trail[-1, S]
        if goal - first < profile.wheelbase_m / 2:
            return None
        trail = stretch(shown.trail, first, goal, self._spacing)
        last_offsets = np.full(len(trail), np.nan)
        if last is not None and last.course == "detour":
            offsets = self._places(last.path, last.abreast[0], shown)[:, 1]
            last_offsets = np.interp(trail[:, S], last.abreast, offsets, right=np.nan)
        habitat = Habitat(
            np.array([start, *pose_at(way.path, start)]),
            trail,
            last_offsets,
            space.room,
            space.raster,
            Body.of(profile, shown.reverse).cover(),
            self._path.margin_m * scale,
            self._path.influence_m * scale,
            self._path.curvature_share * profile.max_curvature,
            scale,
            Weights(*(getattr(settings, f"{name}_weight") for name in Weights._fields)),
        )
        if last is not None and last.course == "obstructed":
            # The next search is a fresh attempt anyway, and a closed road must not eat a core.
            settings = replace(settings, attempts=1)
        return evolve(habitat, settings, self._random)

    def _under(self, ego: Ego, shown: Demonstration, way: Way) -> tuple[Way, float]:
        """A way that the vehicle is on, and its station there."""
        here, offset = way.locate(ego, shown, self._profile.wheelbase_m)
        if abs(offset) < _ASTRAY_M * self._scale:
            return way, here
        length = self._settings.commit_s * abs(ego.speed) + self._spacing
        curvature = ego.curvature(self._profile, shown.reverse)
        held = arc(ego.x, ego.y, ego.heading(shown.reverse), curvature, length, self._spacing)
        abreast = np.maximum.accumulate(self._places(held, shown.station, shown)[:, 0])
        return Way(held, abreast, shown.head, "detour"), 0.0

    def _beside(self, way: Way, station: float, shown: Demonstration) -> tuple[float, ...]:
        """The trail's station, and the way's offset, heading and curvature relative to it."""
        x, y, heading, curvature = pose_at(way.path, station)
        near, reach = np.interp(station, way.path[:, S], way.abreast), self._profile.wheelbase_m
        abreast, offset = project(shown.trail, x, y, near - reach, near + reach)
        _, _, trail_heading, trail_curvature = pose_at(shown.trail, abreast)
        return abreast, offset, turn(trail_heading, heading), curvature - trail_curvature

    def _on_trail(self, way: Way, station: float, shown: Demonstration) -> bool:
        _, offset, askew, _ = self._beside(way, station, shown)
        return abs(offset) < self._settings.on_trail_m * self._scale and abs(askew) < _IN_LINE_RAD

    def _rejoined(self, way: Way, here: float, parting: float, shown: Demonstration) -> Way:
        """The way up to `parting`, then a quintic that fades onto the trail without a kink."""
        abreast, offset, askew, bend = self._beside(way, parting, shown)
        if abreast > shown.trail[-1, S] - self._spacing / 2:
            return way
        stations = stretch(shown.trail, abreast, shown.trail[-1, S], self._spacing)[:, S].copy()
        length = _REJOIN_M * self._scale
        t = np.minimum((stations - abreast) / length, 1.0)
        slope = math.tan(min(max(askew, -1.0), 1.0)) * length
        offsets = offset * (1 + 3 * t + 6 * t**2) + slope * t * (1 + 3 * t)
        offsets = (offsets + bend * (length * t) ** 2 / 2) * (1 - t) ** 3
        tail = through(points_of(sample(shown.trail, stations, offsets)))
        tail[:, S] += parting
        return self._stitched(way, here, tail, shown, way.course)

    def _stitched(
        self, way: Way, here: float, tail: Path, shown: Demonstration, course: Course
    ) -> Way:
        """The way from just behind the vehicle, and from the tail's first station on the tail."""
        stations = way.path[:, S]
        kept = (stations > here - self._profile.length_m) & (
            stations < tail[0, S] - self._spacing / 4
        )
        heading = pose_at(way.path, tail[0, S])[2]
        tail = tail.copy()
        tail[:, HEADING] += heading + turn(heading, tail[0, HEADING]) - tail[0, HEADING]
        joint = float(np.interp(tail[0, S], stations, way.abreast))
        abreast = np.append(way.abreast[kept], self._places(tail, joint, shown)[:, 0])
        path = np.vstack([way.path[kept], tail])
        return Way(path, np.maximum.accumulate(abreast), shown.head, course)

    def _places(self, path: Path, first: float, shown: Demonstration) -> Array:
        return project_in_order(shown.trail, points_of(path), first, self._profile.wheelbase_m)

    def _first_fault(
        self, path: Path, start: float, shown: Demonstration, space: FreeSpace
    ) -> float | None:
        """The first station where the exact footprint collides, or the steering cannot follow."""
        poses = stretch(path, start, path[-1, S], 1.5 * space.raster.resolution)
        body, margin = Body.of(self._profile, shown.reverse), self._path.margin_m * self._scale
        faulty = np.abs(poses[:, CURVATURE]) > self._profile.max_curvature
        if (contact := first_contact(space.raster, body, poses, margin)) >= 0:
            faulty[contact] = True
        return float(poses[faulty.argmax(), S]) if faulty.any() else None
