"""The cost (1) and the internal constraints (9) and (10) of Ziegler et al., interval by interval.

The paper's heading and curvature are quotients that are singular at a standstill. Here each support
point carries them as variables, tied to its position by two equalities, so that one program holds
from rest to rest.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.planning.bertha.model import Model

SLIP, TURN, RUN, STEERING, PUSH, GRIP, STATION = range(7)
"""An interval's constraints: no sliding, turning as steered, its length, the steering rate, the
acceleration ahead, the friction circle, and where along the line it ends."""
ROWS = 7
WINDOW = 12
"""An interval reads the positions of two earlier points, and the whole of its own two."""

# Each of these is a linear function of the window, and so also its own gradient.
_x0, _y0, _x1, _y1, _x2, _y2, _heading, _bend, _x3, _y3, _next_heading, _next_bend = np.eye(WINDOW)
POSES = np.array([[_x2, _y2, _heading], [_x3, _y3, _next_heading]])
END, MIDDLE = POSES[1, :2], POSES.mean(axis=0)[:2]
_CHORD = np.array([_x3 - _x2, _y3 - _y2])
_ACCEL = np.array([_x3 - 2 * _x2 + _x1, _y3 - 2 * _y2 + _y1])
_JERK = np.array([_x3 - 3 * _x2 + 3 * _x1 - _x0, _y3 - 3 * _y2 + 3 * _y1 - _y0])
_TURNED, _STEERED = _next_heading - _heading, _next_bend - _bend
_MEAN_HEADING, _MEAN_BEND = (_heading + _next_heading) / 2, (_bend + _next_bend) / 2
_SMOOTHNESS = np.array([*_ACCEL, *_JERK, _TURNED, _STEERED])
_EAST, _NORTH = np.stack([_CHORD, _ACCEL, _CHORD], axis=1)
_OWN, _PUSHING, _LINE = range(3)
"""Three vectors are resolved along and across a direction: the chord by the vehicle's mean heading,
the acceleration by its first, and the chord by the line's."""
_ANGLES = np.array([_MEAN_HEADING, _heading, 0 * _heading])
_FORMS = np.array([*_SMOOTHNESS, *_EAST, *_NORTH, *_ANGLES, _MEAN_BEND]).T
_EASTS, _NORTHS, _HEADINGS, _BEND = 6, 9, 12, 15
"""Where those lie among the `_FORMS`."""
_OFFSET, _SPEED, _DRIFT, _ALIGNMENT = range(6, 10)
"""The squared terms that follow those of `_SMOOTHNESS`."""
_ALONG, _ACROSS = 2, 3
_PRODUCTS = 8


def weights_of(model: Model, pulls: Array, alignments: Array, drift: float) -> Array:
    """[interval, term], such that differences stand for derivatives and a sum for the integral."""
    own, h, length = model.own.weights, model.own.step_s, model.scale
    weights = np.empty((len(pulls), 10))
    weights[:, :2] = own.accel / (h**2 * length) ** 2
    weights[:, 2:4] = own.jerk / (h**3 * length) ** 2
    weights[:, 4:6] = own.yaw_rate / h**2, own.steering * (length / h) ** 2
    weights[:, _OFFSET] = own.offset * pulls / length**2
    weights[:, _SPEED : _DRIFT + 1] = np.divide((own.speed, drift), (h * length) ** 2)
    weights[:, _ALIGNMENT] = alignments
    return h * weights


def units_of(model: Model) -> Array:
    """What each constraint is multiplied by. A limit of the vehicle's then lies at 1."""
    profile, h = model.profile, model.step_s
    units = np.full(ROWS, 1 / model.scale)
    units[TURN] = profile.length_m / model.scale
    units[STEERING] = profile.wheelbase_m / (h * profile.max_steer_rate_rad_s)
    units[PUSH] = 1 / (h**2 * profile.max_accel_mps2)
    units[GRIP] = 1 / (h**2 * model.grip) ** 2
    return units


class Intervals(NamedTuple):
    """The terms to be squared and the constraints, at one set of support points."""

    terms: Array
    rows: Array
    forms: Array
    resolved: Array
    """[interval, vector]: the cosine and sine of its direction, and its parts along and across."""
    offset: Array
    station: Array
    direction: Array

    @staticmethod
    def at(
        windows: Array, runs: Array, offset: Array, station: Array, direction: Array
    ) -> "Intervals":
        """`runs` are the lengths wanted.

        The rest are the offset from the line and its station at each interval's end, and its
        heading at the middle. Their rows have a value, a gradient and a 2 × 2 Hessian.
        """
        count = len(windows)
        terms, rows = np.empty((count, 10)), np.empty((count, ROWS))
        forms, resolved = windows @ _FORMS, np.empty((count, 3, 4))
        intervals = Intervals(terms, rows, forms, resolved, offset, station, direction)
        _measure(intervals, runs)
        return intervals

    def derivatives(self, weights: Array, multipliers: Array) -> tuple[Array, Array, Array]:
        """By each window: the cost's gradient, the rows', and the Lagrangian's exact Hessian."""
        count = len(weights)
        d_terms, d_rows = np.empty((count, 10, WINDOW)), np.empty((count, ROWS, WINDOW))
        turning, forces = np.empty((count, 2, _PRODUCTS, WINDOW)), 2 * weights * self.terms
        _differentiate(self, forces, multipliers, d_terms, d_rows, turning)
        gradients, blocks = _gathered(weights, forces, multipliers, d_terms, turning)
        return gradients, d_rows, blocks


@kernel
def _measure(intervals: Intervals, runs: Array) -> None:
    terms, rows, forms, resolved, offset, station, direction = intervals
    for k in range(len(runs)):
        for vector in range(3):
            angle = direction[k, 0] if vector == _LINE else forms[k, _HEADINGS + vector]
            cos, sin = math.cos(angle), math.sin(angle)
            east, north = forms[k, _EASTS + vector], forms[k, _NORTHS + vector]
            resolved[k, vector, 0], resolved[k, vector, 1] = cos, sin
            resolved[k, vector, _ALONG] = east * cos + north * sin
            resolved[k, vector, _ACROSS] = north * cos - east * sin
        for term in range(_OFFSET):
            terms[k, term] = forms[k, term]
        terms[k, _OFFSET], terms[k, _DRIFT] = offset[k, 0], resolved[k, _LINE, _ACROSS]
        terms[k, _SPEED] = resolved[k, _LINE, _ALONG] - runs[k]
        terms[k, _ALIGNMENT] = forms[k, _HEADINGS] - direction[k, 0]
        rows[k, SLIP], rows[k, RUN] = resolved[k, _OWN, _ACROSS], resolved[k, _OWN, _ALONG]
        rows[k, TURN] = forms[k, 4] - rows[k, RUN] * forms[k, _BEND]
        rows[k, STEERING], rows[k, PUSH] = forms[k, 5], resolved[k, _PUSHING, _ALONG]
        rows[k, GRIP] = forms[k, 0] * forms[k, 0] + forms[k, 1] * forms[k, 1]
        rows[k, STATION] = station[k, 0]


@kernel
def _differentiate(
    intervals: Intervals,
    forces: Array,
    multipliers: Array,
    d_terms: Array,
    d_rows: Array,
    products: Array,
) -> None:
    """Fills in the gradients, and half of what the second derivatives add to the Hessian.

    That is a sum of outer products, whose factors are [interval, left or right, product].
    """
    _, _, forms, resolved, offset, station, direction = intervals
    for k in range(len(forms)):
        bend, on_turn = forms[k, _BEND], multipliers[k, TURN]
        on_direction = forces[k, _SPEED] * resolved[k, _LINE, _ACROSS] - forces[k, _ALIGNMENT]
        on_direction -= forces[k, _DRIFT] * resolved[k, _LINE, _ALONG]
        for i in range(WINDOW):
            d_direction = direction[k, 1] * MIDDLE[0, i] + direction[k, 2] * MIDDLE[1, i]
            for term in range(_OFFSET):
                d_terms[k, term, i] = _SMOOTHNESS[term, i]
            d_terms[k, _OFFSET, i] = offset[k, 1] * END[0, i] + offset[k, 2] * END[1, i]
            d_terms[k, _ALIGNMENT, i] = _MEAN_HEADING[i] - d_direction
            d_rows[k, STEERING, i] = _STEERED[i]
            d_rows[k, GRIP, i] = 2 * (forms[k, 0] * _ACCEL[0, i] + forms[k, 1] * _ACCEL[1, i])
            d_rows[k, STATION, i] = station[k, 1] * END[0, i] + station[k, 2] * END[1, i]
            # The resolved vectors, whose second derivatives all involve the angle.
            for vector in range(3):
                cos, sin = resolved[k, vector, 0], resolved[k, vector, 1]
                along, across = resolved[k, vector, _ALONG], resolved[k, vector, _ACROSS]
                ahead = _EAST[vector, i] * cos + _NORTH[vector, i] * sin
                left = _NORTH[vector, i] * cos - _EAST[vector, i] * sin
                d_angle = d_direction if vector == _LINE else _ANGLES[vector, i]
                d_along, d_across = ahead + across * d_angle, left - along * d_angle
                if vector == _OWN:
                    d_rows[k, RUN, i], d_rows[k, SLIP, i] = d_along, d_across
                    d_rows[k, TURN, i] = _TURNED[i] - bend * d_along - along * _MEAN_BEND[i]
                    on_along, on_across = multipliers[k, RUN] - on_turn * bend, multipliers[k, SLIP]
                elif vector == _PUSHING:
                    d_rows[k, PUSH, i], on_along, on_across = d_along, multipliers[k, PUSH], 0.0
                else:
                    d_terms[k, _SPEED, i], d_terms[k, _DRIFT, i] = d_along, d_across
                    on_along, on_across = forces[k, _SPEED], forces[k, _DRIFT]
                inward = (on_along * along + on_across * across) / 2
                products[k, 0, vector, i] = on_along * left - on_across * ahead - inward * d_angle
                products[k, 1, vector, i] = d_angle
            products[k, 0, 3, i], products[k, 1, 3, i] = -on_turn * d_rows[k, RUN, i], _MEAN_BEND[i]
            # The line's own bending.
            for axis in range(2):
                at_middle = at_end = 0.0
                for other in range(2):
                    entry = 3 + 2 * other + axis
                    at_middle += MIDDLE[other, i] * on_direction * direction[k, entry]
                    at_end += END[other, i] * forces[k, _OFFSET] * offset[k, entry]
                    at_end += END[other, i] * multipliers[k, STATION] * station[k, entry]
                products[k, 0, 4 + axis, i] = at_middle / 2
                products[k, 0, 6 + axis, i] = at_end / 2
                products[k, 1, 4 + axis, i] = MIDDLE[axis, i]
                products[k, 1, 6 + axis, i] = END[axis, i]


@kernel
def _gathered(
    weights: Array, forces: Array, multipliers: Array, d_terms: Array, products: Array
) -> tuple[Array, Array]:
    """Each window's gradient and Hessian. Half of that is gathered, and its transpose added."""
    gradients, blocks = np.zeros((len(weights), WINDOW)), np.zeros((len(weights), WINDOW, WINDOW))
    for k in range(len(weights)):
        for term in range(weights.shape[1]):
            stiffness = weights[k, term] + (multipliers[k, GRIP] if term < 2 else 0.0)
            for i in range(WINDOW):
                slope = d_terms[k, term, i]
                if slope != 0:
                    gradients[k, i] += forces[k, term] * slope
                    for j in range(WINDOW):
                        blocks[k, i, j] += stiffness * slope * d_terms[k, term, j]
        for product in range(_PRODUCTS):
            for i in range(WINDOW):
                slope = products[k, 1, product, i]
                if slope != 0:
                    for j in range(WINDOW):
                        blocks[k, i, j] += slope * products[k, 0, product, j]
        for i in range(WINDOW):
            for j in range(i + 1):
                blocks[k, i, j] = blocks[k, j, i] = blocks[k, i, j] + blocks[k, j, i]
    return gradients, blocks
