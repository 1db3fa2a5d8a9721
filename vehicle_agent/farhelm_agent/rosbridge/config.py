"""The adapter's file: where rosbridge is, and which topics to use."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from farhelm_agent.files import Document, Table
from farhelm_agent.geography import is_metric_projection
from farhelm_protocol import Camera
from farhelm_protocol.messages.help import Urgency


def _check_url(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("ws", "wss") or not parts.hostname or parts.port == 0:
        raise ValueError("should be an address such as ws://127.0.0.1:9090")
    return url


def _check_topic(topic: str) -> str:
    if not all(
        part.isidentifier() and part.isascii() for part in topic.removeprefix("/").split("/")
    ):
        raise ValueError("should be a topic's name, such as /odom")
    return topic


def _check_crs(crs: str) -> str:
    if not is_metric_projection(crs):
        raise ValueError("should be a projection in metres, such as EPSG:32633")
    return crs


_Offset = Annotated[float, Field(ge=-50, le=50)]
_Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]


class Topic(Table):
    topic: Annotated[str, Field(max_length=255), AfterValidator(_check_topic)]


class OdometryTopic(Topic):
    ahead_m: _Offset = 0.0
    """Where the message's child frame is, from the centre of the rear axle."""


class GridTopic(Topic):
    occupied_from: Annotated[int, Field(ge=1, le=100)] = 65
    """Lower values are free, and negative ones unknown."""


class ScanTopic(Topic):
    ahead_m: _Offset
    left_m: _Offset = 0.0
    yaw: Annotated[float, Field(ge=-6.3, le=6.3)] = 0.0
    upside_down: bool = False
    null_is_free: bool = False
    """rosbridge sends null both for a beam that met nothing and for one that failed."""


class CameraTopic(Topic, Camera):
    pass


class DriveTopic(Topic):
    frame_id: Annotated[str, Field(max_length=255)] = "base_link"


class HelpTopic(Topic):
    urgency: Urgency = "normal"


class AnchorTable(Table):
    crs: Annotated[str, Field(max_length=2000), AfterValidator(_check_crs)]
    x: _Coordinate = 0.0
    y: _Coordinate = 0.0


class Config(Document):
    url: Annotated[str, AfterValidator(_check_url)]
    vehicle: str
    """A built-in profile's name, or a profile's file beside this one."""
    odometry: OdometryTopic
    drive: DriveTopic
    grid: GridTopic | None = None
    scan: Annotated[list[ScanTopic], Field(max_length=8)] = []
    camera: Annotated[list[CameraTopic], Field(max_length=32)] = []
    help: Annotated[list[HelpTopic], Field(max_length=8)] = []
    hand_back: Topic | None = None
    """Without it, the vehicle is held at rest after a hand-back."""
    anchor: AnchorTable | None = None

    @model_validator(mode="after")
    def _check_inputs(self) -> Self:
        if (self.grid is None) == (not self.scan):
            raise ValueError("give either a [grid] or at least one [[scan]]")
        used: list[Topic | None] = [self.odometry, self.drive, self.grid, self.hand_back]
        used += [*self.scan, *self.camera, *self.help]
        topics = [each.topic for each in used if each]
        if twice := [topic for topic in topics if topics.count(topic) > 1]:
            raise ValueError(f"the topic {twice[0]} is given twice")
        return self
