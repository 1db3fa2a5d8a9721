"""Follows the newest trajectory at 50 Hz, leading the actuators by their lags."""

import math

from farhelm_agent.geometry.path import CURVATURE, S, pose_at, project, turn
from farhelm_agent.planning.mpc.longitudinal import ACCEL, JERK, SPEED
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.safety.gate import Request
from farhelm_agent.settings import CONTROL_PERIOD_S
from farhelm_agent.world.ego import Ego
from farhelm_protocol import VehicleProfile

_SPEED_GAIN = 1.0
_ACCEL_GAIN = 1.0
_HOLD_SHARE = 0.15
"""Of full braking, to keep a vehicle at rest."""


def track(
    profile: VehicleProfile, trajectory: Trajectory | None, ego: Ego, on_schedule: bool
) -> Request:
    """Off schedule, as in a forced stop, the steering goes by distance instead of by time."""
    hold = -_HOLD_SHARE * profile.max_decel_mps2
    if trajectory is None or (not ego.at_rest and (ego.speed < 0) != trajectory.reverse):
        return Request(ego.steer_sent, hold, ego.reverse)
    if not trajectory.steering or (ego.at_rest and not on_schedule):
        return Request(ego.steer_sent, hold, ego.reverse)

    now, speed, course = ego.stamp, abs(ego.speed), trajectory.course
    furthest = trajectory.at(trajectory.poses[:, S], now) + profile.length_m
    station, offset = project(course, ego.x, ego.y, 0.0, furthest)
    error = turn(pose_at(course, station)[2], ego.heading(trajectory.reverse))
    lead = profile.steer_lag_s + CONTROL_PERIOD_S / 2
    if on_schedule:
        curvature = trajectory.at(trajectory.poses[:, CURVATURE], now + lead)
    else:
        curvature = pose_at(course, station + speed * lead)[3]
    # Critically damped over a distance that grows with speed, to stay well within the lag.
    settling = profile.wheelbase_m + speed * (0.3 + 3 * profile.steer_lag_s)
    curvature -= offset / settling**2 + 2 * error / settling
    steer = math.atan(curvature * profile.wheelbase_m) * (-1 if trajectory.reverse else 1)
    if trajectory.resting:
        return Request(steer, hold, trajectory.reverse, course, station)

    wanted_speed, wanted_accel, jerk = (
        trajectory.at(trajectory.motion[:, column], now) for column in (SPEED, ACCEL, JERK)
    )
    accel = wanted_accel + profile.accel_lag_s * jerk
    accel += _SPEED_GAIN * (wanted_speed - speed) + _ACCEL_GAIN * (wanted_accel - ego.drive)
    return Request(steer, accel, trajectory.reverse, course, station)
