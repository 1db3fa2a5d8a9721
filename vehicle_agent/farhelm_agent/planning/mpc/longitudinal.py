"""Motion along the path (Schitz, 3.5): distance, speed, acceleration and jerk, driven by snap."""

import math
from functools import lru_cache

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.planning.mpc.batch import Bound, ControlProblem, Form, Slack
from farhelm_agent.planning.mpc.regulator import COLUMNS, INPUT, TARGET
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile

DISTANCE, SPEED, ACCEL, JERK = range(4)

_WEIGHTS = (1.0, 3.0, 0.5, 0.3, 0.01)
_COMFORT_GAP = Slack("comfort gap", 10.0, 10.0)
_COMFORT_JERK = Slack("comfort jerk", 15.0, 5.0)
_OVERSPEED = Slack("overspeed", 100.0, 100.0)
_COMFORT_ACCEL = Slack("comfort acceleration", 200.0, 100.0)
_SAFE_GAP = Slack("safe gap", 1e4, 1e4)
_ROLLBACK = Slack("rollback", 1e5, 1e5)
"""Soft, because a vehicle that is braking hard into a stop has no input that keeps v ≥ 0."""

_ALONG, _FAST, _PUSH, _JOLT = map(tuple, np.eye(4).tolist())
_BOUNDS = (
    Bound(_ALONG, _COMFORT_GAP),
    Bound(_ALONG, _SAFE_GAP),
    Bound(_FAST, _ROLLBACK),
    Bound(_FAST, _OVERSPEED),
    Bound(_JOLT, _COMFORT_JERK),
    Bound(_PUSH, _COMFORT_ACCEL),
    Bound(_PUSH),
)


@lru_cache(maxsize=8)
def _fixed(
    steps: int, step: float, jerk: float, comfort: float, decel: float, accel: float
) -> tuple[Form, Array, Array]:
    """The form, and the model and the limits as far as they are the same in every cycle."""
    powers = [step**order / math.factorial(order) for order in range(5)]
    model = np.zeros((steps, 4, COLUMNS))
    for i in range(4):
        model[:, i, i : INPUT + 1] = powers[: 5 - i]
    limits = np.empty((len(_BOUNDS), 2, steps))
    limits[:, 0] = np.c_[[-np.inf, -np.inf, 0.0, -np.inf, -jerk, -comfort, -decel]]
    limits[:, 1] = np.c_[[np.inf, np.inf, np.inf, np.inf, jerk, comfort, accel]]
    return Form(steps, _WEIGHTS, _BOUNDS), model, limits


@kernel
def _aim(
    wanted: Array, comfort_wall: Array, safe_wall: Array, top: float, model: Array, limits: Array
) -> None:
    for k in range(len(model)):
        for i in range(JERK):
            model[k, i, TARGET] = wanted[k, i]
        limits[0, 1, k], limits[1, 1, k] = (
            np.maximum(comfort_wall[k], 0),
            np.maximum(safe_wall[k], 0),
        )
        # Above a limit that was just lowered, the vehicle may come down at its wanted pace.
        limits[3, 1, k] = np.inf if wanted[k, SPEED] > top else top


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
    form, model, limits = _fixed(
        settings.steps,
        settings.step_s,
        settings.comfort_jerk_mps3,
        settings.comfort_accel_mps2,
        profile.max_decel_mps2,
        profile.max_accel_mps2,
    )
    model, limits = model.copy(), limits.copy()
    _aim(wanted, comfort_wall, safe_wall, float(top_speed), model, limits)
    return ControlProblem(form, start, model, limits)
