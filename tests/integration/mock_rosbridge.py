"""A stand-in for rosbridge on loopback, with the simulator behind it.

Messages have the fields of the ROS 2 definitions, in rosbridge's JSON: null for a float that is
not finite, a list for int8[], and base64 for uint8[].
"""

import base64
import contextlib
import json
import math
import threading
import time

import cv2
import numpy as np
import shapely
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from farhelm_agent import Actuation
from farhelm_sim.simulation import Simulation

TYPES = {
    "/odom": "nav_msgs/msg/Odometry",
    "/scan": "sensor_msgs/msg/LaserScan",
    "/grid": "nav_msgs/msg/OccupancyGrid",
    "/camera/image_rect/compressed": "sensor_msgs/msg/CompressedImage",
    "/drive": "ackermann_msgs/msg/AckermannDriveStamped",
    "/farhelm/help": "std_msgs/msg/String",
    "/farhelm/danger": "std_msgs/msg/String",
    "/farhelm/handed_back": "std_msgs/msg/Bool",
}
DRIVE_FIELDS = {"steering_angle", "steering_angle_velocity", "speed", "acceleration", "jerk"}
SCANNER_AHEAD_M = 0.16
ORANGE = 0, 128, 255
_ROS_EPOCH_S = 1.7e9
_BEAMS, _RANGE_M = 360, 10.0


def header(time_s, frame):
    sec, fraction = divmod(_ROS_EPOCH_S + time_s, 1)
    return {"stamp": {"sec": int(sec), "nanosec": int(fraction * 1e9)}, "frame_id": frame}


def pose(x, y, yaw):
    turn = {"x": 0.0, "y": 0.0, "z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
    return {"position": {"x": x, "y": y, "z": 0.0}, "orientation": turn}


class MockRosbridge:
    def __init__(self, scenario):
        self.world = Simulation(scenario)
        self.drives, self.complaints = [], []
        self.hand_backs = []
        """Each flag, with the number of drive commands that had come before it."""
        self.grid_frame = "odom"
        self._walls = shapely.union_all([each.area for each in scenario.obstacles])
        self._subscribers, self._sockets = {}, set()
        self._server = serve(self._serve, "127.0.0.1", 0)
        self.url = f"ws://127.0.0.1:{self._server.socket.getsockname()[1]}"
        self._ended, self._began = threading.Event(), time.monotonic()

    def __enter__(self):
        for work in (self._server.serve_forever, self._run):
            threading.Thread(target=work, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._ended.set()
        self._server.shutdown()
        self.drop_clients()

    def drop_clients(self):
        for socket in self._sockets.copy():
            socket.close()

    def say(self, topic, data):
        """As the vehicle's own automation. Nothing comes of it until somebody has subscribed."""
        self._publish(topic, lambda: {"data": data})
        return topic in self._subscribers

    def _serve(self, socket):
        advertised = set()
        self._sockets.add(socket)
        with contextlib.suppress(ConnectionClosed):
            for text in socket:
                request = json.loads(text)
                op, topic = request["op"], request["topic"]
                if op == "advertise" and request["type"] == TYPES[topic]:
                    advertised.add(topic)
                elif op == "subscribe" and request["type"] == TYPES[topic]:
                    self._subscribers[topic] = socket
                elif op != "publish" or topic not in advertised:
                    self.complaints.append(request)
                elif topic == "/drive" and _is_drive(request["msg"]):
                    self.drives.append(request["msg"]["drive"])
                elif topic == "/farhelm/handed_back" and _is_bool(request["msg"]):
                    self.hand_backs.append((request["msg"]["data"], len(self.drives)))
                else:
                    self.complaints.append(request)

    def _run(self):
        makers = {"/scan": self._scan, "/grid": self._grid}
        makers["/camera/image_rect/compressed"] = self._image
        slow_at = 0.0
        while not self._ended.wait(0.02):
            now = time.monotonic() - self._began
            self._follow_command(now)
            self.world.advance(now)
            self._publish("/odom", self._odometry)
            if now >= slow_at:
                slow_at = now + 0.1
                for topic, make in makers.items():
                    self._publish(topic, make)

    def _follow_command(self, now):
        """A proportional speed controller."""
        drive = self.drives[-1] if self.drives else {"steering_angle": 0.0, "speed": 0.0}
        accel = (abs(drive["speed"]) - abs(self.world.state.speed)) / 0.15
        accel = accel if drive["speed"] else -self.world.profile.max_decel_mps2
        self.world.actuate(Actuation(drive["steering_angle"], accel, drive["speed"] < 0), now)

    def _publish(self, topic, make):
        if socket := self._subscribers.get(topic):
            with contextlib.suppress(ConnectionClosed):
                socket.send(json.dumps({"op": "publish", "topic": topic, "msg": make()}))

    def _odometry(self):
        state, still = self.world.state, {"x": 0.0, "y": 0.0, "z": 0.0}
        twist = {"linear": still | {"x": state.speed}, "angular": still}
        return {
            "header": header(self.world.time, "odom"),
            "child_frame_id": "base_link",
            "pose": {"pose": pose(state.x, state.y, state.yaw), "covariance": [0.0] * 36},
            "twist": {"twist": twist, "covariance": [0.0] * 36},
        }

    def _scan(self):
        state, step = self.world.state, math.tau / _BEAMS
        angles = state.yaw - math.pi + step * np.arange(_BEAMS)
        ways = np.column_stack([np.cos(angles), np.sin(angles)])
        scanner = (state.x, state.y) + SCANNER_AHEAD_M * ways[_BEAMS // 2]
        beams = shapely.linestrings([[scanner, scanner + _RANGE_M * way] for way in ways])
        ranges = shapely.distance(shapely.Point(scanner), shapely.intersection(beams, self._walls))
        return {
            "header": header(self.world.time, "laser"),
            "angle_min": -math.pi,
            "angle_max": math.pi - step,
            "angle_increment": step,
            "time_increment": 0.0,
            "scan_time": 0.1,
            "range_min": 0.05,
            "range_max": _RANGE_M,
            "ranges": [each if math.isfinite(each) else None for each in ranges.tolist()],
            "intensities": [],
        }

    def _grid(self):
        """4 m by 3 m, with its columns running north."""
        rows, columns = np.mgrid[:80, :60] + 0.5
        solid = shapely.contains_xy(self._walls, 3 - 0.05 * rows, -1.5 + 0.05 * columns)
        data = np.where(solid, 100, np.where(rows < 4, -1, 20))
        stamped = header(self.world.time, self.grid_frame)
        info = {"map_load_time": stamped["stamp"], "resolution": float(np.float32(0.05))}
        info |= {"width": 60, "height": 80, "origin": pose(3.0, -1.5, math.pi / 2)}
        return {"header": stamped, "info": info, "data": data.ravel().tolist()}

    def _image(self):
        jpeg = cv2.imencode(".jpg", np.full((36, 64, 3), ORANGE, np.uint8))[1]
        data = base64.b64encode(jpeg).decode()
        return {"header": header(self.world.time, "camera"), "format": "jpeg", "data": data}


def _is_drive(message):
    numbers = all(type(value) in (int, float) for value in message["drive"].values())
    headed = set(message) == {"header", "drive"} and set(message["header"]) <= {"stamp", "frame_id"}
    return numbers and headed and set(message["drive"]) <= DRIVE_FIELDS


def _is_bool(message):
    return list(message) == ["data"] and type(message["data"]) is bool
