"""The two servers, each for a process of its own. They send their port, and serve until ended."""

import socket
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path

import uvicorn
from fastapi import FastAPI, WebSocket

import farhelm_cli  # noqa: F401 - both run with the command's setting of the garbage collector
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings


def tower(pipe: Connection) -> None:
    with tempfile.TemporaryDirectory() as folder:
        server = TowerServer(TowerSettings(data_dir=Path(folder)), port=0)
        pipe.send(server.port)
        server.run()


def bare_relay(pipe: Connection) -> None:
    """Passes each frame to the other end unread, on the tower's own uvicorn settings."""
    app, ends = FastAPI(), dict[tuple[str, bool], WebSocket]()

    @app.websocket("/ws/v1/{role}")
    async def relay(end: WebSocket, role: str, vehicle: str) -> None:
        await end.accept()
        ends[vehicle, role == "vehicle"] = end
        async for frame in end.iter_bytes():
            if other := ends.get((vehicle, role != "vehicle")):
                await other.send_bytes(frame)
        del ends[vehicle, role == "vehicle"]

    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    pipe.send(listener.getsockname()[1])
    config = uvicorn.Config(
        app,
        ws="websockets-sansio",
        ws_per_message_deflate=False,
        ws_ping_interval=None,
        log_level="critical",
    )
    uvicorn.Server(config).run(sockets=[listener])
