"""Linear models with four states and one input, and their optimal feedback without bounds.

A model is indexed [step, state, column]. Its first four columns are the transition.
"""

import math

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel, kernel

INPUT, DRIFT, TARGET, COLUMNS = range(4, 8)
"""What a unit of input adds to a state, what is added anyway, and what is wanted after the step."""


@kernel
def regulated(model: Array, weights: Array) -> Array:
    """The model under Riccati's feedback. `weights` are the states', then the input's.

    Its input is a departure from that feedback, scaled so that the cost rises by half its square.
    """
    closed = model.copy()
    # The cost to go is ½ xᵀ·bend·x + slopeᵀx.
    bend, slope = np.zeros((4, 4)), np.zeros(4)
    pulled = np.empty((4, TARGET))
    for k in range(len(model) - 1, -1, -1):
        for i in range(4):
            bend[i, i] += weights[i]
            slope[i] -= weights[i] * model[k, i, TARGET]
        stiffness = weights[INPUT]
        for i in range(4):
            for j in range(TARGET):
                value = slope[i] if j == DRIFT else 0.0
                for state in range(4):
                    value += bend[i, state] * model[k, state, j]
                pulled[i, j] = value
            stiffness += model[k, i, INPUT] * pulled[i, INPUT]
        for j in range(TARGET):
            gain = 0.0
            for i in range(4):
                gain -= model[k, i, INPUT] * pulled[i, j]
            gain = 1 / math.sqrt(stiffness) - 1 if j == INPUT else gain / stiffness
            for i in range(4):
                closed[k, i, j] += gain * model[k, i, INPUT]
        for i in range(4):
            slope[i] = 0.0
            for state in range(4):
                slope[i] += closed[k, state, i] * pulled[state, DRIFT]
            for j in range(i + 1):
                value = 0.0
                for state in range(4):
                    value += closed[k, state, i] * pulled[state, j]
                bend[i, j] = bend[j, i] = value
    return closed


@borrowing_kernel
def roll_out(model: Array, inputs: Array, states: Array) -> None:
    """Fills in `states` from its first row."""
    for k in range(len(model)):
        for i in range(4):
            value = model[k, i, DRIFT] + model[k, i, INPUT] * inputs[k]
            for j in range(4):
                value += model[k, i, j] * states[k, j]
            states[k + 1, i] = value


@borrowing_kernel
def slopes(model: Array, output: Array, step: int, row: Array) -> None:
    """Fills in how output·state, after that step, changes with each input up to it."""
    a, b, c, d = output[0], output[1], output[2], output[3]
    for k in range(step, -1, -1):
        m = model[k]
        row[k] = a * m[0, INPUT] + b * m[1, INPUT] + c * m[2, INPUT] + d * m[3, INPUT]
        a, b, c, d = (
            a * m[0, 0] + b * m[1, 0] + c * m[2, 0] + d * m[3, 0],
            a * m[0, 1] + b * m[1, 1] + c * m[2, 1] + d * m[3, 1],
            a * m[0, 2] + b * m[1, 2] + c * m[2, 2] + d * m[3, 2],
            a * m[0, 3] + b * m[1, 3] + c * m[2, 3] + d * m[3, 3],
        )
