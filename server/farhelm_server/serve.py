"""The tower on a TCP port, in the foreground or on a thread of its own."""

import asyncio
import contextlib
import ipaddress
import socket
import threading
import time
from typing import Self

import uvicorn

from farhelm_protocol import MAX_FRAME_BYTES
from farhelm_server.app import create_app
from farhelm_server.services import Services
from farhelm_server.settings import TowerSettings

MAX_SOCKET_FRAME_BYTES = 4 * MAX_FRAME_BYTES
"""An oversized frame is refused up to this size. A larger one closes its socket unread."""
SHUTDOWN_S = 2


class _Server(uvicorn.Server):
    """Starts the tower's parts before it listens, and stops the vehicles before it hangs up."""

    def __init__(self, config: uvicorn.Config, services: Services) -> None:
        super().__init__(config)
        self._services = services
        self._parts = contextlib.AsyncExitStack()

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await self._parts.enter_async_context(self._services.running())
        await super().startup(sockets)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        async with self._parts:
            winding_down = asyncio.create_task(self._services.switchboard.wind_down())
            while not (winding_down.done() or self.force_exit):
                await asyncio.wait([winding_down], timeout=0.1)
            winding_down.cancel()
            await super().shutdown(sockets)


class TowerServer:
    def __init__(self, settings: TowerSettings, host: str = "127.0.0.1", port: int = 8000) -> None:
        """Binds at once; port 0 picks a free one. Raises OSError if the address cannot be had."""
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._listener = socket.create_server((host, port), family=family)
        # Accepted sockets inherit this. Without it, small frames wait up to 40 ms for company.
        self._listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        bound, self.port = self._listener.getsockname()[:2]
        address = ipaddress.ip_address(bound)
        self.loopback_only = address.is_loopback
        if address.is_unspecified:
            host = "::1" if family == socket.AF_INET6 else "127.0.0.1"
        elif host not in (bound, "localhost"):
            settings = settings.model_copy(
                update={"allowed_hosts": (*settings.allowed_hosts, host)}
            )
        self.url = f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"
        self.services = Services(settings)
        config = uvicorn.Config(
            create_app(self.services),
            ws="websockets-sansio",
            ws_max_size=MAX_SOCKET_FRAME_BYTES,
            ws_per_message_deflate=False,  # tiles are compressed already, and it costs latency
            ws_ping_interval=None,  # pings would close a link that is only stalled
            lifespan="off",
            log_config=None,
            log_level="warning",
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=SHUTDOWN_S,
        )
        self._server = _Server(config, self.services)
        self._thread = threading.Thread(target=self.run, name="tower", daemon=True)

    def run(self) -> None:
        """Serve until interrupted. Raises BackendError if NATS cannot be reached at first."""
        with self._listener, contextlib.suppress(KeyboardInterrupt):
            self._server.run(sockets=[self._listener])

    def __enter__(self) -> Self:
        """Serve in the background. Raises RuntimeError if the server fails to start."""
        self._thread.start()
        while not self._server.started:
            if not self._thread.is_alive():
                raise RuntimeError("The tower did not start.")
            time.sleep(0.005)
        return self

    def __exit__(self, *_: object) -> None:
        self._server.should_exit = True
        self._thread.join()
