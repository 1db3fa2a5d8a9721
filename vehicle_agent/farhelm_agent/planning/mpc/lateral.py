"""Motion across the path (Schitz, 3.6), at the speeds that the longitudinal program chose.

The states are the offset, the heading error, the curvature and its rate. Keeping the heading as an
error makes the path's curvature the disturbance, and leaves nothing to unwrap.
"""

from functools import lru_cache

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S
from farhelm_agent.planning.mpc.batch import Bound, ControlProblem, Form, Slack
from farhelm_agent.planning.mpc.regulator import COLUMNS, DRIFT, INPUT, TARGET
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile

OFFSET, HEADING_ERROR, BEND, BEND_RATE = range(4)

_WEIGHTS = np.array([10.0, 20.0, 60.0, 8.0, 0.2])
_SWAY_SHARE = 0.93
"""Of the comfort limit, what a plan uses across. The rest is left for the tracker."""


def max_curvature_rate(profile: VehicleProfile) -> float:
    """Holds at every steering angle, since tan′ ≥ 1."""
    return profile.max_steer_rate_rad_s / profile.wheelbase_m


@kernel
def _model_of(along: Path, t: float) -> Array:
    model = np.zeros((len(along) - 1, 4, COLUMNS))
    for k in range(len(model)):
        run, turned = along[k + 1, S] - along[k, S], along[k + 1, HEADING] - along[k, HEADING]
        for i in range(4):
            model[k, i, i] = 1.0
        model[k, OFFSET, HEADING_ERROR] = model[k, HEADING_ERROR, BEND] = run
        model[k, OFFSET, BEND] = run * run / 2
        model[k, OFFSET, BEND_RATE] = run * run * t / 6
        model[k, HEADING_ERROR, BEND_RATE] = run * t / 2
        model[k, BEND, BEND_RATE] = t
        model[k, OFFSET, INPUT] = run * run * t * t / 24
        model[k, HEADING_ERROR, INPUT] = run * t * t / 6
        model[k, BEND, INPUT], model[k, BEND_RATE, INPUT] = t * t / 2, t
        model[k, OFFSET, DRIFT], model[k, HEADING_ERROR, DRIFT] = -run * turned / 2, -turned
        model[k, BEND, TARGET] = along[k + 1, CURVATURE]
        model[k, BEND_RATE, TARGET] = (along[k + 1, CURVATURE] - along[k, CURVATURE]) / t
    return model


@lru_cache(maxsize=16)
def _form(steps: int, scale: float, *levers: float) -> Form:
    comfort = Slack("comfort", 30 / scale, 60 / scale**2)
    safety = Slack("safety", 2e3 / scale, 1e4 / scale**2)
    sway = Slack("sway", 600 * scale, 1e4 * scale**2)
    bounds = [Bound((0, 0, 1, 0)), Bound((0, 0, 0, 1)), Bound((0, 0, 1, 0), sway)]
    bounds += [Bound((1, lever, 0, 0), slack) for lever in levers for slack in (safety, comfort)]
    return Form(steps, (_WEIGHTS * scale ** np.array([-2, 0, 2, 2, 2])).tolist(), bounds)


@kernel
def _limits(
    along: Path, t: float, lock: float, rate: float, sway: float, safe: Array, comfort: Array
) -> Array:
    """In the order of the form's bounds."""
    steps, levers, _ = safe.shape
    limits = np.empty((3 + 2 * levers, 2, steps))
    for k in range(steps):
        # A path may turn at once, when it is too late to slow for it. Then the turn is taken wider.
        sharpest = sway / max((along[k + 1, S] - along[k, S]) / t, 1e-3) ** 2
        for side in range(2):
            sign = 2 * side - 1
            limits[0, side, k], limits[1, side, k] = sign * lock, sign * rate
            limits[2, side, k] = sign * (np.inf if sharpest >= lock else sharpest)
            for i in range(levers):
                limits[3 + 2 * i, side, k] = safe[k, i, side]
                limits[4 + 2 * i, side, k] = comfort[k, i, side]
    return limits


def lateral_problem(
    profile: VehicleProfile,
    settings: TrajectorySettings,
    start: Array,
    along: Path,
    levers: Array,
    safe: Array,
    comfort: Array,
) -> ControlProblem:
    """`along` is the path at steps 0 to N.

    `safe` and `comfort` are indexed [step − 1, lever, right or left], and bound how far the body
    point that lies a lever ahead of the axle may be from where the path would put it (3.37).
    """
    step, sway = settings.step_s, _SWAY_SHARE * settings.comfort_accel_mps2
    lock, rate = profile.max_curvature, max_curvature_rate(profile)
    return ControlProblem(
        _form(len(safe), scale_of(profile), *levers.tolist()),
        start,
        _model_of(along, step),
        _limits(along, step, lock, rate, sway, safe, comfort),
    )


def feasible_start(profile: VehicleProfile, step_s: float, start: Array) -> Array:
    """The nearest state from which the hard limits on curvature and its rate can be kept."""
    limit, rate = profile.max_curvature, max_curvature_rate(profile)
    curvature = min(max(start[BEND], -limit), limit)
    slowest = max(-rate, (-limit - curvature) / step_s)
    fastest = min(rate, (limit - curvature) / step_s)
    return np.array([*start[:BEND], curvature, min(max(start[BEND_RATE], slowest), fastest)])
