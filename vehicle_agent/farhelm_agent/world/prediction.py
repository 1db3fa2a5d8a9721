"""Where road users will be: along the road at their speed and offset (Ziegler et al., III-D)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import (
    HEADING,
    Path,
    S,
    X,
    Y,
    advance,
    pose_at,
    project,
    stretch,
    turn,
)
from farhelm_agent.settings import TrafficSettings
from farhelm_agent.vehicle import Track
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_protocol.messages.telemetry import MAX_PREDICTIONS

_ALIGNED_RAD = 0.35
_DRIFTING_RAD = 0.2
_DRIFT_S = 2.0
"""A heading across the lane is believed for this long."""
_BESIDE_ROAD_M = 7.0


@dataclass(frozen=True)
class Prediction:
    track: Track
    manoeuvres: list[Path]
    """Its centre at each time step from now; the station counts the distance. Likeliest first."""
    in_sight: bool
    parked: bool
    """It stands, and is not merely queueing."""
    along_reference: bool
    """It was predicted along the operator's reference."""
    pulling_away: bool = False
    """It stood a moment ago, so it will soon be faster than it is."""

    @property
    def body(self) -> Body:
        return Body(self.track.length / 2, self.track.length / 2, self.track.width / 2)

    @property
    def vulnerable(self) -> bool:
        return self.track.kind in ("pedestrian", "bicycle")


class Predictor:
    def __init__(
        self, lanes: LaneMap, settings: TrafficSettings, step_s: float, scale: float = 1.0
    ) -> None:
        self._beside = _BESIDE_ROAD_M * scale
        self._lanes = lanes
        self._settings = settings
        self._times = step_s * np.arange(round(settings.prediction_s / step_s) + 1)

    def predict(
        self, sightings: Iterable[Sighting], reference: Path | None, now: float
    ) -> list[Prediction]:
        """The `reference` stands in for the road where no lane fits."""
        sightings = list(sightings)
        if reference is not None and not all(each.standing for each in sightings):
            reference = self._lane_under(reference)
        return [self._predict(sighting, reference, now) for sighting in sightings]

    def _lane_under(self, reference: Path) -> Path:
        """A reference may swerve round an obstacle, or end in the swerve. Others do neither."""
        step = reference[1, S] - reference[0, S] if len(reference) > 1 else 0.0
        _, x, y, heading, _ = reference[0].tolist()
        length, best, least = reference[-1, S] - reference[0, S], reference, step
        for route, station, _ in self._lanes.routes_of(
            Track(0, "car", x, y, heading, 0, step, step / 3)
        ):
            reach = station, station + 1.5 * length
            stray = max(abs(project(route, row[X], row[Y], *reach)[1]) for row in reference)
            if stray < least and station + length < route[-1, S] + step:
                best, least = stretch(route, station, station + 2 * length, step / 2), stray
        return best

    def _predict(self, sighting: Sighting, reference: Path | None, now: float) -> Prediction:
        track, age = sighting.track, now - sighting.seen_at
        walking = track.kind == "pedestrian"
        distances = (0.0 if sighting.standing else track.speed) * (self._times + age)
        straight = _straight_on(track, distances)
        manoeuvres: list[Path] = []
        along_reference = False
        if not sighting.standing and not walking:
            manoeuvres = self._along_lanes(track, distances)
        if not sighting.standing and reference is not None:
            beside = _along_reference(track, reference, distances, self._beside)
            along_reference = bool(beside) and not manoeuvres
            if along_reference:
                manoeuvres = beside
            elif beside and _may_keep_coming(beside[0], manoeuvres, reference, track.width):
                manoeuvres = [*manoeuvres[: MAX_PREDICTIONS - 1], *beside]
        if not manoeuvres:
            manoeuvres = [straight]
        elif age < _DRIFT_S and abs(turn(manoeuvres[0][0, HEADING], track.yaw)) > _DRIFTING_RAD:
            manoeuvres = [*manoeuvres, straight[self._times <= _DRIFT_S]]
        queueing = not walking and now - sighting.moved_at < self._settings.queueing_s
        parked = sighting.standing and not queueing
        started = now - sighting.stood_at < self._settings.pulling_away_s
        pulling_away = started and not sighting.standing and not walking
        return Prediction(track, manoeuvres, age < 0.25, parked, along_reference, pulling_away)

    def _along_lanes(self, track: Track, distances: Array) -> list[Path]:
        manoeuvres: list[Path] = []
        for route, station, offset in self._lanes.routes_of(track):
            new = _follow(route, station, offset, 1.0, distances)
            if all(
                math.dist(new[-1, X : Y + 1], old[-1, X : Y + 1]) > track.width / 2
                for old in manoeuvres
            ):
                manoeuvres.append(new)
        return manoeuvres[:MAX_PREDICTIONS]


def _straight_on(track: Track, distances: Array) -> Path:
    rows = np.zeros((len(distances), 5))
    rows[:, S], rows[:, HEADING] = distances, track.yaw
    rows[:, X] = track.x + distances * math.cos(track.yaw)
    rows[:, Y] = track.y + distances * math.sin(track.yaw)
    return rows


def _along_reference(track: Track, reference: Path, distances: Array, within: float) -> list[Path]:
    station, offset = project(reference, track.x, track.y, reference[0, S], reference[-1, S])
    error = abs(turn(pose_at(reference, station)[2], track.yaw))
    if abs(offset) > within or _ALIGNED_RAD < error < math.pi - _ALIGNED_RAD:
        return []
    return [_follow(reference, station, offset, 1.0 if error < math.pi / 2 else -1.0, distances)]


def _may_keep_coming(beside: Path, by_lanes: list[Path], reference: Path, width: float) -> bool:
    """Whether it is oncoming, and every lane would take it off our road before it has passed.

    Drivers do go straight on from a turning lane, and pulling out on that hope would be reckless.
    """
    station, _ = project(reference, beside[0, X], beside[0, Y], reference[0, S], reference[-1, S])
    if math.cos(pose_at(reference, station)[2] - beside[0, HEADING]) > 0:
        return False
    on_our_road = beside[:, S] <= station - reference[0, S]

    def leaves(lane: Path) -> bool:
        stray = np.hypot(*(lane - beside)[on_our_road, X : Y + 1].T)
        if stray.max(initial=0.0) <= 1.5 * width:
            return False
        # A reference that swerves round an obstacle parts from a lane too, but only by one lane.
        x, y = lane[on_our_road][-1, X : Y + 1]
        return abs(project(reference, x, y, reference[0, S], reference[-1, S])[1]) > 2.5 * width

    return all(map(leaves, by_lanes))


@kernel
def _follow(road: Path, station: float, offset: float, direction: float, distances: Array) -> Path:
    rows = np.zeros((len(distances), 5))
    covered = 0.0
    for k in range(len(distances)):
        # Beside a bend the way is longer or shorter than on the centre line.
        stretch = min(max(1 - offset * pose_at(road, station)[3], 0.5), 2.0)
        station += direction * (distances[k] - covered) / stretch
        covered = distances[k]
        x, y, heading, _ = pose_at(road, station)
        rows[k, X], rows[k, Y], _ = advance(x, y, heading + math.pi / 2, 0.0, offset)
        rows[k, S], rows[k, HEADING] = covered, heading if direction > 0 else heading + math.pi
    return rows
