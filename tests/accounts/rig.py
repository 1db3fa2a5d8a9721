"""A tower with sign-in on loopback, and the commands that manage it."""

import contextlib
import ssl
import time

import httpx
import pytest
from tests.protocol import samples
from typer.testing import CliRunner
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from farhelm_cli.main import app
from farhelm_protocol import Welcome, decode, encode
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings

PASSWORD = "correct horse battery"
PATIENCE_S = 30
HOSTILE = ["<script>alert(1)</script>", "x'; DROP TABLE entries; --", "../../etc/passwd"]


class Site:
    """One store. Commands reach it by connections of their own, as another process would."""

    def __init__(self, folder, nats=None):
        self.folder, self.nats = folder, nats
        self.flags = ["--nats", nats] if nats else ["--data-dir", str(folder)]

    def attempt(self, group, command, *words, typed=PASSWORD):
        return CliRunner().invoke(app, [group, command, *self.flags, *map(str, words)], typed)

    def run(self, *words, **options):
        result = self.attempt(*words, **options)
        assert result.exit_code == 0, result.output or result.exception
        return result.stdout.strip()

    def add(self, name, role="operator"):
        self.run("user", "add", "--role", role, "--password-stdin", "--", name)

    def tower(self, tls=None, **settings):
        place = {"data_dir": self.folder, "nats_url": self.nats}
        return TowerServer(TowerSettings(sign_in=True, **place, **settings), port=0, tls=tls)


_TRUSTING_NOBODY = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # the default one is slow to load


def ask(tower, method, route, headers=None, verify=_TRUSTING_NOBODY, **options):
    with httpx.Client(trust_env=False, verify=verify, timeout=PATIENCE_S) as client:
        return client.request(method, tower.url + route, headers=headers, **options)


def try_password(tower, name, password=PASSWORD, **options):
    given = {"name": name, "password": password}
    return ask(tower, "POST", "/api/v1/session", json=given, **options)


def sign_in(tower, name, password=PASSWORD):
    """The headers that a browser would send from then on."""
    response = try_password(tower, name, password)
    assert response.status_code == 200, response.text
    return {"Cookie": response.headers["set-cookie"].partition(";")[0]}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def is_let_in(tower, headers):
    return ask(tower, "GET", "/api/v1/vehicles", headers).is_success


def dial(tower, route, headers, **options):
    url = tower.url.replace("http", "ws", 1) + route
    usual = {"proxy": None, "close_timeout": 0.1, "max_queue": None}
    return connect(url, additional_headers=headers, **usual, **options)


@contextlib.contextmanager
def greeted(tower, headers, vehicle=None):
    with dial(tower, "/ws/v1/vehicle" if vehicle else "/ws/v1/operator", headers) as peer:
        peer.send(encode(samples.vehicle_hello(vehicle) if vehicle else samples.operator_hello()))
        wait_for(peer, Welcome)
        yield peer


def wait_for(peer, kind, condition=lambda _: True):
    def wanted():
        message = decode(peer.recv(PATIENCE_S))
        return isinstance(message, kind) and condition(message) and message

    return until(wanted, pause_s=0)


def close_of(peer):
    with pytest.raises(ConnectionClosed) as caught:
        wait_for(peer, ())
    return caught.value.rcvd.code, caught.value.rcvd.reason


def until(condition, pause_s=0.03):
    give_up_at = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < give_up_at
        time.sleep(pause_s)
    return result


def audited(tower, headers, last_action):
    """The oldest first, once an entry with this action is there."""

    def entries():
        found = ask(tower, "GET", "/api/v1/audit?limit=200", headers).json()["entries"]
        return any(each["action"] == last_action for each in found) and found[::-1]

    return until(entries)
