"""The bounds on the states as rows in the inputs and slacks, built as they are needed."""

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, kernel

_TOLERANCE = 1e-7
_UNBOUNDED = 1e30
"""Infinity, to both solvers."""


@kernel
def _heed(
    states: Array,
    solution: Array,
    outputs: Array,
    limits: Array,
    columns: NDArray[np.int64],
    heeded: NDArray[np.bool_],
    neighbours: int,
) -> bool:
    """Whether any new limit is broken. Those join, with the steps before and after them."""
    broken, steps = False, len(states) - 1
    for i in range(len(outputs)):
        give = _TOLERANCE + (solution[columns[i]] if columns[i] >= 0 else 0.0)
        for side in range(2):
            until = -1
            for k in range(steps):
                value = -limits[i, side, k]
                for state in range(4):
                    value += outputs[i, state] * states[k + 1, state]
                if not heeded[i, side, k] and not (value if side else -value) <= give:
                    broken, until = True, k + neighbours
                    for earlier in range(max(k - neighbours, 0), k):
                        heeded[i, side, earlier] = True
                heeded[i, side, k] |= k <= until
    return broken


@kernel
def inequalities(
    free: Array,
    forced: Array,
    outputs: Array,
    limits: Array,
    columns: NDArray[np.int64],
    heeded: NDArray[np.bool_],
    size: int,
) -> tuple[Array, Array, Array]:
    """The slacks' signs, then the finite `limits` that are `heeded`, both [bound, side, step].

    A soft bound has its slack in one of the `columns`, and needs a row for each side.
    """
    steps, states = free.shape
    most = count = size - steps
    for each in heeded.flat:
        most += each
    rows, lower, upper = np.zeros((most, size)), np.empty(most), np.empty(most)
    for i in range(count):
        rows[i, steps + i], lower[i], upper[i] = 1.0, 0.0, _UNBOUNDED
    for i in range(len(outputs)):
        soft = columns[i] >= 0
        for side in range(1 + soft):
            for k in range(steps):
                has_low = heeded[i, 0, k] and (side == 1 or not soft)
                low = limits[i, 0, k] if has_low else -np.inf
                high = limits[i, 1, k] if heeded[i, 1, k] and side == 0 else np.inf
                if low == -np.inf and high == np.inf:
                    continue
                for state in range(states):
                    weight = outputs[i, state]
                    if weight != 0:
                        low, high = low - weight * free[k, state], high - weight * free[k, state]
                        for j in range(k + 1):
                            rows[count, j] += weight * forced[k, state, j]
                if soft:
                    rows[count, columns[i]] = 2 * side - 1
                lower[count], upper[count] = max(low, -_UNBOUNDED), min(high, _UNBOUNDED)
                count += 1
    return rows[:count], lower[:count], upper[:count]


@kernel
def tightened(
    states: Array,
    solution: Array,
    free: Array,
    forced: Array,
    outputs: Array,
    limits: Array,
    columns: NDArray[np.int64],
    heeded: NDArray[np.bool_],
    neighbours: int,
) -> tuple[Array, Array, Array] | None:
    """The inequalities for the next attempt, or None if the solution breaks no new limit."""
    if _heed(states, solution, outputs, limits, columns, heeded, neighbours):
        return inequalities(free, forced, outputs, limits, columns, heeded, len(solution))
    return None
