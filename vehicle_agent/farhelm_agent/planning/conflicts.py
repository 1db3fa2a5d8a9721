"""Where and when road users take up the path, and whether to go first or to wait."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Body, box_separation, scale_of
from farhelm_agent.geometry.path import HEADING, Path, S, X, Y
from farhelm_agent.planning.progress import gentle_stop_m
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

_TIGHT_MARGIN_SHARE = 0.3
_SPARED_MARGIN_SHARE = 0.6
"""Of the margin, what is not given up for the sake of a comfortable stop."""
_COMMITTED_LEAD_S = 0.4
"""The lead that is enough once stopping would be uncomfortable."""
_TURNING_RAD = 0.3
_SAME_WAY = 0.7
_HEAD_ON = -0.7


@kernel
def occupancy(
    poses: Path, body: Body, motion: Path, other: Body, margin: float, steps: int
) -> Array:
    """At each time step: the first and last station taken, and the cosine between the headings."""
    taken = np.zeros((steps, 3))
    reach = math.hypot(max(body.ahead, body.behind), body.half_width) + margin
    reach += math.hypot(other.ahead, other.half_width)
    for k in range(steps):
        taken[k, 0], taken[k, 1] = np.inf, -np.inf
        if k >= len(motion):
            continue
        x, y, yaw = motion[k, X], motion[k, Y], motion[k, HEADING]
        for i in range(len(poses)):
            if (poses[i, X] - x) ** 2 + (poses[i, Y] - y) ** 2 > reach**2:
                continue
            heading = poses[i, HEADING]
            if box_separation(body, poses[i, X], poses[i, Y], heading, other, x, y, yaw) < margin:
                if math.isinf(taken[k, 0]):
                    taken[k, 0], taken[k, 2] = poses[max(i - 1, 0), S], math.cos(yaw - heading)
                taken[k, 1] = poses[min(i + 1, len(poses) - 1), S]
    return taken


@dataclass(frozen=True)
class Conflict:
    taken: Array
    wall: Wall
    lead_s: float
    """How far ahead of the road user the vehicle must be to go first."""


class Traffic:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings) -> None:
        self._profile, self._scale = profile, scale_of(profile)
        self._traffic, self._trajectory = settings.traffic, settings.trajectory
        self._safety = settings.safety

    def walls(
        self,
        poses: Path,
        body: Body,
        predictions: list[Prediction],
        profile: SpeedProfile,
        standing: list[Wall],
    ) -> list[Wall]:
        """A wall for each manoeuvre that the vehicle cannot pass ahead of."""
        undecided = [
            conflict
            for prediction in predictions
            if not prediction.parked
            for motion in prediction.manoeuvres
            for conflict in self.conflicts(poses, body, prediction, motion, profile)
        ]
        walls: list[Wall] = []
        # Waiting for one can cost the lead over another, so decide again until nothing changes.
        while undecided:
            distances = profile.drive(standing + walls)[:, 0]
            first = [self.goes_first(conflict, distances, poses[-1, S]) for conflict in undecided]
            if all(first):
                break
            walls += [each.wall for each, goes in zip(undecided, first, strict=True) if not goes]
            undecided = [each for each, goes in zip(undecided, first, strict=True) if goes]
        return walls

    def conflicts(
        self, poses: Path, body: Body, prediction: Prediction, motion: Path, profile: SpeedProfile
    ) -> Iterator[Conflict]:
        """One for each time that the manoeuvre takes up the path."""
        speed, start = profile.speed, poses[0, S]
        stopping = gentle_stop_m(self._profile, self._trajectory, speed)
        margin = self._traffic.margin_m * self._scale
        taken = occupancy(poses, body, motion, prediction.body, margin, profile.steps)
        if taken[:, 0].min() <= start:
            # Waiting here would not keep the margin either, so only a real collision counts.
            margin *= _TIGHT_MARGIN_SHARE
            taken = occupancy(poses, body, motion, prediction.body, margin, profile.steps)
        taken = self._with_tangents(taken, poses, body, prediction, motion)
        edges = np.diff(np.isfinite(taken[:, 0]), prepend=False, append=False)
        for first, after in np.flatnonzero(edges).reshape(-1, 2):
            if taken[first, 0] <= start and _comes_from_behind(poses, motion[first]):
                return
            once = np.tile((np.inf, -np.inf, 0.0), (len(taken), 1))
            once[first:after] = taken[first:after]
            wall = self._wall(once, prediction, margin)
            committed = wall.safe.min() < stopping and speed > 0.5 * self._scale
            lead_s = _COMMITTED_LEAD_S if committed else self._traffic.go_first_s
            if prediction.vulnerable:
                # Margin that is given up for waiting is not there to cut in ahead of a slow walker.
                given_up = self._traffic.margin_m * self._scale - margin
                lead_s = max(lead_s, given_up / max(prediction.track.speed, 1e-3))
            if committed and not wall.speed[first]:
                # The room to a road user's way is there to be used before the brakes are slammed.
                spared = _SPARED_MARGIN_SHARE * self._traffic.margin_m * self._scale
                nearer = occupancy(poses, body, motion, prediction.body, spared, profile.steps)
                last = start + self._room_to_brake(
                    nearer[:after, 0] - start, first, speed, stopping
                )
                wall = replace(wall, safe=np.maximum(wall.safe, last))
            yield Conflict(once, wall, 0.0 if once[:, 0].min() <= start else lead_s)

    def _with_tangents(
        self, taken: Array, poses: Path, body: Body, prediction: Prediction, motion: Path
    ) -> Array:
        """The gate expects a turning vehicle to go straight on, and would slam the brakes."""
        if np.ptp(motion[:, HEADING]) < _TURNING_RAD:
            return taken
        # The gate also looks between two steps, and at a track that has aged.
        horizon, other = self._safety.track_horizon_s + self._trajectory.step_s, prediction.body
        swept = other._replace(ahead=other.ahead + prediction.track.speed * horizon)
        margin = 2 * self._safety.margin_m * self._scale
        tangents = occupancy(poses, body, motion, swept, margin, len(taken))
        if tangents[:, 0].min() >= taken[:, 0].min():
            return taken
        merged = np.where(np.isinf(taken[:, :1]), tangents, taken)
        merged[:, 0] = np.minimum(taken[:, 0], tangents[:, 0])
        merged[:, 1] = np.maximum(taken[:, 1], tangents[:, 1])
        return merged

    def _room_to_brake(self, taken: Array, first: int, speed: float, gently: float) -> float:
        """At most the `gently` that a comfortable stop needs. `taken` is how near it comes."""
        profile, nearest = self._profile, float(taken[first:].min())
        fully = speed * profile.accel_lag_s / 2 + speed**2 / (2 * profile.max_decel_mps2)
        if nearest >= fully:
            return min(nearest, gently)
        # Where no braking keeps out of its way, all that counts is to stand before it comes.
        comes_s = (first + int(np.argmax(taken[first:] <= gently))) * self._trajectory.step_s
        return min(max(nearest, speed * comes_s / 2), gently)

    def _wall(self, taken: Array, prediction: Prediction, margin: float) -> Wall:
        settings, scale, during = self._trajectory, self._scale, np.isfinite(taken[:, 0])
        # Stay short of all that it has yet to cover: that is what keeps the vehicle out of the
        # oncoming lane while it waits.
        to_come = np.minimum.accumulate(taken[::-1, 0])[::-1]
        leading = during & (taken[:, 2] > _SAME_WAY) & (to_come == taken[:, 0])
        speed = np.where(leading, prediction.track.speed * taken[:, 2], 0.0)
        delay = round(self._traffic.follow_after_s / settings.step_s)
        delayed = np.concatenate([np.full(delay, to_come[0]), to_come[: len(to_come) - delay]])
        contact = np.where(leading, to_come, delayed) + margin
        comfort = contact - np.maximum(
            speed * settings.comfort_headway_s, settings.comfort_gap_m * scale
        )
        safe = contact - np.maximum(speed * settings.safe_headway_s, settings.safe_gap_m * scale)
        alignment = taken[during, 2].mean()
        reason = reasons.YIELDING
        if alignment > _SAME_WAY or alignment < _HEAD_ON:
            reason = reasons.FOLLOWING if alignment > 0 else reasons.ONCOMING
        return Wall(contact, comfort, safe, speed, reason, prediction.track.id)

    def goes_first(self, conflict: Conflict, distances: Array, path_end: float) -> bool:
        steps = np.flatnonzero(np.isfinite(conflict.taken[:, 0]))
        earlier = np.maximum(steps - round(conflict.lead_s / self._trajectory.step_s), 0)
        last = conflict.taken[steps, 1]
        return bool((last < path_end).all() and (distances[earlier] > last).all())


def _comes_from_behind(poses: Path, row: Array) -> bool:
    """Braking for a follower would only make things worse."""
    heading = poses[0, HEADING]
    ahead = (row[X] - poses[0, X]) * math.cos(heading) + (row[Y] - poses[0, Y]) * math.sin(heading)
    return bool(ahead < 0 and math.cos(row[HEADING] - heading) > 0)
