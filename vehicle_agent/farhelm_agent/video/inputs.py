"""Cameras from whatever PyAV opens: a device, a network stream or a file."""

import logging
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from farhelm_agent.video.source import Image
from farhelm_protocol import Camera

if TYPE_CHECKING:
    from av import VideoFrame

_TIMEOUT_S = 5.0
_RETRY_S = 1.0
_LIVE_OPTIONS = {"fflags": "nobuffer", "flags": "low_delay"}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class VideoInput:
    camera: Camera
    source: str | Path
    """Such as "/dev/video0" or "rtsp://…". A file plays at its own pace, over and over."""
    format: str | None = None
    """FFmpeg's name for the kind of source, where it cannot be guessed, such as "v4l2"."""
    options: Mapping[str, str] = field(default_factory=dict)
    """FFmpeg's options for it."""
    delay_s: float = 0.0
    """From the exposure to the decoded frame. It counts toward the loop's age."""


class VideoInputs:
    """A `CameraSource` that keeps the newest frame of each input, and reopens one that fails."""

    def __init__(self, *inputs: VideoInput) -> None:
        self.cameras: Sequence[Camera] = [each.camera for each in inputs]
        self._newest: dict[str, tuple[float, VideoFrame]] = {}
        self._closed = threading.Event()
        self._threads = [
            threading.Thread(target=self._keep_reading, args=[each], name="camera", daemon=True)
            for each in inputs
        ]
        for thread in self._threads:
            thread.start()

    def capture(self, camera: str) -> Image | None:
        if camera not in self._newest:
            return None
        stamp, frame = self._newest[camera]
        return Image(stamp, np.asarray(frame.to_ndarray(format="bgr24"), np.uint8))

    def close(self) -> None:
        self._closed.set()
        for thread in self._threads:
            thread.join(_RETRY_S)

    def _keep_reading(self, video: VideoInput) -> None:
        last_problem = ""
        while not self._closed.is_set():
            problem = "it has no frames"
            try:
                for frame in self._frames(video):
                    self._newest[video.camera.id] = time.monotonic() - video.delay_s, frame
                    problem = last_problem = ""
            except Exception as error:
                # Not the whole message, which names the source: an address may hold a password.
                problem = getattr(error, "strerror", None) or type(error).__name__
            if problem:
                if problem != last_problem:
                    _log.error("Camera %s cannot be read: %s", video.camera.id, problem)
                last_problem = problem
                self._closed.wait(_RETRY_S)

    def _frames(self, video: VideoInput) -> Iterator["VideoFrame"]:
        import av

        source = str(video.source)
        # Files and FFmpeg's generators would deliver as fast as they are read.
        paced = video.format == "lavfi" or Path(source).is_file()
        options = {**({} if paced else _LIVE_OPTIONS), **video.options}
        with av.open(source, "r", video.format, options, timeout=_TIMEOUT_S) as container:
            stream = container.streams.video[0]
            period_s, due = 1 / float(stream.guessed_rate or 25), time.monotonic()
            for frame in container.decode(stream):
                yield frame
                due += period_s
                if self._closed.wait(due - time.monotonic() if paced else 0):
                    return
