"""An examination on a real socket."""

import asyncio
import contextlib
import secrets
import socket
import time
from collections.abc import Callable
from http import HTTPStatus

from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.http11 import Request, Response

from farhelm_server.conformance.examination import Examination
from farhelm_server.conformance.probe import HangUp
from farhelm_server.network.ports import MAX_SOCKET_FRAME_BYTES

ROUTE = "/ws/v1/vehicle"
_TICK_S = 0.01
_TRY_AGAIN_LATER = 1013
_WRITE_LIMIT_S = 1.0


class Listener:
    """Takes one vehicle at a time."""

    def __init__(self, examination: Examination, token: str | None = None) -> None:
        """Without a token any vehicle is taken, which is only for loopback."""
        self._examination, self._token = examination, token
        self._vehicle: ServerConnection | None = None
        self.wrong_route: str | None = None
        """The last that was asked for, the video's aside."""

    async def run(self, port: socket.socket, wait_s: float, on_tick: Callable[[], None]) -> None:
        """Until the examination has finished, or no vehicle has come within `wait_s`."""
        examination, deadline = self._examination, time.monotonic() + wait_s
        async with serve(
            self._converse,
            sock=port,
            process_request=self._check_route,
            compression=None,
            ping_interval=None,
            close_timeout=_WRITE_LIMIT_S,
            max_size=MAX_SOCKET_FRAME_BYTES,
        ):
            try:
                while not examination.finished and (
                    examination.probe.sockets or time.monotonic() < deadline
                ):
                    await self._write(examination.poll(time.monotonic()))
                    on_tick()
                    await asyncio.sleep(_TICK_S)
            finally:
                # Interrupted or not, the vehicle is never left moving.
                examination.halt()
                await self._write(examination.probe.outbox)

    def _check_route(self, connection: ServerConnection, request: Request) -> Response | None:
        shown = " ".join(request.headers.get_all("Authorization")).encode(errors="replace")
        if self._token and not secrets.compare_digest(shown, f"Bearer {self._token}".encode()):
            text = "Give the token that `farhelm check-vehicle` has printed.\n"
            return connection.respond(HTTPStatus.UNAUTHORIZED, text)
        path = request.path.partition("?")[0]
        if path == ROUTE and self._examination.probe.accepting:
            return None
        if path == ROUTE:
            return connection.respond(HTTPStatus.SERVICE_UNAVAILABLE, "Try again.\n")
        if path != f"{ROUTE}/video":
            self.wrong_route = path
        return connection.respond(HTTPStatus.NOT_FOUND, f"Only {ROUTE} is checked.\n")

    async def _converse(self, connection: ServerConnection) -> None:
        if self._vehicle:
            await connection.close(_TRY_AGAIN_LATER, "Another vehicle is being checked.")
            return
        self._vehicle = connection
        self._examination.open()
        with contextlib.suppress(ConnectionClosed):
            async for frame in connection:
                if self._vehicle is connection:
                    self._examination.receive(frame, time.monotonic())
                await asyncio.sleep(0)  # a flood must not starve the checks
        self._part_with(connection)

    async def _write(self, due: list[bytes | HangUp]) -> None:
        if (vehicle := self._vehicle) is None:
            return
        try:
            for item in due:
                if isinstance(item, HangUp):
                    self._part_with(vehicle)
                    await vehicle.close(*item)
                else:
                    await asyncio.wait_for(vehicle.send(item), _WRITE_LIMIT_S)
        except (ConnectionClosed, TimeoutError):
            self._part_with(vehicle)
            vehicle.transport.abort()

    def _part_with(self, connection: ServerConnection) -> None:
        if self._vehicle is connection:
            self._vehicle = None
            self._examination.closed()
