"""The quadratic program that gives one step.

Minimise ½ dᵀ·hessian·d + gradientᵀd, with bounds on d and on jacobian·d. Equalities join the cost
as very stiff springs, preloaded with their last multipliers, which keeps the matrix banded. The
inequalities are left to the active-set method.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.planning.sqp.active_set import Rows, add_row, minimise, row_times
from farhelm_agent.planning.sqp.envelope import Envelope, factorise, quadratic_form
from farhelm_agent.planning.sqp.program import Bounds, Indices, Sparsity

_RIGID = 1e9
"""An equality's stiffness. Any stiffer, and rounding would swamp the Hessian."""
_STRETCH = 10.0
"""An equality that is off by more tolerances than this cannot hold."""


class Step(NamedTuple):
    direction: Array
    multipliers: Array
    slope: float
    """gradientᵀd."""
    bend: float
    """dᵀ·hessian·d."""
    excess: float
    """The Euclidean length of the violations that the step is expected to leave."""


class Subproblem:
    """The patterns are worked out once, and `pose` only rewrites the values."""

    def __init__(self, sparsity: Sparsity, tolerance: float, iterations: int) -> None:
        self._tolerance, self._iterations = tolerance, iterations
        size, count, self._blocks = sparsity.variables, sparsity.constraints, sparsity.blocks
        rows, columns = np.ravel(sparsity.jacobian_rows), np.ravel(sparsity.jacobian_columns)
        kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        self._entries = kept[np.argsort(rows[kept], kind="stable")]
        # Each variable's bounds are one more row, after the constraints.
        rows = np.concatenate([rows[self._entries], count + np.arange(size)])
        columns = np.concatenate([columns[self._entries], np.arange(size)])
        starts = np.searchsorted(rows, np.arange(count + size + 1))
        self._rows = Rows(starts, columns, np.ones(len(rows)), *np.zeros((3, count + size)))
        real = self._blocks >= 0
        groups = np.concatenate([rows, count + size + real.nonzero()[0]])
        self._envelope = Envelope.of(size, groups, np.concatenate([columns, self._blocks[real]]))
        self._hessian, self._gradient = np.empty(self._envelope.bases[-1] + size), np.zeros(size)

    def pose(
        self, gradient: Array, jacobian: Array, blocks: Array, damping: float, bounds: Bounds
    ) -> None:
        """The Hessian stays exact if it is convex; else each block gives its convex part."""
        self._gradient = gradient
        self._rows.values[: len(self._entries)] = jacobian.ravel()[self._entries]
        np.concatenate([bounds.floor, bounds.lower], out=self._rows.low)
        np.concatenate([bounds.ceiling, bounds.upper], out=self._rows.high)
        if not _gather(self._envelope, self._blocks, blocks, damping, self._hessian):
            real = self._blocks >= 0
            curvatures, axes = np.linalg.eigh(blocks * (real[:, :, None] & real[:, None, :]))
            convex = (axes * np.maximum(curvatures, 0.0)[:, None, :]) @ axes.transpose(0, 2, 1)
            _gather(self._envelope, self._blocks, convex, damping, self._hessian)

    def solve(self, multipliers: Array, stiffness: float = math.inf) -> Step | None:
        """None if there is no solution.

        With a finite `stiffness`, each constraint that d = 0 breaks may yield by s, at the price
        ½·stiffness·s², so that there is always one.
        """
        direction, found = np.empty(len(self._gradient)), np.zeros(len(self._rows.low))
        slope, bend, excess = _solve(
            self._envelope,
            self._hessian,
            self._gradient,
            self._rows,
            multipliers,
            stiffness,
            self._tolerance,
            self._iterations,
            direction,
            found,
        )
        if not math.isfinite(slope + bend + excess):
            return None
        return Step(direction, found[: len(multipliers)], slope, bend, excess)


@kernel
def _gather(
    envelope: Envelope, variables: Indices, blocks: Array, damping: float, hessian: Array
) -> bool:
    """Sums the blocks into `hessian`, and says whether that is positive definite."""
    bases = envelope.bases
    for k in range(len(hessian)):
        hessian[k] = 0.0
    for i in range(len(bases)):
        hessian[bases[i] + i] = damping
    for block in range(len(blocks)):
        for i in range(variables.shape[1]):
            for j in range(variables.shape[1]):
                row, column = variables[block, i], variables[block, j]
                if 0 <= column <= row:
                    hessian[bases[row] + column] += blocks[block, i, j]
    return factorise(envelope, hessian.copy())


@borrowing_kernel
def _add_spring(bases: Indices, rows: Rows, row: int, matrix: Array) -> None:
    """Gives an equality that is not elastic its own small give, and adds its stiffness."""
    first, last, length = rows.starts[row], rows.starts[row + 1], 1.0
    for a in range(first, last):
        length = max(length, abs(rows.values[a]))
    rows.give[row] = max(rows.give[row], length * length / _RIGID)
    for a in range(first, last):
        i, weight = rows.columns[a], rows.values[a] / rows.give[row]
        if weight != 0:
            for b in range(first, last):
                if rows.columns[b] <= i:
                    matrix[bases[i] + rows.columns[b]] += weight * rows.values[b]


@kernel
def _solve(
    envelope: Envelope,
    hessian: Array,
    gradient: Array,
    rows: Rows,
    preloads: Array,
    stiffness: float,
    tolerance: float,
    iterations: int,
    step: Array,
    multipliers: Array,
) -> tuple[float, float, float]:
    """The slope, bend and excess of a `Step`, or NaN."""
    low, high, give, count = rows.low, rows.high, rows.give, len(preloads)
    factor, linear = hessian.copy(), gradient.copy()
    for row in range(len(low)):
        broken = row < count and (low[row] > 0 or high[row] < 0)
        give[row] = 1 / stiffness if broken else 0.0
        if low[row] == high[row]:
            _add_spring(envelope.bases, rows, row, factor)
            multipliers[row] = preloads[row] if row < count else 0.0
            add_row(rows, row, multipliers[row] - low[row] / give[row], linear)
    if not factorise(envelope, factor):
        return np.nan, np.nan, np.nan
    if not minimise(envelope, factor, linear, rows, tolerance, iterations, step, multipliers):
        return np.nan, np.nan, np.nan
    slope = squares = 0.0
    for row in range(len(low)):
        value = row_times(rows, row, step)
        excess = max(low[row] - value, value - high[row], 0.0)
        squares += excess * excess if row < count else 0.0
        if low[row] == high[row]:
            multipliers[row] += (value - low[row]) / give[row]
            if excess > _STRETCH * tolerance and stiffness == np.inf:
                return np.nan, np.nan, np.nan
    for k in range(len(step)):
        slope += gradient[k] * step[k]
    return slope, quadratic_form(envelope, hessian, step), math.sqrt(squares)
