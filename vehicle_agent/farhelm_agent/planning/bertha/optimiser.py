"""One solve: the program's bounds and first guess, and what is carried over to the next."""

import math
from dataclasses import dataclass, replace

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    X,
    Y,
    points_of,
    project,
    project_in_order,
    sample,
)
from farhelm_agent.planning.bertha.intervals import GRIP, PUSH, ROWS, RUN, STATION, STEERING
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.program import Aim, TrajectoryProgram, sparsity_of
from farhelm_agent.planning.bertha.stitching import Start
from farhelm_agent.planning.sqp.program import Bounds
from farhelm_agent.planning.sqp.solver import Solution, Sqp, Status

_JOIN_M = 8.0
"""A guess that starts beside its guide joins it over this distance."""
_BRAKING_SHARE = 0.8
"""Of the grip. A stop line that is too close for this moves back to where it can be met."""
_EASING_MPS2 = 1.0
"""The least braking while above the speed limit."""
_MAX_STEP = (4.0, 4.0, 0.5, np.inf)


@dataclass(frozen=True)
class Limits:
    """Stations are those of the aim's line, at each free support point."""

    speed: float
    steering_share: float
    at_most: Array | float = math.inf
    at_least: Array | float = -math.inf


@dataclass(frozen=True)
class Problem:
    start: Start
    aim: Aim
    program: TrajectoryProgram
    bounds: Bounds
    """The circles are still unconstrained: see `Optimiser.solve`."""
    guess: Array
    travelled: Array
    """By the guess, up to each free support point."""


@dataclass(frozen=True)
class Optimum:
    solution: Solution
    points: Path
    """The support points from the start on."""


def times_of(model: Model, start: Start) -> Array:
    """Of the start and the free support points, counted from now."""
    return start.delay + model.step_s * np.arange(model.own.steps + 1)


class Optimiser:
    """Keep one for each kind of trajectory, as each warms the next of its kind."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._sqp = Sqp(sparsity_of(model), model.own.sqp)
        self._max_step = np.tile(
            np.multiply(_MAX_STEP, (model.scale, model.scale, 1, 1)), model.own.steps
        )
        self.forget()

    def forget(self) -> None:
        self.multipliers: Array | None = None
        self._surplus = np.zeros(self.model.own.steps)
        """By how much the last optimum's intervals were longer than its speeds asked for."""

    def pose(self, start: Start, aim: Aim, limits: Limits, guide: Path) -> Problem:
        """The guess drives along `guide`, whose station 0 is near the vehicle."""
        model, h, steps = self.model, self.model.step_s, np.arange(self.model.own.steps)
        first_run = start.runs(h)[1]
        shortest = np.maximum(first_run - _BRAKING_SHARE * model.grip * h**2 * steps, 0.0)
        longest = np.maximum(
            h * np.maximum(aim.speeds, limits.speed), first_run - _EASING_MPS2 * h**2 * steps
        )
        at_most = np.maximum(
            limits.at_most, start.pose[S] + np.cumsum(shortest) + 0.05 * model.scale
        )
        runs = np.clip(h * aim.speeds + self._surplus, shortest, longest)
        runs[0] = first_run
        travelled = np.minimum(np.cumsum(runs), at_most - start.pose[S])
        travelled = np.minimum.accumulate(travelled[::-1])[::-1]

        guess = self._along(guide, start, travelled)
        line, reach = _unwound(aim.line, start), 2 * longest.max() + model.profile.length_m
        stations = project_in_order(line, points_of(guess), 0.0, reach)[:, 0]
        aim = replace(aim, line=line)
        program = TrajectoryProgram(model, start.bound_points(h), aim, stations)

        floor, ceiling = np.zeros((2, len(steps), ROWS))
        ceiling[:, RUN] = longest / model.scale
        floor[:, STEERING], ceiling[:, STEERING] = -limits.steering_share, limits.steering_share
        floor[:, [PUSH, GRIP]], ceiling[:, [PUSH, GRIP]] = -np.inf, 1.0
        floor[:, STATION], ceiling[:, STATION] = (
            limits.at_least / model.scale,
            at_most / model.scale,
        )
        # The first interval's length is the start's to say.
        floor[0, [PUSH, GRIP, STATION]], ceiling[0, [PUSH, GRIP, STATION]] = -np.inf, np.inf
        floor[0, RUN] = ceiling[0, RUN] = first_run / model.scale
        upper = np.full((len(steps), 4), np.inf)
        upper[:, 3] = self._locks(start, limits)
        bounds = Bounds(-upper.ravel(), upper.ravel(), floor.ravel(), ceiling.ravel())
        return Problem(start, aim, program, bounds, guess[:, X:].ravel(), travelled)

    def solve(self, problem: Problem, least: Array) -> Optimum:
        """`least` is [kind, interval, circle]: how far each centre must stay from the polygons."""
        model, start = self.model, problem.start
        solution = self._sqp.solve(
            problem.program,
            with_circles(problem.bounds, least / model.scale),
            problem.guess,
            self.multipliers,
            self._max_step,
        )
        points = np.vstack([start.pose[X:], solution.x.reshape(-1, 4)])
        runs = np.hypot(*np.diff(points[:, :2], axis=0).T)
        if solution.feasible or solution.status is Status.OUT_OF_ITERATIONS:
            self._surplus = runs - model.step_s * problem.aim.speeds
            self.multipliers = solution.multipliers if solution.feasible else None
        else:
            self.forget()
        distances = start.pose[S] + np.append(0.0, np.cumsum(runs))
        return Optimum(solution, np.column_stack([distances, points]))

    def _locks(self, start: Start, limits: Limits) -> Array:
        """Equation (9), leaving wheels that start beyond it the time to come back."""
        model, profile = self.model, self.model.profile
        rate = 0.5 * limits.steering_share * profile.max_steer_rate_rad_s / profile.wheelbase_m
        unwound = abs(start.pose[CURVATURE]) - rate * model.step_s * np.arange(model.own.steps)
        return np.asarray(np.maximum(limits.steering_share * profile.max_curvature, unwound))

    def _along(self, guide: Path, start: Start, travelled: Array) -> Path:
        model, pose = self.model, start.pose
        station, offset = project(guide, pose[X], pose[Y], 0.0, pose[S] + model.profile.length_m)
        fading = np.maximum(1 - travelled / (_JOIN_M * model.scale), 0.0)
        return sample(_unwound(guide, start), station + travelled, offset * fading)


def with_circles(bounds: Bounds, least: Array) -> Bounds:
    """Equation (11)."""
    ceiling = np.append(bounds.ceiling, np.full(least.size, np.inf))
    return replace(bounds, floor=np.append(bounds.floor, least), ceiling=ceiling)


def _unwound(path: Path, start: Start) -> Path:
    """The same path, with its headings in the same revolution as the start's."""
    heading = np.interp(start.pose[S], path[:, S], path[:, HEADING])
    unwound = path.copy()
    unwound[:, HEADING] += math.tau * round((start.pose[HEADING] - heading) / math.tau)
    return unwound
