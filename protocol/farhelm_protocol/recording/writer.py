"""Writes a recording. All that has been flushed can be read, whatever happens afterwards."""

import contextlib
import os
import sys
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import BinaryIO

from mcap.writer import Writer

from farhelm_protocol.recording.entries import FORMAT_VERSION, Ending, Heading, Item
from farhelm_protocol.recording.json_form import dumped
from farhelm_protocol.recording.summary import Summariser
from farhelm_protocol.recording.topics import posting_of
from farhelm_protocol.recording.viewer_topics import viewer_postings

METADATA_NAME = "farhelm"
MAX_TOPICS = 1024
_CHUNK_BYTES = 512 * 1024


def is_unclaimed(file: BinaryIO) -> bool:
    """Claim a file until it is closed. False while another writer has it, in any process."""
    if sys.platform != "win32":  # which by itself keeps an open file from being replaced
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError:
            pass  # a file system without locks
    return True


class RecordingWriter:
    """Every method but `abandon` may raise OSError, after which only `abandon` is of use."""

    def __init__(self, path: Path, heading: Heading) -> None:
        self.summariser = Summariser(heading)
        self._file = path.open("wb")
        is_unclaimed(self._file)
        self._start_ns = self._last_ns = start_ns(heading)
        self._channels: dict[str, int] = {}
        self._schemas: dict[tuple[str, bytes], int] = {}
        self._mcap = Writer(self._file, chunk_size=_CHUNK_BYTES)
        self._mcap.start(library=f"farhelm/{version('farhelm')}")
        facts = {"format": FORMAT_VERSION} | heading.model_dump(exclude_none=True)
        self._mcap.add_metadata(METADATA_NAME, {key: str(facts[key]) for key in facts})

    @property
    def size_bytes(self) -> int:
        return self._file.tell()

    def add(self, at_s: float, item: Item) -> None:
        """`at_s` counts from the start. A time before the last one is taken for that."""
        ns = max(self._start_ns + round(at_s * 1e9), self._last_ns)
        self.summariser.add((ns - self._start_ns) / 1e9, item)
        for topic, name, schema, fields in (posting_of(item, ns), *viewer_postings(item, ns)):
            self.post(topic, name, lambda: dumped(schema()), ns, dumped(fields))  # noqa: B023

    def post(
        self, topic: str, name: str, schema: Callable[[], bytes], ns: int, data: bytes
    ) -> None:
        """A message that is JSON already. It is not summarised."""
        if topic not in self._channels:
            if len(self._channels) >= MAX_TOPICS - 1 and not topic.startswith("/drive/ending"):
                return  # only a vehicle that makes up cameras gets here
            key = (name, schema())
            if key not in self._schemas:
                self._schemas[key] = self._mcap.register_schema(name, "jsonschema", key[1])
            self._channels[topic] = self._mcap.register_channel(topic, "json", self._schemas[key])
        self._last_ns = ns = max(ns, self._last_ns)
        self._mcap.add_message(self._channels[topic], ns, data, ns)

    def flush(self, *, durably: bool = False) -> None:
        """Against the death of the process, and `durably` against a power cut too."""
        self._mcap.flush()  # type: ignore[no-untyped-call]
        if durably:
            os.fsync(self._file.fileno())

    def finish(self, outcome: str | None) -> None:
        """None where the ending has been posted."""
        if outcome:
            self.add(0.0, Ending(outcome=outcome))
        self._mcap.finish()  # type: ignore[no-untyped-call]
        self._file.flush()
        os.fsync(self._file.fileno())
        self._file.close()

    def abandon(self) -> None:
        with contextlib.suppress(OSError):
            self._file.close()


def start_ns(heading: Heading) -> int:
    return round(heading.started_at * 1e6) * 1000
