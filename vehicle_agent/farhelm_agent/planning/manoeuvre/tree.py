"""The search's nodes: what each holds and costs, and which is the best of its cell."""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel, kernel
from farhelm_agent.planning.manoeuvre.buckets import Indices
from farhelm_agent.planning.manoeuvre.moves import Place

EAST, NORTH, YAW, ROOM, SPEED, TIME, BEND, RUN, GEAR, DRIVEN, COST, PARENT = range(12)
"""Of a node. BEND and RUN are the curvature and signed length of the move that led to it, and ROOM
is 0 until that move is checked."""
LEFT, WAY, CURVE, LASTING, CELL, STAGE = range(12, 18)
"""The estimate h; the length of a disc's way and the cheapest curve's price, which are in it; the
node's own deviations per metre; the key of its cell; and one of the stages below."""
PROPOSED, ADMITTED, BEATEN = range(3)

_NODES_PER_EXPANSION = 16
_MOST_NODES = 1_500_000
_SCATTER = 0x61C8864680B583EB
"""Fibonacci hashing, as neighbouring cells have neighbouring keys."""


class Rules(NamedTuple):
    """`SearchSettings` has the meanings."""

    margin: float
    least_margin: float
    """That of the last attempt."""
    step: float
    cell: float
    """Of the estimate."""
    pull: float
    halvings: int
    finer: int
    turning: float
    refine_range: float
    greed: float
    expansions: int
    lock: float
    speed_levels: int
    time_step: float
    lateral_accel: float
    curve_range: float
    curve_every: int
    curves: int
    curve_spread: float
    speed_weight: float
    reverse_weight: float
    reversal: float
    steering: float
    cruise: float = 0.0
    reverse_cruise: float = 0.0
    reverse_gear: float = -1.0
    """−1, or 1 in a search that runs from the goal back to the start."""
    braking: float = 0.0
    """How far the vehicle goes before it can change gear."""


Rolling = tuple[float, float, float]
"""The speed, curvature and gear with which the vehicle comes to the root, as in `Start`."""


@kernel
def nodes_from(root: Place, rolling: Rolling, expansions: int) -> Array:
    """The root as row 0, and room for the rest."""
    nodes = np.empty((min(_NODES_PER_EXPANSION * expansions + 1000, _MOST_NODES), STAGE + 1))
    for column in range(STAGE):
        nodes[0, column] = 0.0
    nodes[0, EAST], nodes[0, NORTH], nodes[0, YAW], nodes[0, ROOM] = root
    nodes[0, SPEED], nodes[0, BEND], nodes[0, GEAR] = rolling
    nodes[0, STAGE] = ADMITTED
    return nodes


@kernel
def moves_from(nodes: Array, k: int, sense: int) -> Array:
    """Curvature, signed length and duration of each move between the root and node k, as driven."""
    count, last = 0, k
    while last:
        count, last = count + (not is_shift(nodes, last)), int(nodes[last, PARENT])
    moves, row = np.empty((count, 3)), count - 1 if sense > 0 else 0
    while k:
        parent = int(nodes[k, PARENT])
        if not is_shift(nodes, k):
            moves[row, 0], moves[row, 1] = nodes[k, BEND], sense * nodes[k, RUN]
            moves[row, 2], row = nodes[k, TIME] - nodes[parent, TIME], row - sense
        k = parent
    return moves


@borrowing_kernel
def is_shift(nodes: Array, k: int) -> bool:
    """Whether node k is its parent in the other gear, which takes no time."""
    return bool(k > 0 and nodes[k, TIME] == nodes[int(nodes[k, PARENT]), TIME])


@borrowing_kernel
def place_of(nodes: Array, k: int) -> Place:
    return Place(nodes[k, EAST], nodes[k, NORTH], nodes[k, YAW], nodes[k, ROOM])


@borrowing_kernel
def speed_step(rules: Rules) -> float:
    return rules.cruise / rules.speed_levels


@borrowing_kernel
def price_of(run: float, gear: float, rules: Rules) -> float:
    """What a move costs on open ground, as the curves are priced."""
    price = abs(run) * (1 + rules.reverse_weight if run * rules.reverse_gear > 0 else 1.0)
    return price + rules.reversal if run * gear < 0 else price


@borrowing_kernel
def append(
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
    cost = price_of(run, nodes[parent, GEAR], rules) + abs(run) * toll
    cost += rules.steering * abs(bend - nodes[parent, BEND]) / rules.lock
    wanted = rules.reverse_cruise if speed < 0 else rules.cruise
    cost += rules.speed_weight * (1 - abs(speed) / wanted) ** 2 * rules.cruise * duration
    nodes[k, EAST], nodes[k, NORTH], nodes[k, YAW], nodes[k, ROOM] = end
    nodes[k, SPEED], nodes[k, TIME] = speed, nodes[parent, TIME] + duration
    nodes[k, BEND], nodes[k, RUN], nodes[k, PARENT] = bend, run, parent
    nodes[k, GEAR] = math.copysign(1.0, run) if run else nodes[parent, GEAR]
    nodes[k, DRIVEN], nodes[k, COST] = nodes[parent, DRIVEN] + abs(run), nodes[parent, COST] + cost
    nodes[k, LEFT], nodes[k, STAGE] = math.inf, PROPOSED


@borrowing_kernel
def cell_of(nodes: Array, k: int, rules: Rules, level: int, timed: bool) -> int:
    """A key that a float holds exactly. Each `level` halves the cell."""
    per_metre, turns = 3 * (1 << level) / rules.step, nodes[k, YAW] * (1 / math.tau)
    key = level
    for value in (
        nodes[k, EAST] * per_metre,
        nodes[k, NORTH] * per_metre,
        (turns - math.floor(turns)) * per_metre * (math.tau / 0.6) / rules.lock,
        nodes[k, GEAR],
        nodes[k, SPEED] / speed_step(rules) if timed else 0.0,
        nodes[k, TIME] / rules.time_step if timed else -1.0,
    ):
        key = (key * 1_000_003 + math.floor(value + 0.5)) & (2**52 - 1)
    return key


@borrowing_kernel
def slot_for(nodes: Array, slots: Indices, k: int) -> int:
    """That of node k's cell, or −1 if another node there is as cheap.

    By open addressing, each of the `slots` has the best node of one cell, or 0. Their number
    is a power of two.
    """
    last = len(slots) - 1
    slot = (int(nodes[k, CELL]) * _SCATTER >> 32) & last
    while slots[slot] and nodes[slots[slot], CELL] != nodes[k, CELL]:
        slot = (slot + 1) & last
    rival = slots[slot]
    return -1 if rival and rival != k and nodes[rival, COST] <= nodes[k, COST] else slot


@kernel
def widened(nodes: Array, slots: Indices) -> Indices:
    """The same cells in a larger table. Clearing one for all nodes would outlast a short search."""
    wider = np.zeros(8 * len(slots), np.int32)
    for k in slots:
        if k:
            wider[slot_for(nodes, wider, k)] = k
    return wider


@borrowing_kernel
def take_slot(nodes: Array, slots: Indices, slot: int, k: int) -> None:
    if slots[slot] and slots[slot] != k:
        nodes[slots[slot], STAGE] = BEATEN
    slots[slot] = k
