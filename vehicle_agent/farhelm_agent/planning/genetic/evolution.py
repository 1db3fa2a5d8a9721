"""The genetic algorithm: initialise, evaluate, select, recombine and mutate."""

import math
from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import HEADING, Path, S, X, pose_at
from farhelm_agent.planning.genetic.bezier import trace_pair
from farhelm_agent.planning.genetic.fitness import Habitat, assess_all
from farhelm_agent.planning.genetic.settings import GeneticSettings

_FAULT_WEIGHT = 400.0
_SELECTIVITY = 4
_SETTLED = 0.01
"""An improvement by less than this share counts as none."""
_SPREAD = np.array([0.06, 0.12, 0.25, 0.01, 0.12, 0.15, 0.015, 0.025])
"""Of the first population's traits: lengths as shares of the stretch, and angles."""
_ANGLES = [2, 5]


@dataclass(frozen=True)
class Pair:
    path: Path
    generations: int


def evolve(habitat: Habitat, settings: GeneticSettings, random: np.random.Generator) -> Pair | None:
    """The best feasible pair, or None when the budget is spent.

    A candidate's traits are its genes as departures from the trail: along it, across it and in
    heading for both poses, then α and β. So they mutate alike whichever way the road runs.
    """
    length = float(habitat.trail[-1, S] - habitat.trail[0, S])
    spread = _SPREAD * length
    spread[_ANGLES] = _SPREAD[_ANGLES]
    genome = _Genome(habitat.trail)
    rows = np.empty((2 * max(6, math.ceil(length / (1.3 * habitat.circles.radius))) + 1, 5))
    scores = np.empty((settings.population, 2))
    generations = 0
    for _ in range(settings.attempts):
        traits = spread * random.standard_normal((settings.population, 8))
        traits[0], traits[1] = 0.0, _last_traits(habitat)
        traits[2 : len(traits) // 4] = traits[1] + 0.2 * traits[2 : len(traits) // 4]
        best, best_cost, settled = None, math.inf, 0
        for _ in range(settings.generations):
            generations += 1
            genes = genome.express(traits)
            assess_all(habitat, genes, rows, scores)
            costs, faults = np.nan_to_num(scores, nan=1e12, posinf=1e12).T
            feasible = np.where(faults > 0, np.inf, costs)
            winner = int(feasible.argmin())
            gained = best is None or best_cost - feasible[winner] > _SETTLED * (best_cost + 10)
            settled = 0 if gained else settled + 1
            if feasible[winner] < best_cost:
                best, best_cost = genes[winner], feasible[winner]
            if settled >= settings.patience:
                break
            traits = _breed(traits, costs + _FAULT_WEIGHT * faults, spread, settings, random)
        if best is not None:
            path = np.empty((2 * len(rows) - 1, 5))
            trace_pair(habitat.start, best, path)
            return Pair(path, generations)
    return None


def _breed(
    traits: Array,
    costs: Array,
    spread: Array,
    settings: GeneticSettings,
    random: np.random.Generator,
) -> Array:
    """The next generation. The thesis keeps no elite and does not recombine."""
    count = len(traits)
    fitness = (1 + costs.min()) / (1 + costs)
    odds = np.cumsum(fitness**_SELECTIVITY)
    mothers, fathers = traits[np.searchsorted(odds, odds[-1] * random.random((2, count)))]
    children = mothers + random.uniform(-0.5, 1.0, (count, 1)) * (fathers - mothers)
    # Steps of all sizes at once: small ones polish, and large ones find another gap.
    sizes = 10 ** random.uniform(-1.7, 0.0, (count, 1))
    mutating = random.random(traits.shape) < settings.mutation_share
    children += mutating * sizes * spread * random.standard_normal(traits.shape)
    children[0] = traits[costs.argmin()]
    bred: Array = children
    return bred


class _Genome:
    """The initial guess φ̂, halfway along the trail and at its end, and the axes of the traits."""

    def __init__(self, trail: Path) -> None:
        length = trail[-1, S] - trail[0, S]
        middle = pose_at(trail, trail[0, S] + length / 2)[:3]
        self._guess = np.array([*middle, *trail[-1, X : HEADING + 1], length / 8, length / 8])
        self._axes = np.eye(8)
        for first in (0, 3):
            cos, sin = math.cos(self._guess[first + 2]), math.sin(self._guess[first + 2])
            self._axes[first : first + 2, first : first + 2] = [[cos, sin], [-sin, cos]]

    def express(self, traits: Array) -> Array:
        genes: Array = self._guess + traits @ self._axes
        return genes


def _last_traits(habitat: Habitat) -> Array:
    """The traits that come nearest to the last way, carried on beside the trail."""
    trail, traits = habitat.trail, np.zeros(8)
    known = ~np.isnan(habitat.last_offsets)
    if known.any():
        offsets = np.interp(trail[:, S], trail[known, S], habitat.last_offsets[known])
        middle = len(trail) // 2
        slope = np.gradient(offsets, trail[:, S])[middle]
        traits[[1, 2, 4]] = offsets[middle], math.atan(slope), offsets[-1]
    return traits
