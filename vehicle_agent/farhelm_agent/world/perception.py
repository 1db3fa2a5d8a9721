"""The newest usable grid, and a short memory of road users."""

import cmath
import math
from dataclasses import dataclass, field, replace

import numpy as np

from farhelm_agent.geometry.path import turn
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.settings import TrafficSettings
from farhelm_agent.vehicle import Grid, Track, Tracks
from farhelm_agent.world.creep import Creep
from farhelm_protocol.messages.base import MAX_COORDINATE_M

_STANDING_MPS = 0.3
"""Above a tracker's noise. Scaled down for a small vehicle, whose traffic is slower than this."""
_NEW_VALUE_SHARE = 0.5


@dataclass(frozen=True, slots=True)
class Sighting:
    track: Track
    """As last seen, with a speed that is not negative."""
    seen_at: float
    moved_at: float
    stood_at: float = -math.inf
    standing_mps: float = _STANDING_MPS
    creep: Creep = field(default_factory=Creep)

    @property
    def standing(self) -> bool:
        return self.track.speed < self.standing_mps and not self.creep.evident


class Perception:
    """Invalid readings are dropped, so they show up as staleness and stop the vehicle."""

    def __init__(self, settings: TrafficSettings, scale: float = 1.0) -> None:
        self._settings = settings
        self._standing_mps = _STANDING_MPS * min(scale, 1.0)
        self.raster: Raster | None = None
        self.grid_stamp = -math.inf
        self.tracks_stamp: float | None = None
        """None on a vehicle that has never reported tracks."""
        self.sightings: dict[int, Sighting] = {}

    @property
    def in_sight(self) -> list[Sighting]:
        return [each for each in self.sightings.values() if each.seen_at == self.tracks_stamp]

    def update(self, grid: Grid | None, tracks: Tracks | None, now: float) -> None:
        if grid is not None and self.grid_stamp < grid.stamp <= now + 0.05 and _usable_grid(grid):
            cells = np.require(grid.cells, np.uint8, ["C_CONTIGUOUS", "WRITEABLE"])
            self.raster = Raster(cells, float(grid.x), float(grid.y), float(grid.resolution))
            self.grid_stamp = grid.stamp
        if tracks is None:
            return
        if self.tracks_stamp is None:
            self.tracks_stamp = -math.inf
        fresh = self.tracks_stamp < tracks.stamp <= now + 0.05
        if fresh and tracks.frame == "world" and all(map(_usable, tracks.tracks)):
            self.tracks_stamp = tracks.stamp
            self._remember(tracks)

    def _remember(self, tracks: Tracks) -> None:
        oldest = tracks.stamp - self._settings.memory_s
        kept = {key: each for key, each in self.sightings.items() if each.seen_at > oldest}
        for reported in tracks.tracks:
            kept[reported.id] = self._sighting(reported, kept.get(reported.id), tracks.stamp)
        self.sightings = kept

    def _sighting(self, reported: Track, before: Sighting | None, stamp: float) -> Sighting:
        standing_mps = self._standing_mps
        track = replace(
            reported,
            x=float(reported.x),
            y=float(reported.y),
            yaw=float(reported.yaw) + (math.pi if reported.speed < -standing_mps else 0.0),
            speed=abs(float(reported.speed)),
        )
        if before is not None and stamp - before.seen_at < 0.25:
            track = _smoothed(before.track, track)
        moved_at, stood_at = (before.moved_at, before.stood_at) if before else (-math.inf,) * 2
        creep = Creep()
        if track.speed > 2 * standing_mps:
            moved_at = stamp
        elif before is not None:
            creep = before.creep.after(before.track, reported, stamp - before.seen_at, standing_mps)
        # Taken for standing, someone who creeps across the road would be passed on the wrong side.
        if creep.evident:
            speed, yaw = cmath.polar(creep.velocity)
            track = replace(track, yaw=yaw, speed=speed)
        elif track.speed < standing_mps:
            stood_at = stamp
        return Sighting(track, stamp, moved_at, stood_at, standing_mps, creep)


def _smoothed(before: Track, track: Track) -> Track:
    """Predictions magnify noise in the velocity."""
    turned = turn(before.yaw, track.yaw)
    if abs(turned) > 0.5:
        return track
    return replace(
        track,
        yaw=before.yaw + _NEW_VALUE_SHARE * turned,
        speed=before.speed + _NEW_VALUE_SHARE * (track.speed - before.speed),
    )


def _usable_grid(grid: Grid) -> bool:
    return (
        (grid.frame, grid.yaw) == ("world", 0)
        and grid.cells.ndim == 2
        and grid.cells.size > 0
        and 0.01 <= grid.resolution <= 1
        and abs(grid.x) + abs(grid.y) < MAX_COORDINATE_M
    )


def _usable(track: Track) -> bool:
    return (
        abs(track.x) + abs(track.y) < MAX_COORDINATE_M
        and math.isfinite(track.yaw)
        and abs(track.speed) < 150
        and 0 < track.length <= 100
        and 0 < track.width <= 100
    )
