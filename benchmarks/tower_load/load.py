"""Vehicles and their viewers in one thread.

They frame their own WebSocket messages: with a client library, the load's own delay would be most
of what is measured, and would hide the difference between the servers.
"""

import random
import select
import socket
import struct
import time
from collections.abc import Iterator

import msgpack

import farhelm_protocol as wire
from farhelm_agent.profiles import load_profile

PERIOD_S = 0.05
_STAMP_MARK = 12345.678
_STATE = wire.encode(
    wire.VehicleState(
        stamp=_STAMP_MARK,
        pose=wire.Pose(x=691000.0, y=5334000.0, yaw=0.5),
        speed_mps=3.0,
        accel_mps2=0.1,
        steer_rad=0.05,
        phase="waiting",
        speed_limit_mps=4.0,
        options={"planner": "chomp", "tracker": "feedback"},
    )
)
_BEFORE_STAMP, _AFTER_STAMP = _STATE.split(struct.pack(">d", _STAMP_MARK))
_ACK_START = wire.encode(wire.Ack(received=0))[:-1]
_ANCHOR = wire.Anchor(x=691e3, y=5334e3, latitude_deg=48.1308, longitude_deg=11.5669)


class End:
    def __init__(self, port: int, role: str, vehicle: str) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(
            f"GET /ws/v1/{role}?vehicle={vehicle} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n"
            "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
            "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n".encode()
        )
        answer = b""
        while b"\r\n\r\n" not in answer:
            answer += self.socket.recv(4096)
        if not answer.startswith(b"HTTP/1.1 101"):
            raise ConnectionError(answer.decode())
        self._unread = answer.partition(b"\r\n\r\n")[2]
        self._received = self._reported = 0
        self._reported_at = 0.0

    def send(self, frame: bytes) -> None:
        size = len(frame)
        length = bytes([0x80 | size]) if size < 126 else b"\xfe" + size.to_bytes(2)
        self.socket.sendall(b"\x82" + length + bytes(4) + frame)  # masked with zeros

    def frames(self) -> Iterator[bytes]:
        if not (data := self.socket.recv(1 << 17)):
            raise ConnectionError("the server closed a socket")
        data = self._unread + data
        while len(data) >= 2:
            start = {126: 4, 127: 10}.get(data[1], 2)
            end = start + (data[1] if start == 2 else int.from_bytes(data[2:start]))
            if len(data) < end:
                break
            frame, data = data[start:end], data[end:]
            self._received += not frame.startswith(_ACK_START)
            yield frame
        self._unread = data

    def acknowledge(self, now: float) -> None:
        if now - self._reported_at >= (0.04 if self._received > self._reported else 0.5):
            self._reported, self._reported_at = self._received, now
            self.send(_ACK_START + msgpack.packb(self._received))


class Load:
    def __init__(self, port: int, vehicles: int, acks: bool) -> None:
        self._acks, self._poller = acks, select.epoll()
        self._ends: dict[int, End] = {}
        self._pairs: list[tuple[End, End]] = []
        self._deaf: set[End] = set()
        profile = load_profile("car")
        for number in range(vehicles):
            name = f"car-{number}"
            vehicle, viewer = End(port, "vehicle", name), End(port, "operator", name)
            hello = wire.VehicleHello(
                vehicle=name, boot="1", profile=profile, modes=["corridor"], anchor=_ANCHOR
            )
            vehicle.send(wire.encode(hello))
            viewer.send(wire.encode(wire.OperatorHello(name=name, session=name.ljust(16, "_"))))
            viewer.send(wire.encode(wire.Watch(vehicle=name)))
            self._pairs.append((vehicle, viewer))
            for end in (vehicle, viewer):
                self._ends[end.socket.fileno()] = end
                self._poller.register(end.socket, select.EPOLLIN)

    def deafen_a_viewer(self) -> None:
        """It stops reading, and keeps its socket alive with heartbeats."""
        viewer = self._pairs[len(self._deaf)][1]
        self._poller.unregister(viewer.socket)
        self._deaf.add(viewer)

    def run(self, seconds: float, seed: int = 0) -> tuple[list[float], int]:
        """The delay of every state that arrived, and how many were sent to reading viewers."""
        luck, start = random.Random(seed), time.perf_counter()
        phases = sorted(luck.uniform(0, PERIOD_S) for _ in self._pairs)
        delays, sent = [], 0
        for turn in range(round(seconds / PERIOD_S)):
            for phase, (vehicle, viewer) in zip(phases, self._pairs, strict=True):
                self._read_until(start + turn * PERIOD_S + phase, delays)
                now = time.perf_counter()
                vehicle.send(_BEFORE_STAMP + struct.pack(">d", now) + _AFTER_STAMP)
                sent += viewer not in self._deaf
                if viewer in self._deaf:
                    viewer.acknowledge(now)
        self._read_until(time.perf_counter() + PERIOD_S, delays)
        return delays, sent

    def close(self) -> None:
        for end in self._ends.values():
            end.socket.close()

    def _read_until(self, deadline: float, delays: list[float]) -> None:
        while True:
            # epoll's own timeout is in whole milliseconds, which would bunch the vehicles.
            select.select([self._poller], [], [], max(deadline - time.perf_counter(), 0))
            for number, _ in self._poller.poll(0):
                end = self._ends[number]
                for frame in end.frames():
                    if frame.startswith(_BEFORE_STAMP):
                        (stamp,) = struct.unpack_from(">d", frame, len(_BEFORE_STAMP))
                        delays.append(time.perf_counter() - stamp)
                if self._acks:
                    end.acknowledge(time.perf_counter())
            if time.perf_counter() >= deadline:
                return
