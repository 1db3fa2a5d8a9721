"""One camera in one codec: when its next frame is due, and the work of making it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from farhelm_agent.video.encoders import Encoder
from farhelm_agent.video.settings import Quality, VideoSettings
from farhelm_agent.video.source import CameraSource
from farhelm_protocol import Camera
from farhelm_protocol.messages.video import Codec, Feed

EncoderFactory = Callable[[Codec, Quality, VideoSettings], Encoder]

_MIN_KBIT_S = 8.0


class Encoded(NamedTuple):
    stamp: float
    data: bytes
    key: bool


class OutgoingFeed:
    def __init__(
        self, wish: Feed, camera: Camera, settings: VideoSettings, open_encoder: EncoderFactory
    ) -> None:
        self.wish = wish
        self._camera, self._settings, self._open_encoder = camera, settings, open_encoder
        self._cost = settings.jpeg_cost if wish.codec == "jpeg" else 1.0
        self._quality = settings.ladder[0]
        self._encoder: Encoder | None = None
        self._keys_sent = wish.key_requests
        self._stamp = -math.inf
        self._next_frame_at = -math.inf
        self._paid_at = -math.inf
        """When what has been sent is paid for, at the feed's rate."""

    @property
    def useful_kbit_s(self) -> float:
        """More would not improve the picture, or would not reach any viewer."""
        camera, settings = self._camera, self._settings
        pixels_per_s = camera.width * camera.height * settings.ladder[-1].frames_per_s
        useful = self._cost * settings.max_bits_per_pixel * pixels_per_s / 1000
        return min(useful, self.wish.max_kbit_s or math.inf)

    def due_at(self) -> float:
        return max(self._next_frame_at, self._paid_at - self._settings.key_frame_s)

    def begin(
        self, source: CameraSource, kbit_s: float, now: float
    ) -> Callable[[], Encoded | None]:
        """The work for the video thread. One at a time."""
        quality = self._quality_at(max(min(kbit_s, self.useful_kbit_s), _MIN_KBIT_S))
        if self._encoder is None or quality != self._quality:
            self._quality = quality
            self._encoder = self._open_encoder(self.wish.codec, quality, self._settings)
        period_s = 1 / quality.frames_per_s
        self._next_frame_at = max(self._next_frame_at + period_s, now + period_s / 2)
        encoder, keys_wanted = self._encoder, self.wish.key_requests

        def work() -> Encoded | None:
            image = source.capture(self._camera.id)
            if image is None or image.stamp <= self._stamp:
                return None
            data, key = encoder.encode(image.pixels, keys_wanted != self._keys_sent)
            self._stamp, self._keys_sent = image.stamp, keys_wanted
            return Encoded(image.stamp, data, key)

        return work

    def sent(self, size: int, now: float) -> None:
        self._paid_at = max(self._paid_at, now) + size * 8 / 1000 / self._quality.kbit_s

    def break_off(self) -> None:
        """A frame was lost, so the next must stand alone."""
        self._encoder = None

    def _quality_at(self, kbit_s: float) -> Quality:
        ladder = self._settings.ladder
        afforded = [quality for quality in ladder if quality.kbit_s * self._cost <= kbit_s]
        return (afforded or [ladder[0]])[-1]._replace(kbit_s=kbit_s)
