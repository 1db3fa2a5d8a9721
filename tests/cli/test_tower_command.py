import json
import signal
import socket
import subprocess
import sys
from importlib.metadata import version

import httpx
import pytest
from typer.testing import CliRunner

from farhelm_cli.main import app
from farhelm_server.serve import TowerServer


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FARHELM_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.delenv("FARHELM_NATS", raising=False)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr("farhelm_server.logs.configure_logs", lambda _: None)


def test_a_first_start_says_how_to_sign_in_and_loads_neither_numba_nor_opencv(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "farhelm_cli", "tower", "--port", "0"]
    log = tmp_path / "stderr"
    with (
        log.open("w") as stderr,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True) as tower,
    ):
        try:
            (url,) = [word for word in tower.stdout.readline().split() if "://" in word]
            assert url.startswith("http://127.0.0.1:")
            name, password = [tower.stdout.readline() for _ in range(4)][2:]
            given = dict(line.split() for line in (name, password))
            with httpx.Client(base_url=url, trust_env=False, timeout=30) as client:
                assert client.get("/api/v1/vehicles").status_code == 401
                assert client.post("/api/v1/session", json=given).json()["role"] == "supervisor"
                assert client.get("/api/v1/vehicles").json() == []
            tower.send_signal(signal.SIGINT)  # the deployment's test ends one with SIGTERM
            assert tower.wait(30) == 0
        finally:
            tower.kill()
    lines = log.read_text().splitlines()
    events = [json.loads(line)["event"] for line in lines if not line.startswith("import time:")]
    assert events == ["account_added", "signed_in"]
    assert given["password"] not in log.read_text()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "uvicorn" in imported
    assert not imported & {"numba", "cv2"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--data-dir junk/tower.sqlite", "it is a file"),
        ("--data-dir junk", "cannot use it as the tower's database"),
        ("--nats 4222", "give the address of NATS"),
        ("--tls-cert missing", "--tls-cert missing: No such file"),
        ("--tls-cert junk/tower.sqlite", "give a certificate in PEM"),
        ("--client-ca junk/tower.sqlite", "give --tls-cert too"),
        ("--host é..", "That is no host name"),
        ("--trusted-proxy *", "give an address or a network"),
    ],
)
def test_what_cannot_be_used_is_one_line_and_exit_2(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "junk").mkdir()
    (tmp_path / "junk/tower.sqlite").write_text("not a database" * 100)
    result = CliRunner().invoke(app, ["tower", "--port", "0", *options.split()])
    (line,) = result.stderr.splitlines()
    assert (result.exit_code, message in line) == (2, True)


def test_a_taken_port_is_one_line_and_exit_2():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = CliRunner().invoke(app, ["tower", "--port", str(port)])
    assert result.exit_code == 2
    (line,) = result.stderr.splitlines()
    assert f"127.0.0.1:{port}: Address already in use" in line


@pytest.mark.parametrize("name", ["https://tower.example", "*"])
def test_an_allowed_host_must_be_a_name(name):
    result = CliRunner().invoke(app, ["tower", "--allow-host", name])
    assert (result.exit_code, "give one host name" in result.stderr) == (2, True)


def test_listening_beyond_loopback_warns_that_there_is_no_tls(monkeypatch, caplog):
    class Unbound(socket.socket):
        def getsockname(self):
            return ("0.0.0.0", 8000)

    monkeypatch.setattr(socket, "create_server", lambda *_, **__: Unbound())
    monkeypatch.setattr(
        TowerServer, "run", lambda server, ready: (ready(), server._listener.close())
    )
    result = CliRunner().invoke(app, ["tower"], env={"FARHELM_HOST": "0.0.0.0"})
    assert "There is no TLS" in caplog.text
    assert "http://127.0.0.1:8000" in result.stdout


def test_the_greeting_names_the_folder_that_is_really_used(tmp_path, monkeypatch):
    monkeypatch.setattr(
        TowerServer, "run", lambda server, ready: (ready(), server._listener.close())
    )
    variables = {"HOME": str(tmp_path), "FARHELM_DATA_DIR": "~/fleet"}
    result = CliRunner().invoke(app, ["tower", "--port", "0"], env=variables)
    assert result.stdout.endswith(f" --data-dir {tmp_path}/fleet\n")
    assert (tmp_path / "fleet/tower.sqlite").exists()


def test_the_version_is_printed():
    assert CliRunner().invoke(app, ["--version"]).stdout == f"farhelm {version('farhelm')}\n"
