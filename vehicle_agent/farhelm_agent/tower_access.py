"""Where a vehicle's tower is, and what the vehicle shows it to be let in."""

import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from websockets.exceptions import ConnectionClosed, InvalidStatus

_UNAUTHORISED = 4010
_MAX_TOKEN_BYTES = 256


class TokenError(OSError):
    """The text never quotes the token."""


@dataclass(frozen=True)
class TowerAccess:
    url: str
    token: str | Path | None = field(default=None, repr=False)
    """A file is read for every connection, so that a token can be replaced without a restart."""
    tls: ssl.SSLContext | None = None
    """For an https tower. None trusts the system's authorities, and shows no certificate."""

    def headers(self) -> dict[str, str]:
        """Raises TokenError."""
        if self.token is None:
            return {}
        token = read_token(self.token) if isinstance(self.token, Path) else _checked(self.token)
        return {"Authorization": f"Bearer {token}"}


def socket_url(tower: str, route: str) -> str:
    """Raises ValueError unless `tower` is an http, https, ws or wss address."""
    parts = urlsplit(tower)
    scheme = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}.get(parts.scheme)
    if scheme is None or not parts.hostname or parts.port == 0:
        raise ValueError("give the tower's address, such as http://127.0.0.1:8000")
    if "@" in parts.netloc:
        raise ValueError("keep credentials out of the address, and give --token-file")
    base = parts.path.rstrip("/").removesuffix("/ws/v1/vehicle")
    return f"{scheme}://{parts.netloc}{base}{route}"


def read_token(path: Path) -> str:
    """Raises TokenError."""
    try:
        with path.open("rb") as file:
            return _checked(file.read(2 * _MAX_TOKEN_BYTES).decode("utf-8-sig", "replace"))
    except OSError as error:
        raise TokenError(f"{path}: {error.strerror or error}") from None


def refusal_in(error: BaseException) -> str | None:
    """The tower's words, if the error means that it will not let this vehicle in."""
    if isinstance(error, InvalidStatus) and error.response.status_code in (401, 403):
        words = bytes(error.response.body[:300]).decode(errors="replace").strip() or str(error)
    elif isinstance(error, ConnectionClosed) and error.rcvd and error.rcvd.code == _UNAUTHORISED:
        words = error.rcvd.reason
    else:
        return None
    return "".join(each if each.isprintable() else " " for each in words)


def _checked(text: str) -> str:
    if not re.fullmatch(rf"[\w-]{{16,{_MAX_TOKEN_BYTES}}}", text.strip(), re.ASCII):
        raise TokenError("this is not a token; `farhelm token create` makes one")
    return text.strip()
