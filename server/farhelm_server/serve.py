"""The tower on a TCP port, in the foreground or on a thread of its own."""

import asyncio
import contextlib
import ipaddress
import socket
import ssl
import threading
import time
from collections.abc import Callable
from typing import Self

import uvicorn

from farhelm_server.accounts.client_certificates import CertifiedSockets
from farhelm_server.network.app import create_app
from farhelm_server.network.ports import MAX_SOCKET_FRAME_BYTES, authority, listen
from farhelm_server.services import Services
from farhelm_server.settings import TowerSettings

SHUTDOWN_S = 2


class _Server(uvicorn.Server):
    """Starts the tower's parts before it listens, and stops the vehicles before it hangs up."""

    def __init__(self, config: uvicorn.Config, services: Services) -> None:
        super().__init__(config)
        self._services = services
        self._parts = contextlib.AsyncExitStack()
        self.on_ready: Callable[[], None] = lambda: None

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await self._parts.enter_async_context(self._services.running())
        await super().startup(sockets)
        self.on_ready()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        async with self._parts:
            winding_down = asyncio.create_task(self._services.switchboard.wind_down())
            while not (winding_down.done() or self.force_exit):
                await asyncio.wait([winding_down], timeout=0.1)
            winding_down.cancel()
            await super().shutdown(sockets)


class TowerServer:
    def __init__(
        self,
        settings: TowerSettings,
        host: str = "127.0.0.1",
        port: int = 8000,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        """Binds at once; port 0 picks a free one.

        Raises OSError if the address cannot be had, ValueError if it needs a sign-in that the
        settings lack, and BackendError.
        """
        self._listener = listen(host, port)
        bound, self.port = self._listener.getsockname()[:2]
        address = ipaddress.ip_address(bound)
        self.loopback_only = address.is_loopback
        if not (settings.sign_in or self.loopback_only):
            self._listener.close()
            raise ValueError(f"a tower without sign-in listens only on loopback, not on {host}")
        if address.is_unspecified:
            host = "::1" if address.version == 6 else "127.0.0.1"
        elif host not in (bound, "localhost"):
            settings = settings.model_copy(
                update={"allowed_hosts": (*settings.allowed_hosts, host)}
            )
        self.url = f"{'https' if tls else 'http'}://{authority(host, self.port)}"
        try:
            self.services = Services(settings)
        except BaseException:
            self._listener.close()
            raise
        config = uvicorn.Config(
            create_app(self.services),
            ssl_context_factory=(lambda *_: tls) if tls else None,
            proxy_headers=bool(settings.trusted_proxies),
            forwarded_allow_ips=list(settings.trusted_proxies),
            ws=CertifiedSockets,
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

    def run(self, on_ready: Callable[[], None] = lambda: None) -> None:
        """Serve until interrupted. Raises BackendError if the store cannot be used at first."""
        self._server.on_ready = on_ready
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
