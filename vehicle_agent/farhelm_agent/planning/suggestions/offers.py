"""From searches to suggestions that keep their identity, and their shape while it serves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from farhelm_agent.geometry.body import scale_of
from farhelm_agent.planning.suggestions.exploration import Exploration
from farhelm_agent.planning.suggestions.settings import SuggestSettings
from farhelm_agent.planning.suggestions.terrain import Terrain
from farhelm_agent.planning.suggestions.way import Stem, Way
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol.messages.suggest import MAX_SUGGESTIONS, Direction

_SAME_START_M = 0.3
_LABEL_HYSTERESIS_RAD = 0.12


@dataclass(frozen=True)
class Option:
    id: int
    colour: int
    direction: Direction
    way: Way
    found_at: float


@dataclass(frozen=True)
class Inquiry:
    """A snapshot, so that the search can run beside control."""

    terrain: Terrain
    lanes: LaneMap
    settings: SuggestSettings
    ahead: Stem | None
    behind: Stem | None
    reversing: bool
    """Backing out may take more than one pick, so ways back are offered whatever lies ahead."""
    before: Sequence[Option] = ()

    def options(self, seed: int, ids: Iterator[int]) -> list[Option]:
        """From left to right, then those that lead back."""
        random = np.random.default_rng(seed)
        free = [old for old in self.before if self.terrain.is_free(old.way.path, old.way.reverse)]
        ways = self._ways(self.ahead, free, random) if self.ahead else []
        if self.behind and (self.reversing or all(way.cut_short for way in ways)):
            back = self._ways(self.behind, free, random)
            ways = ways[: MAX_SUGGESTIONS - min(len(back), 2)] + back
        options = self._named(ways[:MAX_SUGGESTIONS], free, ids)
        return sorted(options, key=_from_left_to_right)

    def _ways(self, stem: Stem, free: list[Option], random: np.random.Generator) -> list[Way]:
        scale = scale_of(self.terrain.profile)
        carried = (old.way.carried_over(stem, _SAME_START_M * scale) for old in free)
        ways = [way for way in carried if way and way.length > self.settings.run_out_m * scale / 2]
        search = Exploration(self.terrain, self.lanes, stem, self.settings, random)
        for rough in search.cheapest_of_each_cluster():
            self._admit(rough, ways, search)
        for rough in search.into_new_ground(tuple(ways)):
            if len(ways) == MAX_SUGGESTIONS:
                break
            self._admit(rough, ways, search)
        return ways

    def _admit(self, rough: Way, ways: list[Way], search: Exploration) -> None:
        """Add it, unless it leads the same way as one that is about as good."""
        settings, scale = self.settings, scale_of(self.terrain.profile)
        twins = [way for way in ways if way.apart_from(rough) < settings.same_way_m * scale]
        lead, length = settings.better_by_m * scale, rough.length - settings.run_out_m * scale

        def beats(twin: Way) -> bool:
            if length > twin.length + lead:
                return True
            return not rough.cut_short and (twin.cut_short or rough.cost < twin.cost - lead)

        if not twins and any(search.side_by_side(way, rough) for way in ways if not way.cut_short):
            return
        if not all(map(beats, twins)) or len(ways) - len(twins) == MAX_SUGGESTIONS:
            return
        if way := search.polished(rough):
            ways[:] = [*(other for other in ways if other not in twins), way]

    def _named(self, ways: list[Way], free: list[Option], ids: Iterator[int]) -> list[Option]:
        settings, now = self.settings, self.terrain.now
        near = settings.new_ground_m * scale_of(self.terrain.profile) * 0.75
        pairs = [(way.apart_from(old.way), way, old) for way in ways for old in self.before]
        named: dict[int, Option] = {}
        unnamed = list(ways)
        for apart, way, old in sorted(pairs, key=lambda pair: pair[0]):
            if apart < near and way in unnamed and old.id not in named:
                direction = self._direction(way, old.direction)
                named[old.id] = replace(old, direction=direction, way=way, found_at=now)
                unnamed.remove(way)
        # A random search misses a way now and then, which must not show as a flicker.
        for old in free:
            missed = all(way.apart_from(old.way) >= near for way in ways)
            room = len(named) + len(unnamed) < MAX_SUGGESTIONS
            if missed and room and now - old.found_at < settings.linger_s:
                named[old.id] = old
        for way in unnamed:
            taken = {option.colour for option in named.values()}
            recent = {old.colour for old in self.before}
            colour = min(range(MAX_SUGGESTIONS), key=lambda each: (each in taken, each in recent))
            option = Option(next(ids), colour, self._direction(way, None), way, now)
            named[option.id] = option
        return list(named.values())

    def _direction(self, way: Way, before: Direction | None) -> Direction:
        if way.reverse:
            return "back"
        bound = self.settings.straight_rad
        if before is not None:
            bound += _LABEL_HYSTERESIS_RAD if before == "straight" else -_LABEL_HYSTERESIS_RAD
        if abs(way.turn) < bound:
            return "straight"
        return "left" if way.turn > 0 else "right"


def _from_left_to_right(option: Option) -> tuple[bool, float]:
    """As the driver sees it: reversing anticlockwise swings the tail to the right."""
    way = option.way
    return way.reverse, way.turn if way.reverse else -way.turn
