"""An operator who sets goals along the route, looks at each proposal, and confirms it."""

import math

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import S, pose_at, project
from farhelm_protocol import Engage, Pose, VehicleProfile, VehicleState
from farhelm_protocol.messages.goal import ConfirmGoal, Goal, GoalState, SetGoal
from farhelm_sim.operators.console import Console
from farhelm_sim.operators.corridor import POINTING_ERROR_M, POINTING_ERROR_RAD, REACTION_S
from farhelm_sim.operators.route import route_path

GOAL_AHEAD_M = 36.0
"""Along the route, from the vehicle."""
QUEUE_WITHIN_M = 40.0
"""The next goal is set when the last is this near, so that the vehicle need not slow for it."""
QUEUED_SPACING_M = 24.0
SHORTEST_HOP_M = 12.0
"""A goal is not set nearer than this to the route's end."""
OTHER_PLACES_M = (0.0, 7.0, 14.0, -7.0, 21.0, -14.0)
"""Where along the route a goal is tried next, when one is refused or the map shows an obstacle."""
SHORT_OF_END_M = (0.0, 0.0, 1.0, 2.0)
"""Likewise for the last goal."""
_OPEN_AROUND_M = (-14.0, 9.0)
"""Along the route from a goal. An obstacle shows only its near side, and may be long."""
_FURTHEST_M = 78.0
_ANSWER_WITHIN_S = 8.0
_SHUNTS_DECLINED = 2


class GoalOperator:
    def __init__(
        self, route: Array, profile: VehicleProfile, seed: int, goal_yaw: float | None = None
    ) -> None:
        self._route, self._scale, self._goal_yaw = route_path(route), scale_of(profile), goal_yaw
        self._cell_m = profile.grid_resolution_m
        self._end = float(self._route[-1, S])
        self._random = np.random.default_rng([seed, 5])
        self._progress: float | None = None
        self._ready_at: float | None = None
        self._asked: tuple[str, float] | None = None
        """The goal that awaits its proposal, and when it was set."""
        self._queueing = False
        self._engaging: str | None = None
        self._confirming: str | None = None
        self._looked_at: str | None = None
        self._station = 0.0
        """Of the goal that was set last."""
        self._confirmed_station = -math.inf
        self._setbacks = self._shunts_declined = 0

    def act(self, console: Console, now: float) -> None:
        state, goals = console.state, console.latest(GoalState)
        if state is None or goals is None or not console.in_control:
            return
        if self._ready_at is None:
            self._ready_at = now + REACTION_S
        if now < self._ready_at:
            return
        if console.awaits(self._confirming, now) or console.awaits(self._engaging, now):
            return
        self._locate(state)
        if state.phase != "engaged" or state.mode != "goal":
            self._engaging = console.intend(Engage, mode="goal")
            self._ready_at = now + REACTION_S
            # On the page the first drag engages too, so it costs no time of its own.
            if self._asked is None and not goals.confirmed:
                self._set_goal(console, now, queue=False)
        elif goals.proposal and goals.proposal.revised:
            self._judge(console, goals, goals.proposal, now)
        elif self._asked:
            self._await(console, goals, now, *self._asked)
        elif any(goal.failure for goal in goals.confirmed):
            self._try_elsewhere(console, goals, now)
        elif not goals.confirmed and not (goals.reached and self._confirmed_station == self._end):
            self._set_goal(console, now, queue=False)
        elif self._confirmed_station < min(self._end, self._ahead(QUEUE_WITHIN_M)):
            self._set_goal(console, now, queue=True)

    def _ahead(self, metres: float) -> float:
        return (self._progress or 0.0) + metres * self._scale

    def _locate(self, state: VehicleState) -> None:
        near = (0.0, self._end) if self._progress is None else (self._progress, self._ahead(20.0))
        self._progress, _ = project(self._route, state.pose.x, state.pose.y, *near)

    def _await(
        self, console: Console, goals: GoalState, now: float, name: str, since: float
    ) -> None:
        answer, proposal = console.answers.get(name), goals.proposal
        mine = proposal if proposal and proposal.id == name else None
        if mine and mine.manoeuvre:
            self._judge(console, goals, mine, now)
        elif (
            (answer and answer.refusal) or (mine and mine.failure) or now - since > _ANSWER_WITHIN_S
        ):
            self._try_elsewhere(console, goals, now)

    def _judge(self, console: Console, goals: GoalState, proposal: Goal, now: float) -> None:
        if self._looked_at != proposal.id:
            self._looked_at, self._ready_at = proposal.id, now + REACTION_S
            return
        legs = proposal.manoeuvre.legs if proposal.manoeuvre else []
        shunts = any(leg.reverse for leg in legs) and self._station < self._end
        if shunts and not proposal.revised and self._shunts_declined < _SHUNTS_DECLINED:
            # Nobody wants to reverse for a place that is only on the way.
            self._shunts_declined += 1
            self._try_elsewhere(console, goals, now)
            return
        self._confirming = console.intend(ConfirmGoal, proposal=proposal.id)
        self._ready_at = now + REACTION_S
        if not proposal.revised:
            self._confirmed_station = self._station
        self._asked, self._setbacks, self._shunts_declined = None, 0, 0

    def _try_elsewhere(self, console: Console, goals: GoalState, now: float) -> None:
        self._setbacks += 1
        sound = bool(goals.confirmed) and not any(goal.failure for goal in goals.confirmed)
        self._set_goal(console, now, queue=self._queueing and sound)

    def _looks_open(self, console: Console, station: float) -> bool:
        """Nobody sets a goal on an obstacle that the map shows, or hard by it."""
        first, last = (station + each * self._scale for each in _OPEN_AROUND_M)
        stations = np.arange(max(first, self._ahead(4.0)), min(last, self._end), self._cell_m / 2)
        points = (pose_at(self._route, each)[:2] for each in stations)
        return not any(console.shows_occupied(x, y) for x, y in points)

    def _set_goal(self, console: Console, now: float, queue: bool) -> None:
        scale, tried = self._scale, self._setbacks
        station = self._ahead(GOAL_AHEAD_M)
        if queue:
            station = self._confirmed_station + QUEUED_SPACING_M * scale
        places = [station + other * scale for other in OTHER_PLACES_M]
        places = [each for each in places if each < self._ahead(_FURTHEST_M)] or places
        places = [each for each in places if self._looks_open(console, each)] or places
        station = places[tried % len(places)]
        last = station > self._end - SHORTEST_HOP_M * scale
        self._station = self._end if last else station
        short = SHORT_OF_END_M[tried % len(SHORT_OF_END_M)] * scale if last else 0.0
        x, y, yaw, _ = pose_at(self._route, self._station - short)
        if last and self._goal_yaw is not None:
            yaw = self._goal_yaw
        east, north = self._random.normal(0.0, POINTING_ERROR_M * scale, 2).tolist()
        yaw += self._random.normal(0.0, POINTING_ERROR_RAD)
        name = console.intend(SetGoal, goal=Pose(x=x + east, y=y + north, yaw=yaw), queue=queue)
        self._asked, self._ready_at, self._queueing = (name, now), now + REACTION_S, queue
