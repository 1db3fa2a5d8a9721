"""Motion along the path (Schitz, 3.5): distance, speed, acceleration and jerk, driven by snap."""

import math
from functools import lru_cache

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.planning.mpc.batch import Bound, ControlProblem, Slack, condense
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile

DISTANCE, SPEED, ACCEL, JERK = range(4)

_STATE_WEIGHTS = np.array([1.0, 3.0, 0.5, 0.3])
_SNAP_WEIGHT = 0.01
_COMFORT_GAP = Slack("comfort gap", 10.0, 10.0)
_COMFORT_JERK = Slack("comfort jerk", 15.0, 5.0)
_OVERSPEED = Slack("overspeed", 100.0, 100.0)
_COMFORT_ACCEL = Slack("comfort acceleration", 200.0, 100.0)
_SAFE_GAP = Slack("safe gap", 1e4, 1e4)
_ROLLBACK = Slack("rollback", 1e5, 1e5)
"""Soft, because a vehicle that is braking hard into a stop has no input that keeps v ≥ 0."""

_ALONG, _FAST, _PUSH, _JOLT = map(tuple, np.eye(4).tolist())


def model_of(steps: int, step: float) -> tuple[Array, Array, Array]:
    """Each step's transition, input and drift."""
    powers = [step**order / math.factorial(order) for order in range(5)]
    transition = np.array([[powers[j - i] if j >= i else 0.0 for j in range(4)] for i in range(4)])
    inputs = np.tile(powers[:0:-1], (steps, 1))
    return np.tile(transition, (steps, 1, 1)), inputs, np.zeros((steps, 4))


@lru_cache(maxsize=8)
def _responses(steps: int, step: float) -> tuple[Array, Array]:
    """The slopes of all states by the start, and by the inputs. This model never changes."""
    responses = [condense(*model_of(steps, step), start) for start in np.eye(4)]
    return np.column_stack([free.ravel() for free, _ in responses]), responses[0][1]


def longitudinal_problem(
    profile: VehicleProfile,
    settings: TrajectorySettings,
    start: Array,
    wanted: Array,
    comfort_wall: Array,
    safe_wall: Array,
    top_speed: float,
) -> ControlProblem:
    """`wanted` has distance, speed and acceleration, and the walls a distance, at steps 1 to N."""
    steps, step = settings.steps, settings.step_s
    coasting, forced = _responses(steps, step)
    free = (coasting @ start).reshape(steps, 4)
    comfort = settings.comfort_accel_mps2
    # Above a limit that was just lowered, the vehicle may come down at its wanted pace.
    ceiling = np.where(wanted[:, SPEED] > top_speed, np.inf, top_speed)
    bounds = [
        Bound(_ALONG, -np.inf, np.maximum(comfort_wall, 0.0), _COMFORT_GAP),
        Bound(_ALONG, -np.inf, np.maximum(safe_wall, 0.0), _SAFE_GAP),
        Bound(_FAST, 0.0, np.inf, _ROLLBACK),
        Bound(_FAST, -np.inf, ceiling, _OVERSPEED),
        Bound(_JOLT, -settings.comfort_jerk_mps3, settings.comfort_jerk_mps3, _COMFORT_JERK),
        Bound(_PUSH, -comfort, comfort, _COMFORT_ACCEL),
        Bound(_PUSH, -profile.max_decel_mps2, profile.max_accel_mps2),
    ]
    targets = np.zeros((steps, 4))
    targets[:, :JERK] = wanted
    return ControlProblem(start, free, forced, targets, _STATE_WEIGHTS, _SNAP_WEIGHT, bounds)
