"""The domain step (Schitz, 2.21): push a colliding path sideways, out of a local minimum."""

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.path import Path, project_in_order
from farhelm_agent.planning.chomp.dual_newton import factorise, solve_factorised
from farhelm_agent.planning.chomp.objective import BANDWIDTH, Problem, normals_of, shape_terms
from farhelm_agent.planning.chomp.smoothing import largest, pin_start, shifted
from farhelm_agent.planning.free_space import Field, distance_at


@kernel
def domain_step(problem: Problem, room: Field, points: Array, way: Path, iterations: int) -> Array:
    """Shift colliding waypoints toward the side that `way` passes on, until none collides.

    The push ignores the distance field, whose gradient points into the trap, and goes through the
    smoothness metric, so that the path bends as a whole.
    """
    radius = problem.circles.radius
    for _ in range(iterations):
        normals = normals_of(points)
        places = project_in_order(way, points, 0.0, 3 * radius)
        push, colliding = np.zeros(len(points)), False
        for k in range(problem.fixed, min(problem.driven, len(points))):
            for ahead in problem.circles.centres:
                x, y = points[k, 0] + ahead * normals[k, 1], points[k, 1] - ahead * normals[k, 0]
                if distance_at(room, x, y)[0] < radius:
                    push[k], colliding = -places[k, 1], True
        if not colliding:
            break
        _, _, metric = shape_terms(problem, points, normals)
        pin_start(problem.fixed, push, metric)
        factorise(metric, BANDWIDTH)
        step = solve_factorised(metric, BANDWIDTH, push)
        points = shifted(points, normals, step, min(1.0, 0.2 * radius / largest(step)))
    return points
