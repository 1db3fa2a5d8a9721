"""On which side each obstacle is passed, by a minimum vertex cut (Ziegler et al., III-D)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow
from scipy.spatial import cKDTree

from farhelm_agent.compiled import Array
from farhelm_agent.planning.bertha.stixels import Sides
from farhelm_agent.planning.sqp.program import Indices

_ROOMY = 1.4
"""A gap of this many passages is as good as any wider one."""
_NARROW_COST, _UNSTEERABLE_COST = 2.0, 10.0
"""The detour that is worth making for each metre that a gap lacks, to be roomy or to do at all."""
_STEEPEST = 0.5
"""The slope against the corridor at which a vehicle can weave between obstacles."""


@dataclass(frozen=True)
class Decision:
    sides: Sides
    cut: NDArray[np.bool_]
    """The fewest points whose removal would open the way. They have no side."""
    groups: Indices
    """Points of one group are too close to each other to pass between."""


def tied_sides(points: Array, bounds: Sides, passage: float) -> Decision:
    """Points are tied to a bound, and so to its side, by any chain of gaps below `passage`."""
    count = len(points)
    left, right, tied = count, count + 1, np.flatnonzero(bounds)
    links = np.vstack(
        [
            cKDTree(points).query_pairs(passage, output_type="ndarray"),
            np.column_stack([tied, np.where(bounds[tied] > 0, left, right)]),
        ]
    )
    cut = np.zeros(count + 2, dtype=bool)
    groups = _groups(links, count + 2)
    if groups[left] == groups[right]:
        cut = minimum_vertex_cut(links, count + 2, left, right)
        groups = _groups(links[~cut[links].any(axis=1)], count + 2)
    sides = (groups == groups[left]).astype(np.int64) - (groups == groups[right])
    return Decision(sides[:count], cut[:count], groups[:count])


def easier_side(
    places: Array, leanings: Array, flanks: tuple[Array, Array], passage: float, length: float
) -> int:
    """The side for a group that is tied to neither bound, which the paper leaves open.

    Its `places` and the left and right `flanks` are stations and offsets. `leanings` say how far
    each point lies to the left of where the vehicle would otherwise drive.
    """

    def cost(side: int, opposite: Array) -> float:
        weaving = np.maximum(np.abs(places[:, :1] - opposite[:, 0]) - 0.7 * length, 0.0)
        gaps = side * (places[:, 1:] - opposite[:, 1]) + _STEEPEST * weaving
        gap = float(gaps.min(initial=np.inf))
        detour = max(passage / 2 - float((side * leanings).min()), 0.0)
        narrow, unsteerable = max(_ROOMY * passage - gap, 0.0), max(passage - gap, 0.0)
        return detour + _NARROW_COST * narrow + _UNSTEERABLE_COST * unsteerable

    return 1 if cost(1, flanks[1]) < cost(-1, flanks[0]) else -1


def minimum_vertex_cut(links: Indices, count: int, source: int, sink: int) -> NDArray[np.bool_]:
    """By maximum flow, with each vertex split into an entry and an exit that one unit can pass."""
    vertices = np.arange(count)
    tails = np.concatenate([vertices, links[:, 0] + count, links[:, 1] + count])
    heads = np.concatenate([vertices + count, links[:, 1], links[:, 0]])
    capacities = np.where(np.arange(len(tails)) < count, 1, count).astype(np.int32)
    network = sparse.csr_array((capacities, (tails, heads)), shape=(2 * count, 2 * count))
    spare = network - maximum_flow(network, source + count, sink).flow
    spare.eliminate_zeros()
    reached = np.zeros(2 * count, dtype=bool)
    reached[breadth_first_order(spare, source + count, return_predecessors=False)] = True
    return reached[:count] & ~reached[count:]


def _groups(links: Indices, count: int) -> Indices:
    graph = sparse.coo_array((np.ones(len(links)), links.T), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])
