"""The tower's routes."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, WebSocket

from farhelm_protocol import VehicleSummary
from farhelm_server.guard import SiteGuard
from farhelm_server.settings import TowerSettings
from farhelm_server.switchboard import Switchboard
from farhelm_server.tower import Tower
from farhelm_server.workstation import BUILT_PAGE, Workstation


def create_app(settings: TowerSettings, page: Path = BUILT_PAGE) -> FastAPI:
    """Every handler is a coroutine, so that the core is only ever touched from the event loop."""
    tower = Tower(settings)
    switchboard = Switchboard(tower)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        clock = asyncio.create_task(switchboard.keep_time())
        yield
        clock.cancel()

    app = FastAPI(
        title="Farhelm tower",
        version=version("farhelm"),
        lifespan=lifespan,
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # FastAPI's documentation pages load their scripts from a CDN
        redoc_url=None,
    )
    app.add_middleware(SiteGuard, allowed_hosts=settings.allowed_hosts)

    @app.get("/healthz")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.get("/api/v1/vehicles")
    async def vehicles() -> list[VehicleSummary]:
        return tower.fleet(time.monotonic()).vehicles

    @app.websocket("/ws/v1/vehicle")
    async def vehicle_socket(socket: WebSocket) -> None:
        await switchboard.serve(socket, "vehicle")

    @app.websocket("/ws/v1/operator")
    async def operator_socket(socket: WebSocket) -> None:
        await switchboard.serve(socket, "operator")

    @app.websocket("/ws/v1/vehicle/video")
    async def vehicle_video_socket(socket: WebSocket) -> None:
        await switchboard.serve(socket, "vehicle_video")

    @app.websocket("/ws/v1/operator/video")
    async def operator_video_socket(socket: WebSocket) -> None:
        await switchboard.serve(socket, "operator_video")

    @app.websocket("/{path:path}")
    async def unknown_socket(socket: WebSocket) -> None:
        await socket.close()  # the page's mount below fails on anything but HTTP

    app.mount("/", Workstation(page))
    return app
