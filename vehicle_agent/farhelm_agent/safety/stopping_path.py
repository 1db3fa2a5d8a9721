"""The poses that the vehicle would pass if it had to brake fully after the present command."""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import kernel
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, X, Y, advance, pose_at

_STEP_S = 0.01
_MAX_STEPS = 3000


class Actuators(NamedTuple):
    wheelbase: float
    max_steer: float
    steer_rate: float
    steer_lag: float
    accel_lag: float
    decel: float


class Motion(NamedTuple):
    """In the direction of travel."""

    x: float
    y: float
    heading: float
    speed: float
    accel: float
    steer: float


@kernel
def stopping_path(
    actuators: Actuators,
    start: Motion,
    steer: float,
    accel: float,
    reaction: float,
    course: Path,
    station: float,
    spacing: float,
) -> Path:
    """Rows about `spacing` apart. The steering changes as the course does from `station` on."""
    x, y, heading, speed, drive, wheels = start
    correction = math.tan(steer) / actuators.wheelbase - pose_at(course, station)[3]
    accel_share = 1 - math.exp(-_STEP_S / max(actuators.accel_lag, 1e-6))
    steer_share = 1 - math.exp(-_STEP_S / max(actuators.steer_lag, 1e-6))
    rows = np.empty((_MAX_STEPS + 2, 5))
    rows[0, S], rows[0, X], rows[0, Y], rows[0, HEADING] = 0.0, x, y, heading
    rows[0, CURVATURE] = math.tan(wheels) / actuators.wheelbase
    count, distance = 1, 0.0
    for step in range(_MAX_STEPS):
        braking = step * _STEP_S >= reaction
        drive += ((-actuators.decel if braking else accel) - drive) * accel_share
        speed = max(speed + drive * _STEP_S, 0.0)
        # The tracker's correction lasts only until the error that it answers is gone.
        wanted = pose_at(course, station + distance)[3]
        wanted += correction * math.exp(-distance / actuators.wheelbase)
        target = math.atan(wanted * actuators.wheelbase)
        target = min(max(target, -actuators.max_steer), actuators.max_steer)
        reach = actuators.steer_rate * _STEP_S
        wheels += min(max((target - wheels) * steer_share, -reach), reach)
        curvature = math.tan(wheels) / actuators.wheelbase
        stopped = braking and speed == 0 and drive <= 0
        # A vehicle that is only setting off must have room for at least one row.
        run = max(spacing - distance, 0.0) if stopped else speed * _STEP_S
        x, y, heading = advance(x, y, heading, curvature, run)
        distance += run
        if distance - rows[count - 1, S] >= (1e-6 if stopped else spacing):
            rows[count, S], rows[count, X], rows[count, Y] = distance, x, y
            rows[count, HEADING], rows[count, CURVATURE] = heading, curvature
            count += 1
        if stopped:
            break
    return rows[:count].copy()
