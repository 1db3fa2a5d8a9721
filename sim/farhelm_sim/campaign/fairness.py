"""Whether a layout is fair and not easy, by exact polygons and none of the agent's planners."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from farhelm_agent.compiled import Array
from farhelm_protocol import VehicleProfile
from farhelm_sim.campaign.layouts import Layout, Mover
from farhelm_sim.campaign.streets import boxes
from farhelm_sim.maps.street_map import StreetMap
from farhelm_sim.shapes import arc_lengths, enclosed_area, headings, resample, size_scale


@dataclass(frozen=True)
class CarefulDriver:
    """Lengths are for a full-size car, and speeds go with the root of the scale."""

    clearance_m: float = 0.35
    road_user_gap_m: float = 0.5
    lock_share: float = 0.75
    speed_mps: float = 15 / 3.6
    reaction_s: float = 0.7
    decel_mps2: float = 1.5
    approach_m: float = 12.0
    """From this far before the line pulls out, a hidden obstacle is out of sight."""


class Judge:
    def __init__(self, street_map: StreetMap, profile: VehicleProfile) -> None:
        self._profile, self._scale, self._driver = profile, size_scale(profile), CarefulDriver()
        self._clearance = self._driver.clearance_m * self._scale
        self._ground = shapely.buffer(street_map.road, -self._clearance)
        shapely.prepare(self._ground)
        self._standing = shapely.STRtree([obstacle.area for obstacle in street_map.obstacles])

    def accepts(self, layout: Layout) -> bool:
        """A careful driver gets through on the line, and one who just follows the route doesn't."""
        if layout.offsets[:3].any() or layout.offsets[-3:].any():
            return False
        line = layout.line
        turns = np.abs(np.diff(headings(line))) / np.diff(arc_lengths(line))
        if turns.max() > self._driver.lock_share * self._profile.max_curvature:
            return False
        line = resample(line, 0.25 * self._scale)
        bodies = self._bodies(line)
        if not shapely.contains(self._ground, bodies).all():
            return False
        areas = {name: enclosed_area(outline) for name, outline in layout.obstacles.items()}
        placed = shapely.union_all(list(areas.values()))
        if self._standing.query(bodies, "dwithin", self._clearance).size:
            return False
        if shapely.dwithin(placed, bodies, self._clearance).any():
            return False
        if areas and not shapely.intersects(placed, self._bodies(layout.stretch.points)).any():
            return False
        if layout.hidden and not self._is_hidden(layout, areas.pop(layout.hidden), areas):
            return False
        return layout.mover is None or self._is_fair(layout.mover, line, bodies, placed)

    def _bodies(self, line: Array) -> NDArray[np.object_]:
        profile = self._profile
        return boxes(
            line, headings(line), profile.rear_overhang_m, profile.front_m, profile.width_m
        )

    def _is_hidden(
        self, layout: Layout, area: shapely.Geometry, others: dict[str, shapely.Geometry]
    ) -> bool:
        stretch = layout.stretch
        pulls_out = stretch.stations[np.flatnonzero(layout.offsets)[0]]
        eyes = stretch.beside([pulls_out - self._driver.approach_m, pulls_out], 0.0)
        screen = shapely.union_all(list(others.values()))
        return not any(self._sees(eye, area, screen) for eye in eyes)

    def _sees(self, eye: Array, target: shapely.Geometry, screen: shapely.Geometry) -> bool:
        rays = shapely.linestrings([(eye, corner) for corner in shapely.get_coordinates(target)])
        clear = ~shapely.intersects(screen, rays)
        clear[self._standing.query(rays, "intersects")[0]] = False
        return bool(clear.any())

    def _is_fair(
        self, mover: Mover, line: Array, bodies: NDArray[np.object_], placed: shapely.Geometry
    ) -> bool:
        """Driving on ends in a collision, and it is seen in time to wait clear of all its path."""
        driver, scale = self._driver, self._scale
        path, (length, width) = resample(mover.path, 0.25 * scale), mover.size
        outlines = boxes(path, headings(path), length / 2, length / 2, width)
        swept = shapely.union_all(outlines)
        if swept.intersects(placed) or self._standing.query(swept, "intersects").size:
            return False
        in_its_way = shapely.dwithin(swept, bodies, driver.road_user_gap_m * scale)
        triggering = np.hypot(*(line - mover.trigger[:2]).T) <= mover.trigger[2]
        if not in_its_way.any() or not triggering.any():
            return False
        speed = min(driver.speed_mps * math.sqrt(scale), self._profile.max_speed_mps)
        stations, first = arc_lengths(line), int(triggering.argmax())
        gone = mover.speed * (stations[first:] - stations[first]) / speed
        rows = np.searchsorted(arc_lengths(path), gone)
        outlines = outlines[rows[rows < len(path)]]
        if not shapely.intersects(outlines, bodies[first : first + len(outlines)]).any():
            return False
        stopping = speed * driver.reaction_s * math.sqrt(scale) + speed**2 / (2 * driver.decel_mps2)
        last = int(np.searchsorted(stations, stations[in_its_way.argmax()] - stopping)) - 1
        if not first <= last < first + len(outlines):
            return False
        return self._sees(
            shapely.get_coordinates(bodies[last].centroid)[0], outlines[last - first], placed
        )
