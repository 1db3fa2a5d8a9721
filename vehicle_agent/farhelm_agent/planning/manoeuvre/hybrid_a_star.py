"""Hybrid A* over (t, x, y, yaw, v) (Folkers et al., section 3).

While road users are predicted, a move lasts one time step and changes the speed by at most one
level, so standing still is a move. Without them time and speed tell no two nodes apart: a move is a
length, or a change of gear on the spot. There, a move that meets an obstacle is cut short, and ends
in a finer cell.

Few nodes ever come first in the open set. So a node is proposed with a bound on its curve's price,
and only when it comes first is its curve priced and, in the open, its move checked.
"""

import math
from typing import Any

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import advance, turn
from farhelm_agent.planning.manoeuvre.clearance import Edges, room_at
from farhelm_agent.planning.manoeuvre.curves import MAX_WORDS
from farhelm_agent.planning.manoeuvre.estimate import disc_for, estimate_to, way_from
from farhelm_agent.planning.manoeuvre.finish import check_move, finish, price_curves
from farhelm_agent.planning.manoeuvre.heap import pop, push
from farhelm_agent.planning.manoeuvre.moves import Place, RoadUsers, free_run
from farhelm_agent.planning.manoeuvre.terrain import Survey, terrain_of, toll_at
from farhelm_agent.planning.manoeuvre.tree import (
    ADMITTED,
    BEATEN,
    BEND,
    CELL,
    COST,
    CURVE,
    DRIVEN,
    GEAR,
    LASTING,
    LEFT,
    PARENT,
    PROPOSED,
    ROOM,
    SPEED,
    STAGE,
    TIME,
    WAY,
    Rolling,
    Rules,
    append,
    cell_of,
    is_shift,
    moves_from,
    nodes_from,
    place_of,
    price_of,
    slot_for,
    speed_step,
    take_slot,
    widened,
)

NOT_FOUND, NO_WAY = -1, -2
_FIRST_SLOTS = 1024
_PATIENCE = 150
"""Expansions spent on bettering a manoeuvre once there is one."""


@borrowing_kernel
def _move(
    nodes: Array, parent: int, bend: float, change: int, timed: bool, rules: Rules
) -> tuple[float, float, float]:
    """Signed length, final speed and duration. The duration is 0 if there is no such move."""
    if not timed:
        speed = rules.cruise if change > 0 else -rules.reverse_cruise
        run = change * rules.step
        duration = run / speed if run and run * nodes[parent, GEAR] >= 0 else 0.0
    else:
        before = nodes[parent, SPEED]
        speed = (math.floor(before / speed_step(rules) + 0.5) + change) * speed_step(rules)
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


@borrowing_kernel
def _set_curve(nodes: Array, k: int, price: float) -> None:
    """The estimate has what the curve costs beyond the length of the disc's way."""
    nodes[k, LEFT] += max(price - nodes[k, WAY], 0.0) - max(nodes[k, CURVE] - nodes[k, WAY], 0.0)
    nodes[k, CURVE] = price


@borrowing_kernel
def _priority(nodes: Array, k: int, rules: Rules) -> float:
    """As in the paper the present deviations are expected to last, but only for a move."""
    left = nodes[k, LEFT] + nodes[k, LASTING] * min(rules.step, nodes[k, LEFT])
    return float(nodes[k, COST] + rules.greed * left)


@borrowing_kernel
def _shift(nodes: Array, k: int, parent: int, rules: Rules) -> None:
    """Proposes node k, where the parent has changed gear."""
    for column in range(nodes.shape[1]):
        nodes[k, column] = nodes[parent, column]
    nodes[k, GEAR], nodes[k, PARENT], nodes[k, STAGE] = -nodes[k, GEAR], parent, PROPOSED
    nodes[k, COST] += rules.reversal
    _set_curve(nodes, k, nodes[k, CURVE] - rules.reversal)


@kernel
def hybrid_a_star(
    start: Place,
    rolling: Rolling,
    goal: Place,
    edges: Edges,
    survey: Survey,
    users: RoadUsers,
    body: Body,
    shares: Array,
    plain_rules: tuple[Any, ...],
) -> tuple[Array, int, Array, int]:
    """Returns the nodes, the goal's among them, the moves to it and the number of expansions.

    In place of the goal's node it has NOT_FOUND, or NO_WAY if not even the disc can get there.
    Moves steer by the `shares` of the lock.
    """
    terrain, rules = terrain_of(survey), Rules(*plain_rules)
    nodes, field = nodes_from(start, rolling, rules.expansions), edges.distances
    disc = disc_for(
        edges, body, rules.least_margin, min(start.room, goal.room), rules.cell, rules.pull
    )
    sense = -int(rules.reverse_gear)
    estimate = estimate_to(goal, start, sense, field, disc)
    if math.isinf(way_from(estimate, terrain, field, start.x, start.y)[0]):
        return nodes[:1], NO_WAY, moves_from(nodes, 0, sense), 0
    heap, slots = np.empty((len(nodes), 2)), np.zeros(_FIRST_SLOTS, np.int32)
    words, prices = np.empty((MAX_WORDS, 5, 2)), np.empty(MAX_WORDS)
    horizon = len(users.boxes) * users.step_s
    size, count = push(heap, 0, 0.0, 0), 1
    found, best, expansions, budget = NOT_FOUND, math.inf, 0, rules.expansions
    while size and expansions < budget and heap[0, 0] < best:
        k, size = pop(heap, size)
        if nodes[k, STAGE] == BEATEN:
            continue
        if nodes[k, STAGE] == PROPOSED:
            if nodes[k, ROOM] == 0:
                slot = slot_for(nodes, slots, k)
                if slot < 0 or not check_move(nodes, k, edges, users, body, goal, rules):
                    continue
                take_slot(nodes, slots, slot, k)
            nodes[k, STAGE] = ADMITTED
            _set_curve(nodes, k, price_curves(nodes, k, goal, rules, 0.0, words, prices)[0])
            size = push(heap, size, _priority(nodes, k, rules), k)
            continue

        here, time, shifted = place_of(nodes, k), nodes[k, TIME], is_shift(nodes, k)
        expansions += not shifted
        due = not shifted and (found >= 0 or (expansions - 1) % rules.curve_every == 0)
        if due and (goal.x - here.x) ** 2 + (goal.y - here.y) ** 2 < rules.curve_range**2:
            last, count = finish(
                nodes, count, k, best, edges, terrain, users, body, goal, rules, words, prices
            )
            if last >= 0:
                found, best, budget = last, nodes[last, COST], min(budget, expansions + _PATIENCE)
        if count + 3 * len(shares) >= len(nodes):
            break
        if 2 * (count + 3 * len(shares)) >= len(slots):
            slots = widened(nodes, slots)

        timed = time < horizon
        if not (timed or shifted) and nodes[k, GEAR] and nodes[k, DRIVEN] >= rules.braking:
            _shift(nodes, count, k, rules)
            size, count = push(heap, size, _priority(nodes, count, rules), count), count + 1
        tight = not timed and here.room < rules.margin + edges.reach / 2
        tight &= (here.x - start.x) ** 2 + (here.y - start.y) ** 2 < rules.refine_range**2
        for move in range(3 * len(shares)):
            bend = rules.lock * shares[move // 3]
            run, speed, duration = _move(nodes, k, bend, move % 3 - 1, timed, rules)
            if duration == 0:
                continue
            level = 0
            if tight:
                free, end = free_run(edges, body, here, bend, run, rules.margin, start, goal)
                if free != run:
                    if abs(free) < rules.step / (1 << rules.halvings):
                        continue
                    level = math.ceil(math.log2(run / free)) + rules.finer
                    run, duration = free, duration * free / run
            else:
                x, y, yaw = advance(here.x, here.y, here.yaw, bend, run)
                end = Place(x, y, yaw, 0.0)
            if room_at(field, end.x, end.y) <= max(disc.least - field.resolution, 0.0):
                continue
            toll = toll_at(terrain, body, end.x, end.y, end.yaw, time + duration)
            wheels = bend if run else nodes[k, BEND]
            append(nodes, count, k, end, wheels, run, speed, duration, toll, rules)
            nodes[count, CELL] = cell_of(nodes, count, rules, level, timed)
            slot = slot_for(nodes, slots, count)
            # In time many moves end in one cell, so each is checked at once and may claim it.
            if slot < 0 or (
                timed and not check_move(nodes, count, edges, users, body, goal, rules)
            ):
                continue
            left, nodes[count, WAY] = way_from(estimate, terrain, field, end.x, end.y)
            if math.isinf(left):
                continue
            if tight or timed:
                take_slot(nodes, slots, slot, count)
            if rules.turning:
                left += rules.turning * abs(turn(end.yaw, goal.yaw)) / rules.lock
            slowness = max(1 - abs(speed) / rules.cruise, 0.0) if timed else 0.0
            nodes[count, LEFT], nodes[count, CURVE] = left, 0.0
            nodes[count, LASTING] = toll + rules.speed_weight * slowness**2
            _set_curve(nodes, count, nodes[k, CURVE] - price_of(run, nodes[k, GEAR], rules))
            size, count = push(heap, size, _priority(nodes, count, rules), count), count + 1
    return nodes[:count], found, moves_from(nodes, max(found, 0), sense), expansions
