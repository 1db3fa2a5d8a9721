"""Goldfarb and Idnani's dual active-set method, on a factorised Hessian and sparse rows.

It starts from the unconstrained minimum, and makes the most broken row hold until none is broken.
A row whose multiplier falls to zero on the way is let go.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.planning.sqp.envelope import Envelope, solve
from farhelm_agent.planning.sqp.program import Indices

_DEPENDENT = 1e-11
"""A row that adds less than this share of its own length to the active ones is one of them."""


class Rows(NamedTuple):
    """Compressed, with low ≤ row·x ≤ high."""

    starts: Indices
    columns: Indices
    values: Array
    low: Array
    high: Array
    give: Array
    """How far a row yields for each unit of its multiplier."""


@borrowing_kernel
def row_times(rows: Rows, row: int, vector: Array) -> float:
    total = 0.0
    for k in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
        total += rows.values[k] * vector[np.uint64(rows.columns[k])]
    return total


@borrowing_kernel
def add_row(rows: Rows, row: int, weight: float, vector: Array) -> None:
    for k in range(rows.starts[row], rows.starts[row + 1]):
        vector[rows.columns[k]] += weight * rows.values[k]


@borrowing_kernel
def _let_go(schur: Array, active: Indices, count: int, place: int) -> None:
    """Removes a row from the active set, and rotates its factor back into a triangle."""
    for i in range(place, count - 1):
        active[i] = active[i + 1]
        for j in range(i + 2):
            schur[i, j] = schur[i + 1, j]
    for j in range(place, count - 1):
        length = math.sqrt(schur[j, j] * schur[j, j] + schur[j, j + 1] * schur[j, j + 1])
        cos, sin = schur[j, j] / length, schur[j, j + 1] / length
        for i in range(j, count - 1):
            left, right = schur[i, j], schur[i, j + 1]
            schur[i, j], schur[i, j + 1] = cos * left + sin * right, cos * right - sin * left


@kernel
def minimise(
    envelope: Envelope,
    factor: Array,
    gradient: Array,
    rows: Rows,
    tolerance: float,
    iterations: int,
    x: Array,
    multipliers: Array,
) -> bool:
    """Fills in `x` and the `multipliers`, which start as zeros. Equalities are passed over.

    False if the rows cannot all hold, or the iterations are spent.
    """
    most = min(len(multipliers), iterations) + 1
    # The factor of the active rows' products, through the inverse Hessian.
    schur, active = np.empty((most, most)), np.empty(most, np.int64)
    sides, shifts, push = np.zeros(len(multipliers)), np.empty(most), np.empty(len(x))
    count = 0
    while True:
        for k in range(len(x)):
            x[k], push[k] = -gradient[k], 0.0
        for i in range(count):
            add_row(rows, active[i], -multipliers[active[i]], x)
        solve(envelope, factor, x)
        new, side, excess = -1, 0.0, tolerance
        for row in range(len(multipliers)):
            low, high = rows.low[row], rows.high[row]
            if sides[row] == 0 and low < high and (low > -np.inf or high < np.inf):
                value = row_times(rows, row, x)
                if value - high > excess:
                    new, side, excess = row, 1.0, value - high
                elif low - value > excess:
                    new, side, excess = row, -1.0, low - value
        if new < 0:
            return True

        add_row(rows, new, side, push)
        solve(envelope, factor, push)
        own = side * row_times(rows, new, push) + rows.give[new]
        while sides[new] == 0:
            iterations -= 1
            spare = own
            for i in range(count):
                value = sides[active[i]] * row_times(rows, active[i], push)
                for j in range(i):
                    value -= schur[i, j] * schur[count, j]
                schur[count, i] = shifts[i] = value / schur[i, i]
                spare -= shifts[i] * shifts[i]
            # For each unit that the new multiplier grows, the others shrink by their shifts.
            step, freed = excess / spare if spare > _DEPENDENT * own else np.inf, -1
            for i in range(count - 1, -1, -1):
                shifts[i] /= schur[i, i]
                for j in range(i):
                    shifts[j] -= schur[i, j] * shifts[i]
                if shifts[i] > 0 and abs(multipliers[active[i]]) < step * shifts[i]:
                    step, freed = abs(multipliers[active[i]]) / shifts[i], i
            if iterations < 0 or not step < np.inf:
                return False
            for i in range(count):
                multipliers[active[i]] -= step * shifts[i] * sides[active[i]]
            multipliers[new] += step * side
            if freed < 0:
                schur[count, count], active[count], sides[new] = math.sqrt(spare), new, side
                count += 1
            else:
                excess -= step * spare
                sides[active[freed]] = multipliers[active[freed]] = 0.0
                _let_go(schur, active, count, freed)
                count -= 1
