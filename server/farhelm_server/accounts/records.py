"""What is stored about accounts and credentials. No secret is, but as a hash."""

from typing import Generic, Literal, TypeVar

from farhelm_protocol.messages.session import AccountRole
from farhelm_server.backend.interface import BackendError, Table
from farhelm_server.backend.stored import Stored

Kind = Literal["session", "script", "vehicle"]
_Record = TypeVar("_Record", bound=Stored)


class Account(Stored):
    """Is kept under its name."""

    version: Literal[1] = 1
    role: AccountRole
    password_hash: str
    stamp: str
    """Random, and new with every change, which so ends all of the account's credentials."""


class Credential(Stored):
    """Is kept under the SHA-256 of its secret, which is too random to need a slow hash."""

    version: Literal[1] = 1
    kind: Kind
    name: str
    """Of the account or the vehicle."""
    stamp: str | None
    """The account's, when this was issued."""
    created_at: float
    """In Unix time."""
    expires_at: float | None


class Shelf(Generic[_Record]):
    """A table's records, parsed once. One that cannot be read lets nobody in."""

    def __init__(self, table: Table, kind: type[_Record]) -> None:
        self._table, self._kind = table, kind
        self.records: dict[str, _Record] = {}
        table.watch(self._read)
        for key in table.entries:
            self._read(key)

    async def swap(self, key: str, before: _Record | None, after: _Record | None) -> bool:
        """False if the key no longer holds `before`. Raises BackendError."""
        if self.records.get(key) != before:
            return False
        revision = self._table.revision(key) if before else 0
        outcome = await self._table.swapped(key, after.written() if after else None, revision)
        if outcome == "unreachable":
            raise BackendError("the store of accounts cannot be written just now")
        return outcome == "done"

    def _read(self, key: str) -> None:
        if record := self._kind.read(self._table.entries.get(key)):
            self.records[key] = record
        else:
            self.records.pop(key, None)
