"""How a route learns who is asking."""

from fastapi import HTTPException, params
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from farhelm_protocol.messages.session import AccountRole
from farhelm_server.identity import ANYONE, Identity

IDENTITY_KEY = "farhelm.identity"


class NoSignIn:
    """Lets everybody in as anyone. Only for loopback."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope[IDENTITY_KEY] = ANYONE
        await self._app(scope, receive, send)


def identity_of(connection: HTTPConnection) -> Identity:
    """Raises HTTPException."""
    identity: Identity | None = connection.scope.get(IDENTITY_KEY)
    if identity is None:
        raise HTTPException(401, "Sign in first.")
    return identity


def address_of(connection: HTTPConnection) -> str:
    return connection.client.host if connection.client else ""


def at_least(role: AccountRole) -> params.Depends:
    """A route's dependency, which yields the Identity."""

    async def check(connection: HTTPConnection) -> Identity:
        identity = identity_of(connection)
        if not identity.is_at_least(role):
            raise HTTPException(403, f"This needs the {role} role.")
        return identity

    return params.Depends(check)
