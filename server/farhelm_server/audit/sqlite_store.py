"""The audit log of a tower that runs alone. It has its own file, so it holds up no other writer."""

import asyncio
import sqlite3
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from farhelm_server.audit.entries import Entry
from farhelm_server.backend.interface import BackendError

DATABASE_NAME = "audit.sqlite"
_SCHEMA = """
CREATE TABLE IF NOT EXISTS audit_v1 (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    entry BLOB NOT NULL
)
"""
_Result = TypeVar("_Result")


class SqliteStore:
    def __init__(self, folder: Path | None, kept: int) -> None:
        """Without a folder, nothing outlasts the process."""
        self._path = folder / DATABASE_NAME if folder else None
        self._kept = kept
        self._database: sqlite3.Connection | None = None
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="audit")

    async def append(self, entries: Sequence[Entry]) -> None:
        def write(database: sqlite3.Connection) -> None:
            with database:
                insert = "INSERT OR IGNORE INTO audit_v1 (id, entry) VALUES (?, ?)"
                database.executemany(insert, [(each.id, each.written()) for each in entries])
                trim = "DELETE FROM audit_v1 WHERE number <= (SELECT max(number) FROM audit_v1) - ?"
                database.execute(trim, (self._kept,))

        await self._on_thread(write)

    async def read(self, before: int | None, limit: int) -> list[tuple[int, bytes]]:
        query = "SELECT number, entry FROM audit_v1 WHERE number < ? ORDER BY number DESC LIMIT ?"
        bounds = (before or 2**63 - 1, limit)
        return await self._on_thread(lambda database: database.execute(query, bounds).fetchall())

    async def _on_thread(self, work: Callable[[sqlite3.Connection], _Result]) -> _Result:
        try:
            return await asyncio.wrap_future(self._thread.submit(lambda: work(self._opened())))
        except (OSError, sqlite3.Error) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise BackendError(f"{self._path}: {cause}") from error

    def _opened(self) -> sqlite3.Connection:
        if self._database is None:
            if self._path and not self._path.exists():
                self._path.touch(mode=0o600)
            database = sqlite3.connect(self._path or ":memory:")
            database.execute(_SCHEMA)
            self._database = database
        return self._database
