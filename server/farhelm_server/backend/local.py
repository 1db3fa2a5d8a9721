"""The backend of a tower that runs alone. Its durable tables are in SQLite."""

import asyncio
import logging
import sqlite3
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

from farhelm_server.backend.interface import Entry, Outcome, Table
from farhelm_server.backend.sqlite_table import SqliteTable

DATABASE_NAME = "tower.sqlite"
REFRESH_S = 0.25
"""How soon a change by another process shows, such as `farhelm token revoke`."""

log = logging.getLogger(__name__)


class MemoryTable(Table):
    def __init__(self) -> None:
        super().__init__()
        self._changes = 0

    def swap(
        self, key: str, value: bytes | None, revision: int, then: Callable[[Outcome], None]
    ) -> None:
        if revision != self.revision(key):
            then("conflict")
            return
        self._changes += 1
        self._take(key, None if value is None else Entry(value, self._changes))
        then("done")


class LocalBus:
    def __init__(self) -> None:
        self._listeners: dict[str, Callable[[bytes], None]] = {}

    def listen(self, tower: str, deliver: Callable[[bytes], None]) -> None:
        self._listeners[tower] = deliver

    def post(self, tower: str | None, letter: bytes) -> None:
        for name, deliver in self._listeners.items():
            if tower in (None, name):
                deliver(letter)


class LocalBackend:
    reachable = True

    def __init__(self, data_dir: Path | None = None) -> None:
        """Without a folder, nothing outlasts the process."""
        self.bus = LocalBus()
        self._data_dir = data_dir
        self._tables: dict[str, Table] = {}

    def table(self, name: str, *, durable: bool = False) -> Table:
        """Raises BackendError if the database cannot be used."""
        if name not in self._tables:
            folder = self._data_dir if durable else None
            self._tables[name] = (
                SqliteTable(folder / DATABASE_NAME, name) if folder else MemoryTable()
            )
        return self._tables[name]

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        stored = [each for each in self._tables.values() if isinstance(each, SqliteTable)]
        refreshing = asyncio.create_task(_keep_current(stored))
        try:
            yield
        finally:
            refreshing.cancel()
            for table in stored:
                table.close()


async def _keep_current(tables: list[SqliteTable]) -> None:
    last_problem = ""
    while tables:
        try:
            for table in tables:
                table.refresh()
        except sqlite3.Error as error:
            if str(error) != last_problem:
                log.error("The tower's database cannot be read: %s", error)
            last_problem = str(error)
        await asyncio.sleep(REFRESH_S)
