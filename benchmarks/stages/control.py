"""The goal mode's optimal control problems against CasADi with IPOPT."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import casadi
import numpy as np
from benchmarks.stages.ipopt import Case, against_ipopt
from benchmarks.stages.recording import goal_drives
from benchmarks.stages.timing import Result, spread

from farhelm_agent.planning.manoeuvre.contacts import GAP
from farhelm_agent.planning.manoeuvre.control_problem import ControlProblem, sparsity_of
from farhelm_agent.planning.manoeuvre.model import STATES, WIDTH, Model
from farhelm_agent.planning.manoeuvre.smoothing import SQP_SETTINGS
from farhelm_agent.planning.sqp.solver import Sqp

_HORIZONS, _SHARED_HORIZONS, _SHARED_LEGS = 300, 100, 12


def _ends(model: Model, nodes: casadi.SX, step: casadi.SX) -> casadi.SX:
    """The same scheme as ours: the lags in closed form, and the pose by Simpson's rule."""
    x, y, course, speed, drive, accel, wheels, steer, jerk, rate = casadi.horzsplit(nodes)
    trailing, steered = accel - jerk * model.accel_lag, steer - rate * model.steer_lag
    speeds, yaw_rates = [], []
    for time in (step * quarter / 4 for quarter in range(5)):
        fading = casadi.exp(-time / model.accel_lag)
        gained = (drive - trailing) * model.accel_lag * (1 - fading)
        speeds.append(speed + trailing * time + jerk * time**2 / 2 + gained)
        angle = steered + rate * time + (wheels - steered) * casadi.exp(-time / model.steer_lag)
        yaw_rates.append(speeds[-1] * casadi.tan(angle) / model.wheelbase)
    for k in (0, 2):
        first, middle, last = yaw_rates[k : k + 3]
        half = course + step * (5 * first + 8 * middle - last) / 48
        end = course + step * (first + 4 * middle + last) / 12
        for weight, pace, heading in zip((1, 4, 1), speeds[k:], (course, half, end), strict=False):
            x += step / 12 * weight * pace * casadi.cos(heading)
            y += step / 12 * weight * pace * casadi.sin(heading)
        course = end
    reached = trailing + jerk * step + (drive - trailing) * fading
    return casadi.horzcat(
        x, y, course, speeds[-1], reached, accel + jerk * step, angle, steer + rate * step
    )


def _written_out(problem: ControlProblem, variables: casadi.SX, _: Any) -> Any:
    count, contacts = len(problem.aim.line), problem.aim.contacts
    nodes, step = casadi.reshape(variables[:-1], WIDTH, count).T, variables[-1]
    squares = [
        casadi.sumsqr(casadi.sparsify(casadi.DM(terms)) @ (nodes[k, :].T - problem.wanted[k]))
        for k, terms in enumerate(problem.terms)
    ]
    cost = step * (sum(squares[:-1]) + problem.time_weight) + squares[-1]
    defects = _ends(problem.model, nodes[:-1, :], step) - nodes[1:, :STATES]
    gaps, real = [], np.isfinite(contacts[..., GAP])
    for k, zone in np.argwhere(real).tolist():
        in_world, px, py, nx, ny, offset, _ = contacts[k, zone].tolist()
        x, y, cos, sin = nodes[k, 0], nodes[k, 1], casadi.cos(nodes[k, 2]), casadi.sin(nodes[k, 2])
        if in_world:
            seen = (px - x) * cos + (py - y) * sin, (py - y) * cos - (px - x) * sin
        else:
            seen = x + px * cos - py * sin, y + px * sin + py * cos
        gaps.append(nx * seen[0] + ny * seen[1] - offset)
    rows = np.append(np.arange(defects.numel()), defects.numel() + np.flatnonzero(real))
    return cost, casadi.vertcat(casadi.vec(defects.T), *gaps), rows


def run() -> Iterator[Result]:
    @cache
    def kept_solver(shape: tuple[int, int], settings: Any) -> Sqp:
        return Sqp(sparsity_of(*shape), settings)

    def case(settings: Any, problem: ControlProblem, bounds: Any, guess: Any, most: int) -> Case:
        def solve() -> Any:
            # As in the product, each leg pays for setting up a solver of its size.
            make = kept_solver.__wrapped__ if settings == SQP_SETTINGS else kept_solver
            sqp = make(problem.aim.contacts.shape[:2], settings)
            return sqp.solve(problem, bounds, guess, iterations=most)

        write_out = partial(_written_out, problem)
        return Case(problem, bounds, guess, settings.feasibility, solve, write_out)

    recorded = goal_drives()["programs"]
    horizons = spread([case(*each) for each in recorded if each[0] != SQP_SETTINGS], _HORIZONS)
    legs = [case(*each) for each in recorded if each[0] == SQP_SETTINGS]
    for title, cases, shared in (
        ("Optimal control, in receding horizon", horizons, _SHARED_HORIZONS),
        ("Optimal control, of a whole leg", legs, _SHARED_LEGS),
    ):
        yield against_ipopt(title, cases, spread(range(len(cases)), shared))
