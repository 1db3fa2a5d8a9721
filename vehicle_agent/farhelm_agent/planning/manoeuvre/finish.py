"""The search's last stretch: Dubins and Reeds-Shepp curves from a node to the goal."""

import math

from farhelm_agent.compiled import Array, borrowing_kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import advance
from farhelm_agent.planning.manoeuvre.clearance import Edges, clearance, clearance_at_most
from farhelm_agent.planning.manoeuvre.curves import Tariff, curves_to
from farhelm_agent.planning.manoeuvre.moves import (
    Place,
    RoadUsers,
    least_margin,
    meets_anyone,
    room_after,
)
from farhelm_agent.planning.manoeuvre.terrain import Terrain, toll_at
from farhelm_agent.planning.manoeuvre.tree import (
    BEND,
    COST,
    CURVE,
    DRIVEN,
    EAST,
    GEAR,
    LEFT,
    NORTH,
    PARENT,
    ROOM,
    RUN,
    SPEED,
    TIME,
    WAY,
    YAW,
    Rules,
    append,
    place_of,
    price_of,
    speed_step,
)

_GLANCES = 3
"""At each piece of a curve."""
_SHORTEST_SHUNT = 0.15
"""Of a move. No curve changes gear for less."""


@borrowing_kernel
def price_curves(
    nodes: Array, k: int, goal: Place, rules: Rules, spread: float, words: Array, prices: Array
) -> tuple[float, int]:
    """`curves_to` the goal from a node. The least price and the `spread` are in metres."""
    east, north = (goal.x - nodes[k, EAST]) * rules.lock, (goal.y - nodes[k, NORTH]) * rules.lock
    cos, sin, cusp = math.cos(nodes[k, YAW]), math.sin(nodes[k, YAW]), rules.reversal * rules.lock
    x, y, yaw = east * cos + north * sin, north * cos - east * sin, goal.yaw - nodes[k, YAW]
    tariff = Tariff(nodes[k, GEAR], rules.reverse_gear, rules.reverse_weight, cusp)
    least, count = curves_to(x, y, yaw, tariff, spread * rules.lock, words, prices)
    return least / rules.lock, count


@borrowing_kernel
def _looks_free(
    nodes: Array, k: int, word: Array, edges: Edges, body: Body, margin: float, rules: Rules
) -> bool:
    """Most curves shunt too little or are blocked, and a glance at the distance field shows it."""
    gear, driven = nodes[k, GEAR], nodes[k, DRIVEN]
    for piece in range(5):
        length = word[piece, 1] / rules.lock
        if abs(length) >= 1e-5:
            too_short = abs(length) < _SHORTEST_SHUNT * rules.step
            if length * gear < 0 and (too_short or driven < rules.braking):
                return False
            gear, driven = length, driven + abs(length)
    x, y, radius = nodes[k, EAST], nodes[k, NORTH], 1 / rules.lock
    cos, sin = math.cos(nodes[k, YAW]), math.sin(nodes[k, YAW])
    for piece in range(5):
        side, angle = word[piece, 0], word[piece, 1] / _GLANCES
        if angle == 0:
            continue
        ahead, aside, along, across = radius * angle, 0.0, 1.0, 0.0
        if side:
            along, across = math.cos(angle), side * math.sin(angle)
            ahead, aside = side * radius * across, side * radius * (1 - along)
        for _ in range(_GLANCES):
            x, y = x + ahead * cos - aside * sin, y + ahead * sin + aside * cos
            cos, sin = cos * along - sin * across, sin * along + cos * across
            if clearance_at_most(edges.distances, body, x, y, cos, sin) < margin:
                return False
    # The circles miss the corners, which reach furthest where a piece ends.
    x, y, yaw = nodes[k, EAST], nodes[k, NORTH], nodes[k, YAW]
    for piece in range(4):
        if word[piece, 1]:
            x, y, yaw = advance(x, y, yaw, word[piece, 0] * rules.lock, word[piece, 1] * radius)
            if clearance(edges, body, x, y, yaw) < margin:
                return False
    return True


@borrowing_kernel
def _lay(
    nodes: Array,
    count: int,
    parent: int,
    word: Array,
    spare: float,
    edges: Edges,
    terrain: Terrain,
    users: RoadUsers,
    body: Body,
    goal: Place,
    rules: Rules,
) -> int:
    """Writes a curve as nodes from `count` on, and returns the last.

    It gives up with −1 if the curve is blocked, or once it costs `spare` more than its price.
    """
    horizon, checked = len(users.boxes) * users.step_s, count
    for piece in range(5):
        bend, length = word[piece, 0] * rules.lock, word[piece, 1] / rules.lock
        parts = math.ceil(abs(length) / rules.step) if abs(length) >= 1e-5 else 0
        for _ in range(parts):
            if count == len(nodes):
                return -1
            run, time = length / parts, nodes[parent, TIME]
            x, y, yaw = advance(
                nodes[parent, EAST], nodes[parent, NORTH], nodes[parent, YAW], bend, run
            )
            speed = rules.cruise if run > 0 else rules.reverse_cruise
            duration = abs(run) / speed
            if time < horizon:
                before = max(nodes[parent, SPEED] * math.copysign(1.0, run), 0.0)
                gain = 2 * abs(run) * speed_step(rules) / rules.time_step
                speed = min(speed, math.sqrt(before**2 + gain))
                duration = 2 * abs(run) / (before + speed)
            toll, speed = (
                toll_at(terrain, body, x, y, yaw, time + duration),
                math.copysign(speed, run),
            )
            append(
                nodes, count, parent, Place(x, y, yaw, 0.0), bend, run, speed, duration, toll, rules
            )
            spare -= (
                nodes[count, COST] - nodes[parent, COST] - price_of(run, nodes[parent, GEAR], rules)
            )
            if spare <= 0:
                return -1
            # Checks are dearer than tolls, so they come last if the tolls may rule the curve out.
            if math.isinf(spare):
                if not check_move(nodes, count, edges, users, body, goal, rules):
                    return -1
                checked += 1
            parent, count = count, count + 1
    for k in range(checked, count):
        if not check_move(nodes, k, edges, users, body, goal, rules):
            return -1
    return parent


@borrowing_kernel
def check_move(
    nodes: Array, k: int, edges: Edges, users: RoadUsers, body: Body, goal: Place, rules: Rules
) -> bool:
    """Whether the move to node k is free. If so, the node gets its ROOM."""
    parent, bend, run = int(nodes[k, PARENT]), nodes[k, BEND], nodes[k, RUN]
    here, end, time = place_of(nodes, parent), place_of(nodes, k), nodes[parent, TIME]
    room = room_after(edges, body, here, end, bend, run, rules.margin, place_of(nodes, 0), goal)
    if room < 0 or meets_anyone(users, body, here, bend, run, time, nodes[k, TIME] - time):
        return False
    nodes[k, ROOM] = room
    return True


@borrowing_kernel
def finish(
    nodes: Array,
    count: int,
    k: int,
    best: float,
    edges: Edges,
    terrain: Terrain,
    users: RoadUsers,
    body: Body,
    goal: Place,
    rules: Rules,
    words: Array,
    prices: Array,
) -> tuple[int, int]:
    """Tries the cheapest curves from node k, as nodes from `count` on.

    Returns the goal's node if one costs less than `best`, or else −1; and the new count.
    """
    found = -1
    # No curve is tried that would be too dear even with only the tolls of the disc's way.
    spent = nodes[k, COST] + nodes[k, LEFT] - max(nodes[k, WAY], nodes[k, CURVE])
    spread = max(min(rules.curve_spread, best - spent - nodes[k, CURVE]), 0.0) + 1e-6
    least, listed = price_curves(nodes, k, goal, rules, spread, words, prices)
    tried, margin = -1.0, least_margin(rules.margin, place_of(nodes, 0), goal)
    for _ in range(rules.curves):
        word, price = -1, rules.lock * min(least + spread, best - spent)
        for other in range(listed):
            if (tried + 1e-7 <= prices[other]) & (prices[other] < price):
                word, price = other, prices[other]
        if word < 0:
            break
        tried, spare = price, best - nodes[k, COST] - price / rules.lock
        if not _looks_free(nodes, k, words[word], edges, body, margin, rules):
            continue
        last = _lay(nodes, count, k, words[word], spare, edges, terrain, users, body, goal, rules)
        if last >= 0:
            found, count, best = last, max(last + 1, count), nodes[last, COST]
    return found, count
