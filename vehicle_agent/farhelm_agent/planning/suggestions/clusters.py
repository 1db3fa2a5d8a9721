"""DBSCAN (Ester, Kriegel, Sander and Xu), for the few hundred ends of a tree."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from farhelm_agent.compiled import Array


def dbscan(points: Array, radius: float, core_size: int) -> list[NDArray[np.intp]]:
    """The indices in each cluster. Noise is in none, and a point counts as its own neighbour."""
    near = cdist(points, points) <= radius
    core = near.sum(axis=1) >= core_size
    unclaimed = np.ones(len(points), dtype=bool)
    clusters = []
    while (seeds := np.flatnonzero(core & unclaimed)).size:
        before, frontier = unclaimed.copy(), seeds[:1]
        while frontier.size:
            reached = near[frontier].any(axis=0) & unclaimed
            unclaimed &= ~reached
            frontier = np.flatnonzero(reached & core)
        clusters.append(np.flatnonzero(before & ~unclaimed))
    return clusters
