"""Runs hybrid A*: roomy before tight, from either end, and in time where road users matter."""

import math
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import advance, turn
from farhelm_agent.planning.manoeuvre import tree
from farhelm_agent.planning.manoeuvre.failures import NO_MANOEUVRE, UNREACHABLE, ManoeuvreError
from farhelm_agent.planning.manoeuvre.ground import NOBODY, Ground
from farhelm_agent.planning.manoeuvre.hybrid_a_star import NO_WAY, hybrid_a_star
from farhelm_agent.planning.manoeuvre.moves import Place, RoadUsers, free_run, meets_anyone
from farhelm_agent.planning.manoeuvre.rulebook import Tactic
from farhelm_agent.planning.manoeuvre.terrain import Survey
from farhelm_agent.world.prediction import Prediction

_THERE_M = 0.07
_THERE_RAD = 0.02
"""So near to its goal, a standing vehicle stays where it is."""
_AT_REST = (0.0, 0.0, 0.0)
_WORTH_OF_ROOM = 5.0
"""Metres of detour for a metre of clearance, in choosing where two searches meet."""


class Start(NamedTuple):
    x: float
    y: float
    yaw: float
    speed: float = 0.0
    """Negative in reverse."""
    curvature: float = 0.0
    """Of the wheels: positive to the left, in either gear."""
    gear: float = 0.0
    """1 or −1 where the vehicle arrives here and may roll on; 0 where it stands."""


class Move(NamedTuple):
    curvature: float
    run: float
    """Negative in reverse, and 0 for a wait."""
    duration: float


class Found(NamedTuple):
    moves: list[Move]
    avoids_road_users: bool = True
    """False if no timing was found that does: the vehicle then gives way as it goes."""


class Search:
    """From one start to one goal. Both `ends` must be free."""

    def __init__(
        self, ground: Ground, start: Start, ends: tuple[Place, Place], speed_limit: float
    ) -> None:
        self._ground, self._book, self._start = ground, ground.book, start
        self._cruise, (self._from, self._to) = float(speed_limit), ends
        self._braking = start.speed**2 / (2 * ground.book.comfort.comfort_accel_mps2)
        self.expansions = 0

    def run(self, moving: Sequence[Prediction] = ()) -> Found:
        """Raises ManoeuvreError."""
        near = math.dist(self._from[:2], self._to[:2]) < _THERE_M * self._book.scale
        if near and abs(turn(self._from.yaw, self._to.yaw)) < _THERE_RAD and not self._start.speed:
            return Found([])
        for tactic, timed_tactic in self._book.tactics:
            moves = (
                self._from_either_end(tactic) if tactic.shunts else self._without_shunting(tactic)
            )
            if moves is not None:
                return self._in_time(moves, timed_tactic, moving) if moving else Found(moves)
        raise ManoeuvreError(NO_MANOEUVRE)

    def _in_time(self, moves: list[Move], tactic: Tactic, moving: Sequence[Prediction]) -> Found:
        users = self._ground.among(moving, self._book.comfort.step_s)
        if not self._meets(moves, users):
            return Found(moves)
        survey = self._ground.survey_among(moving, self._book.comfort.step_s)
        timed, _ = self._grow(tactic, self._to, 1, survey, users)
        return Found(moves, False) if timed is None else Found(timed)

    def _without_shunting(self, tactic: Tactic) -> list[Move] | None:
        moves, _ = self._grow(tactic, self._to, 1, self._ground.survey)
        shunts = any(first.run < 0 < second.run for first, second in pairwise(moves or ()))
        return None if shunts else moves

    def _from_either_end(self, tactic: Tactic) -> list[Move] | None:
        """A way out of a tight place is far easier to find than a way in."""
        survey, reach = self._ground.survey, self._ground.site.edges.reach
        inward_first = self._start.speed != 0 or self._to.room >= min(self._from.room, reach)
        if inward_first:
            moves, nodes = self._grow(tactic, self._to, 1, survey)
            if moves is not None or self._hemmed_in(nodes):
                return moves
        moves, nodes = self._grow(tactic, self._from, -1, survey)
        if moves is not None and not self._can_begin(moves):
            moves = self._after_braking(tactic)
        if moves is not None:
            return moves
        if self._hemmed_in(nodes):
            return None
        # Both ends may be tight, so aim for where the way out of the goal reached open ground.
        room = np.minimum(nodes[:, tree.ROOM], self._book.profile.wheelbase_m)
        way_out = nodes[:, tree.COST] + nodes[:, tree.LEFT] - _WORTH_OF_ROOM * room
        way_out[0] = np.inf
        mouth = int(np.where(room >= 0.9 * reach, way_out, np.inf).argmin())
        if mouth == 0 and inward_first:
            return None
        moves, _ = self._grow(tactic, Place(*nodes[mouth, :4].tolist()), 1, survey)
        return None if moves is None else moves + _listed(tree.moves_from(nodes, mouth, -1))

    def _after_braking(self, tactic: Tactic) -> list[Move] | None:
        """From the goal back to where a moving vehicle would come to rest."""
        edges, margin = self._ground.site.edges, tactic.margin
        run = math.copysign(self._braking + margin, self._start.speed)
        for bend in (self._start.curvature, 0.0, -self._start.curvature):
            free, stop = free_run(
                edges, self._book.body, self._from, bend, run, margin, self._from, self._to
            )
            if free == run:
                moves, _ = self._grow(tactic, stop, -1, self._ground.survey)
                braking = Move(bend, run, 2 * run / self._start.speed)
                return None if moves is None else [braking, *moves]
        return None

    def _hemmed_in(self, nodes: Array) -> bool:
        """If no move leads out of a place, none leads into it either."""
        spread = np.abs(nodes[nodes[:, tree.ROOM] > 0, :2] - nodes[0, :2]).max()
        return bool(spread < self._book.profile.width_m / 2)

    def _can_begin(self, moves: list[Move]) -> bool:
        onward = list(takewhile(lambda move: move.run * self._start.speed >= 0, moves))
        return len(onward) == len(moves) or sum(abs(move.run) for move in onward) >= self._braking

    def _grow(
        self,
        tactic: Tactic,
        target: Place,
        sense: int,
        survey: Survey,
        users: RoadUsers = NOBODY,
    ) -> tuple[list[Move] | None, Array]:
        """From the start, or with a `sense` of −1 from the goal: the moves, and the tree."""
        book, cruise, (_, _, _, speed, curvature, gear) = self._book, self._cruise, self._start
        origin, rolling, braking = self._to, _AT_REST, 0.0
        if sense > 0:
            rolling = float(speed), float(curvature), float(gear)
            origin, braking = self._from, self._braking
        own = cruise, min(cruise, book.top_reverse_speed), -float(sense), braking
        rules, edges = tactic.rules + own, self._ground.site.edges
        nodes, found, moves, expansions = hybrid_a_star(
            origin, rolling, target, edges, survey, users, book.body, tactic.shares, rules
        )
        if found == NO_WAY:
            raise ManoeuvreError(UNREACHABLE)
        self.expansions += expansions
        return (_listed(moves) if found >= 0 else None), nodes

    def _meets(self, moves: list[Move], users: RoadUsers) -> bool:
        """Whether driving them without delay runs into a road user."""
        place, time, speed = self._from, 0.0, self._start.speed
        for bend, run, _ in moves:
            before = max(speed * math.copysign(1.0, run), 0.0)
            gained = math.sqrt(before**2 + 2 * self._book.comfort.cruise_accel_mps2 * abs(run))
            speed = math.copysign(min(gained, self._cruise), run)
            duration = 2 * abs(run) / (before + abs(speed))
            if meets_anyone(users, self._book.body, place, bend, run, time, duration):
                return True
            place, time = Place(*advance(*place[:3], bend, run), 0.0), time + duration
        return False


def _listed(moves: Array) -> list[Move]:
    return [*map(Move._make, moves.tolist())]
