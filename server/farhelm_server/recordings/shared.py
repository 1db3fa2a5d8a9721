"""Copies of the recordings in JetStream, from which any tower serves any drive.

A file is published piece by piece as it grows, so a drive outlives a tower that dies in its course.
The object store could not do that, as it takes only whole objects.
"""

import asyncio
import logging
import os
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from nats.errors import Error as NatsError
from nats.js import JetStreamContext, api
from nats.js.errors import NotFoundError
from pydantic import BaseModel, Field, ValidationError

from farhelm_protocol.recording.summary import INTERRUPTED, UNDER_WAY
from farhelm_server.backend.nats_backend import NatsBackend
from farhelm_server.recordings.library import DAY_S, Drive, is_id
from farhelm_server.recordings.settings import RecordingSettings

STREAM = "farhelm-v1-recordings"
SUBJECT = "farhelm.v1.recordings"
PIECE_BYTES = 64 * 1024
"""Small, as commands share the connection."""
SILENT_S = 10.0
"""A drive under way whose copy has not grown for this long has lost its tower."""
_OFFSET = "Farhelm-Offset"
_HEADROOM = 1.25
"""For headers, and for what towers add before one of them trims."""
_PIECES_PER_TURN = 64
_DRIVES_PER_TURN = 4
_SURVEY_S = 10.0

log = logging.getLogger(__name__)


class UnreachableError(Exception):
    """The text is fit for a user."""


class Copy(BaseModel):
    drive: Drive
    edition: str = Field(pattern=r"^[0-9a-f]{8}$")
    """New whenever publishing starts over, as after a repair."""
    published_bytes: int = 0
    whole: bool = False

    @property
    def subject(self) -> str:
        return f"{SUBJECT}.{self.drive.id}.{self.edition}"


@dataclass
class Fetched:
    """A local file that follows a copy."""

    path: Path
    size_bytes: int = 0
    sequence: int = 0


class SharedDrives:
    def __init__(self, backend: NatsBackend, settings: RecordingSettings) -> None:
        self._backend, self._settings = backend, settings
        self.copies: dict[str, Copy] = {}
        self.trouble: str | None = None
        self._changed_at: dict[str, float] = {}
        self._publishing: dict[str, tuple[Copy, int]] = {}
        """With the inode of the file, which a repair replaces."""
        self._prepared_for: object = None
        self._due: list[str] = []
        self._surveyed: set[str] = set()
        self._surveyed_at = 0.0
        self._table = backend.table("recordings", durable=True)
        self._table.watch(self._take_change)

    def listed(self) -> dict[str, Drive]:
        drives = {}
        for key, copy in self.copies.items():
            drive = copy.drive
            if drive.outcome == UNDER_WAY and time.monotonic() - self._changed_at[key] > SILENT_S:
                drive = drive.model_copy(update={"outcome": INTERRUPTED})
            if copy.published_bytes:
                drives[key] = drive
        return drives

    async def tend(self, own: dict[str, Drive], path_of: Callable[[str], Path]) -> None:
        """Publish what is new of this tower's drives, and apply the retention settings."""
        if (jetstream := self._backend.jetstream) is None:
            self.trouble = None  # the outage has an alert of its own
            return
        try:
            await self._prepare(jetstream)
            # A survey goes through every drive, which is too much for the event loop each time.
            if own.keys() != self._surveyed or time.monotonic() - self._surveyed_at > _SURVEY_S:
                await self._trim(jetstream)
                self._due = self._missing(own)
                self._surveyed, self._surveyed_at = set(own), time.monotonic()
            self._due = [key for key in self._due if not self._is_whole(key)]
            self._publishing = {
                key: each for key, each in self._publishing.items() if key in self._due
            }
            under_way = [key for key in self._due if own[key].outcome == UNDER_WAY]
            for key in dict.fromkeys(under_way + self._due[: len(under_way) + _DRIVES_PER_TURN]):
                await self._publish(jetstream, own[key], path_of(key))
            self.trouble = None
        except (NatsError, TimeoutError, OSError) as error:
            cause = getattr(error, "description", None) or str(error) or "it does not answer"
            trouble = f"Other towers cannot replay this tower's new drives. NATS: {cause[:200]}."
            if trouble != self.trouble:
                log.warning("%s", trouble)
            self.trouble, self._prepared_for, self._surveyed = trouble, None, set()

    async def fetch(self, copy: Copy, fetched: Fetched) -> None:
        """Bring the local file up to date. Raises UnreachableError and OSError."""
        while fetched.size_bytes < copy.published_bytes:
            if (jetstream := self._backend.jetstream) is None:
                raise UnreachableError("This drive is kept in NATS, which cannot be reached.")
            try:
                piece = await jetstream.get_msg(
                    STREAM, fetched.sequence + 1, copy.subject, direct=True, next=True
                )
            except NotFoundError:
                raise UnreachableError("This drive has just been deleted or replaced.") from None
            except (NatsError, TimeoutError) as error:
                raise UnreachableError("This drive is kept in NATS, which fails.") from error
            # A piece whose acknowledgement was lost has been published twice.
            known = fetched.size_bytes - int((piece.headers or {})[_OFFSET])
            if known < 0:
                raise UnreachableError("A part of this drive is missing from NATS.")
            new = (piece.data or b"")[known:]
            await asyncio.to_thread(_write_at, fetched.path, fetched.size_bytes, new)
            fetched.size_bytes, fetched.sequence = fetched.size_bytes + len(new), piece.seq or 0

    def _take_change(self, key: str) -> None:
        self.copies.pop(key, None)
        self._changed_at.pop(key, None)
        if (entry := self._table.entries.get(key)) and is_id(key):
            try:
                copy = Copy.model_validate_json(entry.value)
            except ValidationError:
                return  # of a newer Farhelm
            if copy.drive.id == key:
                self.copies[key], self._changed_at[key] = copy, time.monotonic()

    async def _prepare(self, jetstream: JetStreamContext) -> None:
        if self._prepared_for is self._backend.client:
            return
        config = api.StreamConfig(
            name=STREAM,
            subjects=[f"{SUBJECT}.>"],
            max_bytes=round(self._settings.shared_bytes * _HEADROOM),
            discard=api.DiscardPolicy.NEW,  # dropping old pieces would behead files
            allow_direct=True,
        )
        try:
            await jetstream.update_stream(config)
        except NotFoundError:
            await jetstream.add_stream(config)
            self._publishing.clear()
        self._prepared_for = self._backend.client

    def _kept(self, drives: list[Drive]) -> set[str]:
        settings, kept = self._settings, set()
        room, oldest = settings.shared_bytes, time.time() - settings.keep_days * DAY_S
        for drive in sorted(drives, key=lambda each: -each.added_at)[: settings.keep_count]:
            if drive.size_bytes > settings.shared_bytes:
                continue  # it would only push all others out
            room -= drive.size_bytes
            if room >= 0 and drive.added_at >= oldest:
                kept.add(drive.id)
        return kept

    def _missing(self, own: dict[str, Drive]) -> list[str]:
        """Those that have no whole copy and would be kept if they had, the newest first."""
        missing = {key: each for key, each in own.items() if not self._is_whole(key)}
        others = [each.drive for key, each in self.copies.items() if key not in missing]
        return sorted(self._kept([*missing.values(), *others]) & missing.keys(), reverse=True)

    def _is_whole(self, key: str) -> bool:
        return key in self.copies and self.copies[key].whole

    async def _trim(self, jetstream: JetStreamContext) -> None:
        kept = self._kept([each.drive for each in self.copies.values()])
        for key in self.copies.keys() - kept:
            await jetstream.purge_stream(STREAM, subject=f"{SUBJECT}.{key}.*")
            await self._table.swapped(key, None, self._table.revision(key))

    async def _publish(self, jetstream: JetStreamContext, drive: Drive, path: Path) -> None:
        try:
            facts = await asyncio.to_thread(path.stat)
        except FileNotFoundError:
            return
        copy, inode = self._publishing.get(drive.id, (None, 0))
        if copy is None or inode != facts.st_ino or drive.id not in self.copies:
            # Listed first, so that retention finds its pieces whatever becomes of this tower.
            copy = Copy(drive=drive, edition=secrets.token_hex(4))
            await self._announce(copy)
            await jetstream.purge_stream(STREAM, subject=f"{SUBJECT}.{drive.id}.*")
            self._publishing[drive.id] = copy, facts.st_ino
        for _ in range(_PIECES_PER_TURN):
            piece = await asyncio.to_thread(_read_at, path, copy.published_bytes, facts.st_ino)
            if not piece:
                break
            await jetstream.publish(
                copy.subject, piece, headers={_OFFSET: str(copy.published_bytes)}
            )
            copy.published_bytes += len(piece)
        copy.drive = drive
        copy.whole = drive.outcome != UNDER_WAY and copy.published_bytes == drive.size_bytes
        if copy != self.copies.get(drive.id):
            await self._announce(copy)

    async def _announce(self, copy: Copy) -> None:
        key, value = copy.drive.id, copy.model_dump_json().encode()
        if await self._table.swapped(key, value, self._table.revision(key)) == "unreachable":
            raise TimeoutError


def _read_at(path: Path, offset: int, inode: int) -> bytes:
    """Nothing of a file that has been deleted or replaced meanwhile."""
    try:
        with path.open("rb") as file:
            file.seek(offset)
            return file.read(PIECE_BYTES) if os.fstat(file.fileno()).st_ino == inode else b""
    except FileNotFoundError:
        return b""


def _write_at(path: Path, offset: int, data: bytes) -> None:
    with path.open("r+b" if offset else "wb") as file:
        file.seek(offset)
        file.write(data)
