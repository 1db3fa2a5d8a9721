"""Checks the passwords that come over the network, at a limited rate."""

import ipaddress
import math

from fastapi import HTTPException

from farhelm_server.accounts import passwords
from farhelm_server.accounts.directory import Directory
from farhelm_server.accounts.records import Account
from farhelm_server.audit.log import AuditLog
from farhelm_server.settings import TowerSettings
from farhelm_server.throttle import Throttle

MAX_WAITING = 16
"""Checks that may queue for the hashing thread."""


class Attempts:
    def __init__(self, settings: TowerSettings, directory: Directory, audit: AuditLog) -> None:
        self._directory, self._audit = directory, audit
        self._by_address = Throttle(settings.address_attempts, settings.address_interval_s)
        self._by_account = Throttle(settings.account_attempts, settings.account_interval_s)
        self._noted = Throttle(1, 60.0)
        self._waiting = 0

    async def check(self, name: str, password: str, address: str) -> Account | None:
        """The account as it was when its password matched. Raises HTTPException."""
        account = self._directory.accounts.get(name)
        # An unknown name stays out of the log: it may be a password in the wrong field.
        subject = name if account else ""
        # In this order, so that an address over its limit uses up no account's attempts.
        for throttle, key in ((self._by_address, network_of(address)), (self._by_account, name)):
            if not throttle.allows(key):
                if self._noted.allows(network_of(address)):
                    self._audit.record("sign_in_limited", subject=subject, source=address)
                wait = str(math.ceil(throttle.interval_s))
                text = f"Too many attempts. Try again in {wait} s."
                raise HTTPException(429, text, {"Retry-After": wait})
        if self._waiting >= MAX_WAITING:
            raise HTTPException(429, "Too many are signing in. Try again.", {"Retry-After": "2"})
        self._waiting += 1
        try:
            if await passwords.matches(account.password_hash if account else None, password):
                return account
        finally:
            self._waiting -= 1
        detail = "wrong password" if account else "unknown name"
        self._audit.record("sign_in_failed", subject=subject, detail=detail, source=address)
        return None


def network_of(address: str) -> str:
    """An IPv6 subscriber has a whole /64 to pick addresses from."""
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
