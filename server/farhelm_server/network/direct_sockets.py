"""uvicorn's WebSocket, with a short way for binary frames.

Through ASGI each frame costs two task switches and two system calls besides its own, which is more
than the tower spends on it. The handshake, the routes' guards and closing still go through ASGI.
"""

from collections.abc import Callable
from typing import Any, cast

from starlette.requests import HTTPConnection
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.http11 import Request
from websockets.protocol import State

_EXTENSION = "farhelm.direct"
FRAMES_PER_TURN = 32
"""The rest of a burst queues for the route's task, which lets other sockets in between."""


class DirectSocket(WebSocketsSansIOProtocol):
    take: Callable[[bytes], None] | None = None
    """Gets binary frames at once, unless earlier frames are still queued for the route."""
    _taken = 0

    @staticmethod
    def of(connection: HTTPConnection) -> "DirectSocket":
        return cast("DirectSocket", connection.scope["extensions"][_EXTENSION])

    @property
    def unsent_bytes(self) -> int:
        return self.transport.get_write_buffer_size()

    def write(self, frame: bytes) -> None:
        """Never waits. After either end has begun to close, it does nothing."""
        if self.conn.state is State.OPEN and not self.transport.is_closing():
            self.conn.send_binary(frame)
            self.transport.write(b"".join(self.conn.data_to_send()))

    def handle_connect(self, event: Request) -> None:
        super().handle_connect(event)
        if not self.close_sent:
            cast("dict[str, Any]", self.scope["extensions"])[_EXTENSION] = self

    def data_received(self, data: bytes) -> None:
        self._taken = 0
        super().data_received(data)

    def send_receive_event_to_app(self) -> None:
        queued = self.read_paused or self.close_sent or self._taken >= FRAMES_PER_TURN
        if self.take is None or queued or self.curr_msg_data_type != "bytes":
            super().send_receive_event_to_app()
            return
        frame, self.frames = b"".join(self.frames), []
        self._taken += 1
        self.take(frame)
