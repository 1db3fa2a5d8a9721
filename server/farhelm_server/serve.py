"""The tower on a TCP port, in the foreground or on a thread of its own."""

import contextlib
import ipaddress
import socket
import threading
import time
from typing import Self

import uvicorn

from farhelm_protocol import MAX_FRAME_BYTES
from farhelm_server.app import create_app
from farhelm_server.settings import TowerSettings

MAX_SOCKET_FRAME_BYTES = 4 * MAX_FRAME_BYTES
"""An oversized frame is refused up to this size. A larger one closes its socket unread."""
SHUTDOWN_S = 2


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
        config = uvicorn.Config(
            create_app(settings),
            ws="websockets-sansio",
            ws_max_size=MAX_SOCKET_FRAME_BYTES,
            ws_per_message_deflate=False,  # tiles are compressed already, and it costs latency
            ws_ping_interval=None,  # pings would close a link that is only stalled
            lifespan="on",
            log_config=None,
            log_level="warning",
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=SHUTDOWN_S,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self.run, name="tower", daemon=True)

    def run(self) -> None:
        """Serve until interrupted."""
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
