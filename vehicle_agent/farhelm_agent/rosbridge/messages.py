"""ROS 2 messages, as rosbridge writes them in JSON, to readings. A malformed one raises."""

import math

import numpy as np

from farhelm_agent.rosbridge.bridge import Json
from farhelm_agent.rosbridge.config import GridTopic, OdometryTopic, ScanTopic
from farhelm_agent.vehicle import Frame, Grid, LaserScan, Odometry
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN

_DRIFT = 0.02
"""How much slower than ours the ROS clock may run."""


class RosClock:
    """Puts headers' stamps on our clock, so that a message that was held up counts as old.

    The offset is that of the odometry message that came quickest.
    """

    def __init__(self) -> None:
        self._offset = math.inf
        self._last: tuple[float, float] | None = None

    def follow(self, message: Json, arrival: float) -> None:
        stamp = _header_stamp(message)
        if self._last is None or stamp < self._last[0]:
            self._offset = math.inf  # the ROS clock has been set back
        else:
            self._offset += _DRIFT * (arrival - self._last[1])
        self._offset, self._last = min(self._offset, arrival - stamp), (stamp, arrival)

    def ours(self, message: Json, arrival: float) -> float:
        stamp = _header_stamp(message)
        return min(stamp + self._offset, arrival) if stamp else arrival


def _header_stamp(message: Json) -> float:
    stamp = message["header"]["stamp"]
    return _number(stamp, "sec") + _number(stamp, "nanosec") * 1e-9


def _number(record: Json, field: str) -> float:
    if type(record[field]) not in (int, float) or not math.isfinite(record[field]):
        raise ValueError(f"{field} is not a finite number")
    return float(record[field])


def _planar(pose: Json) -> tuple[float, float, float]:
    x, y, z, w = (_number(pose["orientation"], axis) for axis in "xyzw")
    if abs(math.hypot(x, y, z, w) - 1) > 0.1:
        raise ValueError("its orientation is not a unit quaternion")
    yaw = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return _number(pose["position"], "x"), _number(pose["position"], "y"), yaw


def odometry(message: Json, topic: OdometryTopic, stamp: float, steer: float) -> Odometry:
    x, y, yaw = _planar(message["pose"]["pose"])
    x, y = x - topic.ahead_m * math.cos(yaw), y - topic.ahead_m * math.sin(yaw)
    return Odometry(stamp, x, y, yaw, _number(message["twist"]["twist"]["linear"], "x"), steer)


def grid(message: Json, topic: GridTopic, stamp: float, frame: Frame, ahead_m: float) -> Grid:
    """`ahead_m` is where the vehicle's ROS frame is, from the rear axle."""
    info, values = message["info"], np.array(message["data"], dtype=np.int16)
    if values.shape != (info["height"] * info["width"],):
        raise ValueError("its data do not fill its width and height")
    cells = np.select([values < 0, values < topic.occupied_from], [UNKNOWN, FREE], OCCUPIED)
    cells = cells.astype(np.uint8).reshape(info["height"], info["width"])
    x, y, yaw = _planar(info["origin"])
    x += ahead_m if frame == "vehicle" else 0.0
    # It has been a float32, whose error would make the cells straddle ours.
    resolution = float(f"{_number(info, 'resolution'):.6g}")
    return Grid(stamp, x, y, resolution, cells, yaw, frame)


def scan(message: Json, topic: ScanTopic, stamp: float) -> LaserScan:
    ranges = np.array(message["ranges"], dtype=np.float64)  # null becomes NaN
    longest, turning = _number(message, "range_max"), -1 if topic.upside_down else 1
    # A range beyond the maximum is to be discarded by definition, yet some drivers mean no echo.
    no_echo = np.isnan(ranges) | (ranges > longest)
    ranges[no_echo] = math.inf if topic.null_is_free else math.nan
    first, step = (turning * _number(message, key) for key in ("angle_min", "angle_increment"))
    shortest = _number(message, "range_min")
    return LaserScan(
        stamp, ranges, first + topic.yaw, step, longest, shortest, topic.ahead_m, topic.left_m
    )
