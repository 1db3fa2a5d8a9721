"""The vehicle interface, on top of ROS 2 topics."""

import base64
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from farhelm_agent.files import beside, read_toml
from farhelm_agent.geography import Anchor
from farhelm_agent.profiles import BUILTIN_PROFILES, load_profile
from farhelm_agent.rosbridge import messages
from farhelm_agent.rosbridge.bridge import Bridge, Json, Subscription
from farhelm_agent.rosbridge.calls import Calls
from farhelm_agent.rosbridge.config import Config, GridTopic, ScanTopic
from farhelm_agent.rosbridge.drive import Drive
from farhelm_agent.vehicle import Actuation, Frame, Grid, LaserScan, Odometry, Readings
from farhelm_agent.video.source import Image
from farhelm_protocol import Camera

_ODOMETRY = "nav_msgs/msg/Odometry", 10
_GRID = "nav_msgs/msg/OccupancyGrid", 90
_SCAN = "sensor_msgs/msg/LaserScan", 45
_IMAGE = "sensor_msgs/msg/CompressedImage", 35
"""Each with the least time between two messages, in milliseconds."""
_HELP = "std_msgs/msg/String", None
_DRIVE = "ackermann_msgs/msg/AckermannDriveStamped"
_HAND_BACK = "std_msgs/msg/Bool"


class RosVehicle:
    def __init__(self, config: Path) -> None:
        """Raises InputError for a bad file. It does not wait for rosbridge."""
        self._config = given = read_toml(config, Config)
        built_in = given.vehicle.lower() in BUILTIN_PROFILES
        self.profile = load_profile(given.vehicle if built_in else beside(config, given.vehicle))
        self.anchor = Anchor(**given.anchor.model_dump()) if given.anchor else None
        self._clock, self._drive = messages.RosClock(), Drive(self.profile)
        self._odometry: Odometry | None = None
        self._frames: dict[str, Frame] = {}
        self._grid: Grid | None = None
        self._scans: list[LaserScan | None] = [None] * len(given.scan)
        self._calls = Calls(given.help)
        wanted = [Subscription(given.odometry.topic, *_ODOMETRY, self._take_odometry)]
        if given.grid:
            wanted += [Subscription(given.grid.topic, *_GRID, partial(self._take_grid, given.grid))]
        for index, scan in enumerate(given.scan):
            wanted += [Subscription(scan.topic, *_SCAN, partial(self._take_scan, index, scan))]
        for call in given.help:
            wanted += [Subscription(call.topic, *_HELP, partial(self._calls.take, call))]
        published = {given.drive.topic: _DRIVE}
        if given.hand_back:
            published[given.hand_back.topic] = _HAND_BACK
        self._bridge = Bridge(given.url, wanted, published)
        self.cameras = _RosCameras(given, self._clock) if given.camera else None

    def sense(self, now: float) -> Readings:
        scans = [scan for scan in self._scans if scan]
        scans = scans if len(scans) == len(self._scans) else []
        fault, call = self._bridge.problem, self._calls.most_urgent(now)
        return Readings(self._odometry, self._grid, scans=scans, fault=fault, help=call)

    def actuate(self, actuation: Actuation, now: float) -> None:
        topic, speed = self._config.drive, self._odometry.speed if self._odometry else 0.0
        drive = self._drive.command(actuation, speed, now)
        if hand_back := self._config.hand_back:
            self._bridge.publish(hand_back.topic, {"data": actuation.handed_back})
            if actuation.handed_back:
                return  # holding the vehicle at rest would fight its own automation
        # rosbridge stamps a header that has no stamp with the ROS time.
        self._bridge.publish(topic.topic, {"header": {"frame_id": topic.frame_id}, "drive": drive})

    def close(self) -> None:
        self._bridge.close()

    def _take_odometry(self, message: Json, arrival: float) -> None:
        self._clock.follow(message, arrival)
        stamp, topic = self._clock.ours(message, arrival), self._config.odometry
        self._odometry = messages.odometry(message, topic, stamp, self._drive.steer)
        self._frames = {
            message["child_frame_id"]: "vehicle",
            message["header"]["frame_id"]: "world",
        }

    def _take_grid(self, topic: GridTopic, message: Json, arrival: float) -> None:
        name, stamp = message["header"]["frame_id"], self._clock.ours(message, arrival)
        if self._odometry is None:
            return
        if name not in self._frames:
            known = " or ".join(map(repr, self._frames))
            raise ValueError(f"its frame is {name!r}, not the odometry's {known}")
        ahead_m = self._config.odometry.ahead_m
        self._grid = messages.grid(message, topic, stamp, self._frames[name], ahead_m)

    def _take_scan(self, index: int, topic: ScanTopic, message: Json, arrival: float) -> None:
        self._scans[index] = messages.scan(message, topic, self._clock.ours(message, arrival))


class _RosCameras:
    """On a socket of their own, so that no pose and no command waits behind a picture."""

    def __init__(self, config: Config, clock: messages.RosClock) -> None:
        self.cameras = [Camera(**each.model_dump(exclude={"topic"})) for each in config.camera]
        self._clock = clock
        self._newest: dict[str, tuple[float, str]] = {}
        wanted = [Subscription(c.topic, *_IMAGE, partial(self._take, c.id)) for c in config.camera]
        self._bridge = Bridge(config.url, wanted, {})

    def capture(self, camera: str) -> Image | None:
        if camera not in self._newest:
            return None
        stamp, text = self._newest[camera]
        data = np.frombuffer(base64.b64decode(text), np.uint8)
        pixels = cv2.imdecode(data, cv2.IMREAD_COLOR) if data.size else None
        if pixels is None:
            raise ValueError(f"the image of camera {camera} cannot be decoded")
        return Image(stamp, np.asarray(pixels, np.uint8))

    def close(self) -> None:
        self._bridge.close()

    def _take(self, camera: str, message: Json, arrival: float) -> None:
        self._newest[camera] = self._clock.ours(message, arrival), message["data"]
