"""Keeps other web sites out of the tower.

Any page that an operator visits may open a WebSocket to localhost, or point its own name at it
(DNS rebinding). The first shows in the Origin header and the second in the Host header.
"""

from collections.abc import Iterable
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})


def host_name(authority: str) -> str | None:
    """The lower-case name in `name[:port]`, or None if it is not of that form."""
    try:
        parts = urlsplit(f"//{authority}")
        _ = parts.port  # raises unless it is a port number
    except ValueError:
        return None
    return parts.hostname if parts.netloc == authority and "@" not in authority else None


class SiteGuard:
    def __init__(self, app: ASGIApp, allowed_hosts: Iterable[str]) -> None:
        self._app = app
        self._allowed = {host_name(host) or host.lower() for host in allowed_hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        objection = None if scope["type"] == "lifespan" else self._objection(scope)
        if objection is None:
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)  # before the handshake, this is a 403
        else:
            await PlainTextResponse(objection, status_code=403)(scope, receive, send)

    def _objection(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        own_address = (scope.get("server") or ("localhost",))[0]
        if host_name(host) not in {own_address, *LOOPBACK_NAMES, *self._allowed}:
            return "The tower does not answer to this Host. Start it with --allow-host NAME.\n"
        if origin is None:
            return None  # browsers send one with every WebSocket; vehicles and scripts need not
        scheme, _, authority = origin.lower().partition("://")
        # The port counts too: another program's page on localhost is another site.
        if scheme in ("http", "https") and (
            authority == host or host_name(authority) in self._allowed
        ):
            return None
        return "The tower does not serve pages from another Origin.\n"
