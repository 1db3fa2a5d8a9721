"""The routes under /api/v1/drives."""

import asyncio
import contextlib
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, BinaryIO

from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import BaseModel
from starlette.requests import ClientDisconnect
from starlette.responses import FileResponse
from starlette.types import Receive, Scope, Send

from farhelm_protocol.recording.container import MAX_DURATION_S
from farhelm_protocol.recording.entries import RecordingError
from farhelm_protocol.recording.reader import Recording
from farhelm_server.audit.log import AuditLog
from farhelm_server.identity import Identity
from farhelm_server.network.access import address_of, at_least
from farhelm_server.recordings.library import Drive
from farhelm_server.recordings.playback import Playback, packed_stretch
from farhelm_server.recordings.service import Recordings
from farhelm_server.recordings.shared import UnreachableError

DRIVES_PATH = "/api/v1/drives"
MAX_UPLOAD_BYTES = 256 * 1024 * 1024
MAX_STRETCH_S = 30.0
UPLOAD_SILENCE_S = 30.0


class DrivePage(BaseModel):
    drives: list[Drive]
    total: int
    """Of those that match."""


class Mark(BaseModel):
    at_s: float
    kind: str
    text: str


class DriveDetail(Drive):
    marks: list[Mark]
    """Its incidents."""


class _PassingFile(FileResponse):
    """Deleted once it is sent, or the sending has failed."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            Path(self.path).unlink(missing_ok=True)


def drive_routes(recordings: Recordings, audit: AuditLog) -> APIRouter:
    routes = APIRouter(prefix=DRIVES_PATH)
    playback, uploading = Playback(recordings), asyncio.Lock()

    def find(drive_id: str) -> Drive:
        if drive := recordings.drives().get(drive_id):
            return drive
        raise HTTPException(404, "There is no such drive. Retention may have deleted it.")

    def note(action: str, drive: Drive, who: Identity, request: Request) -> None:
        source = address_of(request)
        audit.record(
            action, actor=who.name or "", subject=drive.vehicle, detail=drive.id, source=source
        )

    @routes.get("", dependencies=[at_least("viewer")])
    async def drives(
        search: Annotated[str, Query(max_length=200)] = "",
        vehicle: Annotated[str | None, Query(max_length=64)] = None,
        incidents: bool = False,
        offset: Annotated[int, Query(ge=0)] = 0,
        limit: Annotated[int, Query(ge=1, le=500)] = 100,
    ) -> DrivePage:
        """The newest first. All words of `search` must occur. `incidents` asks for at least one."""
        words = search.casefold().split()
        found = [
            each
            for each in recordings.drives().values()
            if vehicle in (None, each.vehicle)
            and (each.incidents or not incidents)
            and _mentions(each, words)
        ]
        found.sort(key=lambda each: -each.started_at)
        return DrivePage(drives=found[offset : offset + limit], total=len(found))

    @routes.get("/{drive_id}", dependencies=[at_least("viewer")])
    async def detail(drive_id: str) -> DriveDetail:
        drive = find(drive_id)

        def describe(recording: Recording) -> DriveDetail:
            marks = [Mark(at_s=at_s, **each.model_dump()) for at_s, each in recording.incidents]
            fields = drive.model_dump(exclude={"duration_s"})
            return DriveDetail(**fields, duration_s=recording.duration_s, marks=marks)

        with _explained():
            return await playback.read(drive, describe)

    @routes.get("/{drive_id}/frames", dependencies=[at_least("viewer")], response_class=Response)
    async def frames(
        drive_id: str,
        from_s: Annotated[float, Query(ge=0, le=MAX_DURATION_S)] = 0.0,
        seconds: Annotated[float, Query(gt=0, le=MAX_STRETCH_S)] = 5.0,
        lead_in: bool = False,
    ) -> Response:
        """A stretch for the workstation to play. `lead_in` adds all that shows at its start."""
        with _explained():
            rows = await playback.read(
                find(drive_id), lambda each: packed_stretch(each, from_s, from_s + seconds, lead_in)
            )
        return Response(rows, media_type="application/msgpack")

    @routes.get("/{drive_id}/mcap", response_class=FileResponse)
    async def download(
        drive_id: str, request: Request, who: Annotated[Identity, at_least("viewer")]
    ) -> Response:
        drive = find(drive_id)
        with _explained():
            path, is_copy = await playback.finished_file(drive)
        note("drive_downloaded", drive, who, request)
        return (_PassingFile if is_copy else FileResponse)(
            path,
            media_type="application/octet-stream",
            filename=f"{drive.id}.mcap",
        )

    @routes.post("", status_code=201)
    async def upload(request: Request, who: Annotated[Identity, at_least("supervisor")]) -> Drive:
        """The body is an MCAP file from a black box, `farhelm run --record` or another tower."""
        if uploading.locked():
            raise HTTPException(429, "Another file is being uploaded. Try again in a moment.")
        async with uploading:
            with _explained(), contextlib.ExitStack() as tidying:
                free = shutil.disk_usage(recordings.library.folder).free
                if free < recordings.settings.spare_bytes + 2 * _announced_bytes(request):
                    raise HTTPException(507, "The tower's disk is too full for this file.")
                received, mended = playback.scratch_file(), playback.scratch_file()
                for path in (received, mended):
                    tidying.callback(path.unlink, missing_ok=True)
                file = tidying.enter_context(received.open("w+b"))
                await _receive(request, file)
                uploader = who.name or "anyone"
                drive = await asyncio.to_thread(recordings.library.take_in, file, mended, uploader)
        note("drive_uploaded", drive, who, request)
        return drive

    return routes


def _mentions(drive: Drive, words: list[str]) -> bool:
    if not words:
        return True
    parts = (drive.id, drive.vehicle, drive.mission, drive.outcome, drive.verdict, drive.source)
    text = " ".join([*filter(None, parts), *drive.operators, *drive.modes]).casefold()
    return all(word in text for word in words)


def _announced_bytes(request: Request) -> int:
    return min(int(request.headers.get("content-length", 0)), MAX_UPLOAD_BYTES + 1)


async def _receive(request: Request, file: BinaryIO) -> None:
    too_large = HTTPException(413, f"A file may have {MAX_UPLOAD_BYTES >> 20} MiB at most.")
    if _announced_bytes(request) > MAX_UPLOAD_BYTES:
        raise too_large
    pieces = request.stream()
    try:
        while piece := await asyncio.wait_for(anext(pieces), UPLOAD_SILENCE_S):
            if file.tell() + len(piece) > MAX_UPLOAD_BYTES:
                raise too_large
            await asyncio.to_thread(file.write, piece)
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "The upload broke off.") from None


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except RecordingError as error:
        raise HTTPException(422, str(error)) from error
    except UnreachableError as error:
        raise HTTPException(503, str(error)) from error
    except FileNotFoundError as error:
        raise HTTPException(404, "The drive's file has been deleted.") from error
    except OSError as error:
        raise HTTPException(507, f"The tower's disk fails: {error.strerror}.") from error
