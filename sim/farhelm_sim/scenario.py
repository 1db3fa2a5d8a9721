"""Scenarios: a built-in's name, a TOML file or a map file alone, resolved into the true world."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.files import InputError, find_file, read_toml
from farhelm_agent.profiles import BUILTIN_PROFILES, load_profile
from farhelm_agent.vehicle import Lane
from farhelm_protocol import ScenarioChoice, VehicleProfile
from farhelm_protocol.frames import wrap_angle
from farhelm_sim.maps import MAP_SUFFIXES, load_map
from farhelm_sim.maps.roads import Road, build_roads
from farhelm_sim.maps.routing import route_along_lanes
from farhelm_sim.maps.street_map import Obstacle, PlanningProblem, StreetMap
from farhelm_sim.placement import Placement
from farhelm_sim.scenario_file import MoverTable, ScenarioFile
from farhelm_sim.shapes import arc_lengths, enclosed_area, round_corners, size_scale
from farhelm_sim.traffic import Timetable, mover_timetable, with_halt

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
    goal_yaw: float | None = None
    """Where the nose should point at the route's end. None means along the route."""


def builtin_scenarios() -> list[ScenarioChoice]:
    """The first is the default."""
    return [
        ScenarioChoice(id=name, title=read_toml(path, ScenarioFile).title or name)
        for name, path in _BUILTINS.items()
    ]


def load_scenario(name_or_path: str | Path) -> Scenario:
    """Raises InputError for whatever is wrong with the scenario, its map or its vehicle."""
    path = find_file(name_or_path, _BUILTINS, "scenario")
    if path.suffix.lower() in MAP_SUFFIXES:
        return _resolve(ScenarioFile(map=path.name), load_map(path), path)
    if path.suffix.lower() != ".toml":
        suffixes = " or ".join(MAP_SUFFIXES)
        raise InputError(path, f"is neither a scenario (.toml) nor a CommonRoad map ({suffixes})")
    file = read_toml(path, ScenarioFile)
    return _resolve(file, _street_map(file, path), path)


def _resolve(file: ScenarioFile, street_map: StreetMap, path: Path) -> Scenario:
    for warning in street_map.warnings:
        _log.warning("%s: %s", file.map, warning)
    profile = _profile(file, path)
    problem = _planning_problem(file, street_map, path)
    goal = problem.goal if problem and file.route is None else None
    road = street_map.road if _has_kerbs(file, street_map, goal) else None
    obstacles = (*_obstacles(file), *street_map.obstacles)
    placement = Placement(profile, road, obstacles)
    start = _start(file, problem, placement, path)

    if file.route is not None:
        route = round_corners(file.route)
    else:
        route = route_along_lanes(street_map, start, goal, size_scale(profile))
        route = placement.ending_on_road(route)
        if len(route) < 2:
            raise InputError(path, "none is given, and no lane leads on from the start", "route")
    slow_drive_s = float(arc_lengths(route)[-1]) / (_SLOW_PACE_MPS * size_scale(profile))
    return Scenario(
        id=re.sub(r"[^A-Za-z0-9_.-]+", "-", path.stem).lstrip("_.-")[:64] or "scenario",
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
        goal_yaw=problem.goal_yaw if problem and goal and file.goal_yaw is None else file.goal_yaw,
    )


def _beside(path: Path, relative: str) -> Path:
    return path.parent / relative.replace("\\", "/")


def _street_map(file: ScenarioFile, path: Path) -> StreetMap:
    if file.map is not None:
        try:
            return load_map(_beside(path, file.map), file.traffic)
        except InputError as error:
            raise InputError(path, str(error), "map") from error
    roads = [
        Road(round_corners(road.centre), road.lane_width_m, road.shoulder_m, road.one_way)
        for road in file.road
    ]
    return build_roads(roads, [enclosed_area(area.polygon) for area in file.area])


def _profile(file: ScenarioFile, path: Path) -> VehicleProfile:
    is_name = file.vehicle.lower() in BUILTIN_PROFILES or not Path(file.vehicle).suffix
    try:
        return load_profile(file.vehicle if is_name else _beside(path, file.vehicle))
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
    file: ScenarioFile, problem: PlanningProblem | None, placement: Placement, path: Path
) -> tuple[float, float, float]:
    if file.start is not None:
        x, y, yaw = file.start
    elif problem is not None:
        x, y, yaw = placement.start_around(problem.start)
    else:
        cause = "none is given, and no planning problem has one; set start = [x, y, yaw]"
        raise InputError(path, f"{cause} in a scenario file", "start")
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
