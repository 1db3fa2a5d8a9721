"""The delayed single-track model (Folkers et al., equation 3), in the direction of travel.

A node holds the state, and the controls that last until the next node. The wheels and the drive
follow their commands through first-order lags, which are solved exactly; the pose is integrated.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_protocol import VehicleProfile

EAST, NORTH, COURSE, SPEED, DRIVE, ACCEL, WHEELS, STEER, JERK, STEER_RATE = range(10)
STATES, WIDTH = 8, 10
_SUBSTEPS = 2
_NUDGE = 1e-5
_LEAST_LAG_S = 0.01


class Model(NamedTuple):
    wheelbase: float
    accel_lag: float
    steer_lag: float

    @classmethod
    def of(cls, profile: VehicleProfile) -> Self:
        lags = (float(max(lag, _LEAST_LAG_S)) for lag in (profile.accel_lag_s, profile.steer_lag_s))
        return cls(float(profile.wheelbase_m), *lags)


@kernel
def _actuators(model: Model, node: Array, time: float) -> tuple[float, float, float]:
    """The speed, and what the drive and the wheels have reached."""
    lag, jerk, rate = model.accel_lag, node[JERK], node[STEER_RATE]
    trailing, fading = node[ACCEL] - jerk * lag, math.exp(-time / lag)
    excess = node[DRIVE] - trailing
    speed = node[SPEED] + trailing * time + jerk * time**2 / 2 + excess * lag * (1 - fading)
    steered = node[STEER] - rate * model.steer_lag
    wheels = steered + rate * time + (node[WHEELS] - steered) * math.exp(-time / model.steer_lag)
    return speed, trailing + jerk * time + excess * fading, wheels


@kernel
def _drive(model: Model, node: Array, time: float, state: Array) -> None:
    x, y, course, step = node[EAST], node[NORTH], node[COURSE], time / _SUBSTEPS
    speed, drive, wheels = node[SPEED], node[DRIVE], node[WHEELS]
    for k in range(_SUBSTEPS):
        before, first = speed, speed * math.tan(wheels) / model.wheelbase
        between, _, wheels = _actuators(model, node, (k + 0.5) * step)
        middle = between * math.tan(wheels) / model.wheelbase
        speed, drive, wheels = _actuators(model, node, (k + 1) * step)
        last = speed * math.tan(wheels) / model.wheelbase
        half = course + step * (5 * first + 8 * middle - last) / 24
        end = course + step * (first + 4 * middle + last) / 6
        x += (
            step
            / 6
            * (before * math.cos(course) + 4 * between * math.cos(half) + speed * math.cos(end))
        )
        y += (
            step
            / 6
            * (before * math.sin(course) + 4 * between * math.sin(half) + speed * math.sin(end))
        )
        course = end
    state[EAST], state[NORTH], state[COURSE] = x, y, course
    state[SPEED], state[DRIVE], state[WHEELS] = speed, drive, wheels
    state[ACCEL] = node[ACCEL] + node[JERK] * time
    state[STEER] = node[STEER] + node[STEER_RATE] * time


@kernel
def shoot(model: Model, nodes: Array, times: Array) -> Array:
    """The state that each node leads to after its time."""
    states = np.empty((len(times), STATES))
    for k in range(len(times)):
        _drive(model, nodes[k], times[k], states[k])
    return states


@kernel
def sensitivities(model: Model, nodes: Array, step: float) -> Array:
    """For each node but the last: its end state's derivatives by the node, and by the step."""
    slopes = np.zeros((len(nodes) - 1, STATES, WIDTH + 1))
    nudged, above, below = np.empty(WIDTH + 1), np.empty(STATES), np.empty(STATES)
    for k in range(len(slopes)):
        slopes[k, EAST, EAST] = slopes[k, NORTH, NORTH] = 1.0
        for column in range(COURSE, WIDTH + 1):
            for i in range(WIDTH + 1):
                nudged[i] = step if i == WIDTH else nodes[k, i] if i >= COURSE else 0.0
            nudged[column] += _NUDGE
            _drive(model, nudged, nudged[WIDTH], above)
            nudged[column] -= 2 * _NUDGE
            _drive(model, nudged, nudged[WIDTH], below)
            for i in range(STATES):
                slopes[k, i, column] = (above[i] - below[i]) / (2 * _NUDGE)
    return slopes


def states_at(model: Model, nodes: Array, step: float, times: Array) -> Array:
    """Between the nodes. What a step misses the next node by is spread over the step."""
    index = np.minimum((times / step).astype(int), len(nodes) - 2)
    elapsed = np.minimum(times - index * step, step)
    missed = nodes[1:, :STATES] - shoot(model, nodes, np.full(len(nodes) - 1, step))
    states: Array = shoot(model, nodes[index], elapsed) + missed[index] * (elapsed / step)[:, None]
    return states
