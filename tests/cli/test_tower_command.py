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


def test_the_tower_serves_without_numba_or_opencv_and_stops_quietly_on_ctrl_c(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "farhelm_cli", "tower", "--port", "0"]
    log = tmp_path / "stderr"
    with (
        log.open("w") as stderr,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True) as tower,
    ):
        try:
            (url,) = [word for word in tower.stdout.readline().split() if "://" in word]
            assert url.startswith("http://127.0.0.1:")
            assert httpx.get(f"{url}/healthz", trust_env=False, timeout=30).is_success
            tower.send_signal(signal.SIGINT)
            assert tower.wait(30) == 0
        finally:
            tower.kill()
    lines = log.read_text().splitlines()
    assert [line for line in lines if not line.startswith("import time:")] == []
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "uvicorn" in imported
    assert not imported & {"numba", "cv2"}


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


def test_listening_beyond_loopback_warns_that_there_is_no_sign_in(monkeypatch):
    class Unbound(socket.socket):
        def getsockname(self):
            return ("0.0.0.0", 8000)

    monkeypatch.setattr(socket, "create_server", lambda *_, **__: Unbound())
    monkeypatch.setattr(TowerServer, "run", lambda server: server._listener.close())
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)
    result = CliRunner().invoke(app, ["tower", "--host", "0.0.0.0"])
    assert "there is no sign-in" in result.stderr
    assert "http://127.0.0.1:8000" in result.stdout


def test_the_version_is_printed():
    assert CliRunner().invoke(app, ["--version"]).stdout == f"farhelm {version('farhelm')}\n"
