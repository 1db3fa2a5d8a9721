"""How far and how fast to go along a line, for the trajectory planner and the cruise control."""

import math
from dataclasses import replace

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.planning.cycle import PlanRequest
from farhelm_agent.planning.mpc.longitudinal import DISTANCE, JERK, SPEED, longitudinal_problem
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import Reason, VehicleProfile

_SET_OFF_WITHIN_S = 1.0
_REASON_WITHIN_S = 2.0
_CLEARS_WITHIN_S = 0.6
_WAITING_WITHIN_M = 1.0
COMFORT_SHARE = 0.9
"""Of the comfort limit, what a plan uses. The rest is left for the tracker's corrections."""


def gentle_stop_m(profile: VehicleProfile, settings: TrajectorySettings, speed: float) -> float:
    """The distance that a stop within the comfort limit needs."""
    decel = COMFORT_SHARE * settings.comfort_accel_mps2
    return speed * profile.accel_lag_s + speed**2 / (2 * decel)


def stays_put(
    profile: VehicleProfile,
    request: PlanRequest,
    reverse: bool,
    settings: TrajectorySettings,
    target: Array,
    reluctance: float = 1.0,
) -> bool:
    """Whether there is too little to gain from moving. `target` is from `SpeedProfile.drive`."""
    last, scale = request.last, scale_of(profile)
    under_way = last is not None and last.reverse == reverse and not last.resting
    # Without a deadband the vehicle would inch after every flicker of a stop line.
    least = settings.arrival_m * scale * (0.3 if under_way else reluctance)
    soon = round(_SET_OFF_WITHIN_S / settings.step_s)
    nowhere_to_go = target[3 * soon, DISTANCE] < least or target[soon, DISTANCE] < 0.1 * least
    return bool(nowhere_to_go) and abs(request.ego.speed) < 0.2 * math.sqrt(scale)


def plan_progress(
    profile: VehicleProfile,
    request: PlanRequest,
    reverse: bool,
    wanted: SpeedProfile,
    walls: list[Wall],
    reluctance: float = 1.0,
) -> Array | None:
    """Distance, speed, acceleration and jerk at steps 0 to N, or None to stand still.

    `reluctance` widens the deadband for setting off. Raises UnsolvedError.
    """
    settings, ego, last = wanted.settings, request.ego, request.last
    target = wanted.drive(walls)
    if stays_put(profile, request, reverse, settings, target, reluctance):
        return None
    if _has_come_to_wait(profile, request, settings, walls):
        return None
    jerk = last.at(last.motion[:, JERK], ego.stamp) if last and last.reverse == reverse else 0.0
    accel = ego.accel if ego.reverse == reverse else 0.0
    horizon = slice(1, settings.steps + 1)
    motion = longitudinal_problem(
        profile,
        replace(settings, comfort_accel_mps2=COMFORT_SHARE * settings.comfort_accel_mps2),
        np.array([0.0, abs(ego.speed), accel, jerk]),
        target[horizon],
        np.min([wall.comfort[horizon] for wall in walls], axis=0),
        np.min([wall.safe[horizon] for wall in walls], axis=0),
        request.speed_limit,
    ).solve(settings.solver)
    motion[:, DISTANCE] = np.maximum.accumulate(motion[:, DISTANCE])
    motion[:, SPEED] = np.maximum(motion[:, SPEED], 0.0)
    return motion


def _has_come_to_wait(
    profile: VehicleProfile, request: PlanRequest, settings: TrajectorySettings, walls: list[Wall]
) -> bool:
    """The line short of a road user's way wavers, and inching after it would unsettle them."""
    scale, soon = scale_of(profile), round(_CLEARS_WITHIN_S / settings.step_s)
    lines = (wall for wall in walls if wall.road_user is not None and not wall.speed[soon])
    near = any(wall.comfort[soon] < _WAITING_WITHIN_M * scale for wall in lines)
    return near and abs(request.ego.speed) < 0.2 * math.sqrt(scale)


def binding_reason(wanted: SpeedProfile, walls: list[Wall], resting: bool) -> Reason | None:
    """The reason of the wall that holds the vehicle back most in the next seconds."""
    soon = round(_REASON_WITHIN_S / wanted.settings.step_s)
    if resting:
        wanted = replace(wanted, caps=np.full_like(wanted.caps, np.inf))
    unhindered = wanted.drive([])[soon, DISTANCE]
    reached = [wanted.drive([wall])[soon, DISTANCE] for wall in walls]
    nearest = int(np.argmin(reached))
    return walls[nearest].reason if reached[nearest] < 0.97 * unhindered else None
