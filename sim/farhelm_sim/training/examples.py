"""Cases as arrays to train on: balanced, and mirrored at random."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, Cells
from farhelm_agent.geometry.path import HEADING, S, points_of, stretch, through
from farhelm_agent.planning.learned import features as f
from farhelm_agent.planning.learned.features import WAYPOINTS, Features, features_of
from farhelm_agent.planning.path_task import PathTask
from farhelm_sim.training.cases import Case
from farhelm_sim.training.occupancy import (
    CELLS_ACROSS,
    CELLS_ALONG,
    occupancy_matrix,
    waypoints_of,
)

CORRECTED_SHARE = 0.7
"""As in 7.2."""


class Examples(NamedTuple):
    """One row each. Lengths are a car's."""

    waypoints: Array
    setup: Array
    windows: Cells
    offsets: Array
    """Where CHOMP's path crosses each waypoint's normal."""
    start: Array
    """The offsets that the springs start from, which the trained lattice fills in."""
    occupancy: Cells
    """The thesis's matrix, with each row of cells across the path packed into bits."""
    deviation: Array
    """From each waypoint to CHOMP's, ahead and to the left."""
    corrected: NDArray[np.bool_]

    @property
    def size(self) -> int:
        return len(self.setup)

    @property
    def real(self) -> NDArray[np.bool_]:
        """The waypoints that are not padding."""
        return np.asarray(np.arange(WAYPOINTS) < self.setup[:, f.COUNT, None])

    def features(self, row: int) -> Features:
        return Features(self.waypoints[row], self.setup[row], self.windows[row])

    def take(self, rows: NDArray[np.int64]) -> "Examples":
        return Examples._make(column[rows] for column in self)

    def matrices(self) -> Cells:
        cells = np.unpackbits(self.occupancy, axis=-1, count=CELLS_ACROSS)
        return cells.reshape(self.size, WAYPOINTS, -1)

    def mirrored(self) -> Self:
        waypoints, setup = self.waypoints.copy(), self.setup.copy()
        waypoints[..., [f.NORTH, f.SIN, f.BEND, f.OFFSET, f.FREE_BEND]] *= -1
        setup[..., [f.BEHIND_NORTH, f.HELD_BEND]] *= -1
        cells = np.unpackbits(self.occupancy, axis=-1, count=CELLS_ACROSS)
        return self._replace(
            waypoints=waypoints,
            setup=setup,
            windows=self.windows[..., ::-1].copy(),
            offsets=-self.offsets,
            start=-self.start,
            occupancy=np.packbits(cells[..., ::-1], axis=-1),
            deviation=self.deviation * (1, -1),
        )


def joined(parts: Iterable[Examples]) -> Examples:
    return Examples._make(np.concatenate(column) for column in zip(*parts, strict=True))


def examples_of(cases: Iterable[Case]) -> Examples:
    """Of the cases that CHOMP solved."""
    return joined(filter(None, map(_example, cases)))


def balanced(examples: Examples, random: Generator) -> Examples:
    """Every example that needed correcting, and a random few of the others."""
    corrected, others = np.flatnonzero(examples.corrected), np.flatnonzero(~examples.corrected)
    wanted = round(len(corrected) * (1 - CORRECTED_SHARE) / CORRECTED_SHARE)
    return examples.take(np.sort(np.append(corrected, random.permutation(others)[:wanted])))


def _example(case: Case) -> Examples | None:
    task = case.task
    if case.optimised is None:
        return None
    features = features_of(task)
    if (offsets := _crossings(task, features, case.optimised)) is None:
        return None
    initial = waypoints_of(task, task.seed)
    moved = points_of(waypoints_of(task, case.optimised)) - points_of(initial)
    turned = (moved @ (1, 1j)) * np.exp(-1j * initial[:, HEADING]) / task.scale
    padded = turned[np.minimum(np.arange(WAYPOINTS), len(turned) - 1)]
    cells = occupancy_matrix(task, initial).reshape(WAYPOINTS, CELLS_ALONG, CELLS_ACROSS)
    row = (
        *features,
        np.pad(offsets, (0, WAYPOINTS - len(offsets))),
        np.zeros(WAYPOINTS),
        np.packbits(cells, axis=-1),
        np.column_stack([padded.real, padded.imag]),
        np.array(case.needs_correcting),
    )
    return Examples._make(value[None] for value in row)


def _crossings(task: PathTask, features: Features, optimised: Array) -> Array | None:
    """None where offsets cannot describe the path: too far out, or past the centre of a bend."""
    path, rows = through(optimised), features.waypoints[: int(features.setup[f.COUNT])]
    dense = stretch(path, 0.0, path[-1, S] + 4 * f.SPACING_M * task.scale, 0.25 * task.scale)
    points = (points_of(dense) - task.seed[task.fixed - 1]) @ (1, 1j) / task.scale
    origins, directions = (
        rows[:, [x]] + 1j * rows[:, [y]] for x, y in ((f.EAST, f.NORTH), (f.COS, f.SIN))
    )
    local = (points - origins) / directions
    before, after = local[:, :-1], local[:, 1:]
    crosses = (before.real <= 0) & (after.real > 0)
    nearest = np.where(crosses, np.abs(before.imag), np.inf).argmin(axis=1)
    before, after, crosses = (
        each[np.arange(len(rows)), nearest] for each in (before, after, crosses)
    )
    if not crosses.all() or (np.diff(nearest) <= 0).any():
        return None
    offsets: Array = before.imag - before.real * (after - before).imag / (after - before).real
    offsets[0] = 0.0
    return offsets if np.abs(offsets).max() < f.MIDDLE * f.BIN_M else None
