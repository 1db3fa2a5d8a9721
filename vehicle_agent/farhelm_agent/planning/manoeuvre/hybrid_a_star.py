"""Hybrid A* over (t, x, y, yaw, v) (Folkers et al., section 3).

While road users are predicted, a move lasts one time step and changes the speed by at most one
level, so standing still is a move. Without them time and speed tell no two nodes apart, and a move
is a length. There, a move that meets an obstacle is cut short, and ends in a finer cell.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import advance, turn
from farhelm_agent.planning.manoeuvre.clearance import Edges, clearance
from farhelm_agent.planning.manoeuvre.curves import MAX_WORDS, Tariff, curves_to
from farhelm_agent.planning.manoeuvre.heap import index, pop, push
from farhelm_agent.planning.manoeuvre.moves import (
    Place,
    RoadUsers,
    free_run,
    meets_anyone,
    room_after,
)
from farhelm_agent.planning.manoeuvre.terrain import Terrain, between_cells, toll_at
from farhelm_agent.planning.manoeuvre.voronoi import Floats

EAST, NORTH, YAW, ROOM, SPEED, TIME, BEND, RUN, GEAR, DRIVEN, COST, LEFT, PARENT, CELL = range(14)
COLUMNS = 14
"""Of a node. BEND and RUN are the curvature and signed length of the move that led to it."""

_CURVES_TRIED = 6
_REVERSALS_TRIED = 3
"""A curve is not tried if it is dearer than the cheapest by the price of so many."""
_SHORTEST_SHUNT = 0.15
"""Of a move. No curve changes gear for less."""
_PATIENCE = 150
"""Expansions spent on bettering a manoeuvre once there is one."""


class Rules(NamedTuple):
    """`SearchSettings` has the meanings."""

    margin: float
    step: float
    halvings: int
    finer: int
    turning: float
    refine_range: float
    greed: float
    expansions: int
    lock: float
    cruise: float
    reverse_cruise: float
    speed_step: float
    time_step: float
    lateral_accel: float
    curve_range: float
    speed_weight: float
    reverse_weight: float
    reversal: float
    steering: float
    reverse_gear: float
    """−1, or 1 in a search that runs from the goal back to the start."""
    braking: float
    """How far the vehicle goes before it can change gear."""


@kernel
def _place(nodes: Array, k: int) -> Place:
    return Place(nodes[k, EAST], nodes[k, NORTH], nodes[k, YAW], nodes[k, ROOM])


@kernel
def _append(
    nodes: Array,
    k: int,
    parent: int,
    end: Place,
    bend: float,
    run: float,
    speed: float,
    duration: float,
    toll: float,
    rules: Rules,
) -> None:
    """Writes node k, and its cost g."""
    cost = abs(run) * (1 + toll + (rules.reverse_weight if run * rules.reverse_gear > 0 else 0.0))
    cost += rules.reversal if run * nodes[parent, GEAR] < 0 else 0.0
    cost += rules.steering * abs(bend - nodes[parent, BEND]) / rules.lock
    wanted = rules.reverse_cruise if speed < 0 else rules.cruise
    cost += rules.speed_weight * (1 - abs(speed) / wanted) ** 2 * rules.cruise * duration
    nodes[k, EAST], nodes[k, NORTH], nodes[k, YAW], nodes[k, ROOM] = end
    nodes[k, SPEED], nodes[k, TIME] = speed, nodes[parent, TIME] + duration
    nodes[k, BEND], nodes[k, RUN], nodes[k, PARENT] = bend, run, parent
    nodes[k, GEAR] = math.copysign(1.0, run) if run else nodes[parent, GEAR]
    nodes[k, DRIVEN], nodes[k, COST] = nodes[parent, DRIVEN] + abs(run), nodes[parent, COST] + cost
    nodes[k, LEFT] = math.inf


@kernel
def _price_curves(
    nodes: Array, k: int, goal: Place, rules: Rules, spread: float, words: Array, prices: Array
) -> tuple[float, int]:
    """`curves_to` the goal from a node. The least price and the `spread` are in metres."""
    east, north = (goal.x - nodes[k, EAST]) * rules.lock, (goal.y - nodes[k, NORTH]) * rules.lock
    cos, sin, cusp = math.cos(nodes[k, YAW]), math.sin(nodes[k, YAW]), rules.reversal * rules.lock
    x, y, yaw = east * cos + north * sin, north * cos - east * sin, goal.yaw - nodes[k, YAW]
    tariff = Tariff(nodes[k, GEAR], rules.reverse_gear, rules.reverse_weight, cusp)
    least, count = curves_to(x, y, yaw, tariff, spread * rules.lock, words, prices)
    return least / rules.lock, count


@kernel
def _cell_of(nodes: Array, k: int, rules: Rules, level: int, timed: bool) -> int:
    size = rules.step / 3 / (1 << level)
    key = level
    for value in (
        nodes[k, EAST] / size,
        nodes[k, NORTH] / size,
        nodes[k, YAW] % (2 * math.pi) / (0.6 * size * rules.lock),
        nodes[k, GEAR],
        nodes[k, SPEED] / rules.speed_step if timed else 0.0,
        nodes[k, TIME] / rules.time_step if timed else -1.0,
    ):
        key = (key * 1_000_003 + math.floor(value + 0.5)) % 8_796_093_022_151
    return key


@kernel
def _finish(
    nodes: Array,
    count: int,
    parent: int,
    word: Array,
    edges: Edges,
    terrain: Terrain,
    users: RoadUsers,
    body: Body,
    goal: Place,
    rules: Rules,
) -> int:
    """Drives a curve to the goal, as nodes from `count` on. Returns the last, or −1 if blocked."""
    start = _place(nodes, index(0))
    x, y, yaw = nodes[parent, EAST], nodes[parent, NORTH], nodes[parent, YAW]
    # Most curves are blocked, and a glance at a few poses shows it.
    for half in range(9):
        length = word[half // 2, 1] / rules.lock / 2
        if length != 0:
            x, y, yaw = advance(x, y, yaw, word[half // 2, 0] * rules.lock, length)
            if clearance(edges, body, x, y, yaw) <= 0:
                return -1
    for piece in range(5):
        bend, length = word[piece, 0] * rules.lock, word[piece, 1] / rules.lock
        if abs(length) < 1e-5:
            continue
        too_short = abs(length) < _SHORTEST_SHUNT * rules.step
        if length * nodes[parent, GEAR] < 0 and (
            too_short or nodes[parent, DRIVEN] < rules.braking
        ):
            return -1
        parts = math.ceil(abs(length) / rules.step)
        for _ in range(parts):
            here, run, time = _place(nodes, parent), length / parts, nodes[parent, TIME]
            free, end = free_run(edges, body, here, bend, run, rules.margin, start, goal)
            if free != run or count == len(nodes):
                return -1
            speed = rules.cruise if run > 0 else rules.reverse_cruise
            duration = abs(run) / speed
            if time < len(users.boxes) * users.step_s:
                before = max(nodes[parent, SPEED] * math.copysign(1.0, run), 0.0)
                gain = 2 * abs(run) * rules.speed_step / rules.time_step
                speed = min(speed, math.sqrt(before**2 + gain))
                duration = 2 * abs(run) / (before + speed)
                if meets_anyone(users, body, here, bend, run, time, duration):
                    return -1
            toll = toll_at(terrain, body, end.x, end.y, end.yaw, time + duration)
            speed = math.copysign(speed, run)
            _append(nodes, count, parent, end, bend, run, speed, duration, toll, rules)
            parent, count = count, count + 1
    return parent


@kernel
def _move(
    nodes: Array, parent: int, bend: float, change: int, timed: bool, rules: Rules
) -> tuple[float, float, float]:
    """Signed length, final speed and duration. The duration is 0 if there is no such move."""
    if not timed:
        speed = rules.cruise if change > 0 else -rules.reverse_cruise
        run = change * rules.step
        duration = run / speed
    else:
        before = nodes[parent, SPEED]
        speed = (math.floor(before / rules.speed_step + 0.5) + change) * rules.speed_step
        run, duration = (before + speed) / 2 * rules.time_step, rules.time_step
        if (
            not -1.001 * rules.reverse_cruise <= speed <= max(1.001 * rules.cruise, before)
            or (run / duration) ** 2 * abs(bend) > rules.lateral_accel
            or (run == 0 and bend != 0)
        ):
            duration = 0.0
    if run * nodes[parent, GEAR] < 0 and nodes[parent, DRIVEN] < rules.braking:
        duration = 0.0
    return run, speed, duration


@kernel
def hybrid_a_star(
    nodes: Array,
    edges: Edges,
    terrain: Terrain,
    estimates: Floats,
    users: RoadUsers,
    body: Body,
    goal: Place,
    bends: Array,
    rules: Rules,
) -> tuple[int, int, int]:
    """Grows `nodes` from row 0. Returns the goal's node or −1, the nodes and the expansions."""
    start, horizon = _place(nodes, index(0)), len(users.boxes) * users.step_s
    words, prices = np.zeros((MAX_WORDS, 5, 2)), np.zeros(MAX_WORDS)
    heap = np.empty((len(nodes), 2))
    # Open addressing: each slot has the best node of one cell, and 0 while it is empty.
    slots = np.zeros(2 * len(nodes) + 1, dtype=np.int32)
    size, count = push(heap, index(0), 0.0, index(0)), index(1)
    found, expansions, budget = -1, 0, rules.expansions
    while size and expansions < budget and count + 3 * len(bends) < len(nodes):
        if found >= 0 and heap[0, 0] >= nodes[found, COST]:
            break
        parent, size = pop(heap, size)
        if math.isinf(nodes[parent, LEFT]):
            continue
        expansions += 1
        here, time = _place(nodes, parent), nodes[parent, TIME]

        if math.hypot(goal.x - here.x, goal.y - here.y) < rules.curve_range:
            spread = _REVERSALS_TRIED * rules.reversal + 1e-6
            least, listed = _price_curves(nodes, parent, goal, rules, spread, words, prices)
            tried = -1.0
            for _ in range(_CURVES_TRIED):
                word, price = -1, least + spread
                if found >= 0:
                    price = min(price, nodes[found, COST] - nodes[parent, COST])
                for other in range(listed):
                    if tried + 1e-6 <= prices[other] / rules.lock < price:
                        word, price = other, prices[other] / rules.lock
                if word < 0:
                    break
                last = _finish(
                    nodes, count, parent, words[word], edges, terrain, users, body, goal, rules
                )
                if last >= 0 and (found < 0 or nodes[last, COST] < nodes[found, COST]):
                    found, count = last, max(last + 1, count)
                    budget = min(budget, expansions + _PATIENCE)
                tried = price

        timed = time < horizon
        tight = not timed and here.room < rules.margin + edges.reach / 2
        tight &= math.hypot(here.x - start.x, here.y - start.y) < rules.refine_range
        for move in range(3 * len(bends)):
            bend = bends[move // 3]
            run, speed, duration = _move(nodes, parent, bend, move % 3 - 1, timed, rules)
            if duration == 0 or count == len(nodes):
                continue
            level = 0
            if tight:
                free, end = free_run(edges, body, here, bend, run, rules.margin, start, goal)
                if free != run:
                    if abs(free) < rules.step / 2**rules.halvings:
                        continue
                    level = math.ceil(math.log2(run / free)) + rules.finer
                    run, duration = free, duration * free / run
            else:
                x, y, yaw = advance(here.x, here.y, here.yaw, bend, run)
                end = Place(x, y, yaw, 0.0)
            toll = toll_at(terrain, body, end.x, end.y, end.yaw, time + duration)
            wheels = bend if run else nodes[parent, BEND]
            _append(nodes, count, parent, end, wheels, run, speed, duration, toll, rules)

            key = _cell_of(nodes, count, rules, level, timed)
            slot = key % len(slots)
            while slots[slot] and nodes[slots[slot], CELL] != key:
                slot = (slot + 1) % len(slots)
            rival = slots[slot]
            if rival and nodes[rival, COST] <= nodes[count, COST]:
                continue
            # Only a move that would be kept is worth checking.
            if not tight:
                room = room_after(edges, body, here, end, bend, run, rules.margin, start, goal)
                if room < 0:
                    continue
                nodes[count, ROOM] = room
            if timed and meets_anyone(users, body, here, bend, run, time, duration):
                continue
            row = (end.y - terrain.y) / terrain.cell - 0.5
            column = (end.x - terrain.x) / terrain.cell - 0.5
            curve, _ = _price_curves(nodes, count, goal, rules, 0.0, words, prices)
            left = between_cells(estimates, index(0), row, column)
            left += max(curve - between_cells(estimates, index(1), row, column), 0.0)
            left += rules.turning * abs(turn(end.yaw, goal.yaw)) / rules.lock
            if rival:
                nodes[rival, LEFT] = math.inf
            slots[slot], nodes[count, CELL], nodes[count, LEFT] = count, key, left
            # As in the paper the present deviations are expected to last, but only for a move.
            slowness = max(1 - abs(speed) / rules.cruise, 0.0) if timed else 0.0
            left += (toll + rules.speed_weight * slowness**2) * min(rules.step, left)
            size = push(heap, size, nodes[count, COST] + rules.greed * left, count)
            count += 1
    return found, count, expansions
