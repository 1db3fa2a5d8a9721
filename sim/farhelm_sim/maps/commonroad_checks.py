"""What is checked before commonroad-io sees a file, because it would fail obscurely or hang."""

from pathlib import Path
from typing import Any

from commonroad.scenario.lanelet import LineMarking
from commonroad.scenario_definition.protobuf_format.generated_scripts import commonroad_pb2
from lxml import etree

from farhelm_agent.files import InputError
from farhelm_sim.maps.street_map import listed
from farhelm_sim.maps.xml_files import parse_xml

_VERSIONS = ("2018b", "2020a")
_UNUSED_ELEMENTS = (
    "trafficSign",
    "trafficSignRef",
    "trafficLight",
    "trafficLightRef",
    "intersection",
    "stopLine",
    "lineMarking",
    "speedLimit",
)
# The library wraps an angle by taking off one turn at a time, which never ends for a huge one.
_MAX_ANGLE_RAD = 1e3
_BAD_ANGLE = f"an orientation must be a number within ±{_MAX_ANGLE_RAD:g} rad"


def checked_xml(data: bytes, path: Path, traffic: bool, notes: list[str]) -> bytes:
    """Without what is not simulated, so that a fault in a sign or a marking spoils nothing."""
    root = parse_xml(data, path)
    if root.tag != "commonRoad":
        raise InputError(path, f"is not a CommonRoad file: its root element is <{root.tag}>")
    version = root.get("commonRoadVersion")
    if version not in _VERSIONS:
        cause = f"version {version} is not supported; convert the file to {' or '.join(_VERSIONS)}"
        raise InputError(path, cause, "commonRoadVersion")
    markings = {(marking.text or "").strip() for marking in root.iter("lineMarking")}
    if unknown := markings - {marking.value for marking in LineMarking}:
        notes.append(f"ignored unknown line markings: {listed(sorted(unknown))}")
    etree.strip_elements(root, *_UNUSED_ELEMENTS, *(() if traffic else ("dynamicObstacle",)))
    for orientation in root.iter("orientation"):
        if not all(_is_angle(text) for text in orientation.itertext() if text.strip()):
            raise InputError(path, _BAD_ANGLE, f"line {orientation.sourceline}")
    return bytes(etree.tostring(root))


def check_protobuf(data: bytes) -> None:
    """Raises ValueError, or protobuf's DecodeError."""
    pending: list[tuple[Any, bool]] = [(commonroad_pb2.CommonRoad.FromString(data), False)]
    while pending:
        message, holds_angles = pending.pop()
        for field, value in message.ListFields():
            is_angle = holds_angles or field.name == "orientation"
            if field.message_type is None:
                if is_angle and not _is_angle(value):
                    raise ValueError(_BAD_ANGLE)
            elif field.name != "lanelets":
                members = value if field.label == field.LABEL_REPEATED else [value]
                pending += [(member, is_angle) for member in members]


def _is_angle(value: str | float) -> bool:
    try:
        return abs(float(value)) <= _MAX_ANGLE_RAD
    except ValueError:
        return False
