"""One move of the search: how far an arc is free, whom it meets, and what it costs."""

import math
from typing import NamedTuple

from farhelm_agent.compiled import Array, borrowing_kernel
from farhelm_agent.geometry.body import Body, box_separation
from farhelm_agent.geometry.path import advance
from farhelm_agent.planning.manoeuvre.clearance import Edges, clearance

_MARGIN_GROWTH = 0.06
"""Per metre from an end that has less room than the margin."""
_END_SHARE = 0.8
_BISECTIONS = 4


class Place(NamedTuple):
    x: float
    y: float
    yaw: float
    room: float
    """The body's clearance there."""


class RoadUsers(NamedTuple):
    boxes: Array
    """[time step, road user]: x, y, yaw, half the length and half the width, margins included."""
    step_s: float


@borrowing_kernel
def margin_at(margin: float, start: Place, goal: Place, x: float, y: float) -> float:
    """A vehicle that stands, or is to stand, inside the margin may come and go."""
    for end in (start, goal):
        if _END_SHARE * end.room < margin:
            distance = math.sqrt((x - end.x) ** 2 + (y - end.y) ** 2)
            margin = min(margin, _END_SHARE * end.room + _MARGIN_GROWTH * distance)
    return margin


@borrowing_kernel
def least_margin(margin: float, start: Place, goal: Place) -> float:
    """`margin_at` is nowhere less."""
    return min(margin, _END_SHARE * start.room, _END_SHARE * goal.room)


@borrowing_kernel
def _fastest(body: Body, curvature: float) -> float:
    """How far any point of the body moves while the axle moves a metre."""
    along, across = 1 + abs(curvature) * body.half_width, curvature * max(body[0], body[1])
    return math.sqrt(along**2 + across**2)


@borrowing_kernel
def free_run(
    edges: Edges,
    body: Body,
    origin: Place,
    curvature: float,
    distance: float,
    margin: float,
    start: Place,
    goal: Place,
) -> tuple[float, Place]:
    """How much of a signed distance keeps the margin, and where that ends.

    No point of the body moves further between two tests than the gap at the first, so nothing
    slips through, however thin.
    """
    fastest = _fastest(body, curvature)
    done, reached, blocked, bisections = 0.0, origin, math.inf, 0
    while done < abs(distance) and bisections < _BISECTIONS:
        trial = min(done + reached.room / fastest, abs(distance), (done + blocked) / 2)
        x, y, yaw = advance(
            origin.x, origin.y, origin.yaw, curvature, math.copysign(trial, distance)
        )
        room = clearance(edges, body, x, y, yaw)
        if room >= margin_at(margin, start, goal, x, y):
            done, reached = trial, Place(x, y, yaw, room)
        else:
            blocked = trial
        bisections += blocked < math.inf
    return math.copysign(done, distance), reached


@borrowing_kernel
def room_after(
    edges: Edges,
    body: Body,
    origin: Place,
    end: Place,
    curvature: float,
    distance: float,
    margin: float,
    start: Place,
    goal: Place,
) -> float:
    """The clearance at the end of a move, or −1 unless `free_run` would allow all of it.

    It tests the same poses, but the end first, as that is where most moves fail.
    """
    if distance == 0:
        return origin.room
    last = clearance(edges, body, end.x, end.y, end.yaw)
    if last < margin_at(margin, start, goal, end.x, end.y):
        return -1.0
    fastest = _fastest(body, curvature)
    done = origin.room / fastest
    while done < abs(distance):
        run = math.copysign(done, distance)
        x, y, yaw = advance(origin.x, origin.y, origin.yaw, curvature, run)
        room = clearance(edges, body, x, y, yaw)
        if room < margin_at(margin, start, goal, x, y):
            return -1.0
        done += room / fastest
    return last


@borrowing_kernel
def meets_anyone(
    users: RoadUsers,
    body: Body,
    origin: Place,
    curvature: float,
    distance: float,
    time: float,
    duration: float,
) -> bool:
    boxes = users.boxes
    last = min(int((time + duration) / users.step_s + 1e-6), len(boxes) - 1)
    for step in range(int(time / users.step_s + 1e-6) + 1, last + 1):
        run = distance * (step * users.step_s - time) / duration
        x, y, yaw = advance(origin.x, origin.y, origin.yaw, curvature, run)
        for k in range(boxes.shape[1]):
            box = Body(boxes[step, k, 3], boxes[step, k, 3], boxes[step, k, 4])
            box_x, box_y = boxes[step, k, 0], boxes[step, k, 1]
            reach = body.ahead + body.behind + body.half_width + box.ahead + box.half_width
            near = abs(box_x - x) < reach and abs(box_y - y) < reach
            if near and box_separation(body, x, y, yaw, box, box_x, box_y, boxes[step, k, 2]) < 0:
                return True
    return False
