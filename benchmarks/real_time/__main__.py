"""Drives `farhelm sim` round a ring road, on real sockets and with a viewer on its front camera.

It prints how soon the vehicle is ready, how punctual its control is, and its memory. The vehicle's
process also runs the simulator and renders the camera, so a real vehicle's has less to do. The
tower and the scripted operator run in this one. An idle process keeps the same beat, as a busy
machine, or a virtual one on a busy host, makes even that late. Linux only. Exits with 1 if a
target is missed.
"""

import argparse
import asyncio
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from benchmarks.real_time import ring
from websockets.asyncio.client import connect

from farhelm_agent.compiled import Array
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import CONTROL_PERIOD_S
from farhelm_agent.tower_access import socket_url
from farhelm_protocol.channel import Channel
from farhelm_protocol.messages.video import VideoFrame, WatchVideo
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings
from farhelm_sim.operators.console import Console
from farhelm_sim.operators.corridor import CorridorOperator

NAME = "ring"
READY_S, LATE_MS, ON_TIME, MEMORY_MB = 5.0, 10.0, 0.999, 500.0
FLAT_MB = 10.0
"""The most that the last quarter of the drive may take more than the second."""
_PATIENCE_S = 60.0


@dataclass
class Watched:
    ready_at: float = math.inf
    frames: int = 0
    metres: float = 0.0
    megabytes: list[float] = field(default_factory=list)


def megabytes_of(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) * 1024 / 1e6


async def view(url: str, watched: Watched) -> None:
    channel = Channel(time.monotonic(), ack_interval_s=0)
    channel.send(WatchVideo(vehicle=NAME, cameras=["front"], codec="h264"))
    async with connect(socket_url(url, "/ws/v1/operator/video"), proxy=None) as socket:
        while True:
            for frame in channel.poll(time.monotonic()):
                await socket.send(frame)
            message = channel.receive(await socket.recv(), time.monotonic())
            watched.frames += isinstance(message, VideoFrame)


async def operate(url: str, vehicle: subprocess.Popen[bytes], minutes: float) -> Watched:
    watched, console = Watched(), Console(NAME, time.monotonic())
    operator = CorridorOperator(ring.route(math.ceil(minutes) + 1), load_profile("car"), seed=0)
    give_up_at = time.monotonic() + _PATIENCE_S
    async with connect(socket_url(url, "/ws/v1/operator"), proxy=None) as socket:

        async def read() -> None:
            async for frame in socket:
                console.receive(frame, time.monotonic())

        tasks, last = [asyncio.create_task(read())], time.monotonic()
        while (now := time.monotonic()) < watched.ready_at + 60 * minutes:
            if vehicle.poll() is not None or (console.state is None and now > give_up_at):
                raise SystemExit("The vehicle has ended, or never came.")
            if console.state is not None:
                if math.isinf(watched.ready_at):
                    watched.ready_at = now
                    tasks.append(asyncio.create_task(view(url, watched)))
                watched.metres += abs(console.state.speed_mps) * (now - last)
                if now - watched.ready_at > len(watched.megabytes):
                    watched.megabytes.append(megabytes_of(vehicle.pid))
            operator.act(console, now)
            for frame in console.poll(now):
                await socket.send(frame)
            last = now
            await asyncio.sleep(CONTROL_PERIOD_S)
        for task in tasks:
            task.cancel()
    return watched


def lateness_ms(ticks: Array) -> Array:
    """Of each tick's start and end. The beat skips what it has missed, as the agent's does."""
    due = np.empty(len(ticks))
    due[0] = ticks[0, 0]
    for k in range(1, len(ticks)):
        due[k] = min(max(due[k - 1] + CONTROL_PERIOD_S, ticks[k - 1, 1]), ticks[k, 0])
    return 1000 * (ticks - due[:, None])


def report(watched: Watched, launched_at: float, ticks: Array, minutes: float) -> bool:
    ready_s, late = watched.ready_at - launched_at, lateness_ms(ticks)
    on_time = np.mean(late <= LATE_MS, axis=0)
    quarters = [part.mean() for part in np.array_split(watched.megabytes, 4)]
    speed, frame_rate = watched.metres / 60 / minutes, watched.frames / 60 / minutes
    checks = {
        f"Ready for the operator after {ready_s:.1f} s": ready_s <= READY_S,
        f"Drove {watched.metres:.0f} m, with {frame_rate:.1f} frames/s": min(speed, frame_rate) > 1,
        f"{on_time[0]:.3%} of {len(late)} control ticks began within {LATE_MS:g} ms of their time"
        f" (p50 {np.median(late[:, 0]):.1f}, p99.9 {np.percentile(late[:, 0], 99.9):.1f},"
        f" at most {late[:, 0].max():.1f} ms), and {on_time[1]:.3%} had also ended": (
            on_time[0] >= ON_TIME
        ),
        f"At most {max(watched.megabytes):.0f} MB; by quarters"
        f" {', '.join(f'{each:.0f}' for each in quarters)} MB": (
            max(watched.megabytes) < MEMORY_MB and quarters[3] - quarters[1] < FLAT_MB
        ),
    }
    for text, met in checks.items():
        print(f"{'met   ' if met else 'MISSED'} {text}")
    return all(checks.values())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.real_time", description=__doc__)
    parser.add_argument("--minutes", type=float, default=2.0)
    minutes = parser.parse_args().minutes
    if not 0.2 <= minutes <= 1440:
        parser.error("--minutes should be from 0.2 to 1440")
    subprocess.run([sys.executable, "-m", "farhelm_sim.warm_up"], check=True)
    with tempfile.TemporaryDirectory() as folder, TowerServer(TowerSettings(), port=0) as tower:
        scenario, noted = Path(folder) / "ring.toml", Path(folder) / "ticks"
        scenario.write_text(ring.scenario_text())
        command = [sys.executable, "-m", "benchmarks.real_time.vehicle", noted, "sim", scenario]
        beat = [sys.executable, "-m", "benchmarks.real_time.metronome", str(CONTROL_PERIOD_S)]
        launched_at = time.monotonic()
        with (
            subprocess.Popen(beat, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as metronome,
            subprocess.Popen([*command, "--tower", tower.url, "--name", NAME]) as vehicle,
        ):
            try:
                watched = asyncio.run(operate(tower.url, vehicle, minutes))
                beats_ms = np.array(metronome.communicate()[0].split(), dtype=float)
            finally:
                vehicle.terminate()
        ticks = np.fromfile(noted).reshape(-1, 2)
    met = report(watched, launched_at, ticks, minutes)
    print(
        f"       An idle process meanwhile: {np.mean(beats_ms <= LATE_MS):.3%} within"
        f" {LATE_MS:g} ms, at most {beats_ms.max():.1f} ms"
    )
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
