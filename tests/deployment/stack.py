"""docker-compose.yml's services as local processes, with their own commands and environments.

Only what a container would provide is replaced: volumes by folders, and addresses by loopback.
"""

import os
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import yaml
from tests.deployment.image import ROOT

FILE = ROOT / "docker-compose.yml"
_ENTRY_POINTS = {"nats:2": ["nats-server"]}


def services_of(variables, profile=None):
    def fill_in(match):
        return "$" if match[0] == "$$" else variables.get(match[1]) or match[2]

    def resolved(value):
        if isinstance(value, dict):
            return {key: resolved(each) for key, each in value.items()}
        if isinstance(value, list):
            return [resolved(each) for each in value]
        return re.sub(r"\$\$|\$\{(\w+):-(.*?)\}", fill_in, value) if type(value) is str else value

    services = resolved(yaml.safe_load(FILE.read_text())["services"])
    return {name: it for name, it in services.items() if profile in it.get("profiles", [profile])}


class Stack:
    def __init__(self, site, folder):
        self.site, self.folder, self.services, self.processes = site, folder, {}, {}
        names = yaml.safe_load(FILE.read_text())["services"]
        listeners = {name: socket.create_server(("127.0.0.1", 0)) for name in names}
        self.ports = {name: each.getsockname()[1] for name, each in listeners.items()}
        for each in listeners.values():
            each.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for name, process in self.processes.items():
            process.kill()
            process.wait()
            print(f"--- {name}\n{self.output(name)}")

    def up(self, variables, profile=None):
        """As compose does, it leaves alone a service that is there and has not changed."""
        before, self.services = self.services, services_of(variables, profile)
        for name in sorted(self.services, key=lambda name: "depends_on" in self.services[name]):
            if self.services[name] == before.get(name):
                continue
            if name in before:
                assert self.processes[name].poll() is not None
                print(f"--- {name}, before\n{self.output(name)}")
                (self.folder / f"{name}.log").unlink()
            for first, need in self.services[name].get("depends_on", {}).items():
                assert need == {"condition": "service_completed_successfully"}
                assert self.processes[first].wait(120) == 0
            self.start(name)

    def start(self, name):
        service = self.services[name]
        command = service["command"]
        words = shlex.split(command) if isinstance(command, str) else command
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = self._open(
                name, _ENTRY_POINTS.get(service.get("image"), []) + words, stdout=log, stderr=log
            )

    def is_healthy(self, name):
        kind, *words = self.services[name]["healthcheck"]["test"]
        assert kind == "CMD"
        return self._open(name, words, stderr=subprocess.DEVNULL).wait() == 0

    def output(self, name):
        return (self.folder / f"{name}.log").read_text()

    def url(self, name):
        return f"http://127.0.0.1:{self.ports[name]}"

    def _open(self, name, words, **streams):
        given = self.services[name].get("environment", {})
        path = [self.site / "bin", Path(sys.executable).parent, os.defpath]
        environment = {
            "PATH": os.pathsep.join(map(str, path)),
            "PYTHONPATH": str(self.site),
            "HOME": str(self.folder / name),
            **{key: self._local(name, value) for key, value in given.items()},
        }
        command = [self._local(name, word) for word in words]
        return subprocess.Popen(command, env=environment, cwd=self.folder, **streams)

    def _local(self, name, text):
        if text in ("8000", "4222"):
            return str(self.ports[name])
        for volume in self.services[name].get("volumes", []):
            source, target, *_ = volume.split(":")
            (self.folder / source).mkdir(exist_ok=True)
            text = re.sub(rf"(?<!\S){target}\b", str(self.folder / source), text)
        for host, port in self.ports.items():
            text = re.sub(rf"//{host}:(8000|4222)", f"//127.0.0.1:{port}", text)
        return text.replace("0.0.0.0", "127.0.0.1")
