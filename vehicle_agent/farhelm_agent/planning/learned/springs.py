"""The second stage, which shapes the path: a network hangs springs on it, and the path settles.

The path itself is an elastic rod that is drawn to the reference, so it is smooth and leaves from
the vehicle's pose whatever the network says. The network gives each waypoint four springs, each
with a stiffness and a rest position: sideways at the body's tail, middle and nose, and one on the
curvature.
"""

import math

import numpy as np

from farhelm_agent.compiled import Array, Cells, kernel
from farhelm_agent.geometry.path import turn
from farhelm_agent.planning.chomp.dual_newton import factorise, solve_factorised
from farhelm_agent.planning.learned.features import (
    ALIGNMENT,
    BEHIND_EAST,
    BEHIND_NORTH,
    BIN_M,
    BINS,
    BODY_ROWS,
    COS,
    EAST,
    FREE_BEND,
    GAP_STEP_M,
    HELD,
    HELD_BEND,
    LEAST_GAP_M,
    MAX_BEND,
    MIDDLE,
    NORTH,
    NOSE,
    OFFSET,
    SIN,
    SPACING_M,
    TAIL,
    TAIL_BOUND,
    TO_END,
    Features,
    Floats,
    past_end,
    pulled_back,
)

SPRINGS = 4
_CIRCLE_INPUTS = 4
_OTHERS = (BODY_ROWS + 2) * _CIRCLE_INPUTS
WAYPOINT_INPUTS = _OTHERS + 15
MAX_LOG_STIFFNESS = 7.0
MAX_OFFSET_M = (MIDDLE + 1) * BIN_M
_BANDWIDTH = 3
_SMOOTHNESS, _STEERING, _END_PULL = 250.0, 169.0, 14.0
"""The rod: CHOMP's default weights, at this spacing. They are part of the weights' format."""
_BEND_LEVER_M2 = 10.0
"""Turns a curvature into a length, so that all four springs have outputs of one size."""
_NEAR_M, _PROBE_M = 0.8, 0.3
_ANGLE, _LENGTH, _BY_START, _BY_END = range(4)


@kernel
def _gap(window: Cells, first: int, rows: int, along: float, shift: float) -> float:
    """Bilinear, in some of a window's rows. `along` runs from 0 at the tail to 1 at the nose."""
    row = min(max(along, 0.0), 0.9999) * (rows - 1)
    column = min(max(shift / BIN_M + MIDDLE, 0.0), BINS - 1.0001)
    i, j = first + int(row), int(column)
    up, across = row - int(row), column - j
    rear = (1 - across) * window[i, j] + across * window[i, j + 1]
    front = (1 - across) * window[i + 1, j] + across * window[i + 1, j + 1]
    return float(LEAST_GAP_M + GAP_STEP_M * (rear + up * (front - rear)))


@kernel
def _chords(features: Features, offsets: Array) -> Array:
    """The chord into each waypoint, and one that goes straight on from the last.

    The last two columns are the slopes of its angle by the offsets of its ends.
    """
    rows, chords = features.waypoints, np.zeros((len(offsets) + 1, 4))
    x, y = features.setup[BEHIND_EAST], features.setup[BEHIND_NORTH]
    for k in range(len(offsets)):
        dx = rows[k, EAST] - offsets[k] * rows[k, SIN] - x
        dy = rows[k, NORTH] + offsets[k] * rows[k, COS] - y
        # Inside a tight bend, waypoints may meet.
        length = max(math.sqrt(dx * dx + dy * dy), 0.1 * SPACING_M)
        chords[k, _ANGLE], chords[k, _LENGTH] = math.atan2(dy, dx), length
        if k > 0:
            chords[k, _BY_END] = (rows[k, COS] * dx + rows[k, SIN] * dy) / length**2
        if k > 1:
            chords[k, _BY_START] = -(rows[k - 1, COS] * dx + rows[k - 1, SIN] * dy) / length**2
        x, y = x + dx, y + dy
    chords[-1, _ANGLE], chords[-1, _LENGTH] = chords[-2, _ANGLE], chords[-2, _LENGTH]
    return chords


@kernel
def _hang(
    metric: Array, load: Array, first: int, slopes: Array, stiffness: float, rest: float
) -> None:
    """A spring on `slopes` times the steps of the waypoints from `first` on."""
    for i in range(max(-first, 0), min(len(slopes), len(load) - first)):
        load[first + i] += stiffness * rest * slopes[i]
        for j in range(max(-first, 0), i + 1):
            metric[first + i, first + j] += stiffness * slopes[i] * slopes[j]


@kernel
def linearise(features: Features, offsets: Array) -> tuple[Floats, Array, Array, Array]:
    """The network's inputs, the rod's stiffness (its lower triangle) and load, and the levers.

    A lever says how a spring stretches with the steps of its waypoint and the two next to it.
    """
    count, rows, setup = len(offsets), features.waypoints, features.setup
    chords = _chords(features, offsets)
    inputs = np.zeros((count, WAYPOINT_INPUTS), dtype=np.float32)
    metric, load, levers = np.zeros((count, count)), np.zeros(count), np.zeros((count, SPRINGS, 3))
    tail, span = setup[TAIL], setup[NOSE] - setup[TAIL]
    four, last_bend = np.zeros(4), 0.0
    for k in range(count):
        into, out = chords[k], chords[k + 1]
        length, inner = (into[_LENGTH] + out[_LENGTH]) / 2, k < count - 1
        curvature = turn(into[_ANGLE], out[_ANGLE]) / length
        share = into[_LENGTH] / (2 * length) if inner else 0.0
        heading = into[_ANGLE] + share * curvature * length
        east, north = math.cos(heading), math.sin(heading)
        cos = east * rows[k, COS] + north * rows[k, SIN]
        sin = north * rows[k, COS] - east * rows[k, SIN]
        back, counts = pulled_back(rows[k, TO_END])
        for i in range(SPRINGS):
            ahead = tail + span * i / 2 - back
            by_into, by_out = ahead * (1 - share), ahead * share
            if i == SPRINGS - 1:
                by_out = inner * _BEND_LEVER_M2 / length
                by_into = -by_out
            levers[k, i, 0] = by_into * into[_BY_START]
            levers[k, i, 1] = by_into * into[_BY_END] + by_out * out[_BY_START]
            levers[k, i, 1] += cos if k > 0 and i < SPRINGS - 1 else 0.0
            levers[k, i, 2] = by_out * out[_BY_END]

        weight, beyond = length / SPACING_M, past_end(rows[k, TO_END])
        offset = rows[k, OFFSET] + offsets[k] * rows[k, ALIGNMENT]
        pull = weight * (1 + _END_PULL * past_end(rows[k, TO_END] - 0.75))
        metric[k, k] += pull
        load[k] -= pull * offset * rows[k, ALIGNMENT] if k > 0 else 0.0
        bend = _BEND_LEVER_M2 * (curvature - rows[k, FREE_BEND])
        _hang(metric, load, k - 1, levers[k, -1], weight * _SMOOTHNESS / _BEND_LEVER_M2**2, -bend)
        if k > 0 and inner:
            for i in range(4):
                four[i] = levers[k, -1, i - 1] if i > 0 else 0.0
                four[i] -= levers[k - 1, -1, i] if i < 3 else 0.0
            _hang(metric, load, k - 2, four, _STEERING / _BEND_LEVER_M2**2, last_bend - bend)
        last_bend = bend

        window, own = features.windows[k], inputs[k]
        for circle in range(BODY_ROWS + 2):
            first, depth = 0, BODY_ROWS
            if circle >= BODY_ROWS:
                first, depth, back, counts = TAIL_BOUND, 2, 0.0, 1 - beyond
            ahead = tail + span * (circle - first) / (depth - 1) - back
            at = circle * _CIRCLE_INPUTS
            for i in range(3):
                aside = (i - 1) * _PROBE_M
                along = (ahead * cos - aside * sin - tail) / span
                gap = _gap(window, first, depth, along, offsets[k] + ahead * sin + aside * cos)
                own[at + i] = 2 * counts * max(_NEAR_M - gap, 0.0)
            own[at + 3] = own[at + 1] * (own[at] - own[at + 2]) / (4 * _PROBE_M)
        lock = curvature / setup[MAX_BEND]
        own[_OTHERS] = min(max(lock, -2.0), 2.0)
        own[_OTHERS + 1] = min(max(5 * (lock - 0.7), 0.0), 3.0)
        own[_OTHERS + 2] = min(max(5 * (-lock - 0.7), 0.0), 3.0)
        own[_OTHERS + 3] = 4 * rows[k, FREE_BEND]
        own[_OTHERS + 4] = 2 * sin
        own[_OTHERS + 5] = 0.5 * offset
        own[_OTHERS + 6] = 2 * (weight - 1)
        own[_OTHERS + 7] = min(max(1 - rows[k, TO_END] / (2 * SPACING_M), 0.0), 2.0)
        own[_OTHERS + 8] = 1 - setup[NOSE] / 3.4
        own[_OTHERS + 9] = 10 * (setup[MAX_BEND] - 0.25)
        own[_OTHERS + 10] = k == 0
        own[_OTHERS + 11] = (k == 0) * setup[HELD]
        own[_OTHERS + 12] = (
            (k == 0) * setup[HELD] * min(max(5 * (setup[HELD_BEND] - curvature), -2.0), 2.0)
        )
        own[_OTHERS + 13] = not inner
    for k in range(count):
        inputs[k, _OTHERS + 14] = math.tanh(load[k] / 20)
    return inputs, metric, load, levers


@kernel
def settle(offsets: Array, metric: Array, load: Array, levers: Array, springs: Floats) -> None:
    """Moves `offsets`. A row of `springs` has their log stiffnesses, then their rest positions."""
    for k in range(len(offsets)):
        for i in range(SPRINGS):
            stiffness = math.exp(min(float(springs[k, i]), MAX_LOG_STIFFNESS))
            _hang(metric, load, k - 1, levers[k, i], stiffness, float(springs[k, SPRINGS + i]))
    factorise(metric, _BANDWIDTH)
    step = solve_factorised(metric, _BANDWIDTH, load)
    for k in range(len(offsets)):
        # Weights that overflow leave the path where it is, for the check to judge.
        if math.isfinite(step[k]):
            offsets[k] = min(max(offsets[k] + step[k], -MAX_OFFSET_M), MAX_OFFSET_M)
