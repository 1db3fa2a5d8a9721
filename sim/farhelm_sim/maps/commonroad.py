"""CommonRoad scenarios (2018b, 2020a and protobuf), read through commonroad-io."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from commonroad.common.file_reader import CommonRoadFileReader
from commonroad.common.util import FileFormat, Interval
from commonroad.geometry.shape import Circle, ShapeGroup
from commonroad.prediction.prediction import SetBasedPrediction

from farhelm_agent.compiled import Array
from farhelm_agent.files import InputError, read_bytes
from farhelm_agent.geography import Anchor, is_metric_projection
from farhelm_agent.vehicle import Lane
from farhelm_protocol.messages.base import MAX_COORDINATE_M
from farhelm_protocol.messages.telemetry import ObjectKind
from farhelm_sim.maps.anchor import around
from farhelm_sim.maps.commonroad_checks import check_protobuf, checked_xml
from farhelm_sim.maps.street_map import (
    MAX_MAP_BYTES,
    SLIVER_M,
    Obstacle,
    PlanningProblem,
    StreetMap,
    lane_area,
    listed,
    pave,
)
from farhelm_sim.shapes import enclosed_area, headings
from farhelm_sim.traffic import Timetable

_SAME_PLACE_M = 100e3
"""How far a map may lie from the town that it names."""

_FOOTWAYS = {"sidewalk", "crosswalk"}
_KINDS: dict[str, ObjectKind] = {
    "car": "car",
    "taxi": "car",
    "priorityVehicle": "car",
    "parkedVehicle": "car",
    "truck": "truck",
    "bus": "bus",
    "motorcycle": "motorcycle",
    "bicycle": "bicycle",
    "pedestrian": "pedestrian",
}


def read_commonroad(path: Path, traffic: bool) -> StreetMap:
    data, notes = read_bytes(path, MAX_MAP_BYTES), list[str]()
    file_format = FileFormat(path.suffix.lower())
    if file_format is FileFormat.XML:
        data = checked_xml(data, path, traffic, notes)
    with _quiet(), _blaming(path, ""):
        if file_format is FileFormat.PROTOBUF:
            check_protobuf(data)
        scenario, problems = CommonRoadFileReader(data, file_format).open()
    with _quiet():
        return _convert(scenario, problems.planning_problem_dict, path, traffic, notes)


@contextmanager
def _quiet() -> Iterator[None]:
    """The library remarks on ids, tags and countries, none of which matter here."""
    logger = logging.getLogger("commonroad")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)


@contextmanager
def _blaming(path: Path, place: str) -> Iterator[None]:
    """The library checks little, so a broken file can make it raise anything."""
    try:
        yield
    except Exception as error:
        lacking = "NoneType" in str(error)
        cause = "a required element or attribute is missing" if lacking else str(error)
        raise InputError(path, f"not valid CommonRoad: {cause or repr(error)}", place) from error


def _convert(
    scenario: Any, problems: dict[int, Any], path: Path, traffic: bool, notes: list[str]
) -> StreetMap:
    everything = scenario.lanelet_network.lanelets
    lanelets = [lanelet for lanelet in everything if not _is_footway(lanelet)]
    ids = {lanelet.lanelet_id for lanelet in lanelets}
    referred = {key for lanelet in lanelets for key in (*lanelet.successor, *_beside(lanelet))}
    if missing := referred - {lanelet.lanelet_id for lanelet in everything}:
        notes.append(f"ignored links to missing lanelets: {listed(sorted(missing))}")

    lanes, obstacles, timetables, tasks = [], [], [], {}
    for lanelet in lanelets:
        with _blaming(path, f"lanelet {lanelet.lanelet_id}"):
            left, right = _checked(lanelet.left_vertices), _checked(lanelet.right_vertices)
            successors = tuple(key for key in lanelet.successor if key in ids)
            lanes.append(Lane(lanelet.lanelet_id, left[:, :2], right[:, :2], successors))
    for obstacle in (*scenario.static_obstacles, *scenario.environment_obstacle):
        with _blaming(path, f"obstacle {obstacle.obstacle_id}"):
            area = _area(obstacle.occupancy_at_time(0).shape)
            obstacles.append(Obstacle(f"map obstacle {obstacle.obstacle_id}", area))
    for obstacle in scenario.dynamic_obstacles if traffic else ():
        with _blaming(path, f"obstacle {obstacle.obstacle_id}"):
            timetables.append(_timetable(obstacle, scenario.dt))
    for key, problem in problems.items():
        with _blaming(path, f"planningProblem {key}"):
            tasks[key] = _problem(problem)
    with _blaming(path, "lanelets"):
        road = pave(map(lane_area, lanes), SLIVER_M)
    with _blaming(path, "location"):
        anchor = _anchor(scenario.location, lanes)
    neighbours = {lanelet.lanelet_id: tuple(sorted(_beside(lanelet) & ids)) for lanelet in lanelets}
    return StreetMap(
        tuple(lanes),
        road,
        neighbours,
        tuple(obstacles),
        tuple(timetables),
        tasks,
        tuple(notes),
        anchor,
        format="commonroad",
    )


def _anchor(location: Any, lanes: list[Lane]) -> Anchor | None:
    """By the file's projection; else roughly, by the place that it names. 999 means none."""
    if location is None:
        return None
    latitude, longitude = location.gps_latitude, location.gps_longitude
    named = around(latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None
    stated = location.geo_transformation
    if stated is None or stated.z_rotation or stated.scaling not in (None, 1) or not lanes:
        return named
    if not is_metric_projection(crs := str(stated.geo_reference).strip()):
        return named
    anchor = Anchor(crs, float(stated.x_translation or 0), float(stated.y_translation or 0))
    place = anchor.to_wgs84(lanes[0].left[0])
    # Converters often centre the map and leave the translation at zero.
    if named and not np.hypot(*named.to_local(place)[0]) < _SAME_PLACE_M:
        return named
    return anchor if np.isfinite(place).all() else None


def _is_footway(lanelet: Any) -> bool:
    types = {lanelet_type.value for lanelet_type in lanelet.lanelet_type}
    return bool(types) and types <= _FOOTWAYS


def _beside(lanelet: Any) -> set[int]:
    left = lanelet.adj_left if lanelet.adj_left_same_direction else None
    right = lanelet.adj_right if lanelet.adj_right_same_direction else None
    return {key for key in (left, right) if key is not None}


def _checked(values: Any) -> Array:
    array = np.array(values, dtype=np.float64)
    if not (np.abs(array) <= MAX_COORDINATE_M).all():
        raise ValueError(f"every number must be finite and at most {MAX_COORDINATE_M:g}")
    return array


def _area(shape: Any) -> shapely.Geometry:
    if isinstance(shape, ShapeGroup):
        return shapely.union_all([_area(part) for part in shape.shapes])
    if isinstance(shape, Circle):
        # The library's own outline of a circle has only half its radius.
        return shapely.Point(_checked(shape.center)).buffer(float(_checked(shape.radius)))
    return enclosed_area(_checked(shape.vertices)[:, :2])


def _middle(value: Any) -> float:
    """CommonRoad may give any quantity as an interval."""
    return float((value.start + value.end) / 2 if isinstance(value, Interval) else value)


def _centre(position: Any) -> tuple[float, float]:
    """CommonRoad may give any position as a shape."""
    x, y = position[:2] if isinstance(position, np.ndarray) else _area(position).centroid.coords[0]
    return float(x), float(y)


def _problem(problem: Any) -> PlanningProblem:
    state = problem.initial_state
    x, y, yaw = _checked([*_centre(state.position), _middle(state.orientation)]).tolist()
    positions = (getattr(goal, "position", None) for goal in problem.goal.state_list)
    goal = shapely.union_all([_area(shape) for shape in positions if shape is not None])
    return PlanningProblem((x, y, yaw), None if goal.is_empty else goal, _goal_yaw(problem))


def _goal_yaw(problem: Any) -> float | None:
    """None unless the goal is strict about it."""
    wanted = getattr(next(iter(problem.goal.state_list), None), "orientation", None)
    if wanted is None or (isinstance(wanted, Interval) and not wanted.end - wanted.start < 1.0):
        return None
    return float(_checked(_middle(wanted)))


def _timetable(obstacle: Any, step_s: float) -> Timetable:
    if not 1e-6 <= step_s <= 1e3:
        raise ValueError(f"timeStepSize must be a positive number of seconds, not {step_s}")
    first, prediction = obstacle.initial_state, obstacle.prediction
    by_step = {_middle(first.time_step): (_centre(first.position), first.orientation)}
    if isinstance(prediction, SetBasedPrediction):
        # A set holds every place where the user might be. It is played along the sets' middles.
        for occupancy in prediction.occupancy_set:
            by_step.setdefault(_middle(occupancy.time_step), (_centre(occupancy.shape), None))
    elif prediction is not None:
        for state in prediction.trajectory.state_list:
            yaw = getattr(state, "orientation", None)
            by_step.setdefault(_middle(state.time_step), (_centre(state.position), yaw))
    if len(by_step) == 1:
        by_step[max(by_step) + 1] = by_step[max(by_step)]

    steps = sorted(by_step)
    centres = _checked([by_step[step][0] for step in steps])
    stated = [by_step[step][1] for step in steps]
    yaws = [
        travel if yaw is None else _middle(yaw)
        for yaw, travel in zip(stated, headings(centres), strict=True)
    ]
    poses = np.column_stack([centres, np.unwrap(_checked(yaws))])
    west, south, east, north = _area(obstacle.obstacle_shape).bounds
    length, width = east - west, north - south
    if not (0 < length <= 100 and 0 < width <= 100):
        raise ValueError("a road user's length and width must be between 0 and 100 m")
    kind = _KINDS.get(obstacle.obstacle_type.value, "unknown")
    times = (_checked(steps) * step_s).tolist()
    return Timetable(kind, length, width, times, poses.tolist(), recorded=True)
