"""A driver at the stick: steers along a line from the delayed view, a reaction time late."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import (
    CURVATURE,
    Path,
    S,
    advance,
    points_of,
    pose_at,
    project,
    project_in_order,
    stretch,
    through,
    turn,
)
from farhelm_agent.planning.speed_profile import brake_for
from farhelm_agent.world.ego import lag_share
from farhelm_protocol import DirectState, Drive, Engage, RoadUsers, VehicleProfile, VehicleState
from farhelm_sim.operators.console import Console
from farhelm_sim.operators.route import route_path

SPEED_MPS = 15 / 3.6
REACTION_S = 0.25
"""From the eye to the hand, in continuous tracking."""
STEERING_ERROR = 0.01
"""The hand's tremor, as a share of full stick."""
_PERIOD_S = 0.04
_ENGAGE_AFTER_S = 1.0
_ACCEL_MPS2 = 1.4
_DECEL_MPS2 = 1.0
_FIRM_MPS2 = 1.8
"""For oncoming traffic that is seen late."""
_LATERAL_MPS2 = 1.0
"""On the line. Steering back onto it adds about half as much again."""
_OWN_LANE_M = 0.25
"""The line counts as pulling out where it leaves the route by more than this."""
_COMMITTED_M = 1.0
_STUCK_S = 2.0
"""Held at rest by an obstacle for this long, the driver backs away from it."""
_BACKING_S = 3.5
_BACKING_MPS = 1.0


class _Seen(NamedTuple):
    x: float
    y: float
    yaw: float
    speed: float


class DirectOperator:
    def __init__(
        self, route: Array, line: Array, profile: VehicleProfile, seed: int, predictive: bool = True
    ) -> None:
        self._profile, self._scale, self._predictive = profile, scale_of(profile), predictive
        drawn = route_path(line)
        self._line: Path = through(points_of(stretch(drawn, 0.0, drawn[-1, S], self._scale)))
        self._route = route_path(route)
        places = project_in_order(self._route, points_of(self._line), 0.0, 4 * self._scale)
        self._pulled_out = np.abs(places[:, 1]) / self._scale
        self._stations = np.ascontiguousarray(self._line[:, S])
        bends = np.sqrt(_LATERAL_MPS2 / np.maximum(np.abs(self._line[:, CURVATURE]), 1e-6))
        caps = np.append(np.minimum(bends, min(SPEED_MPS, profile.max_speed_mps))[:-1], 0.0)
        self._speeds = brake_for(self._stations, caps, _DECEL_MPS2 * min(self._scale, 1.0))
        self._random = np.random.default_rng([seed, 2])
        self._station: float | None = None
        self._intended: deque[tuple[float, float, float, float]] = deque()
        self._sent: deque[tuple[float, float]] = deque(maxlen=round(10 / _PERIOD_S))
        self._engage_at: float | None = None
        self._acted_at = -math.inf
        self._unhindered_at = 0.0
        self._backing_until = -math.inf

    def act(self, console: Console, now: float) -> None:
        state, direct = console.state, console.latest(DirectState)
        if state is None or not console.in_control or now - self._acted_at < _PERIOD_S - 1e-6:
            return
        self._acted_at = now
        if state.phase != "engaged" or state.mode != "direct":
            self._engage(console, state, now)
            self._unhindered_at = now
            return
        self._engage_at = None
        if direct is None:
            return
        seen = self._look(state, now)
        self._intended.append((now + REACTION_S, *self._decide(seen, console.latest(RoadUsers))))
        due = None
        while self._intended[0][0] <= now + 1e-6:
            due = self._intended.popleft()
        if due is not None:
            _, steer, speed, accel = due
            if reverse := self._backs_away(state, now):
                # The opposite lock turns the nose the same way.
                steer, speed = -steer, _BACKING_MPS * math.sqrt(self._scale)
            share = steer / direct.full_lock_rad + self._random.normal(0.0, STEERING_ERROR)
            share = min(max(share, -1.0), 1.0)
            self._sent.append((now, share * direct.full_lock_rad))
            stick = {"steering": share, "speed_mps": speed, "accel_mps2": accel, "reverse": reverse}
            console.send(Drive.model_validate(console.header() | stick | {"hold": True}))

    def _backs_away(self, state: VehicleState, now: float) -> bool:
        blocked = state.reason is not None and state.reason.code == reasons.OBSTACLE_AHEAD.code
        if not blocked or abs(state.speed_mps) > 0.05 or now < self._backing_until:
            self._unhindered_at = now
        elif now - self._unhindered_at > _STUCK_S + (state.loop_age_s or 0.0):
            self._backing_until = now + _BACKING_S
        return now < self._backing_until

    def _engage(self, console: Console, state: VehicleState, now: float) -> None:
        self._intended.clear()
        if self._engage_at is None:
            self._engage_at = now + (REACTION_S if state.phase == "engaged" else _ENGAGE_AFTER_S)
        if now >= self._engage_at:
            console.intend(Engage, mode="direct")
            self._engage_at = now + 3 * _ENGAGE_AFTER_S

    def _look(self, state: VehicleState, now: float) -> _Seen:
        """The vehicle as shown: with the predictive display, where a command would reach it."""
        x, y, yaw, speed = state.pose.x, state.pose.y, state.pose.yaw, state.speed_mps
        age = (state.loop_age_s or 0.0) if self._predictive else 0.0
        steer, profile = state.steer_rad, self._profile
        reach = profile.max_steer_rate_rad_s * _PERIOD_S
        under_way = [angle for sent_at, angle in self._sent if sent_at > now - age]
        for angle in [steer] * (round(age / _PERIOD_S) - len(under_way)) + under_way:
            steer += min(
                max((angle - steer) * lag_share(_PERIOD_S, profile.steer_lag_s), -reach), reach
            )
            x, y, yaw = advance(x, y, yaw, math.tan(steer) / profile.wheelbase_m, speed * _PERIOD_S)
            speed = max(0.0, speed + state.accel_mps2 * _PERIOD_S)
        return _Seen(x, y, yaw, speed)

    def _decide(self, seen: _Seen, users: RoadUsers | None) -> tuple[float, float, float]:
        """Steering (the bend ahead plus a correction, after Donges), speed and how briskly."""
        line, profile = self._line, self._profile
        if self._station is None:
            first, last = 0.0, line[-1, S]
        else:
            first, last = self._station - profile.length_m, self._station + profile.length_m
        station, offset = project(line, seen.x, seen.y, first, last)
        self._station = station
        error = turn(pose_at(line, station)[2], seen.yaw)
        preview = seen.speed * (REACTION_S + profile.steer_lag_s)
        settling = profile.wheelbase_m + 2 * preview
        curvature = (
            pose_at(line, station + preview)[3] - offset / settling**2 - 2 * error / settling
        )
        ahead = station + seen.speed * (REACTION_S + profile.accel_lag_s)
        speed = math.sqrt(np.interp(ahead, self._stations, self._speeds**2))
        room = self._room_to_wait(station, users) - (ahead - station)
        waiting = math.sqrt(2 * _DECEL_MPS2 * max(room, 0.0))
        accel = _FIRM_MPS2 if waiting < seen.speed else _ACCEL_MPS2
        return math.atan(curvature * profile.wheelbase_m), min(speed, waiting), accel

    def _room_to_wait(self, station: float, users: RoadUsers | None) -> float:
        """The distance to where the line pulls out, while oncoming traffic has yet to pass."""
        ahead = self._stations >= station
        leaving = ahead & (self._pulled_out > _OWN_LANE_M)
        if users is None or not leaving.any() or self._pulled_out[ahead.argmax()] > _COMMITTED_M:
            return math.inf
        for user in users.users:
            place, offset = project(
                self._route, user.pose.x, user.pose.y, station, self._route[-1, S]
            )
            against = math.cos(pose_at(self._route, place)[2] - user.pose.yaw) < -0.5
            near = (
                abs(offset) < 4 * self._profile.width_m and place > station + self._profile.front_m
            )
            if against and near and user.speed_mps > 0.5 and user.kind != "pedestrian":
                return float(self._stations[leaving.argmax()] - station - 2 * self._scale)
        return math.inf
