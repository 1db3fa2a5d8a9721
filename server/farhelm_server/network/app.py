"""The tower's routes."""

import time
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request, Response, WebSocket
from fastapi.exceptions import RequestValidationError
from starlette.responses import JSONResponse

from farhelm_protocol import QueuedHelp, VehicleSummary
from farhelm_server.accounts.gate import Gate
from farhelm_server.accounts.routes import account_routes
from farhelm_server.audit.routes import audit_routes
from farhelm_server.backend.interface import BackendError
from farhelm_server.metrics import CONTENT_TYPE
from farhelm_server.network.access import NoSignIn, at_least, identity_of
from farhelm_server.network.guard import BodyLimit, PrivateAnswers, SiteGuard
from farhelm_server.network.workstation import BUILT_PAGE, Workstation
from farhelm_server.recordings.routes import DRIVES_PATH, drive_routes
from farhelm_server.services import Services


def create_app(services: Services, page: Path = BUILT_PAGE) -> FastAPI:
    """Every handler is a coroutine, so that the core is only ever touched from the event loop."""
    settings, tower, switchboard = services.settings, services.tower, services.switchboard
    app = FastAPI(
        title="Farhelm tower",
        version=version("farhelm"),
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # FastAPI's documentation pages load their scripts from a CDN
        redoc_url=None,
    )
    # A request passes these from the last to the first.
    app.add_middleware(BodyLimit, uploads=(DRIVES_PATH,))
    if settings.sign_in:
        app.add_middleware(Gate, services.keyring, services.audit, settings.vehicle_certificates)
    else:
        app.add_middleware(NoSignIn)
    app.add_middleware(SiteGuard, allowed_hosts=settings.allowed_hosts)
    app.add_middleware(PrivateAnswers)
    app.include_router(account_routes(services))
    app.include_router(audit_routes(services.audit))
    app.include_router(drive_routes(services.recordings, services.audit))

    @app.exception_handler(BackendError)
    async def unavailable(_: Request, error: BackendError) -> Response:
        return JSONResponse({"detail": f"The tower cannot do this: {error}."}, 503)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        # FastAPI's own answer quotes the input, which may be a password.
        first = error.errors()[0]
        return JSONResponse({"detail": f"{'.'.join(map(str, first['loc']))}: {first['msg']}"}, 422)

    @app.get("/healthz")
    async def health(response: Response) -> dict[str, str]:
        if halt := tower.halt:
            response.status_code = 503
            return {"status": halt.code}
        return {"status": "ok"}

    @app.get("/metrics", dependencies=[at_least("viewer")], response_class=Response)
    async def metrics() -> Response:
        return Response(services.metrics.text(), media_type=CONTENT_TYPE)

    @app.get("/api/v1/vehicles", dependencies=[at_least("viewer")])
    async def vehicles() -> list[VehicleSummary]:
        return tower.fleet(time.monotonic()).vehicles

    @app.get("/api/v1/queue", dependencies=[at_least("viewer")])
    async def queue() -> list[QueuedHelp]:
        return tower.fleet(time.monotonic()).queue

    @app.websocket("/ws/v1/vehicle")
    async def vehicle_socket(socket: WebSocket) -> None:
        await switchboard.serve(socket, "vehicle", identity_of(socket))

    @app.websocket("/ws/v1/operator")
    async def operator_socket(socket: WebSocket) -> None:
        await switchboard.serve(socket, "operator", identity_of(socket))

    @app.websocket("/ws/v1/vehicle/video")
    async def vehicle_video_socket(socket: WebSocket) -> None:
        await switchboard.serve(socket, "vehicle_video", identity_of(socket))

    @app.websocket("/ws/v1/operator/video")
    async def operator_video_socket(socket: WebSocket) -> None:
        await switchboard.serve(socket, "operator_video", identity_of(socket))

    @app.websocket("/{path:path}")
    async def unknown_socket(socket: WebSocket) -> None:
        await socket.close()  # the page's mount below fails on anything but HTTP

    app.mount("/", Workstation(page))
    return app
