"""The parts of recording, put together, and the housekeeping that runs beside them."""

import asyncio
import contextlib
import logging
import secrets
import shutil
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path

from farhelm_server.backend.interface import Backend, BackendError
from farhelm_server.backend.nats_backend import NatsBackend
from farhelm_server.recordings.library import Drive, Library
from farhelm_server.recordings.recorder import Recorder
from farhelm_server.recordings.scribe import Scribe, Take
from farhelm_server.recordings.settings import RecordingSettings
from farhelm_server.recordings.shared import SharedDrives
from farhelm_server.tasks import end

FOLDER_NAME = "recordings"
_TEND_S = 0.25
_SHARE_S = 0.5
_TRIM_S = 2.0
_MEND_S = 20.0
_LAST_SHARE_S = 1.5

Alert = Callable[[str, str | None], None]

log = logging.getLogger(__name__)


class Recordings:
    def __init__(
        self, settings: RecordingSettings, data_dir: Path | None, backend: Backend
    ) -> None:
        """Without a folder, recordings go to a temporary one, which is removed at the end."""
        self.settings, self._temporary = settings, data_dir is None
        scratch = f"farhelm-{secrets.token_hex(8)}"
        folder = data_dir / FOLDER_NAME if data_dir else Path(tempfile.gettempdir(), scratch)
        self.scratch = folder / "scratch"
        """For uploads, downloads and other towers' drives. It is emptied at each start."""
        self.library = Library(folder, settings)
        self._scribe = Scribe(settings)
        self.recorder = Recorder(settings, self._scribe)
        self.shared = SharedDrives(backend, settings) if isinstance(backend, NatsBackend) else None
        self._trimmed_at = self._mended_at = 0.0

    def own(self) -> dict[str, Drive]:
        """Those with a file here, under way or not."""
        takes = list(self._scribe.takes.values())  # first, as they move into the library
        return {each.id: each for each in map(_drive_of, takes) if each} | self.library.drives

    def drives(self) -> dict[str, Drive]:
        return (self.shared.listed() if self.shared else {}) | self.own()

    @contextlib.asynccontextmanager
    async def running(self, alert: Alert) -> AsyncIterator[None]:
        """Raises BackendError on entry if the folder cannot be used."""
        folder = self.library.folder
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=not self._temporary)
            shutil.rmtree(self.scratch, ignore_errors=True)
            strays = await asyncio.to_thread(self.library.load)
        except OSError as error:
            raise BackendError(f"cannot keep recordings in {folder}: {error.strerror}") from error
        self._scribe.start(folder)
        stopping = asyncio.Event()

        async def tend() -> None:
            self.recorder.tend(time.monotonic())
            alert("recording_failed", self._scribe.trouble)
            alert("recording_unshared", self.shared.trouble if self.shared else None)

        async def keep_house() -> None:
            while strays and not stopping.is_set():
                await asyncio.to_thread(self.library.adopt, strays.pop(0))
            await self._keep_house()

        tending, housekeeping, sharing = (
            asyncio.create_task(_repeat(chore, period_s, stopping))
            for chore, period_s in ((tend, _TEND_S), (keep_house, _TEND_S), (self._share, _SHARE_S))
        )
        try:
            yield
        finally:
            stopping.set()
            await end(sharing)
            await asyncio.wait([tending, housekeeping])
            self.recorder.end_all()
            await asyncio.to_thread(self._scribe.stop)
            await self._keep_house()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._share(), _LAST_SHARE_S)
            shutil.rmtree(folder if self._temporary else self.scratch, ignore_errors=True)

    async def _keep_house(self) -> None:
        library, now = self.library, time.monotonic()
        for take in [each for each in self._scribe.takes.values() if each.closed]:
            await asyncio.to_thread(self._shelve, take)
            del self._scribe.takes[take.id]
        if now - self._trimmed_at > _TRIM_S:
            self._trimmed_at = now
            takes = list(self._scribe.takes.values())
            open_bytes = sum(each.size_bytes for each in takes)
            with contextlib.suppress(OSError):  # the scribe reports a failing disk
                await asyncio.to_thread(library.trim, open_bytes)
            if open_bytes > self.settings.keep_bytes / 2:
                max(takes, key=lambda each: each.size_bytes).spent = True
        if now - self._mended_at > _MEND_S and not self._scribe.trouble:
            self._mended_at = now
            for drive_id in list(library.unfinished):
                await asyncio.to_thread(library.adopt, drive_id)

    def _shelve(self, take: Take) -> None:
        with contextlib.suppress(OSError):
            if take.summary:
                self.library.add(take.id, take.summary, time.time())
            elif take.size_bytes:
                self.library.adopt(take.id)
            else:
                self.library.path_of(take.id).unlink()  # not even its opening was written

    async def _share(self) -> None:
        if self.shared:
            await self.shared.tend(self.own(), self.library.path_of)


def _drive_of(take: Take) -> Drive | None:
    summary = take.summary
    if summary is None:
        return None
    # The final size is known only to the library.
    fields = summary.model_dump(exclude={"outcome"})
    return Drive(**fields, id=take.id, size_bytes=take.size_bytes, added_at=time.time())


async def _repeat(
    chore: Callable[[], Awaitable[None]], period_s: float, stopping: asyncio.Event
) -> None:
    while not stopping.is_set():
        try:
            await chore()
        except Exception:
            log.exception("The recordings' housekeeping failed")
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(stopping.wait(), period_s)
