"""The path problems that a drive through a scene poses, seen by the LiDAR and solved by CHOMP."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.random import Generator

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import S, pose_at, project, sample
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.modes.corridor_shape import legs_of
from farhelm_agent.planning.cycle import Guidance, PlanRequest
from farhelm_agent.planning.path_planner import solve_with_chomp
from farhelm_agent.planning.path_task import Checked, PathTask
from farhelm_agent.planning.scenery import Scenery
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import Corridor, CorridorSegment, Pose
from farhelm_protocol.frames import wrap_angle
from farhelm_sim.operators import corridor as operator
from farhelm_sim.operators.route import route_path
from farhelm_sim.plant import TrueState
from farhelm_sim.scenario import Scenario
from farhelm_sim.sensors.lidar import Lidar
from farhelm_sim.sensors.settings import SensorSettings
from farhelm_sim.training.scenes import obstructed, random_scene

_SETTINGS = AgentSettings()
_MOST_STOPS = 5
_MOST_DRAWN_M = 110.0


class Split(IntEnum):
    """Each seeds scenes of its own, so no two share one."""

    TRAINING = 0
    VALIDATION = 1
    TEST = 2
    MAPS = 3


@dataclass(frozen=True)
class Case:
    task: PathTask
    optimised: Array | None
    """CHOMP's waypoints, or None where it found no way through."""
    needs_correcting: bool
    """The initial path fails the check."""
    chomp_s: float
    """The CPU time of CHOMP's steps."""
    chomp_checks_s: float
    """That of the checks before, between and after them."""

    @property
    def cold(self) -> bool:
        """The initial path is the operator's, and not that of a cycle before."""
        return self.task.last is None


class _TimedTask(PathTask):
    checking_s = 0.0

    def check(self, points: Array) -> Checked:
        started = time.process_time()
        checked = super().check(points)
        self.checking_s += time.process_time() - started
        return checked


def generated_cases(
    split: Split, seed: int, scenes: int, done: Callable[[], None]
) -> Iterator[Case]:
    """`done` is called after each scene."""
    for number in range(scenes):
        random = np.random.default_rng([seed, split, number])
        scene = random_scene(f"scene-{number}", random)
        yield from cases_of(scene, LaneMap(scene.lanes), random)
        done()


def map_cases(scenario: Scenario, seed: int, drives: int) -> Iterator[Case]:
    """Along a map's route, with other things in the way each time."""
    lanes = LaneMap(scenario.lanes)
    for number in range(drives):
        random = np.random.default_rng([seed, Split.MAPS, number, *scenario.id.encode()])
        yield from cases_of(obstructed(scenario, random), lanes, random)


def cases_of(scenario: Scenario, lanes: LaneMap, random: Generator) -> Iterator[Case]:
    """The vehicle goes along CHOMP's path. At each stop it plans afresh, and from its last path."""
    profile, scale = scenario.profile, scale_of(scenario.profile)
    if (guidance := _drawn(scenario, random)) is None:
        return
    lidar, scenery = Lidar(scenario, SensorSettings()), Scenery(profile, _SETTINGS)
    x, y, heading, _ = pose_at(guidance.reference, 0.0)
    curvature, last = 0.0, None
    for _ in range(_MOST_STOPS):
        sign, yaw = (-1, wrap_angle(heading + math.pi)) if guidance.reverse else (1, heading)
        speed = 0.0 if last is None or random.random() < 0.2 else sign * scale * 3.0
        steer = sign * math.atan(curvature * profile.wheelbase_m)
        ego = Ego(0.0, x, y, yaw, speed, steer, guidance.reverse, steer_sent=steer)
        grid, _ = lidar.scan(0.0, TrueState(x, y, yaw), ())
        raster = Raster(grid.cells, grid.x, grid.y, grid.resolution)
        request = PlanRequest(ego, raster, (), guidance, 0.0, lanes=lanes)
        space = scenery.free_space(request, guidance, [])
        for start in (None,) if last is None else (None, last):
            task = _TimedTask(profile, _SETTINGS.path, ego, guidance, space.likely or space, start)
            started = time.process_time()
            solved = solve_with_chomp(task)
            times = time.process_time() - started - task.checking_s, task.checking_s
            optimised = None if solved.fault else solved.points
            yield Case(task, optimised, task.check(task.seed).fault is not None, *times)
        stride = scale * random.choice([random.uniform(0.2, 2), *random.uniform(3, 16, 3)])
        if solved.fault or stride > solved.free - 2 * scale:
            return
        last = solved.points
        x, y, heading, curvature = pose_at(solved.path, stride)
        station, _ = project(
            guidance.reference, x, y, guidance.station, guidance.station + 2 * stride
        )
        guidance = replace(guidance, station=station)


def _drawn(scenario: Scenario, random: Generator) -> Guidance | None:
    """A corridor along the route, as the scripted operator draws one, but less alike."""
    profile, route, scale = scenario.profile, route_path(scenario.route), scale_of(scenario.profile)
    length = min(route[-1, S], _MOST_DRAWN_M * scale)
    spacing = operator.POSE_SPACING_M * scale * random.uniform(0.8, 1.6)
    stations = np.linspace(0.0, length, max(1, int(length / spacing)) + 1)
    care = random.uniform(0.0, 2.0)
    offsets = random.normal(0.0, care * operator.POINTING_ERROR_M * scale, len(stations))
    errors = random.normal(0.0, care * operator.POINTING_ERROR_RAD, len(stations))
    offsets[0], errors[0] = 0.0, random.normal(0.0, 0.1) * random.integers(2)
    reverse = bool(random.random() < 0.1)
    start, *ends = (
        Pose(x=x, y=y, yaw=wrap_angle(heading + error + reverse * math.pi))
        for (_, x, y, heading, _), error in zip(
            sample(route, stations, offsets).tolist(), errors.tolist(), strict=True
        )
    )
    usual = np.full(2, operator.WIDTHS[0] / 2)
    sides = profile.width_m * (random.uniform(0.9, 3.5, 2) if random.random() < 0.4 else usual)
    left, right = ([side, side] for side in sides.tolist())
    segments = [
        CorridorSegment(end=end, reverse=reverse, left_m=left, right_m=right) for end in ends
    ]
    try:
        leg = legs_of(Corridor(id="drawn", start=start, segments=segments), profile)[0]
    except reasons.RefusedError:
        return None
    # Suggestions and the virtual vehicle give references whose bends are to be kept.
    faithful = bool(random.random() < 0.15)
    return Guidance(
        0, leg.centre, 0.0, reverse, leg.region, reasons.CORRIDOR_END, faithful=faithful
    )
