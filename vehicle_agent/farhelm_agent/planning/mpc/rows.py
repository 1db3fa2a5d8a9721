"""The bounds on the states as rows in the inputs and slacks, built as they are needed."""

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.planning.mpc.regulator import roll_out, slopes

_TOLERANCE = 1e-7
_UNBOUNDED = 1e30
"""Infinity, to both solvers."""


@borrowing_kernel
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
def _inequalities(
    model: Array,
    states: Array,
    solution: Array,
    outputs: Array,
    limits: Array,
    columns: NDArray[np.int64],
    heeded: NDArray[np.bool_],
) -> tuple[Array, Array, Array]:
    """The slacks' signs, then the finite `limits` that are `heeded`, both [bound, side, step].

    A soft bound has its slack in one of the `columns`, and needs a row for each side.
    """
    steps, size = len(model), len(solution)
    most = count = size - steps
    for each in heeded.flat:
        most += int(each)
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
                slopes(model, outputs[i], k, rows[count])
                free = 0.0  # the output with no input
                for state in range(4):
                    free += outputs[i, state] * states[k + 1, state]
                for j in range(k + 1):
                    free -= rows[count, j] * solution[j]
                if soft:
                    rows[count, columns[i]] = 2 * side - 1
                lower[count] = max(low - free, -_UNBOUNDED)
                upper[count] = min(high - free, _UNBOUNDED)
                count += 1
    return rows[:count], lower[:count], upper[:count]


@kernel
def tightened(
    model: Array,
    solution: Array,
    outputs: Array,
    columns: NDArray[np.int64],
    limits: Array,
    heeded: NDArray[np.bool_],
    neighbours: int,
    states: Array,
) -> tuple[Array, Array, Array] | None:
    """Fills in the solution's `states`. The next attempt's rows, if they break a new limit."""
    roll_out(model, solution, states)
    if _heed(states, solution, outputs, limits, columns, heeded, neighbours):
        return _inequalities(model, states, solution, outputs, limits, columns, heeded)
    return None
