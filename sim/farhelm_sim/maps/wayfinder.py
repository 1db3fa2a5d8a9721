"""Starts and routes for scenarios that bring none, on any kind of map."""

from functools import cached_property

import shapely

from farhelm_agent.compiled import Array
from farhelm_protocol import VehicleProfile
from farhelm_sim.maps.placement import Placement
from farhelm_sim.maps.roaming import Roaming
from farhelm_sim.maps.routing import OPEN_ROUTE_M, LaneRoutes
from farhelm_sim.maps.street_map import StreetMap
from farhelm_sim.shapes import arc_lengths, size_scale

_LONG_ENOUGH = 0.9
"""Of a full route's length. The first start with so much room ahead is taken."""


class Wayfinder:
    def __init__(
        self,
        street_map: StreetMap,
        profile: VehicleProfile,
        placement: Placement,
        goal: shapely.Geometry | None,
    ) -> None:
        self._map, self._profile, self._placement, self._goal = street_map, profile, placement, goal

    @cached_property
    def _ways(self) -> Roaming | LaneRoutes:
        if self._map.occupancy is not None:
            return Roaming(self._map.occupancy, self._profile)
        return LaneRoutes(self._map, size_scale(self._profile))

    def route(self, start: tuple[float, float, float]) -> Array:
        """The start alone if no way leads on from it."""
        if isinstance(self._ways, Roaming):
            return self._ways.route(start)
        return self._placement.ending_on_road(self._ways.route(start, self._goal))

    def short_of_tight_places(self, route: Array) -> Array:
        """Up to the first bend or neck where the kerbs leave the body no room."""
        along = arc_lengths(route)
        clear = Placement(self._profile, self._map.road, ()).clear_length(route)
        kept = route[along <= clear - self._profile.length_m]
        return kept if clear < along[-1] and len(kept) > 1 else route

    def free_start(self) -> tuple[float, float, float] | None:
        """One with room around the body, and as much as can be found along its route."""
        best, longest = None, 0.0
        for start in self._ways.starts():
            if self._placement.is_roomy(*start):
                if (length := self._placement.clear_length(self.route(start))) > longest:
                    best, longest = start, length
                if longest >= _LONG_ENOUGH * OPEN_ROUTE_M * size_scale(self._profile):
                    break
        return best
