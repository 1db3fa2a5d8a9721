"""Fitting the vehicle's whole body to a start and a route that were given as bare points."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_protocol import VehicleProfile
from farhelm_protocol.frames import to_world
from farhelm_sim.maps.street_map import Obstacle
from farhelm_sim.shapes import body_outline, headings, size_scale

_MARGIN_M = 0.3
"""For a full-size car."""


class Placement:
    def __init__(
        self, profile: VehicleProfile, road: shapely.Geometry | None, obstacles: Sequence[Obstacle]
    ) -> None:
        self._profile, self._road, self._obstacles = profile, road, obstacles
        self._margin = _MARGIN_M * size_scale(profile)
        shapely.prepare(road)

    def touched(self, x: float, y: float, yaw: float, margin: float = 0.0) -> str | None:
        """What the body would touch with its rear axle there."""
        body = body_outline(self._profile, x, y, yaw).buffer(margin, join_style="mitre")
        if self._road is not None and not self._road.covers(body):
            return "the kerb"
        return next((item.name for item in self._obstacles if item.area.intersects(body)), None)

    def start_around(self, middle: tuple[float, float, float]) -> tuple[float, float, float]:
        """The rear axle's pose for a body centred there, nudged if that leaves it no room.

        Planning problems often start at a lane's very first point, half off the map.
        """
        profile, yaw = self._profile, middle[2]
        axle = profile.rear_overhang_m - profile.length_m / 2
        shifts = [
            (ahead, left)
            for ahead in np.linspace(0, 1.5 * profile.length_m, 29)
            for left in np.linspace(-profile.width_m / 2, profile.width_m / 2, 9)
        ]
        shifts.sort(key=lambda shift: math.hypot(*shift))
        places = to_world(np.array(shifts) + np.array([axle, 0.0]), *middle).tolist()
        roomy = ((x, y) for x, y in places if not self.touched(x, y, yaw, self._margin))
        x, y = next(roomy, places[0])
        return x, y, yaw

    def ending_on_road(self, route: Array) -> Array:
        """Without the last few points, where the map ends before the front bumper does."""
        if len(route) < 2 or self._road is None:
            return route
        yaws = headings(route)
        for last in range(len(route) - 1, 0, -1):
            if math.dist(route[last], route[-1]) > 2 * self._profile.length_m:
                break
            if not self.touched(route[last, 0], route[last, 1], yaws[last], self._margin):
                return route[: last + 1]
        return route
