"""Copies in the shapes that the 3D, map and log panels of Foxglove and Lichtblick know by name."""

import math
from collections.abc import Iterator

from farhelm_protocol.messages.base import unpack_floats
from farhelm_protocol.messages.session import VehicleSummary
from farhelm_protocol.messages.telemetry import Plan, VehicleState
from farhelm_protocol.recording.entries import Incident, Item
from farhelm_protocol.recording.json_form import Json, object_of
from farhelm_protocol.recording.topics import TEXT, TIME, Posting, time_of

_WORLD, _BODY = "map", "base_link"
_WARNING_LEVEL = 3
_NUMBER: Json = {"type": "number"}
_INTEGER: Json = {"type": "integer"}
_VECTOR = object_of(x=_NUMBER, y=_NUMBER, z=_NUMBER)
_QUATERNION = object_of(x=_NUMBER, y=_NUMBER, z=_NUMBER, w=_NUMBER)
_POSE = object_of(position=_VECTOR, orientation=_QUATERNION)
_SCHEMAS = {
    "FrameTransform": object_of(
        timestamp=TIME,
        parent_frame_id=TEXT,
        child_frame_id=TEXT,
        translation=_VECTOR,
        rotation=_QUATERNION,
    ),
    "PoseInFrame": object_of(timestamp=TIME, frame_id=TEXT, pose=_POSE),
    "PosesInFrame": object_of(
        timestamp=TIME, frame_id=TEXT, poses={"type": "array", "items": _POSE}
    ),
    "LocationFix": object_of(
        timestamp=TIME,
        frame_id=TEXT,
        latitude=_NUMBER,
        longitude=_NUMBER,
        altitude=_NUMBER,
        position_covariance={"type": "array", "items": _NUMBER},
        position_covariance_type=_INTEGER,
    ),
    "Log": object_of(
        timestamp=TIME, level=_INTEGER, message=TEXT, name=TEXT, file=TEXT, line=_INTEGER
    ),
}


def viewer_postings(item: Item, ns: int) -> Iterator[Posting]:
    def posting(topic: str, name: str, /, **fields: object) -> Posting:
        stamped = {"timestamp": time_of(ns), **fields}
        return Posting(f"/viewer/{topic}", f"foxglove.{name}", lambda: _SCHEMAS[name], stamped)

    if type(item) is VehicleState:
        pose = _pose(item.pose.x, item.pose.y, item.pose.yaw)
        yield posting("pose", "PoseInFrame", frame_id=_WORLD, pose=pose)
        yield posting(
            "tf",
            "FrameTransform",
            parent_frame_id=_WORLD,
            child_frame_id=_BODY,
            translation=pose["position"],
            rotation=pose["orientation"],
        )
    elif type(item) is Plan:
        yield posting("trajectory", "PosesInFrame", frame_id=_WORLD, poses=_planned(item))
    elif type(item) is VehicleSummary and item.whereabouts:
        yield posting(
            "location",
            "LocationFix",
            frame_id=_BODY,
            latitude=item.whereabouts.latitude_deg,
            longitude=item.whereabouts.longitude_deg,
            altitude=0,
            position_covariance=[0] * 9,
            position_covariance_type=0,
        )
    elif type(item) is Incident:
        yield posting(
            "log", "Log", level=_WARNING_LEVEL, message=item.text, name=item.kind, file="", line=0
        )


def _planned(plan: Plan) -> list[Json]:
    if plan.trajectory is None:
        return []
    points, yaws = plan.trajectory.points.unpack(), unpack_floats(plan.trajectory.yaw)
    return [_pose(x, y, yaw) for (x, y), yaw in zip(points.tolist(), yaws.tolist(), strict=False)]


def _pose(x: float, y: float, yaw: float) -> Json:
    z, w = round(math.sin(yaw / 2), 5), round(math.cos(yaw / 2), 5)
    return {
        "position": {"x": round(x, 3), "y": round(y, 3), "z": 0},
        "orientation": {"x": 0, "y": 0, "z": z, "w": w},
    }
