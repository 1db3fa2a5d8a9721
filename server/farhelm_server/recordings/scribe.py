"""Writes the recordings on a thread of its own. The event loop only appends to a bounded queue."""

import logging
import math
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from farhelm_protocol.recording.entries import Heading, Item, new_id
from farhelm_protocol.recording.finishing import SUFFIX
from farhelm_protocol.recording.giving_way import give_way
from farhelm_protocol.recording.incidents import IncidentFinder
from farhelm_protocol.recording.summary import Summary
from farhelm_protocol.recording.writer import RecordingWriter
from farhelm_server.recordings.settings import RecordingSettings

_ROUND_S = 0.1
_ITEM_BYTES = 1024
"""What a decoded message costs, on top of its frame's size."""

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Take:
    """One file of a drive."""

    id: str
    heading: Heading
    began: float
    spent: bool = False
    """It is full or has failed, so the drive should go on in another."""
    failed: bool = False
    summary: Summary | None = None
    size_bytes: int = 0
    """Both as of the last flush."""
    closed: bool = False
    finder: IncidentFinder = field(default_factory=IncidentFinder)


class Scribe:
    def __init__(self, settings: RecordingSettings) -> None:
        self._settings = settings
        self.takes: dict[str, Take] = {}
        """Until whoever catalogues a closed one removes it."""
        self._folder: Path | None = None
        self._jobs: deque[tuple[Take, Callable[[], None], int]] = deque()
        # Each thread counts in a variable of its own, so that neither needs a lock.
        self._queued_bytes = self._written_bytes = 0
        self._writers: dict[Take, RecordingWriter] = {}
        self._trouble, self._trouble_at = "", -math.inf
        self._flushed_at = -math.inf
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_working, name="scribe", daemon=True)

    @property
    def trouble(self) -> str | None:
        """Why drives are not being recorded. It outlasts a retry, so that it does not flicker."""
        lately = time.monotonic() - self._trouble_at < 1.5 * self._settings.retry_s
        return self._trouble if lately else None

    def start(self, folder: Path) -> None:
        self._folder = folder
        self._thread.start()

    def stop(self) -> None:
        """Blocks until all is written."""
        self._stopping.set()
        self._thread.join()

    def begin(self, vehicle: str, opening: list[Item], now: float) -> Take | None:
        """None while nothing can be written."""
        paused = time.monotonic() - self._trouble_at < self._settings.retry_s
        if paused or self._folder is None or not self._has_room():
            return None
        heading = Heading(vehicle=vehicle, source="tower", started_at=time.time())
        take = Take(new_id(heading.started_at), heading, now)
        self.takes[take.id] = take
        path = self._folder / f"{take.id}{SUFFIX}"
        self._put(take, partial(self._open, take, path, opening), len(opening) * _ITEM_BYTES)
        return take

    def add(self, take: Take, item: Item, now: float, frame_bytes: int) -> None:
        if take.failed:
            return
        if self._has_room():
            self._put(take, partial(self._write, take, item, now), frame_bytes + _ITEM_BYTES)
        else:
            # A file with a hole would mislead, so it ends here and the next starts whole.
            take.failed = take.spent = True
            self._report("the disk is too slow")

    def end(self, take: Take, outcome: str) -> None:
        self._put(take, partial(self._finish, take, "interrupted" if take.failed else outcome), 0)

    def _has_room(self) -> bool:
        return self._queued_bytes - self._written_bytes < self._settings.max_queued_bytes

    def _put(self, take: Take, job: Callable[[], None], size: int) -> None:
        self._queued_bytes += size
        self._jobs.append((take, job, size))

    def _keep_working(self) -> None:
        while True:
            stopping = self._stopping.wait(_ROUND_S)
            while self._jobs:
                take, job, size = self._jobs.popleft()
                self._attempt(take, job)
                self._written_bytes += size
                self._flush_if_due()
                give_way()
            self._flush_if_due()
            if stopping:
                return

    def _attempt(self, take: Take, job: Callable[[], None]) -> None:
        try:
            job()
        except Exception as error:
            if not isinstance(error, OSError):
                log.exception("Recording %s failed", take.id)
            self._report(getattr(error, "strerror", None) or repr(error))
            if writer := self._writers.pop(take, None):
                writer.abandon()
            take.summary = None  # it is read from what has reached the file
            take.failed = take.spent = take.closed = True

    def _flush_if_due(self) -> None:
        if time.monotonic() - self._flushed_at < self._settings.flush_s - _ROUND_S:
            return
        self._flushed_at = time.monotonic()
        cramped = self._is_cramped()
        for take in list(self._writers):
            self._attempt(take, partial(self._flush, take))
            if cramped:
                take.failed = take.spent = True

    def _is_cramped(self) -> bool:
        assert self._folder is not None
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if shutil.disk_usage(self._folder).free >= self._settings.spare_bytes:
                return False
            self._report("the disk is full")
        except OSError as error:
            self._report(error.strerror or repr(error))
        return True

    def _report(self, cause: str) -> None:
        text = f"Drives are not being recorded: {cause[:1].lower()}{cause[1:200]}."
        if text != self.trouble:
            log.error("%s", text)
        self._trouble, self._trouble_at = text, time.monotonic()

    def _open(self, take: Take, path: Path, opening: list[Item]) -> None:
        writer = self._writers[take] = RecordingWriter(path, take.heading)
        for item in opening:
            take.finder.find(item, take.began)  # what is so already is no incident
            writer.add(0.0, item)
            give_way()
        self._flush(take)
        vehicle = take.heading.vehicle
        log.info("Recording %s as %s", vehicle, take.id, extra={"vehicle": vehicle})

    def _write(self, take: Take, item: Item, now: float) -> None:
        if writer := self._writers.get(take):
            for each in (item, *take.finder.find(item, now)):
                writer.add(now - take.began, each)

    def _flush(self, take: Take) -> None:
        writer, settings = self._writers[take], self._settings
        writer.flush()
        take.summary, take.size_bytes = writer.summariser.summary(), writer.size_bytes
        if take.size_bytes > settings.file_bytes or take.summary.duration_s > settings.max_file_s:
            take.spent = True

    def _finish(self, take: Take, outcome: str) -> None:
        if writer := self._writers.get(take):
            writer.finish(outcome)
            del self._writers[take]
            take.summary, take.closed = writer.summariser.summary(), True
