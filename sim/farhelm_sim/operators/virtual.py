"""An operator who drives the virtual vehicle down the route, through whatever stands on it."""

import math

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import S, pose_at, project, through, turn
from farhelm_protocol import Engage, Plan, VehicleProfile
from farhelm_protocol.messages.virtual import VirtualState, VirtualTrail
from farhelm_sim.operators.console import Console
from farhelm_sim.operators.virtual_vehicle import VirtualVehicle

REACTION_S = 1.0
"""Before engaging, and between attempts at it."""
AIM_ERROR_M = 0.15
AIM_PERIOD_S = 1.5
"""The point that the operator steers for is this far off the route, anew so often."""
LOOK_AHEAD_S = 0.7
_SEND_PERIOD_S = 0.04


class VirtualOperator:
    def __init__(self, route: Array, profile: VehicleProfile, seed: int) -> None:
        distinct = np.append(True, np.hypot(*np.diff(route, axis=0).T) > 1e-3)
        self._route = through(np.ascontiguousarray(route[distinct], dtype=np.float64))
        self._profile, self._scale = profile, scale_of(profile)
        self._random = np.random.default_rng([seed, 4])
        self.vehicle: VirtualVehicle | None = None
        self._progress: float | None = None
        self._engage_at: float | None = None
        self._aim, self._aimed_at = 0.0, -math.inf
        self._acted_at = self._sent_at = -math.inf

    def act(self, console: Console, now: float) -> None:
        state, limits = console.state, console.latest(VirtualState)
        elapsed, self._acted_at = min(now - self._acted_at, 0.1), now
        if state is None or not console.in_control:
            return
        if self._engage_at is None:
            self._engage_at = now + (0.0 if state.phase == "engaged" else REACTION_S)
        if state.phase != "engaged" or state.mode != "virtual":
            if now >= self._engage_at:
                console.intend(Engage, mode="virtual")
                self._engage_at = now + 3 * REACTION_S
            return
        if limits is None or limits.stamp < state.stamp - REACTION_S:
            return
        vehicle = self.vehicle
        if vehicle is None or (limits.ended and limits.trail == vehicle.name):
            name, plan = f"scripted-{now:.2f}", console.latest(Plan)
            vehicle = VirtualVehicle(name, self._profile, state, plan, limits.headway_s)
            self.vehicle, self._progress = vehicle, None
        vehicle.step(*self.controls(vehicle, now), limits, elapsed)
        if now - self._sent_at > _SEND_PERIOD_S - 1e-6:
            self._sent_at = now
            console.send(VirtualTrail(**console.header(), **vehicle.fields()))

    def controls(self, vehicle: VirtualVehicle, now: float) -> tuple[float, float]:
        """Speed and steering: flat out, for a point a little way down the route."""
        route, profile = self._route, self._profile
        near = (0.0, route[-1, S])
        if self._progress is not None:
            near = (self._progress, self._progress + profile.length_m)
        self._progress, _ = project(route, vehicle.x, vehicle.y, *near)
        if now - self._aimed_at > AIM_PERIOD_S:
            self._aim, self._aimed_at = self._random.normal(0.0, AIM_ERROR_M * self._scale), now
        ahead = profile.wheelbase_m / 2 + LOOK_AHEAD_S * math.sqrt(self._scale) * abs(vehicle.speed)
        x, y, heading, _ = pose_at(route, self._progress + ahead)
        east = x - self._aim * math.sin(heading) - vehicle.x
        north = y + self._aim * math.cos(heading) - vehicle.y
        bearing = turn(vehicle.yaw, math.atan2(north, east))
        steer = math.atan2(2 * profile.wheelbase_m * math.sin(bearing), math.hypot(east, north))
        left = route[-1, S] - self._progress
        if left < 0.3 * self._scale:
            return 0.0, vehicle.steer
        braking = max(left - 0.3 * abs(vehicle.speed), 0.0)
        return math.sqrt(0.5 * profile.max_decel_mps2 * braking), steer
