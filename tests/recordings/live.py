"""A drive through a real tower's sockets."""

import contextlib
import threading
import time

import httpx
from tests.protocol import samples
from tests.recordings import files
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

import farhelm_protocol as wire
from farhelm_protocol.channel import Channel
from farhelm_server.recordings.settings import RecordingSettings
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings

OPERATOR = "<b>Ada'; DROP TABLE drives;--"


def tower(folder, nats_url=None, **changes):
    recordings = RecordingSettings(**{"flush_s": 0.2} | changes)
    settings = TowerSettings(data_dir=folder, nats_url=nats_url, recordings=recordings)
    return TowerServer(settings, port=0)


def eventually(read):
    deadline = time.monotonic() + 40
    while not (value := read()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.05)
    return value


_client = httpx.Client(timeout=30)


def get(url, path="", **query):
    return _client.get(f"{url}/api/v1/drives{path}", params=query)


def upload(url, content):
    return _client.post(f"{url}/api/v1/drives", content=content)


def listed(url, **query):
    return get(url, **query).json()["drives"]


def downloaded(url, drive, folder):
    (path := folder / "download.mcap").write_bytes(get(url, f"/{drive['id']}/mcap").content)
    return files.as_a_viewer_reads(path)


class Driving:
    """A vehicle that streams states, stamped with the clock, and the operator who has it."""

    def __init__(self, url):
        self._address = url.replace("http", "ws")
        self.heard = {}
        """The newest of each kind of message that has reached the operator."""
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._drive)

    def __enter__(self):
        self._thread.start()
        eventually(lambda: wire.Lease in self.heard and self.heard[wire.Lease].yours)
        return self

    def __exit__(self, *_):
        self._leaving.set()
        self._thread.join()

    def _drive(self):
        hello = wire.OperatorHello(name=OPERATOR, session="0123456789abcdef")
        with (
            contextlib.suppress(OSError, ConnectionClosed),
            connect(f"{self._address}/ws/v1/vehicle", max_queue=None) as car,
            connect(f"{self._address}/ws/v1/operator", max_queue=None) as operator,
        ):
            for message in (samples.vehicle_hello(), samples.tile(seed=1)):
                car.send(wire.encode(message))
            while type(wire.decode(car.recv())) is not wire.Lease:
                pass
            channel = Channel(time.monotonic())
            for message in (hello, wire.Watch(vehicle="car-1"), wire.Claim(vehicle="car-1")):
                channel.send(message)
            while not self._leaving.wait(0.05):
                car.send(wire.encode(files.moving(time.monotonic())))
                for frame in channel.poll(time.monotonic()):
                    operator.send(frame)
                with contextlib.suppress(TimeoutError):
                    while True:
                        message = channel.receive(operator.recv(0), time.monotonic())
                        self.heard[type(message)] = message
