"""Motion across the path (Schitz, 3.6), at the speeds that the longitudinal program chose.

The states are the offset, the heading error, the curvature and its rate. Keeping the heading as an
error makes the path's curvature the disturbance, and leaves nothing to unwrap.
"""

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S
from farhelm_agent.planning.mpc.batch import Bound, ControlProblem, Slack, condense
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile

OFFSET, HEADING_ERROR, BEND, BEND_RATE = range(4)

_STATE_WEIGHTS = np.array([10.0, 20.0, 60.0, 8.0])
_INPUT_WEIGHT = 0.2


def max_curvature_rate(profile: VehicleProfile) -> float:
    """Holds at every steering angle, since tan′ ≥ 1."""
    return profile.max_steer_rate_rad_s / profile.wheelbase_m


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
    steps, t = settings.steps, settings.step_s
    run = np.diff(along[:, S])
    turned = np.diff(along[:, HEADING])
    transitions = np.tile(np.eye(4), (steps, 1, 1))
    transitions[:, OFFSET, 1:] = np.column_stack([run, run**2 / 2, run**2 * t / 6])
    transitions[:, HEADING_ERROR, 2:] = np.column_stack([run, run * t / 2])
    transitions[:, BEND, BEND_RATE] = t
    inputs, drifts, targets = np.zeros((3, steps, 4))
    inputs[:] = run[:, None] ** (2, 1, 0, 0) * (t**2 / 24, t**2 / 6, t**2 / 2, t)
    drifts[:, OFFSET], drifts[:, HEADING_ERROR] = -run * turned / 2, -turned
    free, forced = condense(transitions, inputs, drifts, start)

    scale, rate = scale_of(profile), max_curvature_rate(profile)
    targets[:, BEND] = along[1:, CURVATURE]
    targets[:, BEND_RATE] = np.diff(along[:, CURVATURE]) / t
    comfort_slack = Slack("comfort", 30 / scale, 60 / scale**2)
    safety_slack = Slack("safety", 2e3 / scale, 1e4 / scale**2)
    bounds = [
        Bound((0, 0, 1, 0), -profile.max_curvature, profile.max_curvature),
        Bound((0, 0, 0, 1), -rate, rate),
    ]
    for i, lever in enumerate(levers):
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
