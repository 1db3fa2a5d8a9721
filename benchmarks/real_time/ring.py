"""A ring road with parked cars and a pedestrian, which can be driven for as long as wanted."""

import numpy as np

from farhelm_agent.compiled import Array

_RADIUS_M = 50.0
_LANE_M = 3.8
_POINTS = 72
_PARKED_AT_RAD = (0.9, 2.4, 3.7, 5.2)


def _circle(radius: float, angles: Array) -> Array:
    return np.round(radius * np.column_stack([np.cos(angles), np.sin(angles)]), 3)


def route(laps: int) -> Array:
    """Anticlockwise. It starts a little off the lane, so that the first lap is the nearest."""
    line = _circle(_RADIUS_M + _LANE_M / 2, np.linspace(0, laps * 2 * np.pi, laps * _POINTS + 1))
    line[0, 0] -= 0.3
    return line


def scenario_text() -> str:
    start, lap = route(1)[0], np.linspace(0, 2 * np.pi, _POINTS + 1)
    lines = [
        f"start = [{start[0]}, {start[1]}, {np.pi / 2}]",
        f"route = {route(1)[:-4].tolist()}",
    ]
    for half in (lap[: _POINTS // 2 + 2], lap[_POINTS // 2 :], lap[:3] - lap[1]):
        centre = _circle(_RADIUS_M, half).tolist()
        lines += ["[[road]]", f"centre = {centre}", f"lane_width_m = {_LANE_M}", "shoulder_m = 0.7"]
    for angle in _PARKED_AT_RAD:
        ends = np.array([angle, angle + 4.5 / _RADIUS_M])
        outline = np.vstack([_circle(_RADIUS_M + 1.5, ends), _circle(_RADIUS_M + 3.3, ends[::-1])])
        lines += ["[[obstacle]]", f"polygon = {outline.tolist()}"]
    walk = _circle(_RADIUS_M + _LANE_M + 2.5, np.linspace(0, -20 * np.pi, 10 * _POINTS))
    lines += ["[[mover]]", 'kind = "pedestrian"', "size = [0.5, 0.5]", "speed_mps = 1.2"]
    lines += [f"path = {walk.tolist()}", f"trigger = [{start[0]}, {start[1]}, 5]"]
    return "\n".join(lines)
