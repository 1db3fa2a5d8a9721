"""Scenarios: a built-in's name, a TOML file or a map file alone, resolved into the true world."""

import contextlib
import logging
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.files import InputError, beside, find_file, read_toml
from farhelm_agent.geography import Anchor
from farhelm_agent.profiles import BUILTIN_PROFILES, load_profile
from farhelm_agent.vehicle import Lane
from farhelm_protocol import ScenarioChoice, VehicleProfile
from farhelm_protocol.frames import wrap_angle
from farhelm_protocol.messages.base import Mode
from farhelm_sim.maps import MAP_FORMATS, MAP_SUFFIXES, load_map, map_files
from farhelm_sim.maps.placement import Placement
from farhelm_sim.maps.roads import Road, build_roads
from farhelm_sim.maps.street_map import Obstacle, PlanningProblem, StreetMap
from farhelm_sim.maps.wayfinder import Wayfinder
from farhelm_sim.scenario_file import MoverTable, ScenarioFile
from farhelm_sim.shapes import (
    arc_lengths,
    body_outline,
    enclosed_area,
    headings,
    round_corners,
    size_scale,
)
from farhelm_sim.traffic import Timetable, mover_timetable, user_corners, with_halt

_DEFAULT = "building-site"
_BUILTINS = {
    path.stem: path
    for path in sorted(
        (Path(__file__).parent / "scenarios").glob("*.toml"),
        key=lambda path: (path.stem != _DEFAULT, path.stem),
    )
}
_DEFAULT_PROBLEM = "The vehicle has stopped and asks for help. Guide it to the end of its route."
_MIN_TIME_LIMIT_S = 120.0
_SLOW_PACE_MPS = 1.5
"""For a full-size car. Without a stated limit, a long route gets the time that it takes at this."""
_INDOOR_CELL_M = 0.1
"""A grid with finer cells was made by a small robot."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True, eq=False)
class Scenario:
    """The truth, which the agent never sees. A run changes nothing in it."""

    id: str
    title: str
    problem: str
    """Why the vehicle called, for the operator."""
    profile: VehicleProfile
    start: tuple[float, float, float]
    route: Array
    line: Array | None
    """What a careful driver would steer. Only the scripted direct operator may read it."""
    time_limit_s: float
    lanes: tuple[Lane, ...]
    road: shapely.Geometry | None
    """Everything outside it is kerb. None where there are no kerbs."""
    obstacles: tuple[Obstacle, ...]
    timetables: tuple[Timetable, ...]
    """The movers, then the recorded traffic."""
    mode: Mode | None = None
    """The one that it is meant for, if not any will do."""
    goal_yaw: float | None = None
    """Where the nose should point at the route's end. None means along the route."""
    anchor: Anchor | None = None
    """Where the local frame lies on the Earth, if the map says."""
    street_map: StreetMap = field(default_factory=StreetMap)
    """As it was read, without what the scenario adds or leaves out."""
    wayfinder: Wayfinder | None = None
    """What found the route, unless the scenario states one."""

    def touched_at(self, start: tuple[float, float, float]) -> str | None:
        """What the body would touch if it started there."""
        body = body_outline(self.profile, *start)
        for number, timetable in enumerate(self.timetables, start=1):
            user = None if timetable.recorded or timetable.trigger else timetable.at(number, 0.0)
            if user and body.intersects(shapely.polygons(user_corners(user))):
                return f"{user.kind} {user.id}"
        return Placement(self.profile, self.road, self.obstacles).touched(*start)

    def started_at(self, start: tuple[float, float, float]) -> "Scenario":
        """A route that was found is found again from there, if a way leads on."""
        start = start[0], start[1], wrap_angle(start[2])
        route = self.wayfinder.route(start) if self.wayfinder else self.route
        return replace(self, start=start, route=route if len(route) > 1 else self.route)


def builtin_scenarios() -> list[ScenarioChoice]:
    """The first is the default."""
    return [
        ScenarioChoice(id=name, title=read_toml(path, ScenarioFile).title or name)
        for name, path in _BUILTINS.items()
    ]


def load_scenario(name_or_path: str | Path) -> Scenario:
    """Raises InputError for whatever is wrong with the scenario, its map or its vehicle."""
    path = find_scenario(name_or_path)
    file, street_map = read_scenario_file(path)
    for warning in street_map.warnings:
        _log.warning("%s: %s", file.map, warning)
    return resolve(file, street_map, path)


def find_scenario(name_or_path: str | Path) -> Path:
    return find_file(name_or_path, _BUILTINS, "scenario")


def source_files(name_or_path: str | Path) -> list[Path]:
    """Every file that a scenario is read from. Raises InputError."""
    path = find_scenario(name_or_path)
    if path.suffix.lower() != ".toml":
        return map_files(path)
    file = read_toml(path, ScenarioFile)
    named = [*(map_files(beside(path, file.map)) if file.map else ()), beside(path, file.vehicle)]
    return [path, *filter(Path.is_file, named)]


def scenario_id(path: Path) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", path.stem).lstrip("_.-")[:64] or "scenario"


def read_scenario_file(path: Path) -> tuple[ScenarioFile, StreetMap]:
    """A map alone is a scenario that names nothing but its map."""
    if path.suffix.lower() in MAP_SUFFIXES:
        return ScenarioFile(map=path.name), load_map(path)
    if path.suffix.lower() != ".toml":
        raise InputError(path, f"is neither a scenario (.toml) nor a map: {MAP_FORMATS}")
    file = read_toml(path, ScenarioFile)
    return file, _street_map(file, path)


def resolve(file: ScenarioFile, street_map: StreetMap, path: Path) -> Scenario:
    """Raises InputError if the vehicle has no place to start, or nowhere to go."""
    if path.suffix.lower() in MAP_SUFFIXES and (grid := street_map.occupancy):
        # A grid alone gets the car only if it is an outdoor map with room for one.
        with contextlib.suppress(InputError):
            if grid.resolution >= _INDOOR_CELL_M:
                return _resolve(file, street_map, path)
        file = file.model_copy(update={"vehicle": "svea"})
    return _resolve(file, street_map, path)


def _resolve(file: ScenarioFile, street_map: StreetMap, path: Path) -> Scenario:
    profile = vehicle_of(file, path)
    problem = _planning_problem(file, street_map, path)
    goal = problem.goal if problem and file.route is None else None
    road = street_map.road if _has_kerbs(file, street_map, goal) else None
    obstacles = (*_obstacles(file), *street_map.obstacles)
    placement = Placement(profile, road, obstacles)
    wayfinder = Wayfinder(street_map, profile, placement, goal)
    start = _start(file, problem, placement, wayfinder, path)

    if file.route is not None:
        route = round_corners(file.route)
    else:
        route = wayfinder.route(start)
        if file.start is None and problem is None and street_map.lanes and road is not None:
            route = wayfinder.short_of_tight_places(route)
        if len(route) < 2:
            raise InputError(path, "none is given, and no way leads on from the start", "route")
    slow_drive_s = float(arc_lengths(route)[-1]) / (_SLOW_PACE_MPS * size_scale(profile))
    return Scenario(
        id=scenario_id(path),
        title=file.title or path.stem.encode(errors="replace").decode()[:80],
        problem=file.description or _DEFAULT_PROBLEM,
        profile=profile,
        start=start,
        route=route,
        line=None if file.line is None else round_corners(file.line),
        time_limit_s=file.time_limit_s or max(_MIN_TIME_LIMIT_S, slow_drive_s),
        lanes=street_map.lanes,
        road=road,
        obstacles=obstacles,
        timetables=(*map(_mover, file.mover), *street_map.traffic),
        mode=file.mode,
        goal_yaw=problem.goal_yaw if problem and goal and file.goal_yaw is None else file.goal_yaw,
        anchor=street_map.anchor,
        street_map=street_map,
        wayfinder=wayfinder if file.route is None else None,
    )


def _street_map(file: ScenarioFile, path: Path) -> StreetMap:
    if file.map is not None:
        try:
            return load_map(beside(path, file.map), file.traffic)
        except InputError as error:
            raise InputError(path, str(error), "map") from error
    roads = [
        Road(round_corners(road.centre), road.lane_width_m, road.shoulder_m, road.one_way)
        for road in file.road
    ]
    return build_roads(roads, [enclosed_area(area.polygon) for area in file.area])


def vehicle_of(file: ScenarioFile, path: Path) -> VehicleProfile:
    is_name = file.vehicle.lower() in BUILTIN_PROFILES or not Path(file.vehicle).suffix
    try:
        return load_profile(file.vehicle if is_name else beside(path, file.vehicle))
    except InputError as error:
        raise InputError(path, str(error), "vehicle") from error


def _planning_problem(
    file: ScenarioFile, street_map: StreetMap, path: Path
) -> PlanningProblem | None:
    """The chosen one; or the map's first, unless the scenario has a start of its own."""
    problems = street_map.problems
    if file.problem is None:
        return next(iter(problems.values()), None) if file.start is None else None
    if file.problem not in problems:
        known = ", ".join(map(str, problems)) or "none"
        cause = f"the map has no planning problem {file.problem}; it has {known}"
        raise InputError(path, cause, "problem")
    return problems[file.problem]


def _has_kerbs(file: ScenarioFile, street_map: StreetMap, goal: shapely.Geometry | None) -> bool:
    """Unless the file says, a goal off the lanes marks a yard, which only its obstacles bound."""
    if file.kerbs is not None:
        return file.kerbs
    return goal is None or bool(shapely.intersects(street_map.road, goal))


def _start(
    file: ScenarioFile,
    problem: PlanningProblem | None,
    placement: Placement,
    wayfinder: Wayfinder,
    path: Path,
) -> tuple[float, float, float]:
    if file.start is not None:
        x, y, yaw = file.start
    elif problem is not None:
        x, y, yaw = placement.start_around(problem.start)
    elif file.route is not None:
        route = round_corners(file.route)
        (x, y), yaw = route[0].tolist(), float(headings(route)[0])
    elif found := wayfinder.free_start():
        x, y, yaw = found
    else:
        cause = f"none is given, and no place was found where {file.vehicle} has room to drive off"
        raise InputError(path, f"{cause}; set start or vehicle in a scenario file", "start")
    if touched := placement.touched(x, y, yaw):
        raise InputError(path, f"at ({x:.2f}, {y:.2f}) the vehicle touches {touched}", "start")
    return x, y, wrap_angle(yaw)


def _obstacles(file: ScenarioFile) -> list[Obstacle]:
    return [
        Obstacle(
            f"obstacle {number}" + (f" ({table.name})" if table.name else ""),
            enclosed_area(table.polygon),
            table.lidar,
        )
        for number, table in enumerate(file.obstacle, start=1)
    ]


def _mover(table: MoverTable) -> Timetable:
    length, width = table.size
    trigger = (table.trigger[0], table.trigger[1], table.trigger[2]) if table.trigger else None
    path = round_corners(table.path)
    timetable = mover_timetable(table.kind, (length, width), path, table.speed_mps, trigger)
    if table.halt is None or table.speed_mps < 1e-6:
        return timetable
    halt = table.halt
    return with_halt(timetable, table.speed_mps, halt.after_m, halt.decel_mps2, halt.for_s)
