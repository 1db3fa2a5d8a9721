"""All that a recording must begin with to stand alone, kept up to date at little cost."""

from collections.abc import Hashable

from farhelm_protocol.messages.base import Record, Stream
from farhelm_protocol.messages.session import Lease, VehicleHello, VehicleSummary
from farhelm_protocol.messages.telemetry import GridTile, VehicleState
from farhelm_protocol.messages.video import VideoFrame
from farhelm_protocol.recording.entries import Item
from farhelm_protocol.recording.topics import COMMANDS, MODELS

MAX_TILES = 1024
MAX_VIDEO_BYTES = 4 * 1024 * 1024
MAX_VIDEO_FRAMES = 1000
VIDEO_LASTS_S = 2.0
"""A picture older than the newest state by this much is of a camera that nobody watches."""

LASTING = frozenset(
    model
    for topic, model in MODELS.items()
    if (issubclass(model, Stream) and not topic.startswith(COMMANDS))
    or model in (VehicleHello, Lease, VehicleSummary)
)
"""Those of which the newest holds until it is replaced."""


class Opening:
    def __init__(self, hello: VehicleHello) -> None:
        self.hello = hello
        self._newest: dict[type, Item] = {VehicleHello: hello}
        self._tiles: dict[Hashable, GridTile] = {}
        self._video: dict[tuple[str, str], list[VideoFrame]] = {}
        """Each feed since its last key frame."""
        self._video_bytes = self._video_frames = 0

    def keep(self, item: Item) -> None:
        if type(item) is GridTile:
            slot = item.slot
            self._tiles.pop(slot, None)
            self._tiles[slot] = item
            if len(self._tiles) > MAX_TILES:
                del self._tiles[next(iter(self._tiles))]
        elif type(item) in LASTING:
            self._newest[type(item)] = item
        elif type(item) is VideoFrame:
            self._keep_frame(item)

    def newest(self, kind: type[Record]) -> Item | None:
        return self._newest.get(kind)

    def items(self) -> list[Item]:
        """The hello first."""
        state = self._newest.get(VehicleState)
        since = state.stamp - VIDEO_LASTS_S if isinstance(state, VehicleState) else 0.0
        video = [each for run in self._video.values() if run[-1].stamp >= since for each in run]
        return [*self._newest.values(), *self._tiles.values(), *video]

    def _keep_frame(self, frame: VideoFrame) -> None:
        feed = (frame.camera, frame.codec)
        if frame.key:
            self._drop(feed)
            self._video[feed] = []
        if feed in self._video:
            self._video[feed].append(frame)
            self._video_bytes += len(frame.data)
            self._video_frames += 1
        while self._video_bytes > MAX_VIDEO_BYTES or self._video_frames > MAX_VIDEO_FRAMES:
            self._drop(next(iter(self._video)))

    def _drop(self, feed: tuple[str, str]) -> None:
        run = self._video.pop(feed, [])
        self._video_bytes -= sum(len(each.data) for each in run)
        self._video_frames -= len(run)
