"""The newest of each of a vehicle's streams, for viewers who join later."""

import heapq
import math
from collections.abc import Hashable, Iterator

from farhelm_protocol import TILE_CELLS, GridTile, Help, Mission, Stream, VehicleState, encode
from farhelm_protocol.tiles import MAX_TILE_BYTES

MAX_TILE_FRAME_BYTES = 2 * MAX_TILE_BYTES


class Picture:
    def __init__(self, max_tiles: int) -> None:
        self.state: VehicleState | None = None
        self.mission: Mission | None = None
        self.help: Help | None = None
        self._max_tiles = max_tiles
        self._streams: dict[Hashable, tuple[Stream, bytes]] = {}
        self._tiles: dict[Hashable, tuple[GridTile, bytes]] = {}

    def keep(self, message: Stream, frame: bytes) -> bytes:
        """Store the message, and return the frame to relay."""
        # A failing isinstance() on a model is too slow for every frame.
        if type(message) is GridTile:
            if len(frame) > MAX_TILE_FRAME_BYTES:
                frame = encode(message)  # unknown fields may not swell a thousand slots
            self._tiles[message.slot] = (message, frame)
            if len(self._tiles) > self._max_tiles:
                self._drop_farthest_tiles()
            return frame
        self._streams[message.slot] = (message, frame)
        if type(message) is VehicleState:
            self.state = message
        elif type(message) is Mission:
            self.mission = message
        elif type(message) is Help:
            self.help = message
        return frame

    def __iter__(self) -> Iterator[tuple[Stream, bytes]]:
        """Messages with their frames; the tiles last, the nearest of them first."""
        yield from self._streams.values()
        for slot in sorted(self._tiles, key=self._distance_m):
            yield self._tiles[slot]

    def _drop_farthest_tiles(self) -> None:
        # Several at a time, so that a full store is not searched for every new tile.
        for slot in heapq.nlargest(1 + self._max_tiles // 16, self._tiles, key=self._distance_m):
            del self._tiles[slot]

    def _distance_m(self, slot: Hashable) -> float:
        if self.state is None:
            return 0.0
        tile, pose = self._tiles[slot][0], self.state.pose
        side_m = TILE_CELLS * tile.resolution_m
        return math.hypot((tile.column + 0.5) * side_m - pose.x, (tile.row + 0.5) * side_m - pose.y)
