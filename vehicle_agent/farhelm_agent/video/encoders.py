"""Pictures to H.264 or JPEG, each frame out as soon as it is in."""

from fractions import Fraction
from typing import Protocol

import av
import cv2
from av.codec.context import Flags
from av.video.codeccontext import VideoCodecContext
from av.video.frame import PictureType

from farhelm_agent.video.settings import Quality, VideoSettings
from farhelm_agent.video.source import Pixels
from farhelm_protocol.messages.video import MAX_PICTURE_BYTES, Codec

_JPEG_QUALITIES = (65, 35, 10, 1)
"""Tried in turn until the picture fits a frame."""
_START_CODE = b"\0\0\1"
_SEI_UNIT = 6


class Encoder(Protocol):
    def encode(self, pixels: Pixels, key: bool) -> tuple[bytes, bool]:
        """The frame, and whether it is a key frame. The first always is."""


def open_encoder(codec: Codec, quality: Quality, settings: VideoSettings) -> Encoder:
    return H264Encoder(quality, settings) if codec == "h264" else JpegEncoder(quality)


def _scaled(pixels: Pixels, most_width: int) -> cv2.typing.MatLike:
    """With even sides, which H.264's halved colour planes need."""
    rows, columns = pixels.shape[:2]
    width = min(columns, most_width)
    size = max(2, width // 2 * 2), max(2, round(rows * width / columns / 2) * 2)
    if size == (columns, rows):
        return pixels
    method = cv2.INTER_AREA if 2 * width <= columns else cv2.INTER_LINEAR
    return cv2.resize(pixels, size, interpolation=method)


def _without_notes(units: bytes) -> bytes:
    """Annex B without its SEI units, which no decoder needs."""
    bodies = (unit.rstrip(b"\0") for unit in units.split(_START_CODE))
    kept = (body for body in bodies if body and body[0] & 0x1F != _SEI_UNIT)
    return b"".join(b"\0" + _START_CODE + body for body in kept)


class JpegEncoder:
    def __init__(self, quality: Quality) -> None:
        self._width = quality.width

    def encode(self, pixels: Pixels, key: bool) -> tuple[bytes, bool]:
        scaled = _scaled(pixels, self._width)
        for quality in _JPEG_QUALITIES:
            _, data = cv2.imencode(".jpg", scaled, [cv2.IMWRITE_JPEG_QUALITY, quality])
            if data.size <= MAX_PICTURE_BYTES:
                break
        return data.tobytes(), True


class H264Encoder:
    """Constrained Baseline, which every decoder takes, with key frames only on request."""

    def __init__(self, quality: Quality, settings: VideoSettings) -> None:
        self._quality, self._settings = quality, settings
        self._context: VideoCodecContext | None = None
        self._count = 0

    def encode(self, pixels: Pixels, key: bool) -> tuple[bytes, bool]:
        planes = cv2.cvtColor(_scaled(pixels, self._quality.width), cv2.COLOR_BGR2YUV_I420)
        frame = av.VideoFrame.from_ndarray(planes.astype("uint8", copy=False), format="yuv420p")
        context = self._context
        if context is None or (context.width, context.height) != (frame.width, frame.height):
            context = self._context = self._open(frame.width, frame.height)
        frame.pts, self._count = self._count, self._count + 1
        frame.pict_type = PictureType.I if key else PictureType.NONE
        packets = context.encode(frame)
        data = b"".join(map(bytes, packets))
        if not any(packet.is_keyframe for packet in packets):
            return data, False
        return _without_notes((context.extradata or b"") + data), True

    def _open(self, width: int, height: int) -> VideoCodecContext:
        kbit_s, _, frames_per_s = self._quality
        buffer_kbit = kbit_s * max(self._settings.key_frame_s, 1 / frames_per_s)
        context = av.CodecContext.create("libx264", "w")
        assert isinstance(context, VideoCodecContext)
        context.width, context.height, context.pix_fmt = width, height, "yuv420p"
        context.framerate = Fraction(frames_per_s).limit_denominator(100)
        context.time_base = 1 / context.framerate
        context.thread_count = 1
        # Else x264 charges its 700-byte signature to the first picture, which on the low rungs,
        # as after a stall, leaves nothing for the picture itself.
        context.flags |= Flags.global_header
        context.options = {
            "preset": "superfast",
            "tune": "zerolatency",
            "profile": "baseline",
            "forced-idr": "1",
            # A steady quality under a cap: a still picture then costs next to nothing.
            "crf": "21",
            "x264-params": (
                f"vbv-maxrate={kbit_s:.0f}:vbv-bufsize={buffer_kbit:.0f}"
                ":keyint=infinite:scenecut=0:colormatrix=smpte170m"
            ),
        }
        return context
