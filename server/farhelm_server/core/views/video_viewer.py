"""What one viewer is given of a vehicle's video, so that a slow one costs nobody else."""

import math
from collections import deque

from farhelm_protocol.messages.video import VideoFrame, WatchVideo
from farhelm_server.core.connection import Connection
from farhelm_server.settings import TowerSettings

ABSENT_AFTER_S = 3.0
"""Nothing is encoded for a viewer that has been silent for this long."""
MAX_QUEUEING_S = 0.5
"""Longer than a page's hiccup, as after a drop the picture stands for a whole round trip."""
KEY_PAUSES_S = (0.25, 8.0)
"""Everyone pays for a key frame, so a viewer waits longer for each one in a row that it needs."""
CALM_S = 8.0
"""After this long without trouble, a viewer is trusted with more."""
MEASURED_S = 2.0
CEILING_SHARE = 0.7
CEILINGS_KBIT_S = (40.0, 4000.0)


class VideoViewer(Connection):
    role = "operator_video"

    wish: WatchVideo
    """Set once it has greeted."""

    def __init__(
        self, number: int, settings: TowerSettings, touched: dict[int, Connection], now: float
    ) -> None:
        super().__init__(number, settings, touched, now)
        self.ceiling_kbit_s: float | None = None
        """For each camera. None while it takes whatever comes."""
        self._key_pause_s, self._key_asked_at = KEY_PAUSES_S[0], -math.inf
        self._dropped_at = -math.inf
        self._given: deque[tuple[float, int]] = deque()
        self._lacks_key: set[str] = set()
        self._key_due: set[str] = set()
        """Those of `_lacks_key` for which none has been asked yet."""

    def watch(self, wish: WatchVideo) -> None:
        self.wish, self.greeted = wish, True
        self._lacks_key = set(wish.cameras)
        self._key_due = set(wish.cameras)

    def present(self, now: float) -> bool:
        return self.live and now - self.channel.last_heard < ABSENT_AFTER_S

    def show(self, picture: VideoFrame, frame: bytes, now: float) -> None:
        """Pass a frame on, or drop it and all that depend on it."""
        camera = picture.camera
        if picture.codec != self.wish.codec or camera not in self.wish.cameras:
            return
        window = self.channel.window
        if window.full or window.queueing_s(now) > MAX_QUEUEING_S:
            self._drop(camera, now)
        elif picture.key or camera not in self._lacks_key:
            self._lacks_key.discard(camera)
            self._key_due.discard(camera)
            self._given.append((now, len(frame)))
            self._forget_before(now - MEASURED_S)
            self.send(picture, now, frame)

    def take_key_wishes(self, now: float) -> set[str]:
        """The cameras of which it needs a key frame, once it has room for one."""
        if self.ceiling_kbit_s and now - self._dropped_at > CALM_S:
            raised, self._dropped_at = 2 * self.ceiling_kbit_s, now - CALM_S / 2
            self.ceiling_kbit_s = raised if raised < CEILINGS_KBIT_S[1] else None
        waited_s = now - self._key_asked_at
        if not self._key_due or waited_s < self._key_pause_s or self.channel.window.queueing_s(now):
            return set()
        in_a_row = waited_s < self._key_pause_s + CALM_S / 2
        least, most = KEY_PAUSES_S
        self._key_pause_s = min(2 * self._key_pause_s, most) if in_a_row else least
        due, self._key_due, self._key_asked_at = self._key_due, set(), now
        return due

    def _drop(self, camera: str, now: float) -> None:
        # One hiccup says nothing about its link; a second one soon after does.
        if camera not in self._lacks_key:
            if now - self._dropped_at < CALM_S:
                self._forget_before(now - MEASURED_S)
                given_kbit_s = sum(size for _, size in self._given) * 8 / 1000 / MEASURED_S
                each_kbit_s = CEILING_SHARE * given_kbit_s / len(self.wish.cameras)
                self.ceiling_kbit_s = max(each_kbit_s, CEILINGS_KBIT_S[0])
            self._dropped_at = now
        self._lacks_key.add(camera)
        self._key_due.add(camera)

    def _forget_before(self, time: float) -> None:
        while self._given and self._given[0][0] < time:
            self._given.popleft()
