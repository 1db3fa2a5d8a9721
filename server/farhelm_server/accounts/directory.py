"""The accounts. Every change may raise AccountError or BackendError."""

import secrets
import unicodedata
from collections.abc import Mapping

from farhelm_protocol.messages.session import AccountRole
from farhelm_server.accounts import passwords
from farhelm_server.accounts.records import Account, Shelf
from farhelm_server.backend.interface import Backend

FIRST_SUPERVISOR = "admin"
MAX_NAME_CHARACTERS = 64


class AccountError(Exception):
    """A change that cannot be made. The text is fit for a user."""


def normal_name(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())


def check_password(password: str) -> None:
    low, high = passwords.MIN_CHARACTERS, passwords.MAX_CHARACTERS
    if not (low <= len(password) <= high and password.isprintable()):
        raise AccountError(f"a password needs {low} to {high} printable characters")


class Directory:
    def __init__(self, backend: Backend) -> None:
        self._shelf = Shelf(backend.table("accounts", durable=True), Account)
        self.accounts: Mapping[str, Account] = self._shelf.records

    def find(self, name: str) -> Account:
        if name not in self.accounts:
            raise AccountError(f"there is no account {name!r}")
        return self.accounts[name]

    async def add(self, name: str, role: AccountRole, password: str) -> bool:
        """False if the name is taken."""
        if not (0 < len(name) <= MAX_NAME_CHARACTERS and name.isprintable()):
            raise AccountError(f"a name needs 1 to {MAX_NAME_CHARACTERS} printable characters")
        check_password(password)
        account = _stamped(role, await passwords.hashed(password))
        return await self._shelf.swap(name, None, account)

    async def add_first_supervisor(self) -> str | None:
        """Its password, if there was no supervisor. Of towers that race, only one gets it."""
        if any(each.role == "supervisor" for each in self.accounts.values()):
            return None
        password = passwords.generate()
        return password if await self.add(FIRST_SUPERVISOR, "supervisor", password) else None

    async def set_password(self, name: str, before: Account, password: str) -> None:
        check_password(password)
        await self._replace(name, before, _stamped(before.role, await passwords.hashed(password)))

    async def set_role(self, name: str, role: AccountRole) -> None:
        before = self.find(name)
        await self._replace(name, before, _stamped(role, before.password_hash))

    async def remove(self, name: str) -> None:
        await self._replace(name, self.find(name), None)

    async def _replace(self, name: str, before: Account, after: Account | None) -> None:
        if not await self._shelf.swap(name, before, after):
            raise AccountError(f"somebody else has just changed the account {name!r}; try again")


def _stamped(role: AccountRole, password_hash: str) -> Account:
    return Account(role=role, password_hash=password_hash, stamp=secrets.token_hex(8))
