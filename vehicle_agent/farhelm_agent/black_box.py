"""Keeps the seconds around each incident on the vehicle, as the link may be what failed.

The control thread only appends to a queue. A thread of the box's own does all the rest.
"""

import contextlib
import logging
import math
import re
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from farhelm_agent.vehicle import Actuation
from farhelm_protocol import Reason, VehicleHello, VideoFrame
from farhelm_protocol.recording.entries import (
    ID_PATTERN,
    Actuated,
    Entry,
    Heading,
    Item,
    RecordingError,
    new_id,
)
from farhelm_protocol.recording.finishing import SUFFIX, repair
from farhelm_protocol.recording.giving_way import give_way
from farhelm_protocol.recording.incidents import IncidentFinder
from farhelm_protocol.recording.opening import Opening
from farhelm_protocol.recording.writer import RecordingWriter

_ROUND_S = 0.5
_MAX_ENTRIES = 20_000
"""In the queue, and again in the seconds that are kept."""
_MAX_VIDEO_BYTES = 16 * 1024 * 1024
_FILES_PER_BUDGET = 8

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class BlackBoxSettings:
    folder: Path
    before_s: float = 10.0
    after_s: float = 10.0
    """An incident within this time makes the same file longer."""
    max_bytes: int = 500_000_000
    """The oldest files are deleted to stay within this."""
    longest_file_s: float = 600.0


def actuated(actuation: Actuation, gate: Reason | None, now: float) -> Actuated:
    return Actuated(
        stamp=now,
        steer_rad=float(actuation.steer),
        accel_mps2=float(actuation.accel),
        reverse=bool(actuation.reverse),
        hazards=bool(actuation.hazards),
        indicator=actuation.indicator,
        horn=bool(actuation.horn),
        gate=gate,
    )


class BlackBox:
    """A context manager, which may serve one agent after another."""

    def __init__(self, settings: BlackBoxSettings) -> None:
        """Raises OSError if the folder cannot be made."""
        settings.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._queue: deque[tuple[Item | Actuation, Reason | None, float]] = deque(
            maxlen=_MAX_ENTRIES
        )
        self._settings = settings
        self._tape: _Tape | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_working, name="black box", daemon=True)

    def note(self, item: Item, now: float) -> None:
        self._queue.append((item, None, now))

    def note_actuation(self, actuation: Actuation, gate: Reason | None, now: float) -> None:
        self._queue.append((actuation, gate, now))

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._thread.join()

    def _keep_working(self) -> None:
        for path in _files(self._settings.folder):
            with contextlib.suppress(OSError, RecordingError):
                repair(path)
        while True:
            closing = self._closing.wait(_ROUND_S)
            try:
                self.work()
            except Exception:
                _log.exception("The black box failed")
            if closing:
                break
        if self._tape:
            self._tape.end("agent_stopped")

    def work(self) -> None:
        """Deal with what has been noted. For a box that is used without its thread."""
        for _ in range(len(self._queue)):
            noted, gate, now = self._queue.popleft()
            try:
                item = actuated(noted, gate, now) if isinstance(noted, Actuation) else noted
            except ValueError:
                continue  # not a number
            if type(item) is VehicleHello and not (self._tape and self._tape.boot == item.boot):
                if self._tape:
                    self._tape.end("vehicle_restarted")
                self._tape = _Tape(item, self._settings)
            if self._tape:
                self._tape.add(Entry(now, item))
            give_way()
        if self._tape:
            self._tape.flush()


class _Tape:
    """One boot of the agent: its last seconds, and the file of the incident under way."""

    def __init__(self, hello: VehicleHello, settings: BlackBoxSettings) -> None:
        self.boot, self._settings = hello.boot, settings
        self._opening = Opening(hello)
        """As it stood just before the oldest of `_recent`."""
        self._recent: deque[Entry] = deque()
        self._video_bytes = 0
        self._finder = IncidentFinder()
        self._writer: RecordingWriter | None = None
        self._started = 0.0
        self._wanted_until = -math.inf

    def add(self, entry: Entry) -> None:
        now = entry.at_s
        if now > self._wanted_until:
            self.end("incident_over")
        incidents = self._finder.find(entry.item, now)
        if incidents:
            self._wanted_until = now + self._settings.after_s
        with self._failing_quietly():
            if self._writer is None and incidents:
                self._begin(now)
            for each in (entry, *(Entry(now, incident) for incident in incidents)):
                self._remember(each)
                if self._writer:
                    self._writer.add(now - self._started, each.item)

    def flush(self) -> None:
        if self._writer is None:
            return
        settings, now = self._settings, self._recent[-1].at_s
        with self._failing_quietly():
            self._writer.flush(durably=True)
            large = self._writer.size_bytes > settings.max_bytes / _FILES_PER_BUDGET
            if large or now - self._started > settings.longest_file_s:
                self.end("continued")
                self._forget(len(self._recent) - 1)
                self._begin(now)

    def end(self, outcome: str) -> None:
        if self._writer:
            with self._failing_quietly():
                self._writer.finish(outcome)
                self._writer = None

    def _begin(self, now: float) -> None:
        folder = self._settings.folder
        self._started = self._recent[0].at_s if self._recent else now
        started_at = time.time() - (now - self._started)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _make_room(folder, self._settings.max_bytes * (1 - 1 / _FILES_PER_BUDGET))
        path = folder / f"{new_id(started_at)}{SUFFIX}"
        vehicle = self._opening.hello.vehicle
        self._writer = RecordingWriter(
            path, Heading(vehicle=vehicle, source="black_box", started_at=started_at)
        )
        opening = (Entry(self._started, item) for item in self._opening.items())
        for at_s, item in (*opening, *self._recent):
            self._writer.add(at_s - self._started, item)
            give_way()
        _log.info("The black box is keeping an incident in %s", path)

    def _remember(self, entry: Entry) -> None:
        self._recent.append(entry)
        self._video_bytes += _video_bytes(entry)
        while (
            self._recent[0].at_s < entry.at_s - self._settings.before_s
            or self._video_bytes > _MAX_VIDEO_BYTES
            or len(self._recent) > _MAX_ENTRIES
        ):
            self._forget(1)

    def _forget(self, count: int) -> None:
        for _ in range(count):
            oldest = self._recent.popleft()
            self._video_bytes -= _video_bytes(oldest)
            self._opening.keep(oldest.item)

    @contextlib.contextmanager
    def _failing_quietly(self) -> Iterator[None]:
        """A full disk costs this file. The next incident is tried afresh."""
        try:
            yield
        except OSError as error:
            _log.error("The black box cannot write to %s: %s", self._settings.folder, error)
            if self._writer:
                self._writer.abandon()
            self._writer = None


def _video_bytes(entry: Entry) -> int:
    return len(entry.item.data) if type(entry.item) is VideoFrame else 0


def _files(folder: Path) -> list[Path]:
    """Ours alone, whatever else the folder holds."""
    return [each for each in folder.glob(f"*{SUFFIX}") if re.match(ID_PATTERN, each.stem)]


def _make_room(folder: Path, budget_bytes: float) -> None:
    facts = {path: path.stat() for path in _files(folder)}
    for path in sorted(facts, key=lambda path: -facts[path].st_mtime_ns):
        budget_bytes -= facts[path].st_size
        if budget_bytes < 0:
            path.unlink(missing_ok=True)
