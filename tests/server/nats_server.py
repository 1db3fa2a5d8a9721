"""A real NATS server on loopback, which a test may kill and start again."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path


class NatsServer:
    def __init__(self, folder, *flags, jetstream=True):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.flags = [*flags, *(["--jetstream", "--store_dir", str(folder)] if jetstream else [])]
        self.port = -1  # the server picks one, and keeps it over restarts
        self.process = None

    @property
    def url(self):
        return f"nats://127.0.0.1:{self.port}"

    def start(self):
        program = shutil.which("nats-server", path=Path(sys.executable).parent) or "nats-server"
        place = ["--addr", "127.0.0.1", "--port", str(self.port), "--ports_file_dir", self.folder]
        self.process = subprocess.Popen([program, *place, *self.flags], stderr=subprocess.DEVNULL)
        deadline = time.monotonic() + 30
        while True:
            assert self.process.poll() is None, "nats-server has ended"
            assert time.monotonic() < deadline, "nats-server does not listen"
            for file in self.folder.glob(f"*_{self.process.pid}.ports"):
                if text := file.read_text():
                    self.port = int(json.loads(text)["nats"][0].rpartition(":")[2])
                    return
            time.sleep(0.01)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
