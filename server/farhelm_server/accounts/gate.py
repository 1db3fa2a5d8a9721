"""In front of every route of a tower with sign-in: what is not let through here is refused."""

from fastapi import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from farhelm_server.accounts.attempts import network_of
from farhelm_server.accounts.client_certificates import certified_names
from farhelm_server.accounts.keyring import Keyring
from farhelm_server.audit.log import AuditLog
from farhelm_server.identity import Identity
from farhelm_server.network.access import IDENTITY_KEY, address_of
from farhelm_server.throttle import Throttle

COOKIE = "farhelm_session"
SESSION_ROUTE = "/api/v1/session"

_OPEN_TO_READ = ("/healthz", "/", "/index.html", "/icon.svg")
_VEHICLE_SOCKETS = ("/ws/v1/vehicle", "/ws/v1/vehicle/video")
_NO_TOKEN = (
    "A vehicle needs a token: make one with `farhelm token create NAME`,"
    " and give it with --token-file or FARHELM_TOKEN."
)


class Gate:
    def __init__(
        self, app: ASGIApp, keyring: Keyring, audit: AuditLog, wants_certificates: bool
    ) -> None:
        self._app, self._keyring, self._audit = app, keyring, audit
        self._wants_certificates = wants_certificates
        self._noted = Throttle(1, 60.0)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer: ASGIApp = self._app
        if not _is_open(scope):
            connection = HTTPConnection(scope)
            try:
                scope[IDENTITY_KEY] = self._admit(connection)
            except HTTPException as refusal:
                self._note(connection, refusal)
                answer = _response(scope, refusal)
        await answer(scope, receive, send)

    def _admit(self, connection: HTTPConnection) -> Identity:
        """Raises HTTPException."""
        scope = connection.scope
        for_vehicles = scope["type"] == "websocket" and scope["path"] in _VEHICLE_SOCKETS
        scheme, _, token = connection.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            identity = self._keyring.identify(token.strip())
            problem = "This token is unknown here, or was revoked, or has expired."
        else:
            identity = self._keyring.identify(connection.cookies.get(COOKIE, ""))
            problem = _NO_TOKEN if for_vehicles else "Sign in first."
        if identity is None:
            raise HTTPException(401, problem)
        if for_vehicles and identity.role != "vehicle":
            raise HTTPException(403, "This needs a vehicle's token.")
        if not for_vehicles and not identity.is_at_least("viewer"):
            raise HTTPException(403, "A vehicle's token opens only that vehicle's sockets.")
        needs_certificate = for_vehicles and self._wants_certificates
        if needs_certificate and certified_names(scope) != [identity.name]:
            text = f"This tower needs a client certificate with the common name {identity.name}."
            raise HTTPException(403, text)
        return identity

    def _note(self, connection: HTTPConnection, refusal: HTTPException) -> None:
        """Once a minute for an address, as a refused vehicle keeps trying."""
        address = address_of(connection)
        if "authorization" in connection.headers and self._noted.allows(network_of(address)):
            self._audit.record("token_refused", detail=refusal.detail, source=address)


def _is_open(scope: Scope) -> bool:
    if scope["type"] != "http":
        return False
    method, path = scope["method"], scope["path"]
    if method in ("GET", "HEAD"):
        return bool(path in _OPEN_TO_READ or path.startswith("/assets/"))
    return (method, path) == ("POST", SESSION_ROUTE)


def _response(scope: Scope, refusal: HTTPException) -> Response:
    headers = {"WWW-Authenticate": "Bearer"} if refusal.status_code == 401 else {}
    if scope["type"] == "websocket":
        return PlainTextResponse(refusal.detail, refusal.status_code, headers)
    return JSONResponse({"detail": refusal.detail}, refusal.status_code, headers)
