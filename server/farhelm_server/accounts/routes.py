"""Signing in and out, and changing one's own password."""

import time
from typing import Annotated

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, Field

from farhelm_protocol.messages.session import AccountRole
from farhelm_server.accounts.attempts import Attempts
from farhelm_server.accounts.directory import AccountError, normal_name
from farhelm_server.accounts.gate import COOKIE, SESSION_ROUTE
from farhelm_server.accounts.passwords import MAX_CHARACTERS
from farhelm_server.identity import Identity
from farhelm_server.network.access import address_of, at_least
from farhelm_server.services import Services

_Typed = Annotated[str, Field(max_length=MAX_CHARACTERS, repr=False)]
_Anybody = Annotated[Identity, at_least("viewer")]


class SignIn(BaseModel):
    name: _Typed
    password: _Typed


class PasswordChange(BaseModel):
    current: _Typed
    new: _Typed


class Session(BaseModel):
    name: str | None = Field(description="Null on a tower without sign-in.")
    role: AccountRole
    expires_in_s: float | None


def account_routes(services: Services) -> APIRouter:
    directory, keyring, audit = services.directory, services.keyring, services.audit
    attempts = Attempts(services.settings, directory, audit)
    router = APIRouter()

    @router.post(SESSION_ROUTE)
    async def sign_in(given: SignIn, request: Request, response: Response) -> Session:
        name, address = normal_name(given.name), address_of(request)
        account = await attempts.check(name, given.password, address)
        if account is None:
            raise HTTPException(401, "The name or the password is wrong.")
        lifetime_s = services.settings.session_s
        secret = await keyring.issue("session", name, account.stamp, lifetime_s)
        audit.record("signed_in", actor=name, source=address)
        _set_cookie(request, response, secret)
        return Session(name=name, role=account.role, expires_in_s=lifetime_s)

    @router.get(SESSION_ROUTE, response_model=Session)
    async def session(who: _Anybody) -> dict[str, object]:
        held = keyring.credentials.get(who.credential)
        left_s = held.expires_at - time.time() if held and held.expires_at else None
        return {"name": who.name, "role": who.role, "expires_in_s": left_s}

    @router.delete(SESSION_ROUTE, status_code=204)
    async def sign_out(who: _Anybody, request: Request, response: Response) -> None:
        name = _account_of(who)
        await keyring.revoke(who.credential)
        audit.record("signed_out", actor=name, source=address_of(request))
        _set_cookie(request, response, "")

    @router.put("/api/v1/password", status_code=204)
    async def change_password(given: PasswordChange, who: _Anybody, request: Request) -> None:
        name, address = _account_of(who), address_of(request)
        account = await attempts.check(name, given.current, address)
        if account is None:
            raise HTTPException(403, "The current password is wrong.")
        try:
            await directory.set_password(name, account, given.new)
        except AccountError as error:
            raise HTTPException(422, f"The password was not changed: {error}.") from None
        audit.record("password_changed", actor=name, subject=name, source=address)

    return router


def _account_of(who: Identity) -> str:
    if who.name is None:
        raise HTTPException(409, "This tower runs without sign-in.")
    return who.name


def _set_cookie(request: Request, response: Response, secret: str) -> None:
    """It ends with the browser, or at once if it is empty. Its expiry is the tower's to judge."""
    # Behind a proxy that ends TLS, it may be only the page's origin that shows it.
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
    max_age = None if secret else 0
    response.set_cookie(COOKIE, secret, max_age, secure=secure, httponly=True, samesite="strict")
