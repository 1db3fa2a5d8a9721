"""A simulated cart that speaks the protocol of docs/protocol.md, in the direct mode.

It needs only msgpack and websockets:

    farhelm token create cart --out cart.token
    python protocol_client.py ws://127.0.0.1:8000 --token-file cart.token
"""

import argparse
import asyncio
import contextlib
import math
import os
import re
import secrets
import sys
import time
from pathlib import Path
from typing import Any

import msgpack
import websockets

PROFILE: dict[str, Any] = {
    "name": "cart",
    "wheelbase_m": 1.6,
    "width_m": 1.2,
    "grid_resolution_m": 0.1,
    "front_overhang_m": 0.4,
    "rear_overhang_m": 0.4,
    "steer_lag_s": 0,
    "accel_lag_s": 0,
    "max_steer_rad": 0.5,
    "max_steer_rate_rad_s": 20,
    "max_accel_mps2": 2,
    "max_decel_mps2": 4,
    "max_speed_mps": 3,
    "max_reverse_speed_mps": 3,
}  # fmt: skip
TICK_S = 0.04


class Cart:
    def __init__(self) -> None:
        self.boot, self.epoch, self.phase, self.limit = secrets.token_hex(8), 0, "waiting", 2.0
        self.x = self.y = self.yaw = self.speed = self.accel = self.steer = 0.0
        self.stick_at = self.vouched_at = self.latched_at = 0.0
        self.stick: dict[str, Any] | None = None
        self.answers: dict[str, str | None] = {}
        self.outbox: list[bytes] = []
        self.sent = self.acknowledged = self.received = 0

    def send(self, kind: str, **fields: Any) -> None:
        self.sent += kind != "ack"
        self.outbox.append(msgpack.packb({"type": kind, **fields}))

    def connect(self) -> None:
        self.outbox, self.sent, self.acknowledged, self.received = [], 0, 0, 0
        identity = {"protocol": 1, "vehicle": "cart", "boot": self.boot, "epoch": self.epoch}
        self.send("vehicle_hello", **identity, profile=PROFILE, modes=["direct"])

    def receive(self, frame: bytes, now: float) -> None:
        message = msgpack.unpackb(frame)
        self.received += message["type"] != "ack"
        if message["type"] == "ack":
            self.acknowledged = message["received"]
        elif message["type"] == "refusal":
            print("The tower says:", message["reason"]["text"])
        elif message["type"] == "lease" and message["epoch"] > self.epoch:
            self.epoch = message["epoch"]
            self.latch("minimal_risk_stop", now)  # control has changed hands
        elif "view_stamp" in message and "id" in message:  # an intent: obey once, answer always
            if message["id"] not in self.answers:
                self.answers = dict(list(self.answers.items())[-500:])
                self.answers[message["id"]] = self.obey(message, now)
            code = self.answers[message["id"]]
            refusal = code and {"code": code, "text": f"The cart refuses: {code}."}
            self.send("intent_result", id=message["id"], refusal=refusal)
        elif "view_stamp" in message:
            self.obey(message, now)

    def obey(self, command: dict[str, Any], now: float) -> str | None:
        """Returns the code of a refusal, or None."""
        kind, age = command["type"], now - command["view_stamp"]
        if kind == "emergency_stop":
            self.latch("emergency_stop", now)
            return None
        if command["epoch"] != self.epoch:
            return "old_epoch"
        if kind != "cancel" and not 0 <= age <= (1.5 if kind == "drive" else 3):
            return "stale_view" if age > 0 else "future_view"
        if kind == "engage" and command["view_stamp"] < self.latched_at:
            return "unseen_stop"
        if kind == "engage" and command["mode"] == "direct":
            self.phase, self.stick = "engaged", None
        elif kind == "drive" and self.phase == "engaged":
            self.stick, self.stick_at = command, now
        elif kind == "set_speed_limit" and command["speed_mps"] <= PROFILE["max_speed_mps"]:
            self.limit = command["speed_mps"]
        elif kind == "cancel":
            self.stick = None
            return None
        elif kind != "presence":
            return "too_fast" if kind == "set_speed_limit" else "unsupported"
        self.vouched_at = now
        return None

    def latch(self, phase: str, now: float) -> None:
        if self.phase == "engaged" or phase == "emergency_stop":
            self.phase, self.latched_at, self.stick = phase, now, None

    def tick(self, now: float, step_s: float) -> None:
        """Runs whether or not there is a link: this is the watchdog."""
        if now - self.vouched_at > 3 or (self.stick and now - self.stick_at > 1):
            self.latch("minimal_risk_stop", now)
        wanted, rate = 0.0, PROFILE["max_decel_mps2"]
        if (stick := self.stick) and stick["hold"] and now - self.stick_at < 0.3:
            wanted = min(stick["speed_mps"], self.limit) * (-1 if stick.get("reverse") else 1)
            rate = min(stick["accel_mps2"], PROFILE["max_accel_mps2"])
            self.steer = stick["steering"] * PROFILE["max_steer_rad"]
        # A real vehicle commands its actuators here, and reads its odometry.
        self.accel = min(max((wanted - self.speed) / step_s, -rate), rate)
        self.speed += self.accel * step_s
        self.yaw += self.speed * step_s * math.tan(self.steer) / PROFILE["wheelbase_m"]
        self.x += self.speed * step_s * math.cos(self.yaw)
        self.y += self.speed * step_s * math.sin(self.yaw)

    def poll(self, now: float) -> list[bytes]:
        """The frames to write now."""
        pose = {"x": self.x, "y": self.y, "yaw": math.remainder(self.yaw, math.tau)}
        motion = {"speed_mps": self.speed, "accel_mps2": self.accel, "steer_rad": self.steer}
        status = {"phase": self.phase, "mode": "direct", "speed_limit_mps": self.limit}
        driving = {"driving_mode": self.stick and "direct", "reverse": self.speed < 0}
        if self.sent - self.acknowledged < 25:  # or old states would queue up in a stalled link
            self.send("state", stamp=now, pose=pose, **motion, **status, **driving)
        self.send("ack", received=self.received)
        frames, self.outbox = self.outbox, []
        return frames


async def main(tower: str, token: str) -> None:
    cart = Cart()
    headers = {"Authorization": f"Bearer {token}"} if token else {}

    async def control() -> None:
        while True:
            before = time.monotonic()
            await asyncio.sleep(TICK_S)
            cart.tick(time.monotonic(), time.monotonic() - before)

    async def converse(socket: websockets.ClientConnection) -> None:
        heard_at = time.monotonic()
        while time.monotonic() - heard_at < 10:  # a socket can die without closing
            for frame in cart.poll(time.monotonic()):
                await socket.send(frame)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(TICK_S):
                    while True:
                        cart.receive(await socket.recv(decode=False), heard_at := time.monotonic())

    async def stay_connected() -> None:
        url = f"{re.sub('^http', 'ws', tower).rstrip('/')}/ws/v1/vehicle"
        print("Waiting for the tower")
        async for socket in websockets.connect(url, additional_headers=headers, ping_interval=None):
            print("Connected to", url)
            cart.connect()
            with contextlib.suppress(websockets.ConnectionClosed):
                await converse(socket)
            if socket.close_code in (4001, 4002, 4009, 4010):
                sys.exit(f"Closed: {socket.close_reason}")  # another try would end the same way
            await asyncio.sleep(1)

    await asyncio.gather(control(), stay_connected())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="A simulated cart.")
    parser.add_argument("tower", nargs="?", default="ws://127.0.0.1:8000")
    parser.add_argument("--token-file", type=Path, help="without it, FARHELM_TOKEN is read")
    given = parser.parse_args()
    try:
        token = given.token_file.read_text() if given.token_file else os.getenv("FARHELM_TOKEN", "")
        asyncio.run(main(given.tower, "".join(token.split())))
    except websockets.InvalidStatus as refused:
        sys.exit(f"The tower refuses: {refused.response.body.decode(errors='replace')}")
    except (OSError, websockets.InvalidURI) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        pass
