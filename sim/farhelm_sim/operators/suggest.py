"""An operator who picks the suggestion nearest the route, and says where to stop."""

import math

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import S, advance, pose_at, project, through
from farhelm_protocol import Engage, VehicleProfile, VehicleState
from farhelm_protocol.messages.suggest import (
    PickedPath,
    PickSuggestion,
    StopAt,
    Suggestion,
    Suggestions,
)
from farhelm_sim.operators.console import Console
from farhelm_sim.operators.corridor import POINTING_ERROR_M, REACTION_S

ASTRAY_M = 7.0
"""A path that strays further than this from the route is only picked for want of a better."""
PULL_OVER_M = 4.5
"""How far beside the picked path the operator will ask for a stop."""
_PATIENCE_S = 3.0
_ARRIVED_M = 2.5
_LOOK_M = 15.0
_FIRM_SHARE = 0.8


class SuggestOperator:
    def __init__(self, route: Array, profile: VehicleProfile, seed: int) -> None:
        self._scale = scale_of(profile)
        line = shapely.LineString(route)
        self._stations = np.linspace(0.0, line.length, 2 + int(2 * line.length / self._scale))
        self._route = shapely.get_coordinates(shapely.line_interpolate_point(line, self._stations))
        self._onward = np.gradient(self._route, axis=0)
        self._destination = self._route[-1]
        self._random = np.random.default_rng([seed, 2])
        self._progress: float | None = None
        self._ready_at = -math.inf
        self._awaited: str | None = None
        self._picking = False
        self._first_seen: dict[int, float] = {}
        self._moved_at = -math.inf
        self._stop_asked_on: PickedPath | None = None

    def act(self, console: Console, now: float) -> None:
        state = console.state
        if state is None or not console.in_control:
            return
        offer, picked = console.latest(Suggestions), console.latest(PickedPath)
        # The page hides the suggestions while a pick is under way.
        picking = self._picking and self._awaited not in console.answers
        shown = offer.suggestions if offer and not picking else []
        self._first_seen = {each.id: self._first_seen.get(each.id, now) for each in shown}
        if state.speed_mps or self._progress is None:
            self._moved_at = now
        self._follow(state)
        if now < self._ready_at or console.awaits(self._awaited, now):
            return
        if state.phase != "engaged" or state.mode != "suggest":
            self._sent(console.intend(Engage, mode="suggest"), now)
        elif picked and picked is not self._stop_asked_on and (place := self._stop_on(picked)):
            self._stop_asked_on = picked
            error = self._random.normal(0.0, POINTING_ERROR_M * self._scale, 2)
            x, y = (place + error).tolist()
            self._sent(console.intend(StopAt, x=x, y=y), now)
        elif offer and (choice := self._choice(shown, picked, state, now)):
            self._sent(console.intend(PickSuggestion, offer=offer.offer, suggestion=choice.id), now)
            self._picking = True

    def _sent(self, intent: str, now: float) -> None:
        self._awaited, self._ready_at, self._picking = intent, now + REACTION_S, False

    def _nearest(
        self, point: Array, first: float, last: float, way: Array | None = None
    ) -> tuple[float, float]:
        """The route's nearest station between two, and how far off it is.

        Where the route backs out and returns, the `way` of travel tells its two passes apart.
        """
        rows = slice(
            min(int(np.searchsorted(self._stations, first)), len(self._stations) - 1),
            int(np.searchsorted(self._stations, last)) + 1,
        )
        distances = np.hypot(*(self._route[rows] - point).T)
        against = 0.0 if way is None else ASTRAY_M * self._scale * (self._onward[rows] @ way < 0)
        row = int(np.argmin(distances + against))
        return float(self._stations[rows][row]), float(distances[row])

    def _follow(self, state: VehicleState) -> None:
        pose, first, last = state.pose, 0.0, math.inf
        if self._progress is not None:
            first, last = self._progress - self._scale, self._progress + _LOOK_M * self._scale
        way = state.speed_mps * np.array([math.cos(pose.yaw), math.sin(pose.yaw)])
        self._progress, _ = self._nearest(np.array([pose.x, pose.y]), first, last, way)

    def _stop_on(self, picked: PickedPath) -> tuple[float, float] | None:
        """The destination, or as near as the vehicle pulls over, if the path passes it."""
        if not picked.legs or picked.stop_chosen:
            return None
        path, (x, y), scale = (
            through(picked.legs[-1].points.unpack()),
            self._destination,
            self._scale,
        )
        length, reach = path[-1, S], PULL_OVER_M * scale
        station, offset = project(path, x, y, 0.0, length)
        within = 0 < station < length + scale and abs(offset) < reach + _ARRIVED_M * scale
        # A route may come back past its own end.
        if not within or self._stations[-1] - (self._progress or 0.0) >= 2 * length:
            return None
        short = math.copysign(max(abs(offset) - reach, 0.0), offset)
        return advance(x, y, pose_at(path, station)[2] - math.pi / 2, 0.0, short)[:2]

    def _choice(
        self, shown: list[Suggestion], picked: PickedPath | None, state: VehicleState, now: float
    ) -> Suggestion | None:
        stuck = now - self._moved_at > _PATIENCE_S
        there = math.dist((state.pose.x, state.pose.y), self._destination)
        if not shown or there < _ARRIVED_M * self._scale:
            return None
        if picked and picked.stop_chosen and not stuck:
            return None
        best = min(shown, key=self._straying)
        if now - self._first_seen[best.id] < REACTION_S:
            return None
        # Its last stretch can still be left, for a turning that has not been offered yet.
        near = min(self._straying(best), self._straying(best, _FIRM_SHARE)) < ASTRAY_M * self._scale
        return best if stuck or near else None

    def _straying(self, suggestion: Suggestion, share: float = 1.0) -> float:
        """How far from the route that share of it ends, or passes the destination."""
        points, here = suggestion.points.unpack(), self._progress or 0.0
        points = points[: max(2, round(share * len(points)))]
        length = float(np.hypot(*np.diff(points, axis=0).T).sum())
        look = _LOOK_M * self._scale
        start, _ = self._nearest(points[0], here - look / 3, here + 3 * look, points[1] - points[0])
        end, off = self._nearest(points[-1], start + 0.6 * length, start + 1.6 * length)
        if end == self._stations[-1]:
            off = float(np.hypot(*(points[1:] - self._destination).T).min())
        # Of two that keep to the route, the one that is seen to lead on.
        return off + (2 * self._scale if suggestion.cut_short else 0.0)
