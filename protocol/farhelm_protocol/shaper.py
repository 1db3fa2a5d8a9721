"""One direction of a simulated mobile link. No I/O."""

import random
from collections import deque

from farhelm_protocol.channel import BacklogError
from farhelm_protocol.messages.session import LinkShape

MAX_HELD_BYTES = 4 * 1024 * 1024


class LinkShaper:
    """Delays frames by half the round trip. Like TCP it loses nothing and keeps their order."""

    def __init__(self, shape: LinkShape, seed: int = 0) -> None:
        self.shape = shape
        """May be replaced at any time; frames under way feel the change too."""
        self._random = random.Random(seed)
        self._held: deque[tuple[float, float, bytes]] = deque()
        self._held_bytes = 0

    def push(self, frame: bytes, now: float) -> None:
        """Raises BacklogError when the link holds too much."""
        if self._held_bytes + len(frame) > MAX_HELD_BYTES:
            raise BacklogError(f"more than {MAX_HELD_BYTES} bytes are waiting on the link")
        self._held.append((now, self._random.uniform(-1.0, 1.0), frame))
        self._held_bytes += len(frame)

    def pull(self, now: float) -> list[bytes]:
        """The frames that have arrived by now."""
        arrived = []
        while self._held and not self.shape.cut:
            sent, luck, frame = self._held[0]
            if now < sent + (self.shape.rtt_ms + luck * self.shape.jitter_ms) / 2000:
                break
            self._held.popleft()
            self._held_bytes -= len(frame)
            arrived.append(frame)
        return arrived
