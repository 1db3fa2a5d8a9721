"""How far the body may stray from the path to either side: the lateral MPC's bounds."""

import math

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import HEADING, Path, X, Y
from farhelm_agent.planning.free_space import Field, distance_at


@kernel
def static_room(field: Field, poses: Path, levers: Array, needed: float, reach: float) -> Array:
    """[row, lever, right or left]: the offsets at which a body point has only `needed` room left.

    The path itself passed the exact check, so zero is always allowed.
    """
    room = np.zeros((len(poses), len(levers), 2))
    for k in range(len(poses)):
        cos, sin = math.cos(poses[k, HEADING]), math.sin(poses[k, HEADING])
        for i in range(len(levers)):
            x, y = poses[k, X] + levers[i] * cos, poses[k, Y] + levers[i] * sin
            least = min(needed, distance_at(field, x, y)[0] - 0.1 * field.resolution)
            for side in range(2):
                sign, offset = 2.0 * side - 1.0, 0.0
                while offset < reach:
                    spare = distance_at(field, x - sign * offset * sin, y + sign * offset * cos)[0]
                    if spare < least:
                        offset = max(0.0, offset - (least - spare))
                        break
                    offset += max(spare - least, 0.5 * field.resolution)
                room[k, i, side] = sign * min(offset, reach)
    return room


@kernel
def keep_away(
    room: Array, poses: Path, body: Body, levers: Array, motion: Path, other: Body, gap: float
) -> None:
    """Narrow `room` to leave `gap` beside a road user. `poses` and `motion` share their times."""
    for k in range(min(len(poses), len(motion))):
        cos, sin = math.cos(poses[k, HEADING]), math.sin(poses[k, HEADING])
        dx, dy = motion[k, X] - poses[k, X], motion[k, Y] - poses[k, Y]
        ahead, left = dx * cos + dy * sin, dy * cos - dx * sin
        angle = motion[k, HEADING] - poses[k, HEADING]
        parallel, square = abs(math.cos(angle)), abs(math.sin(angle))
        along = other.ahead * parallel + other.half_width * square
        beside = abs(left) - body.half_width - other.ahead * square - other.half_width * parallel
        # What is straight ahead is the longitudinal program's business.
        if beside <= 0:
            continue
        for i in range(len(levers)):
            if abs(ahead - levers[i]) < along + body.half_width + gap:
                if left > 0:
                    room[k, i, 1] = min(room[k, i, 1], beside - gap)
                else:
                    room[k, i, 0] = max(room[k, i, 0], gap - beside)
