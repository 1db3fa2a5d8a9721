"""What is on offer, and what was: a pick names the offer that the operator saw."""

from farhelm_agent.geometry.path import Path, S, points_of, stretch
from farhelm_agent.planning.suggestions.offers import Option
from farhelm_agent.planning.suggestions.way import Way
from farhelm_agent.reasons import RefusedError
from farhelm_protocol import Points, Reason
from farhelm_protocol.messages.suggest import Suggestion, Suggestions

_SHOWN_SPACING_M = 1.25


def shown_points(path: Path, scale: float) -> Points:
    return Points.pack(points_of(stretch(path, path[0, S], path[-1, S], _SHOWN_SPACING_M * scale)))


class Board:
    def __init__(self, scale: float, memory_s: float) -> None:
        self._scale, self._memory_s = scale, memory_s
        self.options: list[Option] = []
        self.message = Suggestions(offer=0)
        self._replaced: dict[int, tuple[float, list[Option]]] = {}
        """Earlier offers by their number, each with the time when it was replaced."""

    def post(self, options: list[Option], now: float, reason: Reason | None = None) -> None:
        """The message stays the very same while nothing in it changes, and so is not sent again."""
        before, self.options = self.options, options
        same = [(each.id, each.way) for each in before] == [(each.id, each.way) for each in options]
        if same and reason == self.message.reason:
            return
        oldest, number = now - self._memory_s, self.message.offer
        self._replaced = {key: old for key, old in self._replaced.items() if old[0] >= oldest}
        self._replaced[number] = now, before
        suggestions = [
            Suggestion(
                id=option.id,
                colour=option.colour,
                direction=option.direction,
                turn_rad=option.way.turn,
                points=shown_points(option.way.path, self._scale),
                cut_short=option.way.cut_short,
            )
            for option in options
        ]
        self.message = Suggestions(offer=number + 1, suggestions=suggestions, reason=reason)

    def recall(self, offer: int, suggestion: int, now: float) -> Way:
        """Raises RefusedError."""
        offers = self._replaced | {self.message.offer: (now, self.options)}
        until, options = offers.get(offer, (now, []))
        for option in options:
            if option.id == suggestion and now - until <= self._memory_s:
                return option.way
        raise RefusedError("no_such_suggestion", "That path is no longer on offer. Pick another.")
