"""The path constraints: what is nearest to each side of the exact footprint, as smooth rows.

A contact keeps either a point of the body on one side of a line in the world (a corner by a wall),
or a point of the world on one side of a line of the body (a wall's end by the flank).
"""

import math

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import HEADING, Path, X, Y
from farhelm_agent.planning.manoeuvre.buckets import nearest_on
from farhelm_agent.planning.manoeuvre.clearance import Edges, segment_from

ZONES = 8
"""Each quarter of the body has one contact lengthwise and one sideways."""
IN_WORLD, POINT_X, POINT_Y, NORMAL_X, NORMAL_Y, OFFSET, GAP = range(7)
"""IN_WORLD is 1 if the point is the world's. GAP is infinite where there is no contact."""


@kernel
def _note(
    zones: Array, body: Body, pose: Array, segments: Array, k: int, thickness: float, reach: float
) -> None:
    """Keeps those of a segment's contacts that are the nearest of their zones."""
    x, y, cos, sin = pose[X], pose[Y], math.cos(pose[HEADING]), math.sin(pose[HEADING])
    ax, ay, bx, by = segment_from(segments, k, x, y, cos, sin)
    for case in range(6):
        far_x, far_y = (ax, ay) if case == 4 else (bx, by)
        own_x = min(max(far_x, -body.behind), body.ahead)
        own_y = min(max(far_y, -body.half_width), body.half_width)
        if case < 4:
            own_x, own_y = -body.behind if case & 2 else body.ahead, body[2] * (1 - 2 * (case & 1))
            far_x, far_y = nearest_on(own_x, own_y, ax, ay, bx, by)
        dx, dy = far_x - own_x, far_y - own_y
        length = math.sqrt(dx * dx + dy * dy)
        cornered = dx * own_x > 0 and dy * own_y > 0
        square_on = abs(dx * (bx - ax) + dy * (by - ay)) < 1e-9 < abs(bx - ax) + abs(by - ay)
        if not 1e-9 < length < reach + thickness or (case < 4) != (
            cornered or (case < 4 and square_on)
        ):
            continue
        zone = 4 * (2 * own_x > body.ahead - body.behind) + 2 * (own_y > 0) + (abs(dx) > abs(dy))
        if length - thickness >= zones[zone, GAP]:
            continue
        world_x, world_y = x + far_x * cos - far_y * sin, y + far_x * sin + far_y * cos
        dx, dy = dx / length, dy / length
        if case < 4:
            dx, dy = dy * sin - dx * cos, -dx * sin - dy * cos
            row = (0.0, own_x, own_y, dx, dy, dx * world_x + dy * world_y + thickness)
        else:
            row = (1.0, world_x, world_y, dx, dy, dx * own_x + dy * own_y + thickness)
        for column in range(GAP):
            zones[zone, column] = row[column]
        zones[zone, GAP] = length - thickness


@kernel
def contacts_at(edges: Edges, body: Body, poses: Path, moving: Array) -> Array:
    """[row, zone]. `moving` has, for each row, the edges of the road users at that time."""
    contacts = np.zeros((len(poses), ZONES, GAP + 1))
    field, shift = edges.distances, (body.ahead - body.behind) / 2
    for k in range(len(poses)):
        for zone in range(ZONES):
            contacts[k, zone, GAP] = np.inf
        i = int((poses[k, Y] + shift * math.sin(poses[k, HEADING]) - field.y) / edges.bucket)
        j = int((poses[k, X] + shift * math.cos(poses[k, HEADING]) - field.x) / edges.bucket)
        if 0 <= i < edges.spans.shape[0] and 0 <= j < edges.spans.shape[1]:
            for member in range(edges.spans[i, j, 0], edges.spans[i, j, 1]):
                index = edges.members[member]
                _note(
                    contacts[k], body, poses[k], edges.segments, index, edges.thickness, edges.reach
                )
        for index in range(moving.shape[1]):
            _note(contacts[k], body, poses[k], moving[k], index, 0.0, edges.reach)
    return contacts


@kernel
def contact_gaps(contacts: Array, nodes: Array) -> Array:
    """[node, contact]: the gap, and its derivatives by the node's x, y and heading."""
    gaps = np.zeros((contacts.shape[0], contacts.shape[1], 4))
    for k in range(contacts.shape[0]):
        x, y, cos, sin = nodes[k, 0], nodes[k, 1], math.cos(nodes[k, 2]), math.sin(nodes[k, 2])
        for zone in range(contacts.shape[1]):
            px, py = contacts[k, zone, POINT_X], contacts[k, zone, POINT_Y]
            nx, ny = contacts[k, zone, NORMAL_X], contacts[k, zone, NORMAL_Y]
            if contacts[k, zone, IN_WORLD]:
                nx, ny, px, py = nx * cos - ny * sin, nx * sin + ny * cos, px - x, py - y
                row = (nx * px + ny * py, -nx, -ny, nx * py - ny * px)
            else:
                px, py = px * cos - py * sin, px * sin + py * cos
                row = (nx * (x + px) + ny * (y + py), nx, ny, ny * px - nx * py)
            for column in range(4):
                gaps[k, zone, column] = row[column]
            gaps[k, zone, 0] -= contacts[k, zone, OFFSET]
    return gaps
