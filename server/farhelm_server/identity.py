"""Who is behind a socket or a request."""

from dataclasses import dataclass
from typing import Literal, get_args

from farhelm_protocol.messages.session import AccountRole

_RANKS: tuple[str, ...] = get_args(AccountRole)


@dataclass(frozen=True)
class Identity:
    name: str | None
    """The account or the vehicle. None on a tower without sign-in, where a hello gives the name."""
    role: AccountRole | Literal["vehicle"]
    credential: str = ""
    """Names what it was let in by, so that revoking that finds it. No secret."""

    def is_at_least(self, role: AccountRole) -> bool:
        return self.role in _RANKS[_RANKS.index(role) :]


ANYONE = Identity(None, "supervisor")
"""Everybody, on a tower without sign-in."""
