"""A table in the tower's database, which other processes may change too."""

import contextlib
import logging
import sqlite3
from collections.abc import Callable
from pathlib import Path

from farhelm_server.backend.interface import BackendError, Entry, Outcome, Table

FORMAT_VERSION = 1
OPENING_S = 10.0
BUSY_TIMEOUT_S = 0.5
"""The longest that another process's write may hold up the tower."""

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS entries (
    revision INTEGER PRIMARY KEY AUTOINCREMENT,
    owner TEXT NOT NULL,
    key TEXT NOT NULL,
    value BLOB NOT NULL,
    UNIQUE (owner, key)
);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""

log = logging.getLogger(__name__)


class SqliteTable(Table):
    def __init__(self, path: Path, name: str) -> None:
        """Raises BackendError."""
        super().__init__()
        self._name = name
        self._read_version: int | None = None
        try:
            self._database = _open(path)
            self.refresh()
        except (OSError, sqlite3.Error) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise BackendError(f"{path}: cannot use it as the tower's database: {cause}") from error

    def refresh(self) -> None:
        """Take over what other processes have written. Raises sqlite3.Error."""
        (version,) = self._database.execute("PRAGMA data_version").fetchone()
        if version != self._read_version:
            self._load()
            self._read_version = version

    def swap(
        self, key: str, value: bytes | None, revision: int, then: Callable[[Outcome], None]
    ) -> None:
        outcome: Outcome
        try:
            outcome = self._write(key, value, revision)
            self._load()
        except sqlite3.Error as error:
            log.error("The tower's database cannot be written: %s", error)
            outcome = "unreachable"
        then(outcome)

    def close(self) -> None:
        self._database.close()

    def _write(self, key: str, value: bytes | None, revision: int) -> Outcome:
        place = (self._name, key)
        with self._database as database:
            database.execute("BEGIN IMMEDIATE")
            query = "SELECT revision FROM entries WHERE owner = ? AND key = ?"
            if (database.execute(query, place).fetchone() or (0,)) != (revision,):
                return "conflict"
            database.execute("DELETE FROM entries WHERE owner = ? AND key = ?", place)
            if value is not None:
                insert = "INSERT INTO entries (owner, key, value) VALUES (?, ?, ?)"
                database.execute(insert, (*place, value))
        return "done"

    def _load(self) -> None:
        query = "SELECT key, value, revision FROM entries WHERE owner = ?"
        rows = self._database.execute(query, (self._name,))
        self._take_all({key: Entry(value, revision) for key, value, revision in rows})


def _open(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not path.exists():
        path.touch(mode=0o600)  # it holds password hashes
    # Opened before the tower's thread starts, and then used by that thread alone.
    database = sqlite3.connect(path, OPENING_S, isolation_level=None, check_same_thread=False)
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        database.close()
        raise BackendError(
            f"{path}: its format is version {version}, and this Farhelm reads {FORMAT_VERSION}."
            " Upgrade Farhelm."
        )
    if version == 0:
        # This pragma does not wait for a lock. If it fails, a rival is setting the same.
        with contextlib.suppress(sqlite3.OperationalError):
            database.execute("PRAGMA journal_mode = WAL")
        database.executescript(_SCHEMA)
    database.execute(f"PRAGMA busy_timeout = {BUSY_TIMEOUT_S * 1000:.0f}")
    return database
