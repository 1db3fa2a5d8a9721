"""The genetic planner's tunable numbers. Lengths suit a car, and are scaled with the vehicle."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GeneticSettings:
    population: int = 48
    generations: int = 40
    patience: int = 6
    """The search ends after so many generations in which a feasible best has hardly improved."""
    attempts: int = 3
    """Fresh populations, before the planner gives up."""
    mutation_share: float = 0.5
    """The chance that one gene of a child mutates."""
    span_m: float = 24.0
    """The longest stretch that one pair of curves covers, unless it finds no way so."""
    approach_m: float = 14.0
    """How far before a collision a detour may begin."""
    commit_s: float = 0.4
    """τ₀: the way is left alone for so long ahead of the vehicle."""
    on_trail_m: float = 0.25
    """A detour this near to the trail, and in line with it, has ended."""
    deviation_weight: float = 1.0
    """On the squared distance to the trail, per metre. It replaces the cost on length."""
    loyalty_weight: float = 1.5
    """Likewise to the last way, so that a detour neither wobbles nor changes sides."""
    end_weight: float = 3.0
    curvature_weight: float = 250.0
    """On the difference to the trail's curvature, so that a demonstrated bend costs nothing."""
    steering_weight: float = 900.0
    """On the change of that difference."""
    obstacle_weight: float = 50.0
    unseen_weight: float = 5.0
    """Per metre through space that no sensor has seen."""
