"""The whole network, from features to the waypoints' offsets."""

from functools import cache
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.planning.learned.features import Features, Floats
from farhelm_agent.planning.learned.lattice import (
    Indices,
    cell_inputs,
    cheapest_way,
    move_costs,
    turn_terms,
    way_offsets,
)
from farhelm_agent.planning.learned.springs import linearise, settle

PASSES = 4
"""How often the springs are hung anew, each time from where the path has settled."""
TAPS = 3


class Layers(NamedTuple):
    """From `entry` on, a matrix has one row for each input, and its bias as the last."""

    cell_hidden: Floats
    cell_output: Floats
    turning: Floats
    entry: Floats
    along: Floats
    """Residual convolutions along the path. Each looks twice as far as the one before."""
    exit: Floats


def predict_offsets(features: Features, layers: Layers) -> Array:
    """To the left, for each waypoint that is not padding."""
    costs = move_costs(cell_inputs(features), layers.cell_hidden, layers.cell_output)
    offsets = way_offsets(cheapest_way(costs, turn_terms(features) @ layers.turning))
    for _ in range(PASSES):
        inputs, metric, load, levers = linearise(features, offsets)
        settle(offsets, metric, load, levers, _springs(inputs, layers))
    return offsets


def _springs(inputs: Floats, layers: Layers) -> Floats:
    count = len(inputs)
    padded = np.zeros((count + 1, layers.entry.shape[1]), dtype=np.float32)
    state = np.maximum(_dense(inputs, layers.entry), 0, out=padded[:count])
    for depth, layer in enumerate(layers.along):
        neighbours = padded.take(_neighbours(count, 2**depth), axis=0).reshape(count, -1)
        state += np.maximum(_dense(neighbours, layer), 0)
    return _dense(state, layers.exit)


def _dense(inputs: Floats, layer: Floats) -> Floats:
    outputs: Floats = np.dot(inputs, layer[:-1])
    outputs += layer[-1]
    return outputs


@cache
def _neighbours(count: int, reach: int) -> Indices:
    """For each waypoint, those that a convolution reads. Off the path that is a row of zeros."""
    rows = np.arange(count)[:, None] + reach * (np.arange(TAPS) - TAPS // 2)
    return np.where((rows >= 0) & (rows < count), rows, count)
