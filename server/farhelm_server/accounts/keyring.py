"""Sessions and tokens: issuing, recognising and revoking them. Changes may raise BackendError."""

import hashlib
import secrets
import time
from collections.abc import Mapping

from farhelm_server.accounts.directory import Directory
from farhelm_server.accounts.records import Credential, Kind, Shelf
from farhelm_server.backend.interface import Backend, BackendError
from farhelm_server.identity import Identity

SECRET_PREFIX = "farhelm_"
MAX_SESSIONS = 16
"""For one account. One more ends the oldest."""


def new_secret() -> str:
    return SECRET_PREFIX + secrets.token_urlsafe(32)


def key_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


class Keyring:
    def __init__(self, backend: Backend, directory: Directory) -> None:
        self._directory = directory
        self._shelf = Shelf(backend.table("credentials", durable=True), Credential)
        self.credentials: Mapping[str, Credential] = self._shelf.records
        """By key. Some may have lapsed: ask `objection`."""

    def identify(self, secret: str) -> Identity | None:
        key = key_of(secret)
        if self.objection(key):
            return None
        held = self.credentials[key]
        role = "vehicle" if held.kind == "vehicle" else self._directory.accounts[held.name].role
        return Identity(held.name, role, key)

    def objection(self, key: str) -> str | None:
        """Why this credential is no good now, or None if it is."""
        held = self.credentials.get(key)
        if held is None:
            return "The token was revoked, or the session signed out."
        if held.expires_at is not None and time.time() >= held.expires_at:
            return f"The {'session' if held.kind == 'session' else 'token'} has expired."
        if held.kind == "vehicle":
            return None
        account = self._directory.accounts.get(held.name)
        if account is None:
            return "The account was removed."
        if account.stamp != held.stamp:
            return "The account's password or role was changed."
        return None

    def valid(self, *kinds: Kind) -> dict[str, Credential]:
        """The oldest first."""
        ordered = sorted(self.credentials.items(), key=lambda item: item[1].created_at)
        return {
            key: held for key, held in ordered if held.kind in kinds and not self.objection(key)
        }

    async def issue(
        self, kind: Kind, name: str, stamp: str | None, lifetime_s: float | None
    ) -> str:
        """Returns the secret, which cannot be had again."""
        await self._make_room(kind, name)
        secret, now = new_secret(), time.time()
        expires_at = None if lifetime_s is None else now + lifetime_s
        held = Credential(kind=kind, name=name, stamp=stamp, created_at=now, expires_at=expires_at)
        if not await self._shelf.swap(key_of(secret), None, held):
            raise BackendError("the store of accounts has refused a new credential")
        return secret

    async def revoke(self, key: str) -> None:
        # A credential never changes, so a conflict means that somebody else has removed it.
        if held := self.credentials.get(key):
            await self._shelf.swap(key, held, None)

    async def _make_room(self, kind: Kind, name: str) -> None:
        # Only by time: this copy of the accounts may be behind the one that issued a credential.
        now = time.time()
        ended = [key for key, held in self.credentials.items() if (held.expires_at or now) < now]
        if kind == "session":
            own = [key for key, held in self.valid("session").items() if held.name == name]
            ended += own[: 1 - MAX_SESSIONS]
        for key in ended:
            await self.revoke(key)
