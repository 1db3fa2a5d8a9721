"""The cost (1) and the internal constraints (9) and (10) of Ziegler et al., interval by interval.

The paper's heading and curvature are quotients that are singular at a standstill. Here each support
point carries them as variables, tied to its position by two equalities, so that one program holds
from rest to rest.
"""

import numpy as np

from farhelm_agent.compiled import Array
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
_OFFSET, _SPEED, _DRIFT, _ALIGNMENT = range(6, 10)
"""The squared terms that follow those of `_SMOOTHNESS`."""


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


class Intervals:
    """The terms to be squared and the constraints, at one set of support points."""

    def __init__(self, windows: Array, runs: Array, fields: tuple[Array, Array, Array]) -> None:
        """`runs` are the lengths wanted.

        `fields` are the offset from the line and its station at each interval's end, and its
        heading at the middle. Their rows have a value, a gradient and a 2 × 2 Hessian.
        """
        self._offset, self._station, self._direction = fields
        mean_heading, direction = windows @ _MEAN_HEADING, self._direction[:, 0]
        angles = np.column_stack([mean_heading, windows @ _heading, direction])
        self._cos, self._sin = np.cos(angles), np.sin(angles)
        east, north = windows @ _EAST.T, windows @ _NORTH.T
        self._along = along = east * self._cos + north * self._sin
        self._across = across = north * self._cos - east * self._sin
        self._bend = windows @ _MEAN_BEND

        self.terms = terms = np.empty((len(windows), 10))
        terms[:, :6] = windows @ _SMOOTHNESS.T
        terms[:, _OFFSET] = self._offset[:, 0]
        terms[:, _SPEED], terms[:, _DRIFT] = along[:, _LINE] - runs, across[:, _LINE]
        terms[:, _ALIGNMENT] = mean_heading - direction

        self.rows = rows = np.empty((len(windows), ROWS))
        rows[:, SLIP], rows[:, RUN] = across[:, _OWN], along[:, _OWN]
        rows[:, TURN] = terms[:, 4] - along[:, _OWN] * self._bend
        rows[:, STEERING], rows[:, PUSH] = terms[:, 5], along[:, _PUSHING]
        rows[:, GRIP], rows[:, STATION] = terms[:, 0] ** 2 + terms[:, 1] ** 2, self._station[:, 0]

    def derivatives(self, weights: Array, multipliers: Array) -> tuple[Array, Array, Array]:
        """By each window: the cost's gradient, the rows', and the Lagrangian's exact Hessian."""
        count, along, across = len(weights), self._along, self._across
        d_angles = np.empty((count, 3, WINDOW))
        d_angles[:, :_LINE] = _MEAN_HEADING, _heading
        d_angles[:, _LINE] = self._direction[:, 1:3] @ MIDDLE
        cos, sin = self._cos[..., None], self._sin[..., None]
        ahead, left = _EAST * cos + _NORTH * sin, _NORTH * cos - _EAST * sin
        d_along, d_across = ahead + across[..., None] * d_angles, left - along[..., None] * d_angles

        d_terms = np.empty((count, 10, WINDOW))
        d_terms[:, :6], d_terms[:, _OFFSET] = _SMOOTHNESS, self._offset[:, 1:3] @ END
        d_terms[:, _SPEED], d_terms[:, _DRIFT] = d_along[:, _LINE], d_across[:, _LINE]
        d_terms[:, _ALIGNMENT] = _MEAN_HEADING - d_angles[:, _LINE]
        d_rows = np.empty((count, ROWS, WINDOW))
        d_rows[:, SLIP], d_rows[:, RUN] = d_across[:, _OWN], d_along[:, _OWN]
        d_rows[:, TURN] = _TURNED - self._bend[:, None] * d_along[:, _OWN]
        d_rows[:, TURN] -= along[:, _OWN, None] * _MEAN_BEND
        d_rows[:, STEERING], d_rows[:, PUSH] = _STEERED, d_along[:, _PUSHING]
        d_rows[:, GRIP] = 2 * self.terms[:, :2] @ _ACCEL
        d_rows[:, STATION] = self._station[:, 1:3] @ END

        # Half of the Hessian is gathered, and its transpose added. First the squares.
        forces, stiffness = 2 * weights * self.terms, weights.copy()
        stiffness[:, :2] += multipliers[:, GRIP, None]
        half = (stiffness[..., None] * d_terms).transpose(0, 2, 1) @ d_terms
        # Then what bears on the resolved vectors, whose second derivatives all involve the angle.
        on_run = multipliers[:, RUN] - multipliers[:, TURN] * self._bend
        on_along = np.column_stack([on_run, multipliers[:, PUSH], forces[:, _SPEED]])[..., None]
        on_across = np.column_stack([multipliers[:, SLIP], np.zeros(count), forces[:, _DRIFT]])
        on_across = on_across[..., None]
        inward = on_along * along[..., None] + on_across * across[..., None]
        turning = on_along * left - on_across * ahead - inward / 2 * d_angles
        half += turning.transpose(0, 2, 1) @ d_angles
        half -= (multipliers[:, TURN, None] * d_along[:, _OWN])[..., None] * _MEAN_BEND
        # Last the line's own bending.
        on_direction = forces[:, _SPEED] * across[:, _LINE] - forces[:, _DRIFT] * along[:, _LINE]
        at_middle = (on_direction - forces[:, _ALIGNMENT])[:, None] * self._direction[:, 3:]
        at_end = forces[:, _OFFSET, None] * self._offset[:, 3:]
        at_end += multipliers[:, STATION, None] * self._station[:, 3:]
        for bending, place in ((at_middle, MIDDLE), (at_end, END)):
            half += place.T @ (bending.reshape(-1, 2, 2) / 2) @ place
        return (forces[:, None, :] @ d_terms)[:, 0], d_rows, half + half.transpose(0, 2, 1)
