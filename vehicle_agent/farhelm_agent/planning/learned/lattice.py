"""The first stage, which picks the side: learned costs on a lattice, and the cheapest way across.

A move leaves one of a waypoint's bins for a bin of the next. A small network prices every move from
the cells round it, with the same weights everywhere, so what it learns on the left holds on the
right and at any distance.
"""

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, kernel
from farhelm_agent.planning.learned.features import (
    ALIGNMENT,
    BEND,
    BIN_M,
    BINS,
    BODY_ROWS,
    COUNT,
    GAP_STEP_M,
    LEAST_GAP_M,
    MAX_BEND,
    MIDDLE,
    NOSE,
    NOSE_BOUND,
    OFFSET,
    SPACING_M,
    TAIL,
    TAIL_BOUND,
    TO_END,
    UNSEEN,
    WARM,
    Features,
    Floats,
    past_end,
    pulled_back,
)

Indices = NDArray[np.int64]

STRAIGHT = 6
MOVES = 2 * STRAIGHT + 1
"""From six bins to the right to six to the left."""
_TAPS, _TAP_BINS = 5, 2
_REACH = _TAPS // 2 * _TAP_BINS
_OTHERS = BODY_ROWS * _TAPS
CELL_INPUTS = _OTHERS + 12
MAX_TURN = 4
"""Between one move and the next, in bins."""
_TURN_BENDS = np.arange(-MAX_TURN, MAX_TURN + 1) * BIN_M / SPACING_M**2
_BLUR = np.array([1, 4, 1]) / 6
_NEAR_M, _NEAR_BOUND_M = 0.9, 0.6
"""Wider gaps all read the same."""


@kernel
def cell_inputs(features: Features) -> Floats:
    """By waypoint, input and bin. The last input is constant, and stands in for a bias."""
    rows, setup, windows = features
    inputs = np.empty((int(setup[COUNT]), CELL_INPUTS, BINS), dtype=np.float32)
    padded = np.empty(BINS + 2 * _REACH, dtype=np.float32)
    warm, behind = setup[WARM], 1 - setup[NOSE] / 3.4
    for k in range(len(inputs)):
        back, counts = pulled_back(rows[k, TO_END])
        rows_back = int(back / (setup[NOSE] - setup[TAIL]) * (BODY_ROWS - 1) + 0.5)
        near, slope = counts * (_NEAR_M - LEAST_GAP_M), counts * GAP_STEP_M
        for row in range(BODY_ROWS):
            for j in range(BINS):
                padded[j + _REACH] = max(near - slope * windows[k, max(row - rows_back, 0), j], 0.0)
            for j in range(_REACH):
                padded[j], padded[-1 - j] = padded[_REACH], padded[-1 - _REACH]
            for tap in range(_TAPS):
                for j in range(BINS):
                    inputs[k, row * _TAPS + tap, j] = padded[tap * _TAP_BINS + j]
        beyond = past_end(rows[k, TO_END])
        near, slope = (1 - beyond) * (_NEAR_BOUND_M - LEAST_GAP_M), (1 - beyond) * GAP_STEP_M
        for j in range(BINS):
            shift = (j - MIDDLE) * BIN_M
            offset = rows[k, OFFSET] + shift * rows[k, ALIGNMENT]
            own = (
                max(near - slope * windows[k, TAIL_BOUND, j], 0.0),
                max(near - slope * windows[k, NOSE_BOUND, j], 0.0),
                1.0 * windows[k, UNSEEN, j],
                0.1 * offset * offset,
                0.3 * abs(offset),
                0.3 * abs(offset) * beyond,
                0.1 * shift * shift * warm,
                0.3 * abs(shift) * warm,
                shift * rows[k, BEND],
                0.3 * offset,
                behind,
                1.0,
            )
            for i in range(len(own)):
                inputs[k, _OTHERS + i, j] = own[i]
    return inputs


def move_costs(inputs: Floats, hidden: Floats, output: Floats) -> Floats:
    """By waypoint, move and bin."""
    active = hidden @ inputs
    costs: Floats = output @ np.maximum(active, 0, out=active)
    return costs


def turn_terms(features: Features) -> Floats:
    """By waypoint and change of move: the squared curvature, and how far it nears full lock."""
    bends = np.abs(features.waypoints[:, BEND, None] + _TURN_BENDS)
    terms = np.empty((*bends.shape, 2), dtype=np.float32)
    terms[..., 0] = 16 * bends**2
    terms[..., 1] = np.maximum(bends / features.setup[MAX_BEND] - 0.7, 0.0)
    return terms


@kernel
def cheapest_way(costs: Floats, turns: Floats) -> Indices:
    """Each waypoint's bin and one more, by Viterbi's recurrence. `turns` prices changing moves."""
    count = len(costs)
    # What remains to pay on arriving at a waypoint's bin by a move. Off the lattice it is infinite.
    remaining = np.empty((count + 1, MOVES, BINS + 2 * STRAIGHT), dtype=np.float32)
    for k in range(count + 1):
        for move in range(MOVES):
            for j in range(BINS + 2 * STRAIGHT):
                remaining[k, move, j] = 0.0 if k == count else np.inf
    leaving = np.empty(BINS, dtype=np.float32)
    for k in range(count - 1, 0, -1):
        for move in range(MOVES):
            for j in range(BINS):
                leaving[j] = costs[k, move, j] + remaining[k + 1, move, move + j]
            for before in range(max(move - MAX_TURN, 0), min(move + MAX_TURN + 1, MOVES)):
                extra = turns[k, move - before + MAX_TURN]
                for j in range(BINS):
                    total, best = leaving[j] + extra, remaining[k, before, STRAIGHT + j]
                    remaining[k, before, STRAIGHT + j] = total if total < best else best

    bins = np.empty(count + 1, dtype=np.int64)
    bins[0], before = MIDDLE, STRAIGHT
    for k in range(count):
        # Whatever the weights are, the way stays on the lattice.
        at, least, chosen = min(max(bins[k], 0), BINS - 1), np.inf, STRAIGHT
        for move in range(max(before - MAX_TURN, 0), min(before + MAX_TURN + 1, MOVES)):
            total = costs[k, move, at] + turns[k, move - before + MAX_TURN]
            total += remaining[k + 1, move, at + move]
            if total < least:
                least, chosen = total, move
        bins[k + 1], before = at + chosen - STRAIGHT, chosen
    return bins


def way_offsets(bins: Indices) -> Array:
    """With the lattice's steps blurred."""
    offsets: Array = (np.convolve(bins, _BLUR)[1:-2] - MIDDLE) * BIN_M
    offsets[0] = 0.0
    return offsets
