"""The vehicle's end of the video socket. It does no I/O and reads no clock."""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

from farhelm_agent.agent import Agent
from farhelm_agent.geometry.path import advance
from farhelm_agent.video.encoders import open_encoder
from farhelm_agent.video.feed import Encoded, EncoderFactory, OutgoingFeed
from farhelm_agent.video.rate import RateControl
from farhelm_agent.video.settings import VideoSettings
from farhelm_agent.video.source import CameraSource
from farhelm_protocol import Pose, ProtocolError, Refusal
from farhelm_protocol.channel import Channel
from farhelm_protocol.frames import wrap_angle
from farhelm_protocol.messages.video import MAX_PICTURE_BYTES, VideoDemand, VideoFrame, VideoHello

_log = logging.getLogger(__name__)


class Shot(NamedTuple):
    """One frame in the making. Only `work` is slow, and it may run on another thread."""

    feed: OutgoingFeed
    work: Callable[[], Encoded | None]


class VideoSender:
    """Frames are held back before they are captured, so none is encoded in vain or sent late."""

    def __init__(
        self,
        agent: Agent,
        source: CameraSource,
        settings: VideoSettings | None = None,
        encoders: EncoderFactory = open_encoder,
    ) -> None:
        self._agent, self._source, self._encoders = agent, source, encoders
        self._settings = settings or VideoSettings()
        self._cameras = {camera.id: camera for camera in source.cameras}
        self._feeds: list[OutgoingFeed] = []
        self._channel: Channel | None = None
        self._rate = RateControl(self._settings, 0.0)

    def connect(self, now: float) -> None:
        self._rate = RateControl(self._settings, now)
        self._channel = Channel(now, self._rate.window)
        self._channel.send(VideoHello(vehicle=self._agent.name, boot=self._agent.hello.boot))

    def disconnect(self) -> None:
        self._channel, self._feeds = None, []

    def receive(self, frame: bytes, now: float) -> None:
        if self._channel is None:
            return
        try:
            message = self._channel.receive(frame, now)
        except ProtocolError as error:
            self._channel.send(Refusal(reason=error.reason))
            return
        if isinstance(message, VideoDemand):
            self._follow(message, now)
        elif isinstance(message, Refusal):
            _log.warning("The tower refused video: %s", message.reason.text)

    def poll(self, now: float) -> list[bytes]:
        """The frames to write now."""
        return self._channel.poll(now) if self._channel else []

    def next_shot(self, now: float) -> Shot | None:
        """The frame that is due, if the link has room. `finish` it before asking again."""
        if not self._feeds or self._channel is None:
            return None
        useful_kbit_s = len(self._feeds) * max(feed.useful_kbit_s for feed in self._feeds)
        feed = min(self._feeds, key=OutgoingFeed.due_at)
        admitted = self._rate.admits(now, self._agent.held_back_s(now), useful_kbit_s)
        if not admitted or now < feed.due_at() or self._channel.may_be_stalling(now):
            return None
        return Shot(feed, feed.begin(self._source, self._rate.kbit_s / len(self._feeds), now))

    def finish(self, shot: Shot, encoded: Encoded | None, now: float) -> None:
        feed = shot.feed
        if encoded is None or self._channel is None or feed not in self._feeds:
            return
        # A driver's stamp that runs ahead would make commands look fresher than they are.
        stamp = min(max(encoded.stamp, 0.0), now)
        pose = self._pose_at(stamp)
        if pose is None or not 0 < len(encoded.data) <= MAX_PICTURE_BYTES:
            feed.break_off()
            return
        feed.sent(len(encoded.data), now)
        frame = VideoFrame(
            boot=self._agent.hello.boot,
            camera=feed.wish.camera,
            codec=feed.wish.codec,
            pose=pose,
            key=encoded.key,
            stamp=stamp,
            data=encoded.data,
        )
        self._channel.send(frame)
        if self._agent.black_box:
            self._agent.black_box.note(frame, now)

    def _follow(self, demand: VideoDemand, now: float) -> None:
        if not self._feeds:
            self._rate.rest(now)
        running = {(feed.wish.camera, feed.wish.codec): feed for feed in self._feeds}
        self._feeds = []
        for wish in demand.feeds:
            if camera := self._cameras.get(wish.camera):
                feed = running.get((wish.camera, wish.codec))
                feed = feed or OutgoingFeed(wish, camera, self._settings, self._encoders)
                feed.wish = wish
                self._feeds.append(feed)

    def _pose_at(self, stamp: float) -> Pose | None:
        pilot = self._agent.pilot
        if (ego := pilot.estimator.ego) is None:
            return None
        curvature = math.tan(ego.steer) / pilot.profile.wheelbase_m
        x, y, yaw = advance(ego.x, ego.y, ego.yaw, curvature, ego.speed * (stamp - ego.stamp))
        return Pose(x=x, y=y, yaw=wrap_angle(yaw))
