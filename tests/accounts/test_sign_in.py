"""Passwords, sessions and their limits."""

import asyncio
import logging
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import argon2
import pytest
from tests.accounts.rig import (
    PASSWORD,
    PATIENCE_S,
    ask,
    audited,
    bearer,
    is_let_in,
    sign_in,
    try_password,
    until,
)

from farhelm_server import throttle
from farhelm_server.accounts import attempts, keyring, passwords
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings


def test_the_cookie_is_out_of_scripts_and_other_sites_reach(site):
    site.add("Zoë")
    with site.tower(allowed_hosts=("tower.example",)) as tower:
        plain = try_password(tower, " Zoe\u0308 ")
        proxied = try_password(tower, "Zoë", headers={"Origin": "https://tower.example"})
    assert plain.json() == {"name": "Zoë", "role": "operator", "expires_in_s": 12 * 3600}
    assert plain.headers["cache-control"] == "no-store"
    flags = set(plain.headers["set-cookie"].split("; ")[1:])
    assert flags == {"HttpOnly", "Path=/", "SameSite=strict"}
    assert "Secure" in proxied.headers["set-cookie"].split("; ")


def test_no_secret_is_stored_or_logged(site, caplog):
    caplog.set_level(logging.INFO, "farhelm_server")
    site.add("ada")
    token = site.run("token", "create", "car-1")
    with site.tower() as tower:
        cookie = sign_in(tower, "ada")["Cookie"].partition("=")[2]
        try_password(tower, name=PASSWORD, password="ada")
        assert not is_let_in(tower, bearer(token))
    files = list(site.folder.glob("*.sqlite*"))
    kept = b"".join(each.read_bytes() for each in files).decode("latin-1")
    logged = repr([vars(record) for record in caplog.records])
    assert "$argon2id$" in kept and "sign_in_failed" in kept and "sign_in_failed" in logged
    for secret in (PASSWORD, token, cookie, tower.services.first_password):
        assert secret not in kept + logged
    assert {each.stat().st_mode & 0o077 for each in (site.folder, *files)} == {0}


def test_an_unknown_name_gets_the_same_answer_after_the_same_work(site, monkeypatch):
    costs, verify = [], argon2.PasswordHasher.verify

    def spy(hasher, stored, password):
        costs.append(argon2.extract_parameters(stored))
        with pytest.raises(argon2.exceptions.VerifyMismatchError) as mismatch:
            verify(hasher, stored, password)
        raise mismatch.value

    site.add("ada")
    monkeypatch.setattr(argon2.PasswordHasher, "verify", spy)
    with site.tower() as tower:
        known, unknown = (try_password(tower, name, "a wrong one") for name in ("ada", "eve"))
    assert (known.status_code, known.text) == (401, unknown.text)
    assert costs[0] == costs[1]


def test_hashing_holds_up_nothing_and_its_queue_is_bounded(site, monkeypatch):
    monkeypatch.setattr(attempts, "MAX_WAITING", 2)
    go_on = threading.Event()
    with site.tower() as tower, ThreadPoolExecutor() as pool:
        passwords._THREAD.submit(go_on.wait, PATIENCE_S)
        tries = [pool.submit(try_password, tower, name) for name in "abc"]
        until(lambda: any(each.done() for each in tries))
        assert ask(tower, "GET", "/healthz").is_success
        go_on.set()
        assert sorted(each.result().status_code for each in tries) == [401, 401, 429]


def test_attempts_are_limited_by_account_and_by_address(site, monkeypatch):
    monkeypatch.setattr(throttle, "SLOTS", 2**62)  # so that no two keys share a slot by chance
    site.add("ada")
    site.add("bob")
    limits = {"account_attempts": 2, "address_attempts": 3, "address_interval_s": 999}
    with site.tower(trusted_proxies=("127.0.0.1",), **limits) as tower:

        def status(name, password, forwarded_for):
            headers = {"X-Forwarded-For": forwarded_for}
            return try_password(tower, name, password, headers=headers).status_code

        assert [status("ada", "guess", f"192.0.2.{n}") for n in range(3)] == [401, 401, 429]
        assert status("ada", PASSWORD, "192.0.2.9") == 429
        assert [status(f"u{n}", "guess", f"2001:db8::{n}") for n in range(4)] == [401] * 3 + [429]
        assert [status("bob", PASSWORD, "2001:db8::9") for _ in range(3)] == [429] * 3
        assert status("bob", PASSWORD, "192.0.2.9") == 200


def test_a_forwarded_address_is_believed_only_from_a_trusted_proxy(site):
    with site.tower(address_attempts=1, address_interval_s=999) as tower:
        _, second = (
            try_password(tower, f"u{n}", headers={"X-Forwarded-For": f"192.0.2.{n}"})
            for n in range(2)
        )
    assert (second.status_code, second.headers["retry-after"]) == (429, "999")


def test_a_flood_of_keys_takes_bounded_memory_and_frees_nobody(monkeypatch):
    monkeypatch.setattr(throttle, "SLOTS", 64)
    limit = throttle.Throttle(burst=1, interval_s=999)
    assert limit.allows("ada")
    assert sum(limit.allows(number) for number in range(10_000)) == 63
    assert not limit.allows("ada")


def test_bad_requests_are_refused_without_quoting_them(site):
    cases = [
        (b'{"password": "my secret"}', 422),
        (b'{"name": "\\ud800", "password": "my secret"}', 422),
        (b'{"name": "a", "password": "%b"}' % (b"my secret" * 30), 422),
        (b"my secret", 422),
        (b"[" * 16_000, 400),
        (b" " * 16_385, 413),
        (iter([b"{}"]), 411),
    ]
    with site.tower() as tower:
        for body, status in cases:
            kind = {"Content-Type": "application/json"}
            response = ask(tower, "POST", "/api/v1/session", kind, content=body)
            assert (response.status_code, "my secret" in response.text) == (status, False)


def test_changing_ones_password_needs_the_current_one(site):
    site.add("ada", "supervisor")
    with site.tower() as tower:
        ada, new = sign_in(tower, "ada"), "a newer password"

        def change(current, new):
            return ask(tower, "PUT", "/api/v1/password", ada, json={"current": current, "new": new})

        assert change("a guess", new).status_code == 403
        assert "12 to 256" in change(PASSWORD, "short").json()["detail"]
        assert change(PASSWORD, new).status_code == 204
        assert (is_let_in(tower, ada), try_password(tower, "ada").status_code) == (False, 401)
        entries = audited(tower, sign_in(tower, "ada", new), "password_changed")
    actions = [each["action"] for each in entries]
    assert actions[:4] == ["account_added", "signed_in", "sign_in_failed", "password_changed"]


def test_one_session_too_many_ends_the_oldest(site, monkeypatch):
    monkeypatch.setattr(keyring, "MAX_SESSIONS", 3)
    site.add("ada")
    with site.tower() as tower:
        sessions = [sign_in(tower, "ada") for _ in range(4)]
        assert [is_let_in(tower, each) for each in sessions] == [False, True, True, True]


def test_a_record_that_cannot_be_read_lets_nobody_in(site):
    site.add("ada")
    server = site.tower()
    table = server.services.backend.table("accounts")
    newer = table.entries["ada"].value.replace(b'"version":1', b'"version":2')
    asyncio.run(table.swapped("ada", newer, table.revision("ada")))
    with server:
        assert try_password(server, "ada").status_code == 401


def test_no_tower_without_sign_in_listens_beyond_loopback(monkeypatch):
    class Unbound(socket.socket):
        def getsockname(self):
            return ("0.0.0.0", 8000)

    monkeypatch.setattr(socket, "create_server", lambda *_, **__: Unbound())
    with pytest.raises(ValueError, match="only on loopback"):
        TowerServer(TowerSettings(), "0.0.0.0")
