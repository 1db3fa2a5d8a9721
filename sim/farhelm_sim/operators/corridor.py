"""An operator who draws a corridor along the route, straight through whatever stands on it."""

import math

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import S, pose_at, project
from farhelm_protocol import (
    Corridor,
    CorridorSegment,
    Engage,
    Pose,
    SetCorridor,
    VehicleProfile,
    VehicleState,
)
from farhelm_sim.operators.console import Console
from farhelm_sim.operators.route import route_path

REACTION_S = 1.0
"""From one action to the next."""
POSE_SPACING_M = 11.0
POINTING_ERROR_M = 0.2
POINTING_ERROR_RAD = 0.03
DRAWN_AHEAD_M = 45.0
WIDTHS = (5.0, 7.0)
"""In vehicle widths: the workstation's default, and what is tried when the vehicle is stuck."""
_PATIENCE_S = 3.0
_KEPT_SEGMENTS = 2


class CorridorOperator:
    def __init__(self, route: Array, profile: VehicleProfile, seed: int) -> None:
        self._route = route_path(route)
        self._profile, self._scale = profile, scale_of(profile)
        self._random = np.random.default_rng([seed, 1])
        self._stations = np.empty(0)
        self._poses: list[Pose] = []
        self._width = WIDTHS[0]
        self._progress = 0.0
        self._ready_at: float | None = None
        self._engaging: str | None = None
        self._drawn: str | None = None
        self._stuck_since = math.inf

    def act(self, console: Console, now: float) -> None:
        state = console.state
        if state is None or not console.in_control:
            return
        if self._ready_at is None:
            self._ready_at = now + REACTION_S
        stuck = state.reason is not None and state.reason.code == "no_way_through"
        self._stuck_since = (
            min(self._stuck_since, now) if stuck and not state.speed_mps else math.inf
        )
        if now < self._ready_at:
            return
        reach = POSE_SPACING_M * self._scale if self._poses else self._route[-1, S]
        self._progress, _ = project(
            self._route, state.pose.x, state.pose.y, self._progress, self._progress + reach
        )
        answer = console.answers.get(self._drawn or "")
        idle = state.phase != "engaged" or state.mode != "corridor"
        if idle and not console.awaits(self._engaging, now):
            self._engaging = console.intend(Engage, mode="corridor")
            # On the page the first drag engages too, so it costs no time of its own.
            if self._poses:
                self._ready_at = now + 3 * REACTION_S
                return
        if self._extend(state) or self._widen(now) or (answer and answer.refusal):
            self._drawn = console.intend(SetCorridor, corridor=self._corridor(state))
            self._ready_at = now + REACTION_S

    def _extend(self, state: VehicleState) -> bool:
        if not self._poses:
            self._poses.append(state.pose)
            first, last = self._progress, self._route[-1, S]
            count = max(1, int((last - first) / (POSE_SPACING_M * self._scale)))
            self._stations = np.linspace(first, last, count + 1)
        drawn = self._stations[len(self._poses) - 1]
        if drawn == self._stations[-1] or drawn - self._progress > DRAWN_AHEAD_M * self._scale:
            return False
        x, y, heading, _ = pose_at(self._route, self._stations[len(self._poses)])
        east, north = self._random.normal(0.0, POINTING_ERROR_M * self._scale, 2).tolist()
        yaw = heading + self._random.normal(0.0, POINTING_ERROR_RAD)
        self._poses.append(Pose(x=x + east, y=y + north, yaw=yaw))
        return True

    def _widen(self, now: float) -> bool:
        if now - self._stuck_since < _PATIENCE_S or self._width == WIDTHS[-1]:
            return False
        self._width = WIDTHS[-1]
        return True

    def _corridor(self, state: VehicleState) -> Corridor:
        side = [self._width * self._profile.width_m / 2] * 2
        dropped = max(0, (state.corridor_segment or 0) - _KEPT_SEGMENTS)
        start, *ends = self._poses[dropped:]
        segments = [CorridorSegment(end=end, left_m=side, right_m=side) for end in ends]
        return Corridor(id="route", start=start, dropped=dropped, segments=segments)
