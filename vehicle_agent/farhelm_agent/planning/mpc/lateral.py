"""Motion across the path (Schitz, 3.6), at the speeds that the longitudinal program chose.

The states are the offset, the heading error, the curvature and its rate. Keeping the heading as an
error makes the path's curvature the disturbance, and leaves nothing to unwrap.
"""

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S
from farhelm_agent.planning.mpc.batch import Bound, ControlProblem, Slack, condense
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile

OFFSET, HEADING_ERROR, BEND, BEND_RATE = range(4)

_STATE_WEIGHTS = np.array([10.0, 20.0, 60.0, 8.0])
_INPUT_WEIGHT = 0.2
_SWAY_SHARE = 0.93
"""Of the comfort limit, what a plan uses across. The rest is left for the tracker."""


def max_curvature_rate(profile: VehicleProfile) -> float:
    """Holds at every steering angle, since tan′ ≥ 1."""
    return profile.max_steer_rate_rad_s / profile.wheelbase_m


@kernel
def model_of(along: Path, t: float) -> tuple[Array, Array, Array, Array]:
    """Each step's transition, input and drift, and the state wanted after it."""
    steps = len(along) - 1
    transitions = np.zeros((steps, 4, 4))
    inputs, drifts, targets = np.zeros((steps, 4)), np.zeros((steps, 4)), np.zeros((steps, 4))
    for k in range(steps):
        run, turned = along[k + 1, S] - along[k, S], along[k + 1, HEADING] - along[k, HEADING]
        for i in range(4):
            transitions[k, i, i] = 1.0
        transitions[k, OFFSET, HEADING_ERROR] = transitions[k, HEADING_ERROR, BEND] = run
        transitions[k, OFFSET, BEND] = run * run / 2
        transitions[k, OFFSET, BEND_RATE] = run * run * t / 6
        transitions[k, HEADING_ERROR, BEND_RATE] = run * t / 2
        transitions[k, BEND, BEND_RATE] = t
        inputs[k, OFFSET], inputs[k, HEADING_ERROR] = run * run * t * t / 24, run * t * t / 6
        inputs[k, BEND], inputs[k, BEND_RATE] = t * t / 2, t
        drifts[k, OFFSET], drifts[k, HEADING_ERROR] = -run * turned / 2, -turned
        targets[k, BEND] = along[k + 1, CURVATURE]
        targets[k, BEND_RATE] = (along[k + 1, CURVATURE] - along[k, CURVATURE]) / t
    return transitions, inputs, drifts, targets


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
    transitions, inputs, drifts, targets = model_of(along, settings.step_s)
    free, forced = condense(transitions, inputs, drifts, start)

    scale, rate = scale_of(profile), max_curvature_rate(profile)
    comfort_slack = Slack("comfort", 30 / scale, 60 / scale**2)
    safety_slack = Slack("safety", 2e3 / scale, 1e4 / scale**2)
    # A path may turn at once, when it is too late to slow for it. Then the turn is taken wider.
    speeds = np.maximum(np.diff(along[:, S]) / settings.step_s, 1e-3)
    sharpest = _SWAY_SHARE * settings.comfort_accel_mps2 / speeds**2
    sharpest[sharpest >= profile.max_curvature] = np.inf
    bounds = [
        Bound((0, 0, 1, 0), -profile.max_curvature, profile.max_curvature),
        Bound((0, 0, 0, 1), -rate, rate),
        Bound((0, 0, 1, 0), -sharpest, sharpest, Slack("sway", 600 * scale, 1e4 * scale**2)),
    ]
    for i, lever in enumerate(levers.tolist()):
        bounds.append(Bound((1, lever, 0, 0), safe[:, i, 0], safe[:, i, 1], safety_slack))
        bounds.append(Bound((1, lever, 0, 0), comfort[:, i, 0], comfort[:, i, 1], comfort_slack))
    weights = _STATE_WEIGHTS * (scale**-2, 1.0, scale**2, scale**2)
    return ControlProblem(start, free, forced, targets, weights, _INPUT_WEIGHT * scale**2, bounds)


def feasible_start(profile: VehicleProfile, step_s: float, start: Array) -> Array:
    """The nearest state from which the hard limits on curvature and its rate can be kept."""
    limit, rate = profile.max_curvature, max_curvature_rate(profile)
    curvature = min(max(start[BEND], -limit), limit)
    slowest = max(-rate, (-limit - curvature) / step_s)
    fastest = min(rate, (limit - curvature) / step_s)
    return np.array([*start[:BEND], curvature, min(max(start[BEND_RATE], slowest), fastest)])
