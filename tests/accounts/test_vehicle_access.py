"""The vehicle's side: its token, TLS, client certificates, and what its user is told."""

import asyncio
import contextlib
import datetime
import ipaddress
import logging
import socket
import ssl
import subprocess
import sys
import time

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from tests.accounts.rig import HOSTILE, PATIENCE_S, dial, try_password
from tests.conformance.rig import EXAMPLE
from tests.protocol import samples
from typer.testing import CliRunner
from websockets.exceptions import InvalidStatus, WebSocketException

from farhelm_agent.runtime import _Line, open_socket
from farhelm_agent.tower_access import TowerAccess, refusal_in, socket_url
from farhelm_cli import vehicle_access
from farhelm_cli.main import app
from farhelm_cli.tower import _tls
from farhelm_protocol import encode
from farhelm_server.conformance.examination import Examination
from farhelm_server.conformance.listener import Listener

ROUTE = "/ws/v1/vehicle"


def certify(path, name, issuer=None):
    """Writes a certificate and its key to one file. Without an issuer it is an authority."""
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    signer, signer_name = issuer or (key, subject)
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    loopback = x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
    certificate = (
        x509.CertificateBuilder(signer_name, subject, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.BasicConstraints(ca=issuer is None, path_length=None), critical=True)
        .add_extension(x509.SubjectAlternativeName([loopback]), critical=False)
        .sign(signer, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path.write_bytes(certificate.public_bytes(pem) + private)
    return key, subject


@pytest.fixture
def pem(tmp_path):
    ours, theirs = certify(tmp_path / "ca", "fleet"), certify(tmp_path / "other-ca", "other")
    for name in ("tower", "car-1", "car-2"):
        certify(tmp_path / name, name, ours)
    certify(tmp_path / "forged", "car-1", theirs)
    return tmp_path


def test_a_vehicle_needs_its_token_and_its_own_certificate_and_a_browser_none(site, pem):
    site.add("ada")
    site.run("token", "create", "car-1", "--out", pem / "token")

    def answer(cert, ca="ca", token=pem / "token", route=ROUTE):
        async def knock():
            async with open_socket(socket_url(tower.url, route), access):
                return "let in"

        access = vehicle_access.read(tower.url, token, pem / ca, cert and pem / cert, None)
        try:
            return asyncio.run(knock())
        except (OSError, WebSocketException) as error:
            return refusal_in(error) or "no TLS"

    with site.tower(_tls(pem / "tower", None, pem / "ca"), vehicle_certificates=True) as tower:
        assert answer("car-1") == answer("car-1", route=f"{ROUTE}/video") == "let in"
        wanted = "This tower needs a client certificate with the common name car-1."
        assert answer(None) == answer("car-2") == answer(None, route=f"{ROUTE}/video") == wanted
        assert "needs a token" in answer("car-1", token=None)
        assert answer("forged") == answer("car-1", ca="other-ca") == "no TLS"
        browser = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        browser.load_verify_locations(pem / "ca")
        cookie, *flags = (
            try_password(tower, "ada", verify=browser).headers["set-cookie"].split("; ")
        )
        assert "Secure" in flags
        with dial(tower, "/ws/v1/operator", {"Cookie": cookie}, ssl=browser) as page:
            assert page.response.status_code == 101


class Greeter:
    def connect(self, now):
        self.unsent = [encode(samples.vehicle_hello())]

    def poll(self, now):
        frames, self.unsent = self.unsent, []
        return frames

    def receive(self, frame, now): ...

    def disconnect(self): ...


def test_a_refused_agent_says_why_and_takes_up_a_new_token(site, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("farhelm_agent.runtime._RETRY_S", (0.02, 0.02))
    caplog.set_level(logging.INFO, "farhelm_agent")
    wrong, right = (site.run("token", "create", name) for name in ("car-2", "car-1"))
    file = tmp_path / "token"

    async def run(url):
        line = _Line(Greeter(), "car-1", TowerAccess(url, file), ROUTE, time.monotonic)
        async with asyncio.timeout(PATIENCE_S), asyncio.TaskGroup() as tasks:
            staying = tasks.create_task(line.stay_connected())
            for token, told in [
                (right[:-1], "car-1 is refused by the tower: This token is unknown here"),
                (wrong, "car-1 is refused by the tower: This token is for car-2, not car-1."),
                (right, "car-1 is connected"),
            ]:
                assert "is connected" not in caplog.text
                file.write_text(token)
                while told not in caplog.text:
                    await asyncio.sleep(0.01)
            staying.cancel()

    with site.tower() as tower:
        asyncio.run(run(tower.url))
        command = [sys.executable, EXAMPLE, tower.url.replace("http", "ws")]
        example = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert right[:-1] not in caplog.text
    assert (example.returncode, "farhelm token create" in example.stderr) == (1, True)


def test_a_check_beyond_loopback_takes_only_the_vehicle_with_its_token():
    async def run(port):
        listener = Listener(Examination(lambda _: False), "the-token-of-this-check")
        listening = asyncio.create_task(listener.run(port, PATIENCE_S, lambda: None))
        url = f"ws://127.0.0.1:{port.getsockname()[1]}{ROUTE}"
        for token in (None, "the-token-of-another"):
            with pytest.raises(InvalidStatus, match="401"):
                await open_socket(url, TowerAccess(url, token))
        async with open_socket(url, TowerAccess(url, "the-token-of-this-check")) as vehicle:
            assert vehicle.response.status_code == 101
        listening.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await listening

    with socket.create_server(("127.0.0.1", 0)) as port:
        asyncio.run(run(port))


@pytest.mark.parametrize("command", [["sim", "building-site"], ["agent", "--vehicle", "a:b"]])
def test_bad_options_are_refused_before_anything_starts(command, pem, monkeypatch):
    monkeypatch.chdir(pem)
    with socket.create_server(("127.0.0.1", 0)) as unused:
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        for options, message in [
            (["--token-file", "missing"], "--token-file missing: No such file"),
            (["--token-file", "ca"], "--token-file ca: this is not a token"),
            (["--tower-ca", EXAMPLE], "no certificate in PEM"),
            (["--tower-ca", "ca", "--tls-cert", "car-1", "--tls-key", "car-2"], "not the key of"),
            (["--tower-ca", "ca", "--tower", f"http://{address}"], "need an https address"),
            (["--tower", f"http://car:secret@{address}"], "keep credentials out of the address"),
            *((["--name", name], "letters, digits, dots") for name in HOSTILE),
        ]:
            words = [*command, "--tower", f"https://{address}", *map(str, options)]
            result = CliRunner().invoke(app, words)
            assert (result.exit_code, message in result.stderr) == (2, True), options
