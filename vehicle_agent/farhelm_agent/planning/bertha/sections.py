"""Critical sections: going first or waiting, which no local optimisation can choose between.

Ziegler et al. (V) decide ad hoc. Here each class of solution becomes a set of constraints.
"""

from dataclasses import dataclass, field

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import Path, S, sample
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.conflicts import Conflict, Traffic, occupancy
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.world.prediction import Prediction

_RESERVE_M = 0.2
"""Of the room beside the way, what a swerve leaves unused."""
_MARGIN_TO_BEGIN, _MARGIN_TO_GO_ON = 1.3, 0.8
"""Times the traffic margin, for passing beside someone. They differ so that the choice sticks."""


@dataclass(frozen=True)
class Choice:
    walls: list[Wall]
    """Of the road users that are waited for."""
    deadlines: Array = field(default_factory=lambda: np.empty((0, 2)))
    """Rows of a time and a station that must have been passed by then."""
    swerves: dict[int, Array] = field(default_factory=dict)
    """For each road user that is passed beside, offsets from the way that would clear it."""


class Sections:
    def __init__(self, model: Model) -> None:
        self._model, self._traffic = model, Traffic(model.profile, model.shared)
        self.passing: set[int] = set()
        """The road users that the trajectory in force passes beside."""

    def choices(
        self,
        poses: Path,
        room: Array,
        predictions: list[Prediction],
        wanted: SpeedProfile,
        standing: list[Wall],
    ) -> list[Choice]:
        """Waiting for everyone and then, if there is one, the choice that waits least.

        `room` is how far the vehicle could move to the right and to the left of each pose.
        """
        traffic, body = self._traffic, self._model.body
        conflicts = [
            (user, conflict)
            for user in predictions
            if not user.parked
            for motion in user.manoeuvres
            for conflict in traffic.conflicts(poses, body, user, motion, wanted)
        ]
        patient = Choice([conflict.wall for _, conflict in conflicts])
        swerves = {
            user.track.id: offsets
            for user, conflict in conflicts
            if (offsets := self._swerve(poses, room, user, conflict)) is not None
        }
        in_the_way = {user.track.id: user for user, _ in conflicts if user.track.id not in swerves}
        walls = traffic.walls(poses, body, list(in_the_way.values()), wanted, standing)
        if len(walls) == len(conflicts):
            return [patient]
        distances = wanted.drive(standing + walls)[:, 0]
        deadlines = [
            self._deadlines(conflict)
            for user, conflict in conflicts
            if user.track.id in in_the_way and traffic.goes_first(conflict, distances, poses[-1, S])
        ]
        return [patient, Choice(walls, np.vstack([patient.deadlines, *deadlines]), swerves)]

    def _deadlines(self, conflict: Conflict) -> Array:
        steps = np.flatnonzero(np.isfinite(conflict.taken[:, 0]))
        times = steps * self._model.shared.trajectory.step_s - conflict.lead_s
        return np.column_stack([times, conflict.taken[steps, 1]])

    def _swerve(
        self, poses: Path, room: Array, user: Prediction, conflict: Conflict
    ) -> Array | None:
        """As in the paper, to the right of an oncomer and to the left of one that is overtaken.

        The other side is tried next, since traffic may keep left.
        """
        model = self._model
        if conflict.wall.reason not in (reasons.ONCOMING, reasons.FOLLOWING):
            return None
        share = _MARGIN_TO_GO_ON if user.track.id in self.passing else _MARGIN_TO_BEGIN
        margin = share * model.shared.traffic.margin_m * model.scale
        usable = np.clip(
            np.abs(room) - _RESERVE_M * model.scale, 0.0, model.own.swerve_m * model.scale
        )
        right, left = -usable[:, 0], usable[:, 1]
        for offsets in (right, left) if conflict.wall.reason is reasons.ONCOMING else (left, right):
            moved = sample(poses, poses[:, S].copy(), offsets.copy())
            taken = (
                occupancy(moved, model.body, motion, user.body, margin, len(motion))[:, 0]
                for motion in user.manoeuvres
            )
            if all(np.isinf(each).all() for each in taken):
                return np.asarray(offsets)
        return None
