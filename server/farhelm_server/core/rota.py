"""Takes a large fleet's routine work in turns, so that no frame waits long behind it."""

from collections.abc import Mapping
from typing import Generic, TypeVar

_Key = TypeVar("_Key")
_Member = TypeVar("_Member")


class Rota(Generic[_Key, _Member]):
    def __init__(self, members: Mapping[_Key, _Member], per_turn: int) -> None:
        """`members` may change between turns. As few as `per_turn` all come in every turn."""
        self._members, self._per_turn = members, per_turn
        self._waiting: list[_Key] = []

    @property
    def turns_per_round(self) -> int:
        return max(-(-len(self._members) // self._per_turn), 1)

    @property
    def round_is_over(self) -> bool:
        return not self._waiting

    def turn(self) -> list[_Member]:
        keys = self._waiting or list(self._members)
        due, self._waiting = keys[: self._per_turn], keys[self._per_turn :]
        return [self._members[key] for key in due if key in self._members]
