"""The suggestions' tree against OMPL's RRT growing as many nodes on the same ground."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import numba
import numpy as np
from benchmarks.stages.recording import suggest_drives
from benchmarks.stages.timing import Callbacks, Result, Times, compared, spread
from ompl import base, geometric, util

from farhelm_agent.geometry.path import HEADING, X, Y, turn
from farhelm_agent.planning.free_space import Field, distance_at
from farhelm_agent.planning.suggestions.tree import Ground, Growth, grow

_PROBLEMS = 100
_GIVE_UP = 100
"""Samples for each node wanted."""


@numba.njit
def _is_free(values: Any, given: Any, x: float, y: float, yaw: float, *end: float) -> bool:
    """As the tree checks a primitive. `given` is flat, which makes the call cheaper."""
    room, least = Field(values, given[0], given[1], given[2]), given[3]
    for share in (1.0, 0.75, 0.5, 0.25):
        east, north = x + share * (end[0] - x), y + share * (end[1] - y)
        heading = yaw + share * turn(yaw, end[2])
        cos, sin = math.cos(heading), math.sin(heading)
        for ahead in given[4:]:
            if distance_at(room, east + ahead * cos, north + ahead * sin)[0] < least:
                return False
    return True


def se2_bounds(west: float, south: float, east: float, north: float) -> base.RealVectorBounds:
    bounds = base.RealVectorBounds(2)
    for axis, (low, high) in enumerate(((west, east), (south, north))):
        bounds.setLow(axis, low)
        bounds.setHigh(axis, high)
    return bounds


def se2_state(space: Any, x: float, y: float, yaw: float) -> Any:
    state = space.allocState()
    state.setX(x)
    state.setY(y)
    state.setYaw(turn(0.0, yaw))
    return state


def _on_ompl(ground: Ground, growth: Growth, tree: Any, peer: Callbacks) -> int:
    """Straight motions in SE(2), which are easier than a car's, sampled where our tree went."""
    room, circles = ground.room, ground.circles
    given = np.array([*room[1:], circles.radius, *circles.centres])
    points, nodes, samples = tree[:, X : Y + 1], 1, 0
    space = base.SE2StateSpace()
    space.setBounds(se2_bounds(*points.min(axis=0) - 1, *points.max(axis=0) + 1))
    information = base.SpaceInformation(space)

    @peer.counted
    def check(start: Any, end: Any) -> bool:
        nonlocal nodes, samples
        ends = start.getX(), start.getY(), start.getYaw(), end.getX(), end.getY(), end.getYaw()
        free = _is_free(room.values, given, *ends)
        nodes, samples = nodes + free, samples + 1
        return free

    class Validator(base.MotionValidator):
        checkMotion = staticmethod(check)

    information.setStateValidityChecker(base.AllValidStateValidityChecker(information))
    validator = Validator(information)
    information.setMotionValidator(validator)
    information.setup()
    query = base.ProblemDefinition(information)
    x, y, yaw = tree[0, X : HEADING + 1]
    query.setStartAndGoalStates(se2_state(space, x, y, yaw), se2_state(space, x + 0.5, y, yaw))
    planner = geometric.RRT(information)
    planner.setRange(growth.step)
    planner.setGoalBias(0.0)
    planner.setProblemDefinition(query)
    planner.setup()
    enough = peer.counted(lambda: nodes >= len(tree) or samples > _GIVE_UP * len(tree))
    with peer.timed():
        planner.solve(base.PlannerTerminationCondition(enough))
    return nodes


def run() -> Iterator[Result]:
    util.setLogLevel(util.LogLevel.LOG_NONE)
    recorded, ours, whole, peer = suggest_drives(), Times(), Times(), Callbacks()
    _is_free(np.zeros((2, 2), np.float32), np.ones(5), *np.zeros(6).tolist())
    sizes = []
    for ground, growth, *rest in spread(recorded["trees"], _PROBLEMS):
        tree = ours.of(grow, ground, growth, *rest)
        sizes.append((len(tree), _on_ompl(ground, growth, tree, peer)))
    for inquiry, seed, _ in spread(recorded["inquiries"], _PROBLEMS):
        whole.of(inquiry.options, seed, count())
    wanted, grown = np.array(sizes).T
    yield compared(
        "Suggestions",
        ours,
        "OMPL's RRT",
        peer.gross,
        1,
        bool((grown <= wanted).all()),
        f"A tree has {np.median(wanted):.0f} nodes at the median; OMPL grew as many in"
        f" {np.mean(grown == wanted):.0%} of the problems.",
        "OMPL's motions are straight lines in SE(2), with no turning radius and no cost.",
        f"It calls our compiled collision check through Python. Were that free: {peer.net}.",
        f"A whole search, with its fields, clusters and smoothing: {whole}.",
    )
