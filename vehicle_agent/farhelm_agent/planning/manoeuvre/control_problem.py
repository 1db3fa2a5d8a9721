"""The optimal control problem (Folkers et al., section 4), by multiple shooting.

The variables are the nodes and, last, the time between two nodes: the final time is free.
"""

import math
from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import HEADING, Path, X
from farhelm_agent.planning.manoeuvre import model as m
from farhelm_agent.planning.manoeuvre.contacts import GAP, contact_gaps
from farhelm_agent.planning.manoeuvre.model import STATES, WIDTH, Model, sensitivities, shoot
from farhelm_agent.planning.manoeuvre.settings import ControlSettings
from farhelm_agent.planning.sqp.program import Bounds, Sparsity
from farhelm_protocol import VehicleProfile

_TERMS = 10
_SLIDE_SHARE = 0.02
"""Of the line's weight, along it: a node must stay near the obstacles looked up for it."""
_STEP_STIFFNESS = 0.1
"""Per node. It stands in for the dynamics' curvature in the step, and moves no optimum."""
_COUPLED = np.zeros((STATES, WIDTH + 1), dtype=bool)
_COUPLED[: m.SPEED, m.COURSE :] = _COUPLED[:, WIDTH] = True
_COUPLED[m.SPEED : m.WHEELS, [m.DRIVE, m.ACCEL, m.JERK]] = True
_COUPLED[m.WHEELS :, [m.WHEELS, m.STEER, m.STEER_RATE]] = True
_COUPLED[range(STATES), range(STATES)] = True


def sparsity_of(count: int, contacts: int) -> Sparsity:
    """For `count` nodes with so many contacts each."""
    own = np.arange(count * WIDTH).reshape(count, WIDTH)
    inputs_of = np.column_stack([own, np.full(count, own.size)])
    defects = np.arange((count - 1) * STATES).reshape(-1, STATES)
    states, inputs = np.nonzero(_COUPLED)
    gaps = defects.size + np.arange(count * contacts)
    rows = [defects[:, states], defects, np.repeat(gaps, 3)]
    columns = [inputs_of[:-1, inputs], own[1:, :STATES], np.repeat(own[:, :3], contacts, axis=0)]
    return Sparsity(
        own.size + 1,
        defects.size + gaps.size,
        np.concatenate([each.ravel() for each in rows]),
        np.concatenate([each.ravel() for each in columns]),
        np.vstack([own, np.append(own.size, np.full(WIDTH - 1, -1))]),
    )


def split(x: Array) -> tuple[Array, float]:
    """The nodes, and the time between them."""
    return x[:-1].reshape(-1, WIDTH), float(x[-1])


def guess_along(
    profile: VehicleProfile, line: Path, speeds: Array, steers: Array, step: float
) -> Array:
    """Variables that drive through the rows of `line`, one a step."""
    nodes, model = np.zeros((len(line), WIDTH)), Model.of(profile)
    nodes[:, : m.SPEED], nodes[:, m.SPEED] = line[:, X : HEADING + 1], speeds
    nodes[:, m.DRIVE], nodes[:, m.WHEELS] = np.gradient(speeds, step), steers
    for command, reached, rate, lag in (
        (m.ACCEL, m.DRIVE, m.JERK, model.accel_lag),
        (m.STEER, m.WHEELS, m.STEER_RATE, model.steer_lag),
    ):
        nodes[:, command] = nodes[:, reached] + lag * np.gradient(nodes[:, reached], step)
        nodes[:-1, rate] = np.diff(nodes[:, command]) / step
    return np.append(nodes, step)


def node_limits(profile: VehicleProfile, count: int, top_speed: float, share: float) -> Array:
    """[lower or upper, node, column]."""
    limits = np.full((2, count, WIDTH), np.inf)
    limits[..., m.SPEED] = top_speed
    limits[..., m.ACCEL] = share * np.array([[profile.max_decel_mps2], [profile.max_accel_mps2]])
    limits[..., m.STEER] = profile.max_steer_rad
    limits[..., m.STEER_RATE] = share * profile.max_steer_rate_rad_s
    limits[:, -1, m.JERK :] = 0.0
    limits[0] *= -1
    limits[0, :, m.SPEED] = 0.0
    return limits


@dataclass(frozen=True)
class Aim:
    """What each node is to keep near. The last row of `line` is the goal."""

    line: Path
    speeds: Array
    """v_set."""
    contacts: Array
    floors: Array
    """The least gap at each contact."""


class ControlProblem:
    def __init__(self, profile: VehicleProfile, settings: ControlSettings, aim: Aim) -> None:
        self.model, self.settings, self.aim = Model.of(profile), settings, aim
        count, scale, line = len(aim.line), scale_of(profile), aim.line
        self.time_weight = settings.time_weight * (count - 1)
        # Every term is the square of something linear in one node.
        terms, cos, sin = (
            np.zeros((count, _TERMS, WIDTH)),
            np.cos(line[:, HEADING]),
            np.sin(line[:, HEADING]),
        )
        across = math.sqrt(settings.line_weight) / scale
        along = across * math.sqrt(_SLIDE_SHARE)
        terms[:-1, 0, m.JERK] = math.sqrt(settings.jerk_weight * scale)
        terms[:-1, 1, m.STEER_RATE] = math.sqrt(settings.steering_weight * scale)
        terms[:-1, 2, m.SPEED] = math.sqrt(settings.speed_weight / scale)
        terms[:-1, 3, :2] = across * np.column_stack([-sin, cos])[:-1]
        terms[:-1, 4, :2] = along * np.column_stack([cos, sin])[:-1]
        terms[-1, 5, m.EAST] = terms[-1, 6, m.NORTH] = math.sqrt(settings.goal_weight) / scale
        terms[-1, 7, m.COURSE] = math.sqrt(settings.goal_heading_weight)
        terms[-1, 8, m.WHEELS] = math.sqrt(settings.straight_wheels_weight)
        terms[:-1, 9, m.COURSE] = math.sqrt(settings.heading_weight)
        self._squares = terms.transpose(0, 2, 1) @ terms
        self.terms, self.wanted = terms, np.zeros((count, WIDTH))
        self.wanted[:, : m.SPEED], self.wanted[:, m.SPEED] = line[:, X : HEADING + 1], aim.speeds

    def bounds(self, limits: Array, shortest_s: float, longest_s: float) -> Bounds:
        """From `node_limits`, and the range of the time between two nodes."""
        aim = self.aim
        floors = np.where(np.isfinite(aim.contacts[..., GAP]), aim.floors, -np.inf).ravel()
        defects = np.zeros((len(aim.line) - 1) * STATES)
        return Bounds(
            np.append(limits[0], shortest_s),
            np.append(limits[1], longest_s),
            np.concatenate([defects, floors]),
            np.concatenate([defects, np.full(len(floors), np.inf)]),
        )

    def values(self, x: Array) -> tuple[float, Array]:
        nodes, step = split(x)
        squares = np.square(self._residuals(nodes)).sum(axis=1)
        cost = step * (squares[:-1].sum() + self.time_weight) + squares[-1]
        defects = shoot(self.model, nodes, np.full(len(nodes) - 1, step)) - nodes[1:, :STATES]
        gaps = contact_gaps(self.aim.contacts, nodes)[..., 0]
        return float(cost), np.concatenate([defects.ravel(), gaps.ravel()])

    def derivatives(self, x: Array, multipliers: Array) -> tuple[Array, Array, Array]:
        """The Hessian is the cost's alone, less the step's coupling, which keeps it banded."""
        nodes, step = split(x)
        residuals, weights = self._residuals(nodes), np.append(np.full(len(nodes) - 1, 2 * step), 2)
        running = np.square(residuals[:-1]).sum() + self.time_weight
        gradient = np.append(weights[:, None] * (residuals[:, None] @ self.terms)[:, 0], running)
        blocks = np.zeros((len(nodes) + 1, WIDTH, WIDTH))
        blocks[:-1] = weights[:, None, None] * self._squares
        blocks[-1, 0, 0] = (running + len(nodes) * _STEP_STIFFNESS) / step
        jacobian = [
            sensitivities(self.model, nodes, step)[:, _COUPLED].ravel(),
            np.full((len(nodes) - 1) * STATES, -1.0),
            contact_gaps(self.aim.contacts, nodes)[..., 1:].ravel(),
        ]
        return gradient, np.concatenate(jacobian), blocks

    def _residuals(self, nodes: Array) -> Array:
        residuals: Array = (self.terms @ (nodes - self.wanted)[..., None])[..., 0]
        return residuals
