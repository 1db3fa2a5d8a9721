"""Reads Mahimahi's capacity traces and CICV5G's round-trip tables, told apart by their content."""

import codecs
import re
from array import array
from pathlib import Path

from farhelm_protocol.traces import Capacity, LinkTrace, RoundTrips

MAX_FILE_BYTES = 64 * 1024 * 1024
_MAX_MS = 2**52
_DIRECTIONS = (".up", ".down")
_SEPARATOR = re.compile(r"[\s,;]+")
_FORMATS = "one millisecond a line (Mahimahi), or send time and round trip in columns 1 and 3"

_Rows = list[tuple[int, str]]
"""Lines that hold data, with their numbers."""


class TraceError(ValueError):
    """Names the file, the line and the cause."""

    def __init__(self, path: Path, cause: str, line: int | None = None) -> None:
        super().__init__(f"{path}: line {line}: {cause}" if line else f"{path}: {cause}")


def read_trace(path: Path) -> LinkTrace:
    """Raises TraceError.

    `X.up`, `X.down` and a bare `X` all mean that pair. A lone file serves both directions.
    """
    paired = path.suffix in _DIRECTIONS
    stem = path.with_suffix("") if paired else path
    name = stem.name.encode(errors="replace").decode()[:80]
    try:
        exists = path.exists()
        pair = [each for each in (Path(f"{stem}{end}") for end in _DIRECTIONS) if each.is_file()]
    except OSError as error:
        raise TraceError(path, f"cannot be read: {error.strerror}") from error
    if pair and paired == exists:
        directions = [_capacity(each, _rows(each)) for each in pair]
        return LinkTrace(name, directions[0], directions[-1])
    rows = _rows(path)
    if len(_SEPARATOR.split(rows[0][1])) == 1:
        capacity = _capacity(path, rows)
        return LinkTrace(name, capacity, capacity)
    sent_s, rtt_s = _probes(path, rows)
    return LinkTrace(name, *(RoundTrips(sent_s, rtt_s, uplink) for uplink in (True, False)))


def _rows(path: Path) -> _Rows:
    """Without blank lines, comments, and the headings above the first number."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise TraceError(path, f"cannot be read: {error.strerror}") from error
    if len(data) > MAX_FILE_BYTES:
        raise TraceError(path, f"is larger than {MAX_FILE_BYTES >> 20} MB")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace").replace('"', "")
    rows: _Rows = []
    for number, line in enumerate(text.splitlines(), start=1):
        row = line.strip().strip(",;\x1a")
        if row and row[0] != "#" and (rows or row.lstrip("+-")[:1].isdigit()):
            rows.append((number, row))
    if not rows:
        raise TraceError(path, f"holds no link trace; give {_FORMATS}")
    return rows


def _milliseconds(path: Path, line: int, text: str, least: float = 0.0) -> float:
    try:
        value = float(text)
    except ValueError:
        value = -1.0
    if not 0 <= value < _MAX_MS:
        raise TraceError(path, f"{text[:30]!r} is not a number of milliseconds, 0 or more", line)
    if value < least:
        raise TraceError(path, f"the time goes back from {least:.0f} to {value:.0f} ms", line)
    return value


def _capacity(path: Path, rows: _Rows) -> Capacity:
    times_ms, time_ms = array("q"), 0.0
    for line, row in rows:
        time_ms = _milliseconds(path, line, row, least=time_ms)
        if not time_ms.is_integer():
            raise TraceError(path, f"{row[:30]} is not a whole number of milliseconds", line)
        times_ms.append(int(time_ms))
    if time_ms == 0:
        raise TraceError(path, "its last time is the length of its loop, and must be above 0")
    return Capacity(times_ms)


def _probes(path: Path, rows: _Rows) -> tuple[list[float], list[float]]:
    sent_ms: list[float] = []
    rtt_s = []
    for line, row in rows:
        # Commas part columns only where nothing else does; otherwise they are decimal marks.
        separator = next((mark for mark in ";\t" if mark in row), None)
        if separator is None and "," in row.split()[0]:
            separator = ","
        columns = [column.strip().replace(",", ".") for column in row.split(separator)]
        if len(columns) < 3:
            raise TraceError(path, f"has fewer than three columns; give {_FORMATS}", line)
        sent_ms.append(_milliseconds(path, line, columns[0], sent_ms[-1] if sent_ms else 0.0))
        rtt_s.append(_milliseconds(path, line, columns[2]) / 1000)
    if sent_ms[-1] == sent_ms[0]:
        raise TraceError(path, "needs rows with at least two different send times")
    return [(each - sent_ms[0]) / 1000 for each in sent_ms], rtt_s
