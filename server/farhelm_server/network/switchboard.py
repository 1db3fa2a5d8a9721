"""Runs the tower's core on real sockets and the real clock, all on one event loop."""

import asyncio
import contextlib
import itertools
import logging
import time
from functools import partial

from fastapi import WebSocket, WebSocketDisconnect

from farhelm_server.core.tower import Close, CloseCode, Role, Tower
from farhelm_server.identity import Identity
from farhelm_server.network.direct_sockets import FRAMES_PER_TURN, DirectSocket

SHAPED_TICK_S = 0.004
"""A shaped frame leaves on a tick, so the tick adds to the delay that was asked for."""
MAX_UNSENT_BYTES = 4 * 1024 * 1024
"""Well above the send window: only a peer that acknowledges without reading gets here."""
GOODBYE_S = 2.0
"""How long a closing socket gets to take its last frames."""
WIND_DOWN_S = 6.0
"""With the closing of the sockets, less than the 10 s that Docker allows."""

log = logging.getLogger(__name__)


class _Line:
    """One socket. Writing never waits, so a stuck one holds up no other."""

    def __init__(self, socket: WebSocket, deadline: asyncio.Timeout) -> None:
        self.direct = DirectSocket.of(socket)
        self._socket = socket
        self._deadline = deadline
        self._closing: asyncio.Task[None] | None = None

    def put(self, item: bytes | Close) -> None:
        if self._closing:
            return
        if isinstance(item, bytes):
            if self.direct.unsent_bytes + len(item) <= MAX_UNSENT_BYTES:
                self.direct.write(item)
                return
            item = Close(CloseCode.BACKLOG, "The socket is not being read.")
        self._deadline.reschedule(asyncio.get_running_loop().time() + GOODBYE_S)
        self._closing = asyncio.create_task(self._close(item))

    def finish(self) -> None:
        self.direct.take = None
        if self._closing:
            self._closing.cancel()
        if self._deadline.expired():
            self.direct.transport.abort()  # closing would wait for ever to be rid of the backlog

    async def _close(self, close: Close) -> None:
        # Starlette raises RuntimeError for a close that follows the peer's.
        with contextlib.suppress(WebSocketDisconnect, RuntimeError):
            await self._socket.close(int(close.code), close.short_reason)


class Switchboard:
    def __init__(self, tower: Tower) -> None:
        self._tower = tower
        self._lines: dict[int, _Line] = {}
        self._flush_due = False

    async def keep_time(self) -> None:
        """Poll the core until cancelled."""
        shaped = self._tower.settings.shapes_links
        self._tower.errands.wake = self._flush_soon
        while True:
            tick_s = self._tower.poll_interval_s
            await asyncio.sleep(min(tick_s, SHAPED_TICK_S) if shaped and self._lines else tick_s)
            try:
                self._deliver(self._tower.poll(time.monotonic()))
            except Exception:
                # Without this loop every vehicle would lose its heartbeat.
                log.exception("The tower's poll failed")

    async def serve(self, socket: WebSocket, role: Role, identity: Identity) -> None:
        """Carry one socket until either end closes it."""
        await socket.accept()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(None) as deadline:
                connection = self._tower.open(role, time.monotonic(), identity)
                line = self._lines[connection] = _Line(socket, deadline)
                line.direct.take = partial(self._take, connection)
                try:
                    await self._read(socket, connection)
                finally:
                    line.finish()
                    del self._lines[connection]
                    self._tower.closed(connection, time.monotonic())

    async def wind_down(self) -> None:
        """Stop the vehicles, and wait until they stand so that operators and recordings see it."""
        self._tower.wind_down(time.monotonic())
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(WIND_DOWN_S):
                while not self._tower.is_wound_down(time.monotonic()):
                    await asyncio.sleep(self._tower.poll_interval_s)

    def _flush_soon(self) -> None:
        def flush() -> None:
            self._flush_due = False
            self._deliver(self._tower.flush(time.monotonic()))

        if not self._flush_due:
            self._flush_due = True
            asyncio.get_running_loop().call_soon(flush)

    async def _read(self, socket: WebSocket, connection: int) -> None:
        for count in itertools.count(1):
            if (event := await socket.receive())["type"] != "websocket.receive":
                return
            frame = event.get("bytes")
            self._take(connection, event["text"] if frame is None else frame)
            # Buffered frames arrive without a pause. With shorter turns than the others get, a
            # socket that has fallen behind on a busy tower would never catch up.
            if count % FRAMES_PER_TURN == 0:
                await asyncio.sleep(0)

    def _take(self, connection: int, frame: bytes | str) -> None:
        now = time.monotonic()
        self._tower.receive(connection, frame, now)
        self._deliver(self._tower.flush(now))

    def _deliver(self, output: list[tuple[int, bytes | Close]]) -> None:
        for connection, item in output:
            self._lines[connection].put(item)
