"""The video sockets: who wants which camera, and its frames."""

from typing import Annotated, Literal

from pydantic import Field

from farhelm_protocol.messages.base import (
    PROTOCOL_VERSION,
    Count,
    Message,
    Name,
    Pose,
    Record,
    Stamp,
    Stream,
)

MAX_PICTURE_BYTES = 250 * 1024
MAX_WATCHED_CAMERAS = 32

Codec = Literal["h264", "jpeg"]


class VideoHello(Message):
    """A vehicle's first frame on its video socket."""

    type: Literal["video_hello"] = "video_hello"
    protocol: int = PROTOCOL_VERSION
    vehicle: Name
    boot: Name


class WatchVideo(Message):
    """A viewer's first frame, and every change of mind. Each one brings key frames."""

    type: Literal["watch_video"] = "watch_video"
    protocol: int = PROTOCOL_VERSION
    vehicle: Name
    cameras: Annotated[list[Name], Field(max_length=MAX_WATCHED_CAMERAS)]
    codec: Codec


class Feed(Record):
    """One camera in one codec."""

    camera: Name
    codec: Codec
    key_requests: Count
    """When this changes, the next frame must be a key frame."""
    max_kbit_s: Annotated[float, Field(gt=0)] | None = None
    """Set while even the best of its viewers cannot take more."""


class VideoDemand(Stream):
    """All that a vehicle should encode. It replaces the last one."""

    type: Literal["video_demand"] = "video_demand"
    feeds: Annotated[list[Feed], Field(max_length=2 * MAX_WATCHED_CAMERAS)]


class VideoFrame(Message):
    type: Literal["video_frame"] = "video_frame"
    boot: Name
    """Whose clock the stamp is on."""
    camera: Name
    codec: Codec
    key: bool
    """It can be decoded alone. Any other frame needs all of those since the last key frame."""
    stamp: Stamp
    """When it was captured."""
    pose: Pose
    """The vehicle's at that moment, so that overlays lie still on the picture."""
    data: Annotated[bytes, Field(min_length=1, max_length=MAX_PICTURE_BYTES)]
    """A JPEG file, or an H.264 access unit in Annex B form with SPS and PPS in each key frame."""
