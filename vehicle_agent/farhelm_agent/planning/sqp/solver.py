"""Line-search SQP (Nocedal and Wright, Numerical Optimization, chapter 18)."""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.planning.sqp.program import Bounds, Program, Sparsity
from farhelm_agent.planning.sqp.subproblem import Subproblem

_SUFFICIENT_DECREASE = 1e-4


@dataclass(frozen=True)
class SqpSettings:
    iterations: int = 30
    feasibility: float = 1e-4
    """The most by which a solution may break any constraint."""
    optimality: float = 1e-5
    """Converged when a step would change the cost by less than this share of 1 + |cost|."""
    takes_last_step: bool = False
    """Converge after that small step and not before it. It saves a warm start an iteration."""
    qp_iterations: int = 1000
    """Changes of the active set in one subproblem."""
    qp_tolerance: float = 1e-5
    stiffness: float = 1e4
    """The price of breaking a constraint, squared, in a subproblem that has no solution."""
    damping: float = 1e-6
    """The least that is added to the Hessian's diagonal. It grows while steps are cut short."""
    halvings: int = 12
    """Of a step, before the line search gives up."""
    memory: int = 3
    """A step must beat the worst of this many iterates, so curved constraints do not stall it."""


class Status(Enum):
    CONVERGED = "converged"
    OUT_OF_ITERATIONS = "out of iterations"
    INFEASIBLE = "infeasible"
    """No step from here lessens the violation. Another guess may do better."""
    STALLED = "stalled"
    """The line search found nothing better, or the program's values are not finite."""
    QP_FAILED = "subproblem unsolved"


@dataclass(frozen=True)
class Solution:
    status: Status
    x: Array
    multipliers: Array
    cost: float
    violation: float
    """Of the worst constraint."""
    feasible: bool
    iterations: int


@dataclass(frozen=True)
class _Iterate:
    x: Array
    cost: float
    constraints: Array
    excess: float
    """The Euclidean length of all violations."""
    violation: float
    """The worst of them."""

    @staticmethod
    def at(x: Array, program: Program, bounds: Bounds) -> "_Iterate":
        x = np.minimum(np.maximum(x, bounds.lower), bounds.upper)
        cost, constraints = program.values(x)
        excess = bounds.excess(constraints)
        worst = float(excess.max(initial=0.0))
        return _Iterate(x, cost, constraints, math.sqrt(excess @ excess), worst)

    def merit(self, penalty: float) -> float:
        return self.cost + penalty * self.excess


class Sqp:
    """Solves any number of programs of one sparsity, reusing its workspace."""

    def __init__(self, sparsity: Sparsity, settings: SqpSettings | None = None) -> None:
        self.settings = settings = settings or SqpSettings()
        self._qp = Subproblem(sparsity, settings.qp_tolerance, settings.qp_iterations)

    def solve(
        self,
        program: Program,
        bounds: Bounds,
        guess: Array,
        multipliers: Array | None = None,
        max_step: float | Array = np.inf,
        iterations: int | None = None,
    ) -> Solution:
        """A numerical failure is a status, never an exception. The bounds on x always hold.

        No variable moves by more than `max_step` in one iteration. When the iterations run out,
        the result is the last iterate if that is feasible, else the cheapest feasible one, if any.
        """
        settings = self.settings
        here = _Iterate.at(guess, program, bounds)
        duals = np.zeros(len(bounds.floor)) if multipliers is None else multipliers
        visited, penalty, damping = [here], 0.0, settings.damping
        status, count = Status.OUT_OF_ITERATIONS, 0
        while count < (settings.iterations if iterations is None else iterations):
            count += 1
            if not self._linearise(program, bounds, here, duals, max_step, damping):
                status = Status.STALLED
                break
            step = self._qp.solve(duals)
            elastic = step is None
            step = step or self._qp.solve(np.zeros(len(duals)), settings.stiffness)
            if step is None:
                status = Status.QP_FAILED
                break
            slope, bend, repaired = step.slope, step.bend, here.excess - step.excess
            feasible = here.violation <= settings.feasibility
            settled = max(abs(slope), bend) <= settings.optimality * (1 + abs(here.cost))
            if feasible and settled and not settings.takes_last_step:
                status, duals = Status.CONVERGED, step.multipliers
                break
            if elastic and not feasible and repaired <= 1e-3 * here.excess:
                status = Status.INFEASIBLE
                break
            if repaired > 0:
                # Equation 18.36, relaxing again so that one bad step does not freeze the rest.
                needed = 2 * (slope + bend / 2) / repaired
                least = math.sqrt(step.multipliers @ step.multipliers)
                penalty = max(needed, least, (penalty + least) / 2)
            fall = min(slope - penalty * repaired, 0.0)
            worst = max(each.merit(penalty) for each in visited[-settings.memory :])
            for share in (0.5**halving for halving in range(settings.halvings)):
                trial = _Iterate.at(here.x + share * step.direction, program, bounds)
                if trial.merit(penalty) <= worst + _SUFFICIENT_DECREASE * share * fall:
                    break
            else:
                done = settled and feasible
                status = Status.CONVERGED if done else Status.STALLED
                break
            here, duals = trial, duals + share * (step.multipliers - duals)
            visited.append(here)
            done = settings.takes_last_step and settled
            if done and here.violation <= settings.feasibility:
                status = Status.CONVERGED
                break
            if share == 1:
                damping = max(damping / 10, settings.damping)
            elif share < 0.5:
                damping = max(damping * 10, 1e-3)
        return self._solution(status, visited, duals, count)

    def _linearise(
        self,
        program: Program,
        bounds: Bounds,
        here: _Iterate,
        duals: Array,
        max_step: float | Array,
        damping: float,
    ) -> bool:
        """Poses the subproblem. False where the program is not finite."""
        gradient, jacobian, blocks = program.derivatives(here.x, duals)
        if not math.isfinite(here.merit(1.0) + gradient.sum() + jacobian.sum() + blocks.sum()):
            return False
        about = Bounds(
            np.maximum(bounds.lower - here.x, -max_step),
            np.minimum(bounds.upper - here.x, max_step),
            bounds.floor - here.constraints,
            bounds.ceiling - here.constraints,
        )
        self._qp.pose(gradient, jacobian, blocks, damping, about)
        return True

    def _solution(
        self, status: Status, visited: list[_Iterate], duals: Array, count: int
    ) -> Solution:
        def allowed(each: _Iterate) -> bool:
            return each.violation <= self.settings.feasibility

        best = visited[-1]
        if not allowed(best):
            best = min(filter(allowed, visited), key=lambda each: each.cost, default=best)
        return Solution(status, best.x, duals, best.cost, best.violation, allowed(best), count)
