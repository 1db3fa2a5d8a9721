"""The folder of recordings and its index. The files are the truth: the index can be deleted."""

import contextlib
import hashlib
import io
import logging
import os
import re
import sqlite3
import threading
import time
from pathlib import Path

from pydantic import ValidationError

from farhelm_protocol.recording.entries import ID_PATTERN, RecordingError, new_id
from farhelm_protocol.recording.finishing import SUFFIX, copy_finished, repair, summarise
from farhelm_protocol.recording.summary import INTERRUPTED, UNDER_WAY, Summary
from farhelm_server.recordings.settings import RecordingSettings

INDEX_NAME = "index-v1.sqlite"
DAY_S = 86_400

log = logging.getLogger(__name__)


class Drive(Summary):
    """A recording as the tower lists it."""

    id: str
    size_bytes: int
    added_at: float
    """When it came into the library. Retention goes by this."""


class Library:
    """Its methods block, so call them on a thread. `drives` may be read from any."""

    def __init__(self, folder: Path, settings: RecordingSettings) -> None:
        self.folder, self._settings = folder, settings
        self.drives: dict[str, Drive] = {}
        """Replaced, and never changed."""
        self.unfinished: set[str] = set()
        """Those that could not be repaired yet."""
        self._lock = threading.Lock()

    def path_of(self, drive_id: str) -> Path:
        return self.folder / f"{drive_id}{SUFFIX}"

    def load(self) -> list[str]:
        """Read the index. Returns the files that it lacks, which are for `adopt`."""
        for leftover in self.folder.glob("*.mending"):
            leftover.unlink()
        names = (path.stem for path in self.folder.glob(f"*{SUFFIX}"))
        sizes = {each: self.path_of(each).stat().st_size for each in names if is_id(each)}
        indexed = self._read_index()
        self.drives = {each.id: each for each in indexed if sizes.get(each.id) == each.size_bytes}
        self._change([], [each.id for each in indexed if each.id not in self.drives])
        return sorted(sizes.keys() - self.drives.keys(), reverse=True)

    def adopt(self, drive_id: str) -> None:
        """List a file that nobody here is writing, repaired if it was cut off."""
        path = self.path_of(drive_id)
        self.unfinished.discard(drive_id)
        try:
            added_at = path.stat().st_mtime
            try:
                if not repair(path):
                    return  # another tower is writing it
            except OSError:
                self.unfinished.add(drive_id)
                if drive_id in self.drives:
                    return
            with path.open("rb") as file:
                summary = summarise(file)
            if summary.outcome == UNDER_WAY:
                summary = summary.model_copy(update={"outcome": INTERRUPTED})
            self.add(drive_id, summary, added_at)
        except (OSError, RecordingError) as error:
            log.warning("The recording %s cannot be read: %s", path.name, error)

    def add(self, drive_id: str, summary: Summary, added_at: float) -> Drive:
        """Raises OSError."""
        size = self.path_of(drive_id).stat().st_size
        drive = Drive(**summary.model_dump(), id=drive_id, size_bytes=size, added_at=added_at)
        self._change([drive], [])
        return drive

    def take_in(self, file: io.BufferedRandom, scratch: Path, uploader: str) -> Drive:
        """The same file again is the same drive. Raises RecordingError and OSError."""
        file.seek(0)
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:8]
        summary = copy_finished(file, scratch, uploaded_by=uploader)
        drive_id = new_id(summary.started_at, digest)
        if drive_id in self.drives:
            return self.drives[drive_id]
        if scratch.stat().st_size > self._settings.keep_bytes / 2:
            raise RecordingError("The file would take more than half of the tower's storage.")
        scratch.replace(self.path_of(drive_id))
        return self.add(drive_id, summary, time.time())

    def trim(self, open_bytes: int) -> None:
        """Apply the retention settings, leaving room for the files being written.

        Files that somebody has deleted are forgotten. Raises OSError.
        """
        settings, drives = self._settings, self.drives
        present = set(os.listdir(self.folder))
        expired = [key for key in drives if f"{key}{SUFFIX}" not in present]
        room, oldest = settings.keep_bytes - open_bytes, time.time() - settings.keep_days * DAY_S
        newest_first = sorted(
            (drives[key] for key in drives.keys() - expired), key=lambda drive: -drive.added_at
        )
        for count, drive in enumerate(newest_first):
            room -= drive.size_bytes
            if room < 0 or drive.added_at < oldest or count >= settings.keep_count:
                with contextlib.suppress(OSError):
                    self.path_of(drive.id).unlink(missing_ok=True)
                    self.unfinished.discard(drive.id)
                    expired.append(drive.id)
                    log.info("Deleted the recording %s, by the retention settings", drive.id)
        self._change([], expired)

    def _read_index(self) -> list[Drive]:
        try:
            with contextlib.closing(self._connect()) as index:
                rows = index.execute("SELECT drive FROM drives").fetchall()
            return [Drive.model_validate_json(row) for (row,) in rows]
        except (sqlite3.Error, ValidationError) as error:
            log.warning("The index of recordings is being rebuilt: %s", error)
            (self.folder / INDEX_NAME).unlink(missing_ok=True)
            return []

    def _change(self, added: list[Drive], removed: list[str]) -> None:
        if not (added or removed):
            return
        rows = [
            (each.id, each.model_dump_json()) for each in added if each.id not in self.unfinished
        ]
        with self._lock:
            drives = self.drives | {each.id: each for each in added}
            for each in removed:
                drives.pop(each, None)
            self.drives = drives
            try:
                with contextlib.closing(self._connect()) as index, index:
                    index.executemany("DELETE FROM drives WHERE id = ?", zip(removed))
                    index.executemany("REPLACE INTO drives VALUES (?, ?)", rows)
            except sqlite3.Error as error:
                log.warning("The index of recordings will catch up at the next start: %s", error)

    def _connect(self) -> sqlite3.Connection:
        index = sqlite3.connect(self.folder / INDEX_NAME)
        index.execute(
            "CREATE TABLE IF NOT EXISTS drives (id TEXT PRIMARY KEY, drive TEXT NOT NULL)"
        )
        return index


def is_id(text: str) -> bool:
    return re.fullmatch(ID_PATTERN, text) is not None
