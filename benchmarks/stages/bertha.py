"""The Bertha planner's programs against CasADi with IPOPT."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import casadi
import numpy as np
from benchmarks.stages.ipopt import Case, against_ipopt
from benchmarks.stages.recording import bertha_drives
from benchmarks.stages.timing import Result, spread

from farhelm_agent.geometry.path import HEADING, S, X, Y
from farhelm_agent.planning.bertha.intervals import ROWS, units_of, weights_of
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.optimiser import Optimiser, Problem, with_circles
from farhelm_agent.planning.bertha.pseudo_distance import segments_of

_SHARED = 100
_HEEDED_M = 0.3
"""Beyond the comfortable distance."""


def _pseudo(segments: Any, east: Any, north: Any) -> tuple[Any, Any]:
    """The pseudo-distance to each segment, and the share of it at the foot. Numbers or symbols."""
    x0, y0, cos, sin, length, first, last = segments.T
    x, y = (east - x0) * cos + (north - y0) * sin, (north - y0) * cos - (east - x0) * sin
    share = (y * first + x) / (-y * (last - first) + length)
    return y * (1 + (share * (last - first) + first) ** 2) ** 0.5, share


def _abreast(segments: Any, east: Any, north: Any) -> Any:
    """For each point, the segment that it is measured from."""
    with np.errstate(all="ignore"):
        distance, share = _pseudo(segments, east[:, None], north[:, None])
    beyond = np.maximum(np.abs(share - 0.5) - 0.5, 0.0) * segments[:, 4]
    return np.nanargmin(np.abs(distance) + 1e3 * beyond, axis=1)


def _written_out(model: Model, problem: Problem, variables: casadi.SX, ours: Any) -> Any:
    """IPOPT is told which segment each point is measured from, and which circles matter at all."""
    aim, h, steps = problem.aim, model.step_s, model.own.steps
    bound = problem.start.bound_points(h)
    points = casadi.vertcat(bound, casadi.reshape(variables, 4, steps).T)
    solved = np.vstack([bound, ours.reshape(-1, 4)])
    x, y, heading, bend = ([points[3 - k : 3 - k + steps, i] for k in range(4)] for i in range(4))
    corners, tangents = aim.line[:, X] + 1j * aim.line[:, Y], np.exp(1j * aim.line[:, HEADING])
    line = segments_of(corners[:-1], corners[1:], tangents[:-1], tangents[1:])

    def beside_line(share: float, column: int) -> tuple[Any, Any]:
        feet = _abreast(line, *(share * solved[3:, :2] + (1 - share) * solved[2:-1, :2]).T)
        place = (share * each[0] + (1 - share) * each[1] for each in (x, y))
        offset, part = _pseudo(line[feet], *place)
        return offset, part * np.diff(aim.line[:, column])[feet] + aim.line[feet, column]

    def resolved(east: Any, north: Any, angle: Any) -> tuple[Any, Any]:
        cos, sin = casadi.cos(angle), casadi.sin(angle)
        return east * cos + north * sin, north * cos - east * sin

    (offset, station), direction = beside_line(1.0, S), beside_line(0.5, HEADING)[1]
    chord, mean = (x[0] - x[1], y[0] - y[1]), (heading[0] + heading[1]) / 2
    accel = [p[0] - 2 * p[1] + p[2] for p in (x, y)]
    jerk = [p[0] - 3 * p[1] + 3 * p[2] - p[3] for p in (x, y)]
    turned, steered = heading[0] - heading[1], bend[0] - bend[1]
    (run, slip), (along, drift) = resolved(*chord, mean), resolved(*chord, direction)
    terms = *accel, *jerk, turned, steered, offset, along - h * aim.speeds, drift, mean - direction
    pace = np.clip((aim.speeds / model.nominal_speed) ** 2, 0.05, 1.0)
    weights = weights_of(model, aim.pulls * pace, aim.alignments, aim.drift)
    cost = casadi.dot(casadi.DM(weights), casadi.horzcat(*terms) ** 2)
    push, grip = resolved(*accel, heading[1])[0], accel[0] ** 2 + accel[1] ** 2
    own = slip, turned - run * (bend[0] + bend[1]) / 2, run, steered, push, grip, station
    scaled = (row * unit for row, unit in zip(own, units_of(model), strict=True))
    constraints, rows = [casadi.vec(casadi.horzcat(*scaled).T)], list(range(steps * ROWS))

    traffic, distances = model.shared.traffic, problem.program.distances(ours)
    people = (traffic.pedestrian_comfort_m - traffic.margin_m) * model.scale
    comfortable = model.radius + np.array([model.comfort, model.comfort, people])
    crowding = model.own.step_s * model.own.weights.crowding / model.scale**2 * pace
    for kind, k, circle in np.argwhere(distances < comfortable[:, None, None] + _HEEDED_M).tolist():
        share, lever, polygons = model.shares[circle], model.levers[circle], aim.polygons[kind]
        places = []
        for table, maths in ((solved, np), (points, casadi)):
            pose = [share * table[k + 3, i] + (1 - share) * table[k + 2, i] for i in range(3)]
            places.append(
                (pose[0] + lever * maths.cos(pose[2]), pose[1] + lever * maths.sin(pose[2]))
            )
        segments = polygons.segments[slice(*polygons.starts[polygons.spans[k]])]
        with np.errstate(all="ignore"):
            misfit = np.abs(_pseudo(segments, *places[0])[0] - distances[kind, k, circle])
        distance = _pseudo(segments[np.nanargmin(misfit)], *places[1])[0]
        cost += crowding[k] * casadi.fmax(comfortable[kind] - distance, 0) ** 2
        constraints.append(distance / model.scale)
        rows.append(steps * ROWS + np.ravel_multi_index((kind, k, circle), distances.shape))
    return cost, casadi.vertcat(*constraints), np.array(rows)


def run() -> Iterator[Result]:
    recorded = bertha_drives()["programs"]
    models = {id(each[0]): each[0] for each in recorded}
    optimiser_of = cache(lambda key: Optimiser(models[key]))

    def case(model: Model, problem: Problem, least: Any, multipliers: Any) -> Case:
        optimiser = optimiser_of(id(model))

        def solve() -> Any:
            optimiser.multipliers = multipliers
            return optimiser.solve(problem, least).solution

        return Case(
            problem.program,
            with_circles(problem.bounds, least / model.scale),
            problem.guess,
            model.own.sqp.feasibility,
            solve,
            partial(_written_out, model, problem),
        )

    cases = [case(*each) for each in recorded]
    yield against_ipopt("Bertha's program", cases, spread(range(len(cases)), _SHARED))
