"""Reads a parking case in the format of the TPCAP benchmark."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.files import InputError, read_text
from farhelm_protocol.messages.base import MAX_COORDINATE_M

MAX_VERTICES = 20_000
MAX_TANGLED_VERTICES = 1000
"""Of a polygon that crosses or touches itself, as filling it takes time for each crossing."""
MAX_DISTANCE_M = 200.0
"""From the start to the goal."""
_MAX_EXTENT_M = 1e6
_HEADER = ("start x", "start y", "start yaw", "goal x", "goal y", "goal yaw", "obstacle count")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(frozen=True, eq=False)
class ParkingCase:
    start: tuple[float, float, float]
    goal: tuple[float, float, float]
    obstacles: tuple[Array, ...]
    """Each polygon's vertices. It may be concave, wound either way, and repeat vertices."""


def load_case(path: Path) -> ParkingCase:
    """Raises InputError for whatever is wrong with the file."""
    values = _numbers(path)
    if len(values) < len(_HEADER):
        cause = f"ends before the {_HEADER[len(values)]}" if values else "is empty"
        raise InputError(path, cause)
    first = len(_HEADER) + _count(path, values, len(_HEADER) - 1, "the obstacle count", 0)
    sizes = [_count(path, values, k, "a vertex count", 3) for k in range(len(_HEADER), first)]
    if sum(sizes) > MAX_VERTICES:
        raise InputError(path, f"has {sum(sizes)} vertices; the limit is {MAX_VERTICES}")
    if len(values) != (expected := first + 2 * sum(sizes)):
        raise InputError(path, f"has {len(values)} values, but its counts call for {expected}")
    x, y, yaw, goal_x, goal_y, goal_yaw = values[:6]
    if (distance := math.hypot(goal_x - x, goal_y - y)) > MAX_DISTANCE_M:
        cause = f"the goal is {distance:.0f} m from the start; the limit is {MAX_DISTANCE_M:.0f} m"
        raise InputError(path, cause, "value 4")
    vertices = np.array(values[first:]).reshape(-1, 2)
    if len(far := np.flatnonzero(np.abs(vertices - (x, y)) > _MAX_EXTENT_M)):
        cause = f"this vertex is more than {_MAX_EXTENT_M / 1000:.0f} km from the start"
        raise InputError(path, cause, f"value {first + far[0] + 1}")
    obstacles = tuple(np.split(vertices, np.cumsum(sizes)[:-1])) if sizes else ()
    for number, polygon in enumerate(obstacles, 1):
        if len(polygon) > MAX_TANGLED_VERTICES and not shapely.LinearRing(polygon).is_simple:
            cause = (
                f"obstacle {number} crosses or touches itself and has {len(polygon)} vertices;"
                f" the limit for such a one is {MAX_TANGLED_VERTICES}"
            )
            raise InputError(path, cause)
    return ParkingCase((x, y, yaw), (goal_x, goal_y, goal_yaw), obstacles)


def _numbers(path: Path) -> list[float]:
    """In one row or several. Where semicolons or tabs part them, a comma is a decimal mark."""
    text = read_text(path).replace("\N{MINUS SIGN}", "-")
    text = re.sub(r"\A\s*sep=.\n|^[ \t]*#( .*)?$", "", text, flags=re.MULTILINE)
    separator = next((mark for mark in ";\t," if mark in text.strip()), " ")
    if separator == "\t" and re.search(r",\s|\s,", text):
        separator = ","
    values: list[float] = []
    for line in text.split("\n"):
        cells = line.split() if separator == " " else line.split(separator)
        cells = [cell.strip().strip('"').strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        for cell in cells:
            place, number = f"value {len(values) + 1}", cell.replace(",", ".")
            if not _NUMBER.fullmatch(number):
                raise InputError(path, f"should be a number, not {cell[:40]!r}", place)
            if abs(float(number)) > MAX_COORDINATE_M:
                raise InputError(path, f"{cell[:40]} is beyond ±{MAX_COORDINATE_M:g}", place)
            values.append(float(number))
    return values


def _count(path: Path, values: list[float], index: int, what: str, least: int) -> int:
    if index >= len(values):
        raise InputError(path, f"ends after {len(values)} values, where {what} should follow")
    if not values[index].is_integer() or values[index] < least:
        cause = f"{what} should be a whole number from {least} up, not {values[index]:g}"
        raise InputError(path, cause, f"value {index + 1}")
    return int(values[index])
