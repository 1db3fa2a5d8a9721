"""Fitting the vehicle's whole body to a start and a route that were given as bare points."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_protocol import VehicleProfile
from farhelm_protocol.frames import to_world
from farhelm_sim.maps.street_map import Obstacle
from farhelm_sim.shapes import arc_lengths, body_outline, headings, size_scale

_MARGIN_M = 0.3
"""For a full-size car."""


class Placement:
    def __init__(
        self, profile: VehicleProfile, road: shapely.Geometry | None, obstacles: Sequence[Obstacle]
    ) -> None:
        self._profile, self._road, self._obstacles = profile, road, obstacles
        self._margin = _MARGIN_M * size_scale(profile)
        self._index = shapely.STRtree([obstacle.area for obstacle in obstacles])
        shapely.prepare(road)

    def touched(self, x: float, y: float, yaw: float, margin: float = 0.0) -> str | None:
        """What the body would touch with its rear axle there."""
        body = body_outline(self._profile, x, y, yaw).buffer(margin, join_style="mitre")
        if len(hits := self._index.query(body, "intersects")):
            return self._obstacles[int(hits.min())].name
        return None if self._road is None or self._road.covers(body) else "the kerb"

    def is_roomy(self, x: float, y: float, yaw: float) -> bool:
        return not self.touched(x, y, yaw, self._margin)

    def clear_length(self, route: Array) -> float:
        """How far the body, centred on the route, has room along it."""
        if len(route) < 2:
            return 0.0
        profile, yaws = self._profile, headings(route)
        back = profile.length_m / 2 - profile.rear_overhang_m
        axles = route - back * np.column_stack([np.cos(yaws), np.sin(yaws)])
        cramped = (
            at
            for at in range(1, len(route))
            if not self.is_roomy(axles[at, 0], axles[at, 1], yaws[at])
        )
        return float(arc_lengths(route)[next(cramped, len(route)) - 1])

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
        roomy = ((x, y) for x, y in places if self.is_roomy(x, y, yaw))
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
            if self.is_roomy(route[last, 0], route[last, 1], yaws[last]):
                return route[: last + 1]
        return route
