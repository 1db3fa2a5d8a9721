"""Opens drives for replay and download, whichever tower recorded them."""

import asyncio
import secrets
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import TypeVar

import msgpack

from farhelm_protocol import Fleet, VehicleSummary, VideoFrame
from farhelm_protocol.recording import topics
from farhelm_protocol.recording.container import is_finished
from farhelm_protocol.recording.entries import (
    Actuated,
    Commanded,
    Ending,
    Entry,
    Incident,
    RecordingError,
)
from farhelm_protocol.recording.finishing import copy_finished
from farhelm_protocol.recording.giving_way import give_way
from farhelm_protocol.recording.reader import Recording
from farhelm_server.recordings.library import Drive
from farhelm_server.recordings.service import Recordings
from farhelm_server.recordings.shared import Fetched

MAX_OPEN = 8
MAX_ANSWER_BYTES = 64 * 1024 * 1024
_PLOTTED_S, _LINK_PLOTTED_S = 12.0, 60.0
_HISTORY_S = {topics.LINK: _LINK_PLOTTED_S, "/command/drive": 0.5, "/vehicle/actuation": 0.5} | {
    topic: _PLOTTED_S
    for topic in topics.MODELS
    if topic in (topics.STATE, topics.PLAN, "/vehicle/intent_result")
    or (topic.startswith(topics.COMMANDS) and "id" in topics.MODELS[topic].model_fields)
}
"""What the workstation shows of the past: its plots, and the last commands."""

_Result = TypeVar("_Result")


@dataclass
class _Opened:
    path: Path
    fetched: Fetched | None
    recording: Recording | None = None
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)


class Playback:
    """Its methods raise RecordingError, UnreachableError and OSError."""

    def __init__(self, recordings: Recordings) -> None:
        self._recordings = recordings
        self._opened: dict[tuple[str, object], _Opened] = {}
        """The one used longest ago first."""
        self._threads = asyncio.Semaphore(2)
        """More would only take the interpreter from the relay."""

    async def read(self, drive: Drive, reading: Callable[[Recording], _Result]) -> _Result:
        def work(opened: _Opened) -> _Result:
            opened.recording = opened.recording or Recording(opened.path)
            opened.recording.catch_up()
            return reading(opened.recording)

        return await self._with_file(drive, work)

    async def finished_file(self, drive: Drive) -> tuple[Path, bool]:
        """One that any viewer opens, and whether it is a copy that the caller must delete."""

        def work(opened: _Opened) -> tuple[Path, bool]:
            finished = is_finished(opened.path)
            if finished and opened.fetched is None:
                return opened.path, False
            target = self.scratch_file()
            if finished:
                shutil.copyfile(opened.path, target)
            else:
                with opened.path.open("rb") as file:
                    copy_finished(file, target)
            return target, True

        return await self._with_file(drive, work)

    def scratch_file(self) -> Path:
        self._recordings.scratch.mkdir(exist_ok=True)
        return self._recordings.scratch / secrets.token_hex(8)

    async def _with_file(self, drive: Drive, work: Callable[[_Opened], _Result]) -> _Result:
        recordings, shared = self._recordings, self._recordings.shared
        copy = shared.copies.get(drive.id) if shared and drive.id not in recordings.own() else None
        path = self.scratch_file() if copy else recordings.library.path_of(drive.id)
        # A repair replaces a file, and with it every offset.
        key = (drive.id, copy.edition if copy else path.stat().st_ino)
        opened = self._opened.pop(key, None) or _Opened(path, Fetched(path) if copy else None)
        self._close_the_oldest()
        self._opened[key] = opened
        async with opened.turn:
            if shared and copy and opened.fetched:
                if not opened.path.exists():  # another tower with this folder has tidied up
                    opened.fetched = Fetched(opened.path)
                await shared.fetch(copy, opened.fetched)
            async with self._threads:
                return await asyncio.to_thread(work, opened)

    def _close_the_oldest(self) -> None:
        idle = [key for key, each in self._opened.items() if not each.turn.locked()]
        for key in idle[: max(len(self._opened) + 1 - MAX_OPEN, 0)]:
            if fetched := self._opened.pop(key).fetched:
                fetched.path.unlink(missing_ok=True)


def packed_stretch(recording: Recording, from_s: float, until_s: float, lead_in: bool) -> bytes:
    """A stream of msgpack rows: the time, what kind of row it is, and a frame of the protocol."""
    entries = recording.lead_in(from_s, _HISTORY_S) if lead_in else []
    answer = bytearray()
    for entry in chain(entries, recording.entries(from_s, until_s)):
        if row := _row_of(entry):
            answer += msgpack.packb((entry.at_s, row[0], msgpack.packb(row[1])))
        if len(answer) > MAX_ANSWER_BYTES:
            raise RecordingError(f"That stretch holds more than {MAX_ANSWER_BYTES >> 20} MiB.")
        give_way()
    return bytes(answer)


def _row_of(entry: Entry) -> tuple[str, dict[str, object]] | None:
    match entry.item:
        case Commanded(command, operator, refusal):
            sender = {"operator": operator, "tower_refusal": refusal and refusal.model_dump()}
            return "command", command.model_dump() | sender
        case VideoFrame() as frame:
            return "video", frame.model_dump()
        case Actuated() as actuated:
            return "actuation", actuated.model_dump()
        case VehicleSummary() as summary:
            return "telemetry", Fleet(vehicles=[summary]).model_dump()
        case Incident() | Ending():
            return None
        case message:
            return "telemetry", message.model_dump()
