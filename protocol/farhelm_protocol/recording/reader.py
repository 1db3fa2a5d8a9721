"""Reads any stretch of a recording: a finished one, one that was cut off, or one that grows."""

import bisect
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from farhelm_protocol.messages.session import VehicleHello
from farhelm_protocol.messages.telemetry import GridTile
from farhelm_protocol.messages.video import VideoFrame
from farhelm_protocol.recording import topics
from farhelm_protocol.recording.container import Container, Posted
from farhelm_protocol.recording.entries import Entry, Incident
from farhelm_protocol.recording.giving_way import give_way
from farhelm_protocol.recording.opening import LASTING, MAX_TILES, MAX_VIDEO_FRAMES, VIDEO_LASTS_S

MAX_MARKS = 1000
_FROZEN_REACH_S = 15.0
"""More than the time between key frames."""
_HELLO = topics.TOPICS[VehicleHello]
_LASTING_TOPICS = frozenset(topics.TOPICS[model] for model in LASTING)
_INCIDENTS = topics.TOPICS[Incident]
_TILE_PLACE = re.compile(rb'"column":(-?\d+),"row":(-?\d+)')


class _Place(NamedTuple):
    at_s: float
    chunk: int
    position: int


class Recording:
    """For one thread at a time. Every method raises RecordingError and OSError."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.duration_s = 0.0
        self.incidents: list[tuple[float, Incident]] = []
        self._chunks: list[int] = []
        self._chunk_ends_s: list[float] = []
        self._places: defaultdict[Hashable, list[_Place]] = defaultdict(list)
        """Of the lasting streams, the last in each chunk; and of each video, its key frames."""
        with path.open("rb") as file:
            self._container = Container(file)
        self.heading = self._container.heading
        self.catch_up()

    def catch_up(self) -> None:
        """Index what has been written since."""
        with self.path.open("rb") as file:
            for offset, messages in self._container.new_chunks(file):
                last = {}
                for index, message in enumerate(messages):
                    self.duration_s = max(self.duration_s, self._time_of(message))
                    if (slot := self._slot_of(message)) is not None:
                        last[slot] = _Place(self.duration_s, len(self._chunks), index)
                for slot, place in last.items():
                    self._places[slot].append(place)
                self._chunks.append(offset)
                self._chunk_ends_s.append(self.duration_s)
                give_way()

    def entries(self, from_s: float = 0.0, until_s: float = float("inf")) -> Iterator[Entry]:
        """From the one time on, and before the other."""
        with self.path.open("rb") as file:
            yield from self._decoded(self._between(file, from_s, until_s))

    def lead_in(self, at_s: float, history_s: dict[str, float]) -> list[Entry]:
        """All from before `at_s` that shows then, the hello first.

        That is the newest of each stream and tile, the video since its last key frame, and the
        last seconds of the topics in `history_s`.
        """
        settled = bisect.bisect_left(self._chunk_ends_s, at_s)
        places: dict[Hashable, _Place] = {}
        for slot, all_places in self._places.items():
            if count := bisect.bisect_left(all_places, settled, key=lambda place: place.chunk):
                places[slot] = all_places[count - 1]
        for slot in sorted(filter(_is_tile, places), key=places.__getitem__)[:-MAX_TILES]:
            del places[slot]
        keys_s = {slot: place.at_s for slot, place in places.items() if _is_video(slot)}
        reach_s = max(history_s.values(), default=0.0)
        with self.path.open("rb") as file:
            first = min(bisect.bisect_left(self._chunk_ends_s, at_s - reach_s), settled)
            found = {place[1:]: None for slot, place in places.items() if slot not in keys_s}
            kept: list[Posted] = []
            for chunk in sorted({each for each, _ in found} | {*range(first, settled + 1)}):
                for index, message in enumerate(self._chunk(file, chunk)):
                    topic, age_s = message.channel.topic, at_s - self._time_of(message)
                    wanted = (chunk, index) in found or age_s <= history_s.get(topic, 0.0)
                    if age_s > 0 and (wanted or (chunk == settled and topic in _LASTING_TOPICS)):
                        kept.append(message)
            settled_s = self._chunk_ends_s[settled - 1] if settled else 0.0
            video = self._video_before(file, at_s, keys_s, settled_s)
        hellos = [each for each in kept if each.channel.topic == _HELLO]
        others = [each for each in kept if each.channel.topic != _HELLO]
        return list(self._decoded([*hellos[-1:], *others, *video]))

    def _video_before(
        self, file: BinaryIO, at_s: float, keys_s: dict[Hashable, float], settled_s: float
    ) -> list[Posted]:
        """`keys_s` has each feed's last key frame up to `settled_s`."""
        recent = self._between(file, min(at_s - VIDEO_LASTS_S, settled_s), at_s)
        feeds = {each.channel.topic: at_s for each in recent if _is_video(each.channel.topic)}
        if keys_s and not feeds:
            # In a stall, the picture that froze.
            last = max(keys_s, key=keys_s.__getitem__)
            feeds = {str(last): min(at_s, keys_s[last] + _FROZEN_REACH_S)}
        frames: list[Posted] = []
        for feed, until_s in feeds.items():
            since = self._between(file, keys_s.get(feed, settled_s), until_s)
            run = list(islice((m for m in since if m.channel.topic == feed), MAX_VIDEO_FRAMES + 1))
            # From a vehicle that withholds key frames, the picture returns with its next one.
            frames += run if len(run) <= MAX_VIDEO_FRAMES else []
        return sorted(frames, key=lambda each: each.ns)

    def _slot_of(self, message: Posted) -> Hashable:
        topic = message.channel.topic
        if topic not in (topics.TILES, _INCIDENTS) and not _is_video(topic):
            return topic if topic in _LASTING_TOPICS else None
        # Tiles and video are most of a file. As our writer spells them, they need no parsing.
        if topic == topics.TILES and (place := _TILE_PLACE.search(message.data)):
            return place.groups()
        if _is_video(topic) and b'"key":false' in message.data:
            return None
        item = topics.item_of(topic, message.data)
        if type(item) is Incident and len(self.incidents) < MAX_MARKS:
            self.incidents.append((self._time_of(message), item))
        if type(item) is VideoFrame and item.key:
            return topic
        return (b"%d" % item.column, b"%d" % item.row) if type(item) is GridTile else None

    def _between(self, file: BinaryIO, from_s: float, until_s: float) -> Iterator[Posted]:
        for chunk in range(bisect.bisect_left(self._chunk_ends_s, from_s), len(self._chunks)):
            for message in self._chunk(file, chunk):
                if (at_s := self._time_of(message)) >= until_s:
                    return
                if at_s >= from_s:
                    yield message

    def _chunk(self, file: BinaryIO, number: int) -> list[Posted]:
        if number >= len(self._chunks):
            return []
        give_way()
        return self._container.chunk_at(file, self._chunks[number])

    def _decoded(self, messages: Iterable[Posted]) -> Iterator[Entry]:
        for message in messages:
            if (item := topics.item_of(message.channel.topic, message.data)) is not None:
                yield Entry(self._time_of(message), item)
            give_way()

    def _time_of(self, message: Posted) -> float:
        return (message.ns - self._container.start_ns) / 1e9


def _is_tile(slot: Hashable) -> bool:
    return isinstance(slot, tuple)


def _is_video(slot: Hashable) -> bool:
    return isinstance(slot, str) and slot.startswith(topics.CAMERAS)
