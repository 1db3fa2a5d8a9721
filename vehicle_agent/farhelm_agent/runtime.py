"""Runs an agent in real time: control and the link on one thread, planning on another."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException

from farhelm_agent.agent import Agent
from farhelm_agent.settings import CONTROL_PERIOD_S, PLANNING_PERIOD_S
from farhelm_protocol import MAX_FRAME_BYTES, BacklogError

Clock = Callable[[], float]

_RETRY_S = (0.2, 3.0)
_DEAD_AFTER_S = 10.0
"""A socket that has been silent for this long is replaced; the new one may take a better route."""

_log = logging.getLogger(__name__)


def socket_url(tower: str, route: str) -> str:
    """Raises ValueError unless `tower` is an http, https, ws or wss address."""
    parts = urlsplit(tower)
    scheme = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}.get(parts.scheme)
    if scheme is None or not parts.hostname or parts.port == 0:
        raise ValueError("give the tower's address, such as http://127.0.0.1:8000")
    base = parts.path.rstrip("/").removesuffix("/ws/v1/vehicle")
    return f"{scheme}://{parts.netloc}{base}{route}"


class Runtime:
    def __init__(self, agent: Agent, tower: str, clock: Clock) -> None:
        self._agent, self._clock = agent, clock
        self._url = socket_url(tower, "/ws/v1/vehicle")
        self._ticked = asyncio.Event()

    async def run(self) -> None:
        """Until cancelled. The vehicle stays under control whatever becomes of the link."""
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._control())
            tasks.create_task(self._plan())
            tasks.create_task(self._search())
            tasks.create_task(self._stay_connected())

    async def _control(self) -> None:
        pace = Pace(CONTROL_PERIOD_S)
        while True:
            self._agent.control(self._clock())
            self._ticked.set()
            await pace.wait()

    async def _plan(self) -> None:
        pilot, pace = self._agent.pilot, Pace(PLANNING_PERIOD_S)
        with ThreadPoolExecutor(1, thread_name_prefix="planner") as thread:
            while True:
                if request := pilot.plan_request():
                    pilot.adopt(await asyncio.wrap_future(thread.submit(pilot.plan, request)))
                await pace.wait()

    async def _search(self) -> None:
        pace = Pace(PLANNING_PERIOD_S)
        while True:
            if search := self._agent.pilot.search():
                deliver = await asyncio.to_thread(search)
                deliver()
            await pace.wait()

    async def _stay_connected(self) -> None:
        pause, last_problem = _RETRY_S[0], ""
        while True:
            try:
                async with open_socket(self._url) as socket:
                    _log.info("%s is connected to %s", self._agent.name, self._url)
                    await self._converse(socket)
            except* (OSError, WebSocketException, BacklogError) as errors:
                problem = str(errors.exceptions[0]) or "the tower has fallen silent"
                if problem != last_problem:
                    _log.warning("No link to %s: %s. Trying again.", self._url, problem)
                pause = min(2 * pause, _RETRY_S[1]) if problem == last_problem else _RETRY_S[0]
                last_problem = problem
            finally:
                self._agent.disconnect()
            await asyncio.sleep(pause)

    async def _converse(self, socket: ClientConnection) -> None:
        async def read() -> None:
            while True:
                async with asyncio.timeout(_DEAD_AFTER_S):
                    frame = await socket.recv(decode=False)
                self._agent.receive(frame, self._clock())

        async def write() -> None:
            while True:
                for frame in self._agent.poll(self._clock()):
                    await socket.send(frame)
                await self._ticked.wait()
                self._ticked.clear()

        self._agent.connect(self._clock())
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(write())
            tasks.create_task(read())


def open_socket(url: str) -> connect:
    # Our own acks are the heartbeat, and compression would only add latency.
    return connect(
        url, compression=None, ping_interval=None, close_timeout=0.5, max_size=MAX_FRAME_BYTES
    )


class Pace:
    """A steady beat that skips what it has missed instead of catching up."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._next = asyncio.get_running_loop().time()

    async def wait(self) -> None:
        now = asyncio.get_running_loop().time()
        self._next = max(self._next + self._period_s, now)
        await asyncio.sleep(self._next - now)
