"""What the audit log holds, and what it needs of a store."""

from collections.abc import Sequence
from typing import Literal, Protocol

from farhelm_server.backend.stored import Stored


class Entry(Stored):
    version: Literal[1] = 1
    id: str
    """Random, so that an entry that is written twice is kept once."""
    at: float
    """In Unix time, by the clock of whoever wrote it."""
    actor: str
    """The account. Empty where nobody was signed in."""
    action: str
    subject: str
    """The vehicle or the account that it was done to."""
    detail: str
    source: str
    """The address that a request came from, or the user of a command line."""


class AuditStore(Protocol):
    """Keeps the newest entries, under numbers that grow. Both methods raise BackendError."""

    async def append(self, entries: Sequence[Entry]) -> None: ...

    async def read(self, before: int | None, limit: int) -> list[tuple[int, bytes]]:
        """The newest first."""
