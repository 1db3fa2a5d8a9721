"""Seeded scenes: a street or a yard, a vehicle, a route, and things that stand on it."""

import math
from dataclasses import replace

import numpy as np
import shapely
from numpy.random import Generator

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import Path, S, points_of, pose_at, sample, through
from farhelm_agent.planning.learned.coverage import Coverage
from farhelm_agent.profiles import load_profile
from farhelm_protocol import VehicleProfile
from farhelm_sim.maps.roads import Road, build_roads
from farhelm_sim.maps.street_map import Obstacle, StreetMap
from farhelm_sim.operators.route import route_path
from farhelm_sim.scenario import Scenario
from farhelm_sim.shapes import box_corners

COVERAGE = Coverage(width=(0.36, 0.48), front=(0.74, 0.85), turning=(0.9, 1.65), cell=(0.015, 0.09))
"""What `random_vehicle` draws from."""
_BUILT_IN = [load_profile(name) for name in ("car", "car", "car", "car", "svea", "tpcap")]
_THINGS = (
    ((3.8, 5.2), (1.6, 2.0)),
    ((3.8, 5.2), (1.6, 2.0)),
    ((5.5, 14.0), (2.0, 2.8)),
    ((1.0, 3.5), (1.0, 3.5)),
    ((0.2, 0.6), (1.5, 4.0)),
    ((0.2, 0.8), (0.2, 0.8)),
)
"""The spans of length and width of cars, lorries, skips, barriers and poles."""


def random_vehicle(random: Generator) -> VehicleProfile:
    if random.random() < 0.7:
        return _BUILT_IN[random.integers(len(_BUILT_IN))]
    length = random.uniform(2.5, 7.0)
    front, wheelbase = length * random.uniform(*COVERAGE.front), 0.6 * length
    shape = {
        "name": "drawn",
        "wheelbase_m": wheelbase,
        "front_overhang_m": front - wheelbase,
        "rear_overhang_m": length - front,
        "width_m": length * random.uniform(*COVERAGE.width),
        "max_steer_rad": math.atan(random.uniform(*COVERAGE.turning) * wheelbase / length),
        "grid_resolution_m": length * math.exp(random.uniform(*np.log(COVERAGE.cell))),
    }
    return _BUILT_IN[0].model_copy(update=shape)


def random_scene(name: str, random: Generator) -> Scenario:
    profile = random_vehicle(random)
    scale = scale_of(profile)
    length = scale * (random.uniform(8, 45) if random.random() < 0.15 else random.uniform(50, 110))
    run_up = 12 * scale
    centre = _winding_line(random, length + 2 * run_up, scale)
    lane, one_way = scale * random.uniform(2.9, 4.2), random.random() < 0.12
    stations = np.arange(run_up, run_up + length, scale)
    aside = np.full(len(stations), 0.0 if one_way else -lane / 2)
    route = points_of(sample(centre, stations, aside))
    street = StreetMap()
    if random.random() < 0.8:
        shoulder = scale * random.choice([0.0, 0.0, random.uniform(0, 1), random.uniform(0, 3.5)])
        roads = [Road(points_of(centre), lane * (1.6 if one_way else 1.0), shoulder, one_way)]
        for _ in range(random.poisson(0.8)):
            x, y, heading, _ = pose_at(centre, random.uniform(0, centre[-1, S]))
            heading += random.uniform(0.7, math.pi - 0.7)
            reach = 25 * scale * np.array([[-random.integers(2)], [1.0]])
            ends = (x, y) + reach * (math.cos(heading), math.sin(heading))
            roads.append(Road(ends, lane, 0.0, False))
        street = build_roads(roads, [])
    bare = Scenario(
        id=name,
        title=name,
        problem="",
        profile=profile,
        start=pose_at(through(route), 0.0)[:3],
        route=route,
        line=None,
        time_limit_s=math.inf,
        lanes=street.lanes if random.random() < 0.7 else (),
        road=street.road,
        obstacles=(),
        timetables=(),
    )
    return obstructed(bare, random)


def obstructed(scenario: Scenario, random: Generator) -> Scenario:
    """With things on and beside the route. Some close the way, which only CHOMP can tell."""
    route, scale = route_path(scenario.route), scale_of(scenario.profile)
    things, station = [], scale * random.uniform(7, 30)
    while station < route[-1, S] + 4 * scale:
        length, width = (scale * random.uniform(*span) for span in _THINGS[random.integers(6)])
        # In the route's lane, in the next one, or anywhere.
        middle, spread = ((-0.3, 0.7), (-0.3, 0.7), (3.3, 0.7), (0.0, 2.5))[random.integers(4)]
        aside = scale * random.normal(middle, spread)
        _, x, y, heading, _ = sample(route, np.array([station + length / 2]), np.array([aside]))[0]
        heading += random.normal(0, 0.6 if random.random() < 0.25 else 0.05)
        things.append(_thing(box_corners(x, y, heading, length / 2, length / 2, width)))
        station += length + scale * random.choice([random.uniform(0, 8), *random.uniform(8, 30, 3)])
    return replace(scenario, obstacles=(*scenario.obstacles, *things))


def _thing(corners: Array) -> Obstacle:
    return Obstacle("a thing", shapely.Polygon(corners))


def _winding_line(random: Generator, length: float, scale: float) -> Path:
    """Straights, long curves and street corners, which never turn so far that they cross."""
    curvatures: list[float] = []
    turned, steps = 0.0, math.ceil(length / scale)
    while len(curvatures) < steps:
        curvatures += [0.0] * int(random.uniform(5, 70))
        radius = math.exp(random.uniform(math.log(7.5), math.log(120)))
        angle = random.choice([-1, 1]) * min(random.uniform(0.2, 1.8), 45 / radius)
        angle = -angle if abs(turned + angle) > 2.2 else angle
        curvatures += [math.copysign(1 / radius, angle)] * int(abs(angle) * radius)
        turned += angle
    headings = random.uniform(-math.pi, math.pi) + np.cumsum(curvatures[:steps])
    return through(scale * np.cumsum(np.column_stack([np.cos(headings), np.sin(headings)]), axis=0))
