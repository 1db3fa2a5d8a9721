"""Walks an MCAP file within stated limits, as far as it is whole.

The `mcap` library's readers want a footer or inflate whatever a chunk claims, and cannot resume.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Chunk, Metadata, Schema
from mcap.writer import MCAP0_MAGIC
from pydantic import ValidationError

from farhelm_protocol.recording.entries import FORMAT_VERSION, Heading, RecordingError
from farhelm_protocol.recording.writer import MAX_TOPICS, METADATA_NAME, start_ns

MAX_RECORD_BYTES = 16 * 1024 * 1024
"""Of a chunk, also once it is inflated."""
MAX_INFLATED_BYTES = 4 * 1024**3
MAX_MESSAGES = 4_000_000
MAX_DURATION_S = 24 * 3600.0
_MAX_LEADING_RECORDS = 16
_MAX_SCHEMA_BYTES = 64 * 1024

_RECORD = struct.Struct("<BQ")
_MESSAGE = struct.Struct("<HIQQ")
_DAMAGE = (McapError, struct.error, ValueError, OverflowError, zstandard.ZstdError)


class Posted(NamedTuple):
    ns: int
    channel: Channel
    data: bytes


def is_finished(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(file.seek(0, io.SEEK_END) - len(MCAP0_MAGIC), len(MCAP0_MAGIC)))
        return bool(file.read() == MCAP0_MAGIC)


class Container:
    """Every method raises RecordingError and OSError."""

    def __init__(self, file: BinaryIO) -> None:
        self.schemas: dict[int, Schema] = {}
        self._channels: dict[int, Channel] = {}
        self._inflated_bytes = self._messages = 0
        file.seek(0)
        if file.read(len(MCAP0_MAGIC)) != MCAP0_MAGIC:
            raise RecordingError("This is not an MCAP file.")
        self.heading = _read_heading(file)
        self.start_ns = start_ns(self.heading)
        self._next = file.tell()

    def new_chunks(self, file: BinaryIO) -> Iterator[tuple[int, list[Posted]]]:
        """Those not yet seen, with their offsets, up to the first that is cut off or damaged."""
        file.seek(self._next)
        while (record := _read_record(file)) and record[0] != Opcode.DATA_END:
            offset, after = self._next, file.tell()
            if record[0] == Opcode.MESSAGE:
                raise RecordingError("The file's messages are not in chunks.")
            try:
                messages = self._open(record[1]) if record[0] == Opcode.CHUNK else []
            except _DAMAGE:
                return
            self._next = after
            if messages:
                self._count(messages)
                yield offset, messages
                file.seek(after)

    def chunk_at(self, file: BinaryIO, offset: int) -> list[Posted]:
        """One that `new_chunks` has given."""
        file.seek(offset)
        try:
            return self._open((_read_record(file) or (0, b""))[1])
        except _DAMAGE as error:
            raise RecordingError("The file has changed since it was opened.") from error

    def _count(self, messages: list[Posted]) -> None:
        self._messages += len(messages)
        self._inflated_bytes += sum(len(each.data) for each in messages)
        if self._messages > MAX_MESSAGES:
            raise RecordingError(f"The file has more than {MAX_MESSAGES:,} messages.")
        if self._inflated_bytes > MAX_INFLATED_BYTES:
            raise RecordingError(f"The file inflates to more than {MAX_INFLATED_BYTES >> 30} GiB.")
        if not all(0 <= each.ns - self.start_ns <= MAX_DURATION_S * 1e9 for each in messages):
            raise RecordingError("A message is not within a day after the recording's start.")

    def _open(self, body: bytes) -> list[Posted]:
        data, messages, at = _inflated(Chunk.read(_stream(body))), [], 0
        while at < len(data):
            opcode, length = _RECORD.unpack_from(data, at)
            start, at = at + _RECORD.size, at + _RECORD.size + length
            if opcode == Opcode.MESSAGE:
                number, _, ns, _ = _MESSAGE.unpack_from(data, start)
                if number not in self._channels:
                    raise ValueError("a message on an unknown channel")
                messages.append(
                    Posted(ns, self._channels[number], data[start + _MESSAGE.size : at])
                )
            elif opcode in (Opcode.CHANNEL, Opcode.SCHEMA):
                self._declare(opcode, data[start:at])
            else:
                raise ValueError("a chunk holds nothing else")
        return messages

    def _declare(self, opcode: int, body: bytes) -> None:
        if len(body) > _MAX_SCHEMA_BYTES:
            raise RecordingError(f"A schema is larger than {_MAX_SCHEMA_BYTES >> 10} KiB.")
        if opcode == Opcode.SCHEMA:
            schema = Schema.read(_stream(body))
            self.schemas[schema.id] = schema
        else:
            channel = Channel.read(_stream(body))
            if channel.message_encoding != "json" or channel.schema_id not in self.schemas:
                raise RecordingError(f"The topic {channel.topic[:80]!r} is not JSON with a schema.")
            self._channels[channel.id] = channel
        if max(len(self.schemas), len(self._channels)) > MAX_TOPICS:
            raise RecordingError(f"The file has more than {MAX_TOPICS} topics.")


def _stream(body: bytes) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(body))


def _read_record(file: BinaryIO) -> tuple[int, bytes] | None:
    head = file.read(_RECORD.size)
    if len(head) < _RECORD.size:
        return None
    opcode, length = _RECORD.unpack(head)
    # After a power cut, a file may end in zeros.
    if opcode == 0 or length > MAX_RECORD_BYTES:
        return None
    body = file.read(length)
    return (opcode, body) if len(body) == length else None


def _inflated(chunk: Chunk) -> bytes:
    if chunk.uncompressed_size > MAX_RECORD_BYTES:
        raise RecordingError(f"A chunk inflates to more than {MAX_RECORD_BYTES >> 20} MiB.")
    if chunk.compression not in ("", "zstd"):
        raise RecordingError(f"Chunks are compressed with {chunk.compression[:20]!r}, not zstd.")
    data = chunk.data
    if chunk.compression:
        data = zstandard.ZstdDecompressor().stream_reader(data).read(chunk.uncompressed_size)
    if len(data) != chunk.uncompressed_size or chunk.uncompressed_crc not in (0, zlib.crc32(data)):
        raise ValueError("the chunk does not match its checksum")
    return data


def _read_heading(file: BinaryIO) -> Heading:
    for _ in range(_MAX_LEADING_RECORDS):
        record = _read_record(file)
        if record is None or record[0] == Opcode.CHUNK:
            break
        try:
            metadata = Metadata.read(_stream(record[1])) if record[0] == Opcode.METADATA else None
        except _DAMAGE:
            break
        if metadata and metadata.name == METADATA_NAME:
            return _heading_of(metadata.metadata)
    raise RecordingError("This MCAP file is not a Farhelm recording, or is cut off at its start.")


def _heading_of(facts: dict[str, str]) -> Heading:
    if (found := facts.get("format", "")) != str(FORMAT_VERSION):
        text = f"The recording has format {found[:20]!r}; this Farhelm reads {FORMAT_VERSION}."
        raise RecordingError(text)
    try:
        return Heading.model_validate(facts, strict=False)
    except ValidationError as error:
        first = error.errors()[0]
        raise RecordingError(f"The recording's {first['loc'][0]}: {first['msg']}.") from error
