"""Keeps other web sites, and oversized requests, out of the tower.

Any page that an operator visits may open a WebSocket to localhost, or point its own name at it
(DNS rebinding). The first shows in the Origin header and the second in the Host header.
"""

from collections.abc import Collection, Iterable
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})
MAX_BODY_BYTES = 16 * 1024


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
        self._origins = {host.lower() for host in allowed_hosts}
        self._allowed = {host_name(host) or host for host in self._origins}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        objection = None if scope["type"] == "lifespan" else self._objection(scope)
        if objection is None:
            await self._app(scope, receive, send)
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
        # The port counts too: a page from another port would be sent the session's cookie.
        if scheme in ("http", "https") and (authority == host or authority in self._origins):
            return None
        return "The tower does not serve pages from another Origin.\n"


class BodyLimit:
    """Judges by the announced length, to which the HTTP server holds the sender."""

    def __init__(self, app: ASGIApp, uploads: Collection[str]) -> None:
        """The routes in `uploads` read their bodies in pieces, and have limits of their own."""
        self._app, self._uploads = app, uploads

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] == "http" and scope["path"] not in self._uploads:
            headers = Headers(scope=scope)
            if "transfer-encoding" in headers:
                answer = JSONResponse({"detail": "Give a Content-Length."}, 411)
            elif int(headers.get("content-length", 0)) > MAX_BODY_BYTES:
                answer = JSONResponse({"detail": f"Send {MAX_BODY_BYTES} bytes at most."}, 413)
        await answer(scope, receive, send)


class PrivateAnswers:
    """Unless a route says otherwise, no browser caches an answer or takes it for a page."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.setdefault("Cache-Control", "no-store")
                headers.setdefault("X-Content-Type-Options", "nosniff")
            await send(message)

        await self._app(scope, receive, marked if scope["type"] == "http" else send)
