"""CHOMP's smoothing step against SciPy's SLSQP on the same objective, with exact gradients."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from benchmarks.stages.recording import corridor_drives
from benchmarks.stages.timing import Callbacks, Result, Times, compared, spread
from scipy.optimize import minimize

from farhelm_agent.planning.chomp.objective import (
    Problem,
    corridor_constraints,
    evaluate,
    normals_of,
)
from farhelm_agent.planning.chomp.smoothing import BOUNDARY_STIFFNESS, smooth

_PROBLEMS = 120
_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
_SAME_COST = 0.01
"""As a share of 1 + the cost."""
_SHARE_SAME = 0.9


def _merit(problem: Problem, points: Any, normals: Any) -> tuple[float, Any]:
    """What `smooth` minimises, and its gradient by the offsets along the normals."""
    cost, gradient, _ = evaluate(problem, points, normals)
    rows, room = corridor_constraints(problem, points, normals)
    stiffness, beyond = BOUNDARY_STIFFNESS * problem.pull[0], np.minimum(room, 0.0)
    return cost + 0.5 * stiffness * beyond @ beyond, gradient - stiffness * beyond @ rows


def _on_slsqp(problem: Problem, start: Any, tolerance: float, peer: Callbacks) -> float:
    normals, fixed = normals_of(start), problem.fixed

    def objective(offsets: Any) -> tuple[float, Any]:
        points = start.copy()
        points[fixed:] += offsets[:, None] * normals[fixed:]
        cost, gradient = _merit(problem, points, normals)
        return cost, gradient[fixed:]

    with peer.timed():
        found = minimize(
            peer.counted(objective),
            np.zeros(len(start) - fixed),
            jac=True,
            method="SLSQP",
            options={"ftol": tolerance, "maxiter": 200},
        )
    return float(found.fun)


def run() -> Iterator[Result]:
    ours, recorded = Times(), spread(corridor_drives()["chomp"], _PROBLEMS)
    problem, start, _ = recorded[0]
    _merit(problem, start, normals_of(start))
    paths = [ours.of(smooth, *each) for each in recorded]
    costs = np.array(
        [
            _merit(each[0], path, normals_of(path))[0]
            for each, path in zip(recorded, paths, strict=True)
        ]
    )

    def excess_at(tolerance: float) -> tuple[Callbacks, Any]:
        """Of SLSQP's cost over ours."""
        peer = Callbacks()
        found = [_on_slsqp(problem, start, tolerance, peer) for problem, start, _ in recorded]
        return peer, (found - costs) / (1 + costs)

    for tolerance in _TOLERANCES:
        peer, excess = excess_at(tolerance)
        if np.mean(excess < _SAME_COST) >= _SHARE_SAME:
            break
    converged = excess_at(_TOLERANCES[-1])[1]
    no_higher = np.mean(converged > -_SAME_COST)
    yield compared(
        "CHOMP",
        ours,
        "SLSQP",
        peer.gross,
        10,
        no_higher >= _SHARE_SAME,
        f"At ftol {tolerance:g}, SLSQP comes within {_SAME_COST:.0%} of our cost in"
        f" {np.mean(excess < _SAME_COST):.0%} of the problems.",
        f"Against its default of {_TOLERANCES[-1]:g}, our cost is lower or within"
        f" {_SAME_COST:.0%} in {no_higher:.0%};"
        f" the median difference is {-np.median(converged):+.3%}.",
        f"SLSQP calls our compiled objective through Python. Were that free: {peer.net}.",
    )
