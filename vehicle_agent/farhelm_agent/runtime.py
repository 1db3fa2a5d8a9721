"""Runs an agent in real time: control and the link on one thread, planning and video on others."""

import asyncio
import gc
import itertools
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException

from farhelm_agent.agent import Agent
from farhelm_agent.inbox import Groundwork, Job
from farhelm_agent.settings import CONTROL_PERIOD_S, PLANNING_PERIOD_S
from farhelm_agent.tower_access import TowerAccess, refusal_in, socket_url
from farhelm_agent.video.sender import VideoSender
from farhelm_protocol import MAX_FRAME_BYTES
from farhelm_protocol.channel import BacklogError

Clock = Callable[[], float]

_RETRY_S = (0.2, 3.0)
_DEAD_AFTER_S = 10.0
"""A socket that has been silent for this long is replaced; the new one may take a better route."""
_CAMERA_RETRY_S = 1.0
_READY_WITHIN_S = 1.0
_COLLECTION_THRESHOLDS = (700, 10, 10)
"""Python's own, for short pauses. With those that suit start-up, each would last a whole tick."""

_log = logging.getLogger(__name__)


class Runtime:
    def __init__(
        self, agent: Agent, tower: TowerAccess | str, clock: Clock, video: VideoSender | None = None
    ) -> None:
        self._agent, self._clock, self._video = agent, clock, video
        self._tower = TowerAccess(tower) if isinstance(tower, str) else tower
        self._line = _Line(agent, agent.name, self._tower, "/ws/v1/vehicle", clock)
        self._world_moved = asyncio.Event()
        agent.inbox.start_aside = self._start_aside

    async def run(self, ready: asyncio.Event | None = None) -> None:
        """Until cancelled. The vehicle stays under control whatever becomes of the link.

        The first call to the tower waits a moment for `ready`, so that its hello names all sensors.
        """
        gc.set_threshold(*_COLLECTION_THRESHOLDS)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._control())
            tasks.create_task(self._plan())
            tasks.create_task(self._search())
            if ready:
                with suppress(TimeoutError):
                    await asyncio.wait_for(ready.wait(), _READY_WITHIN_S)
            tasks.create_task(self._line.stay_connected())
            if self._video:
                tasks.create_task(self._keep_filming(self._video))

    async def _control(self) -> None:
        pace = Pace(CONTROL_PERIOD_S)
        while True:
            self._agent.control(self._clock())
            if self._agent.should_greet_again:
                self._line.hang_up()  # only a new socket can carry another hello
            self._line.wake.set()
            self._world_moved.set()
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

    def _start_aside(self, work: Groundwork) -> Job:
        job = asyncio.get_running_loop().run_in_executor(None, work)
        job.add_done_callback(lambda _: self._line.wake.set())
        return job

    async def _keep_filming(self, video: VideoSender) -> None:
        """A failing camera or encoder costs the picture, and never the control."""
        name = f"The video of {self._agent.name}"
        line = _Line(video, name, self._tower, "/ws/v1/vehicle/video", self._clock)
        last_problem = ""
        with ThreadPoolExecutor(1, thread_name_prefix="video") as thread:
            while True:
                try:
                    async with asyncio.TaskGroup() as tasks:
                        tasks.create_task(line.stay_connected())
                        tasks.create_task(self._film(video, line, thread))
                except* Exception as errors:
                    if (problem := repr(errors.exceptions[0])) != last_problem:
                        _log.error("The video has failed: %s. Trying again.", problem)
                    last_problem = problem
                await asyncio.sleep(_CAMERA_RETRY_S)

    async def _film(self, video: VideoSender, line: "_Line", thread: ThreadPoolExecutor) -> None:
        while True:
            if shot := video.next_shot(self._clock()):
                encoded = await asyncio.wrap_future(thread.submit(shot.work))
                video.finish(shot, encoded, self._clock())
                line.wake.set()
                await asyncio.sleep(0)  # the frame must count as under way before the next is due
            else:
                line.wake.set()
                self._world_moved.clear()
                await self._world_moved.wait()


class _Endpoint(Protocol):
    def connect(self, now: float) -> None: ...

    def disconnect(self) -> None: ...

    def receive(self, frame: bytes, now: float) -> None: ...

    def poll(self, now: float) -> list[bytes]: ...


class _HungUpError(Exception):
    pass


class _Line:
    """Keeps one socket to the tower open for a core."""

    def __init__(
        self, core: _Endpoint, name: str, tower: TowerAccess, route: str, clock: Clock
    ) -> None:
        self._core, self._name, self._tower, self._clock = core, name, tower, clock
        self._url = socket_url(tower.url, route)
        self.wake = asyncio.Event()
        """Set it when the core may have something to write."""
        self._hanging_up = False

    def hang_up(self) -> None:
        self._hanging_up = True

    async def stay_connected(self) -> None:
        pause, last_problem = _RETRY_S[0], ""
        while True:
            try:
                async with open_socket(self._url, self._tower) as socket:
                    await self._converse(socket)
            except* _HungUpError:
                pause = 0.0
            except* (OSError, WebSocketException, BacklogError) as errors:
                refusal = refusal_in(errors.exceptions[0])
                problem = refusal or str(errors.exceptions[0]) or "the tower has fallen silent"
                if problem != last_problem and refusal:
                    _log.error("%s is refused by the tower: %s Trying again.", self._name, refusal)
                elif problem != last_problem:
                    _log.warning("No link to %s: %s. Trying again.", self._url, problem)
                longer = min(max(2 * pause, _RETRY_S[0]), _RETRY_S[1])
                pause = longer if problem == last_problem else _RETRY_S[0]
                last_problem = problem
            finally:
                self._core.disconnect()
            await asyncio.sleep(pause)

    async def _converse(self, socket: ClientConnection) -> None:
        async def read() -> None:
            for count in itertools.count(1):
                async with asyncio.timeout(_DEAD_AFTER_S):
                    frame = await socket.recv(decode=False)
                if count == 2:  # the first may be a refusal
                    _log.info("%s is connected to %s", self._name, self._url)
                self._core.receive(frame, self._clock())

        async def write() -> None:
            while not self._hanging_up:
                for frame in self._core.poll(self._clock()):
                    await socket.send(frame)
                await self.wake.wait()
                self.wake.clear()
            raise _HungUpError

        self._hanging_up = False
        self._core.connect(self._clock())
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(write())
            tasks.create_task(read())


def open_socket(url: str, tower: TowerAccess) -> connect:
    """Raises TokenError."""
    tls = (tower.tls or True) if url.startswith("wss:") else None
    # Our own acks are the heartbeat, and compression would only add latency.
    return connect(
        url,
        additional_headers=tower.headers(),
        ssl=tls,
        compression=None,
        ping_interval=None,
        close_timeout=0.5,
        max_size=MAX_FRAME_BYTES,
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
