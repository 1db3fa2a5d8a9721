"""Runs hybrid A*: roomy before tight, from either end, and in time where road users matter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import advance, turn
from farhelm_agent.planning.manoeuvre import tree
from farhelm_agent.planning.manoeuvre.failures import NO_MANOEUVRE, UNREACHABLE, ManoeuvreError
from farhelm_agent.planning.manoeuvre.ground import NOBODY, Ground
from farhelm_agent.planning.manoeuvre.hybrid_a_star import NO_WAY, hybrid_a_star
from farhelm_agent.planning.manoeuvre.moves import Place, RoadUsers, free_run, meets_anyone
from farhelm_agent.planning.manoeuvre.settings import Attempt, SearchSettings
from farhelm_agent.planning.manoeuvre.terrain import Terrain
from farhelm_agent.settings import TrajectorySettings
from farhelm_agent.world.prediction import Prediction

_THERE_M = 0.07
_THERE_RAD = 0.02
"""So near to its goal, a standing vehicle stays where it is."""
_AT_REST = tree.Rolling(0.0, 0.0, 0.0)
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


@dataclass(frozen=True)
class Found:
    moves: list[Move]
    avoids_road_users: bool = True
    """False if no timing was found that does: the vehicle then gives way as it goes."""


class Search:
    """From one start to one goal. Both `ends` must be free."""

    def __init__(
        self,
        ground: Ground,
        settings: SearchSettings,
        comfort: TrajectorySettings,
        start: Start,
        ends: tuple[Place, Place],
        speed_limit: float,
    ) -> None:
        self._ground, self._settings, self._comfort, self._start = ground, settings, comfort, start
        self._profile, self._body = ground.profile, ground.body
        self._scale, self._cruise = ground.scale, speed_limit
        self._from, self._to = ends
        self._braking = start.speed**2 / (2 * comfort.comfort_accel_mps2)
        self.expansions = 0

    def run(self, moving: Sequence[Prediction] = ()) -> Found:
        """Raises ManoeuvreError."""
        near = math.dist(self._from[:2], self._to[:2]) < _THERE_M * self._scale
        if near and abs(turn(self._from.yaw, self._to.yaw)) < _THERE_RAD and not self._start.speed:
            return Found([])
        for attempt in self._settings.attempts:
            if (moves := self._from_either_end(attempt)) is not None:
                break
        else:
            raise ManoeuvreError(NO_MANOEUVRE)
        if not moving:
            return Found(moves)
        users = self._ground.among(moving, self._comfort.step_s)
        if not self._meets(moves, users):
            return Found(moves)
        settings, terrain = self._settings, self._ground.terrain_among(moving, self._comfort.step_s)
        attempt = replace(attempt, greed=settings.timed_greed, expansions=settings.timed_expansions)
        timed, _ = self._grow(attempt, self._to, 1, terrain, users)
        return Found(moves, False) if timed is None else Found(timed)

    def _from_either_end(self, attempt: Attempt) -> list[Move] | None:
        """A way out of a tight place is far easier to find than a way in."""
        terrain, reach = self._ground.terrain, self._ground.site.edges.reach
        inward_first = self._start.speed != 0 or self._to.room >= min(self._from.room, reach)
        if inward_first:
            moves, nodes = self._grow(attempt, self._to, 1, terrain)
            if moves is not None or self._hemmed_in(nodes):
                return moves
        moves, nodes = self._grow(attempt, self._from, -1, terrain)
        if moves is not None and not self._can_begin(moves):
            moves = self._after_braking(attempt)
        if moves is not None:
            return moves
        if self._hemmed_in(nodes):
            return None
        # Both ends may be tight, so aim for where the way out of the goal reached open ground.
        room = np.minimum(nodes[:, tree.ROOM], self._profile.wheelbase_m)
        way_out = nodes[:, tree.COST] + nodes[:, tree.LEFT] - _WORTH_OF_ROOM * room
        way_out[0] = np.inf
        mouth = int(np.where(room >= 0.9 * reach, way_out, np.inf).argmin())
        if mouth == 0 and inward_first:
            return None
        moves, _ = self._grow(attempt, Place(*nodes[mouth, :4].tolist()), 1, terrain)
        return None if moves is None else moves + _moves_to(nodes, mouth, -1)

    def _after_braking(self, attempt: Attempt) -> list[Move] | None:
        """From the goal back to where a moving vehicle would come to rest."""
        edges, margin = self._ground.site.edges, attempt.margin_m * self._scale
        run = math.copysign(self._braking + margin, self._start.speed)
        for bend in (self._start.curvature, 0.0, -self._start.curvature):
            free, stop = free_run(
                edges, self._body, self._from, bend, run, margin, self._from, self._to
            )
            if free == run:
                moves, _ = self._grow(attempt, stop, -1, self._ground.terrain)
                braking = Move(bend, run, 2 * run / self._start.speed)
                return None if moves is None else [braking, *moves]
        return None

    def _hemmed_in(self, nodes: Array) -> bool:
        """If no move leads out of a place, none leads into it either."""
        spread = np.abs(nodes[nodes[:, tree.ROOM] > 0, :2] - nodes[0, :2]).max()
        return bool(spread < self._profile.width_m / 2)

    def _can_begin(self, moves: list[Move]) -> bool:
        onward = list(takewhile(lambda move: move.run * self._start.speed >= 0, moves))
        return len(onward) == len(moves) or sum(abs(move.run) for move in onward) >= self._braking

    def _grow(
        self,
        attempt: Attempt,
        target: Place,
        sense: int,
        terrain: Terrain,
        users: RoadUsers = NOBODY,
    ) -> tuple[list[Move] | None, Array]:
        """From the start, or with a `sense` of −1 from the goal: the moves, and the tree."""
        origin, start = (self._from if sense > 0 else self._to), self._start
        rolling = tree.Rolling(*map(float, start[3:])) if sense > 0 else _AT_REST
        nodes, found, expansions = hybrid_a_star(
            origin,
            rolling,
            target,
            self._ground.site.edges,
            terrain,
            users,
            self._body,
            self._ground.disc(attempt, min(origin.room, target.room)),
            np.array(attempt.steering_shares),
            self._rules(attempt, sense),
        )
        if found == NO_WAY:
            raise ManoeuvreError(UNREACHABLE)
        self.expansions += expansions
        return (_moves_to(nodes, found, sense) if found >= 0 else None), nodes

    def _rules(self, attempt: Attempt, sense: int) -> tree.Rules:
        settings, scale, cruise = self._settings, self._scale, float(self._cruise)
        return tree.Rules(
            margin=attempt.margin_m * scale,
            step=attempt.step_m * scale,
            halvings=attempt.halvings,
            turning=attempt.turning,
            finer=attempt.finer,
            refine_range=attempt.refine_range_m * scale,
            greed=attempt.greed,
            expansions=attempt.expansions,
            lock=settings.lock_share * self._profile.max_curvature,
            cruise=cruise,
            reverse_cruise=min(cruise, float(self._profile.max_reverse_speed_mps)),
            speed_step=cruise / settings.speed_levels,
            time_step=settings.time_step_s,
            lateral_accel=self._comfort.lateral_accel_mps2,
            curve_range=settings.curve_range_m * scale,
            curves=attempt.curves,
            curve_spread=attempt.curve_spread_m * scale,
            speed_weight=settings.speed_weight,
            reverse_weight=settings.reverse_weight,
            reversal=settings.reversal_m * scale,
            steering=settings.steering_m * scale,
            reverse_gear=-float(sense),
            braking=self._braking if sense > 0 else 0.0,
        )

    def _meets(self, moves: list[Move], users: RoadUsers) -> bool:
        """Whether driving them without delay runs into a road user."""
        place, time, speed = self._from, 0.0, self._start.speed
        for bend, run, _ in moves:
            before = max(speed * math.copysign(1.0, run), 0.0)
            gained = math.sqrt(before**2 + 2 * self._comfort.cruise_accel_mps2 * abs(run))
            speed = math.copysign(min(gained, self._cruise), run)
            duration = 2 * abs(run) / (before + abs(speed))
            if meets_anyone(users, self._body, place, bend, run, time, duration):
                return True
            place, time = Place(*advance(*place[:3], bend, run), 0.0), time + duration
        return False


def _moves_to(nodes: Array, last: int, sense: int) -> list[Move]:
    """In the order in which they are driven."""
    return [*map(Move._make, tree.moves_from(nodes, last, sense).tolist()[::-sense])]
