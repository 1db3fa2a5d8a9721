"""Angles and planar frames."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Angles = TypeVar("_Angles", float, NDArray[np.float64])


def wrap_angle(angle: _Angles) -> _Angles:
    """The same direction in [−π, π)."""
    return (angle + math.pi) % math.tau - math.pi


def to_world(points: ArrayLike, x: float, y: float, yaw: float) -> NDArray[np.float64]:
    """Points given as (ahead, left) of a pose, in the world frame."""
    cos, sin = math.cos(yaw), math.sin(yaw)
    rotation = np.array([[cos, sin], [-sin, cos]])
    return np.asarray(np.asarray(points) @ rotation + (x, y), dtype=np.float64)


def to_local(points: ArrayLike, x: float, y: float, yaw: float) -> NDArray[np.float64]:
    """World points as (ahead, left) of a pose."""
    return to_world(np.asarray(points, dtype=np.float64) - np.array([x, y]), 0.0, 0.0, -yaw)
