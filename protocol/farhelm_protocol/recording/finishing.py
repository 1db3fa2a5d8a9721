"""Whole files in one pass: their summary, and a finished copy of one that was cut off."""

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from farhelm_protocol.messages.session import VehicleHello
from farhelm_protocol.recording.container import Container, Posted, is_finished
from farhelm_protocol.recording.entries import RecordingError
from farhelm_protocol.recording.giving_way import give_way
from farhelm_protocol.recording.summary import INTERRUPTED, UNDER_WAY, Summariser, Summary
from farhelm_protocol.recording.topics import TOPICS, item_of
from farhelm_protocol.recording.writer import RecordingWriter, is_unclaimed

SUFFIX = ".mcap"
_SUMMARISED = frozenset(TOPICS[model] for model in Summariser.READS)


def summarise(file: BinaryIO) -> Summary:
    """Raises RecordingError and OSError."""
    container = Container(file)
    summariser = Summariser(container.heading)
    _go_through(file, container, summariser, lambda _: None)
    return summariser.summary()


def copy_finished(
    file: BinaryIO, target: Path, outcome: str = INTERRUPTED, uploaded_by: str | None = None
) -> Summary:
    """`outcome` is for a file without an ending. Raises RecordingError and OSError."""
    container = Container(file)
    heading = container.heading
    if uploaded_by is not None:
        heading = heading.model_copy(update={"uploaded_by": uploaded_by})
    writer = RecordingWriter(target, heading)

    def copy(message: Posted) -> None:
        schema = container.schemas[message.channel.schema_id]
        topic = message.channel.topic
        writer.post(topic, schema.name, lambda: schema.data, message.ns, message.data)

    try:
        _go_through(file, container, writer.summariser, copy)
        writer.finish(outcome if writer.summariser.outcome == UNDER_WAY else None)
    except BaseException:
        writer.abandon()
        target.unlink(missing_ok=True)
        raise
    return writer.summariser.summary()


def repair(path: Path) -> bool:
    """Finish a file in place, unless its writer is alive. Returns whether it is finished.

    Raises RecordingError and OSError, and leaves the file as it was.
    """
    if is_finished(path):
        return True
    mended = path.with_suffix(".mending")
    with path.open("rb") as file:
        if not is_unclaimed(file):
            return False
        copy_finished(file, mended)
    mended.replace(path)
    return True


def _go_through(
    file: BinaryIO, container: Container, summariser: Summariser, also: Callable[[Posted], None]
) -> None:
    greeted = False
    for _, messages in container.new_chunks(file):
        for message in messages:
            topic = message.channel.topic
            item = item_of(topic, message.data) if topic in _SUMMARISED or not greeted else None
            greeted = greeted or type(item) is VehicleHello
            summariser.add((message.ns - container.start_ns) / 1e9, item)
            also(message)
            give_way()
    if not greeted:
        raise RecordingError("The recording holds no hello of a vehicle.")
