"""How a map was read: its figures, what lies at a point, and its picture."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from farhelm_agent.files import InputError
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN
from farhelm_sim.maps.street_map import WALL, StreetMap
from farhelm_sim.scenario import Scenario, find_scenario, read_scenario_file, resolve
from farhelm_sim.shapes import arc_lengths

_WORDS = {FREE: "free", OCCUPIED: "occupied", UNKNOWN: "unknown"}


@dataclass(frozen=True, slots=True)
class MapReport:
    name: str
    street_map: StreetMap
    """With a scenario's obstacles and kerbs."""
    scenario: Scenario | None
    """None if the map can be read but not driven."""

    def at(self, x: float, y: float) -> str:
        street_map, point = self.street_map, shapely.Point(x, y)
        grid = street_map.occupancy
        # A grid's own walls are left to the grid, which gives each edge to one cell only.
        solids = (each.area for each in street_map.obstacles if each.name != WALL)
        if any(area.intersects(point) for area in solids):
            return _WORDS[OCCUPIED]
        if grid is not None:
            return _WORDS[grid.at(x, y)]
        on_road = street_map.road is None or street_map.road.intersects(point)
        return _WORDS[FREE if on_road else OCCUPIED]

    def figures(self, points: Sequence[tuple[float, float]]) -> dict[str, Any]:
        """`farhelm map --json` prints these, so keys may be added but never changed."""
        street_map, scenario = self.street_map, self.scenario
        return {
            "format": street_map.format,
            "bounds": self._bounds(),
            "lanes": len(street_map.lanes),
            "obstacles": len(street_map.obstacles),
            "road_users": len(scenario.timetables if scenario else street_map.traffic),
            "problems": list(street_map.problems),
            "grid": self._grid(),
            "anchor": asdict(street_map.anchor) if street_map.anchor else None,
            "vehicle": scenario.profile.name if scenario else None,
            "start": [round(value, 3) for value in scenario.start] if scenario else None,
            "route_m": round(float(arc_lengths(scenario.route)[-1]), 1) if scenario else None,
            "warnings": list(street_map.warnings),
            "at": [self.at(x, y) for x, y in points],
        }

    def _bounds(self) -> list[float] | None:
        street_map = self.street_map
        if grid := street_map.occupancy:
            rows, columns = grid.cells.shape
            points = grid.to_world([(0, 0), (columns, 0), (columns, rows), (0, rows)])
        else:
            areas = [street_map.road, *(obstacle.area for obstacle in street_map.obstacles)]
            bounds = [bound for lane in street_map.lanes for bound in (lane.left, lane.right)]
            points = np.vstack([shapely.get_coordinates(areas), *bounds])
        return np.round([*points.min(0), *points.max(0)], 3).tolist() if len(points) else None

    def _grid(self) -> dict[str, Any] | None:
        if (grid := self.street_map.occupancy) is None:
            return None
        rows, columns = grid.cells.shape
        counts = {word: int(np.count_nonzero(grid.cells == cell)) for cell, word in _WORDS.items()}
        place = {"resolution_m": grid.resolution, "origin": [round(v, 9) for v in grid.origin]}
        return {"columns": columns, "rows": rows, **place, **counts}


def report_on(name_or_path: str | Path) -> MapReport:
    """Raises InputError. For a map alone, having no start or no route is only a warning."""
    path = find_scenario(name_or_path)
    file, street_map = read_scenario_file(path)
    try:
        scenario = resolve(file, street_map, path)
    except InputError as error:
        if path.suffix.lower() == ".toml":
            raise
        warnings = (*street_map.warnings, f"{error.place}: {error.cause}")
        return MapReport(path.name, replace(street_map, warnings=warnings), None)
    whole = replace(street_map, road=scenario.road, obstacles=scenario.obstacles)
    return MapReport(path.name, whole, scenario)
