"""What the tower needs of a backend. All of it is called on one thread, and nothing blocks."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager
from typing import Literal, NamedTuple, Protocol

Outcome = Literal["done", "conflict", "unreachable"]
"""After `unreachable`, the change may or may not have been made."""


class BackendError(Exception):
    """A backend cannot be opened. The text is fit for a user."""


class Entry(NamedTuple):
    value: bytes
    revision: int
    """Above 0, and different after every change."""


class Table(ABC):
    """Keys and values, read from a copy in memory and changed by compare-and-set."""

    def __init__(self) -> None:
        self._entries: dict[str, Entry] = {}
        self._watchers: list[Callable[[str], None]] = []

    @property
    def entries(self) -> Mapping[str, Entry]:
        """While the backend is unreachable, what was last known."""
        return self._entries

    def revision(self, key: str) -> int:
        """0 for a key that is absent."""
        return self._entries[key].revision if key in self._entries else 0

    def watch(self, changed: Callable[[str], None]) -> None:
        """Hear of every key that changes, whoever changed it, once `entries` shows it."""
        self._watchers.append(changed)

    @abstractmethod
    def swap(
        self, key: str, value: bytes | None, revision: int, then: Callable[[Outcome], None]
    ) -> None:
        """Set the key, or with None delete it, provided that it is still at `revision`.

        `then` is called once, perhaps at once, when `entries` shows this change or the rival one.
        """

    async def swapped(self, key: str, value: bytes | None, revision: int) -> Outcome:
        outcome: asyncio.Future[Outcome] = asyncio.get_running_loop().create_future()
        self.swap(key, value, revision, outcome.set_result)
        return await asyncio.shield(outcome)

    def _take(self, key: str, entry: Entry | None) -> None:
        if entry == self._entries.get(key):
            return
        if entry is None:
            del self._entries[key]
        else:
            self._entries[key] = entry
        for changed in self._watchers:
            changed(key)

    def _take_all(self, entries: Mapping[str, Entry]) -> None:
        for key in self._entries.keys() | entries.keys():
            self._take(key, entries.get(key))


class Bus(Protocol):
    """Letters between towers. They keep their order, and may be lost but are never held back."""

    def listen(self, tower: str, deliver: Callable[[bytes], None]) -> None:
        """Receive what is posted to this tower, or to all: its own broadcasts too."""

    def post(self, tower: str | None, letter: bytes) -> None:
        """None is all towers."""


class Backend(Protocol):
    @property
    def bus(self) -> Bus: ...

    @property
    def reachable(self) -> bool: ...

    def table(self, name: str, *, durable: bool = False) -> Table:
        """Ask for each before `running`. Only a durable one is sure to outlast the process."""

    def running(self) -> AbstractAsyncContextManager[None]:
        """Keeps the tables current. On entry they are loaded, or BackendError is raised."""
