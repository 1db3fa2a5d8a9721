"""Line-search SQP (Nocedal and Wright, Numerical Optimization, chapter 18)."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.planning.sqp.matrices import ConvexHessian, FixedMatrix
from farhelm_agent.planning.sqp.program import Bounds, Program, Sparsity
from farhelm_agent.planning.sqp.subproblem import DaqpSteps, OsqpSteps, Step, Subproblem
from farhelm_agent.settings import SolverName

_STEP_SOLVERS: dict[SolverName, type[OsqpSteps | DaqpSteps]] = {
    "osqp": OsqpSteps,
    "daqp": DaqpSteps,
}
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
    qp_solver: SolverName = "osqp"
    qp_iterations: int = 4000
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

    @staticmethod
    def at(x: Array, program: Program, bounds: Bounds) -> "_Iterate":
        x = np.clip(x, bounds.lower, bounds.upper)
        cost, constraints = program.values(x)
        return _Iterate(x, cost, constraints, float(np.linalg.norm(bounds.excess(constraints))))

    def merit(self, penalty: float) -> float:
        return self.cost + penalty * self.excess


class Sqp:
    """Solves any number of programs of one sparsity, reusing its workspace."""

    def __init__(self, sparsity: Sparsity, settings: SqpSettings | None = None) -> None:
        self.settings = settings = settings or SqpSettings()
        self._hessian = ConvexHessian(sparsity)
        shape = (sparsity.constraints, sparsity.variables)
        self._jacobian = FixedMatrix(sparsity.jacobian_rows, sparsity.jacobian_columns, shape)
        self._steps = _STEP_SOLVERS[settings.qp_solver](
            settings.qp_iterations, settings.qp_tolerance
        )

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
            qp = self._linearise(program, bounds, here, duals, max_step, damping)
            step, elastic = self._step(qp, duals) if qp else (None, False)
            if qp is None or step is None:
                status = Status.QP_FAILED if qp else Status.STALLED
                break
            slope = float(qp.gradient @ step.direction)
            bend = float(step.direction @ qp.hessian.times(step.direction))
            left = qp.bounds.excess(qp.jacobian.times(step.direction))
            repaired = here.excess - float(np.linalg.norm(left))
            feasible = self._violation(here, bounds) <= settings.feasibility
            settled = max(abs(slope), bend) <= settings.optimality * (1 + abs(here.cost))
            if feasible and settled and step.exact and not settings.takes_last_step:
                status, duals = Status.CONVERGED, step.multipliers
                break
            if elastic and not feasible and repaired <= 1e-3 * here.excess:
                status = Status.INFEASIBLE
                break
            if repaired > 0:
                # Equation 18.36, relaxing again so that one bad step does not freeze the rest.
                needed = 2 * (slope + bend / 2) / repaired
                least = float(np.linalg.norm(step.multipliers))
                penalty = max(needed, least, (penalty + least) / 2)
            fall = min(slope - penalty * repaired, 0.0)
            worst = max(each.merit(penalty) for each in visited[-settings.memory :])
            for share in 0.5 ** np.arange(settings.halvings):
                trial = _Iterate.at(here.x + share * step.direction, program, bounds)
                if trial.merit(penalty) <= worst + _SUFFICIENT_DECREASE * share * fall:
                    break
            else:
                done = settled and feasible and step.exact
                status = Status.CONVERGED if done else Status.STALLED
                break
            here, duals = trial, duals + share * (step.multipliers - duals)
            visited.append(here)
            done = settings.takes_last_step and settled and step.exact
            if done and self._violation(here, bounds) <= settings.feasibility:
                status = Status.CONVERGED
                break
            if share == 1:
                damping = max(damping / 10, settings.damping)
            elif share < 0.5:
                damping = max(damping * 10, 1e-3)
        return self._solution(status, visited, bounds, duals, count)

    def _linearise(
        self,
        program: Program,
        bounds: Bounds,
        here: _Iterate,
        duals: Array,
        max_step: float | Array,
        damping: float,
    ) -> Subproblem | None:
        """None where the program is not finite."""
        gradient, jacobian, blocks = program.derivatives(here.x, duals)
        if not np.isfinite(here.merit(1.0) + gradient.sum() + jacobian.sum() + blocks.sum()):
            return None
        self._hessian.assemble(blocks, damping)
        self._jacobian.fill(jacobian)
        about = Bounds(
            np.maximum(bounds.lower - here.x, -max_step),
            np.minimum(bounds.upper - here.x, max_step),
            bounds.floor - here.constraints,
            bounds.ceiling - here.constraints,
        )
        return Subproblem(self._hessian, gradient, self._jacobian, about)

    def _step(self, qp: Subproblem, duals: Array) -> tuple[Step | None, bool]:
        """The step, and whether the constraints had to give way."""
        step = self._steps.solve(qp, duals, None)
        if step is not None:
            # A solver that ran out of iterations far from feasibility was given no solution.
            left = qp.bounds.excess(qp.jacobian.times(step.direction)).max(initial=0.0)
            before = qp.bounds.excess(np.zeros(len(duals))).max(initial=0.0)
            if step.exact or left <= max(before / 2, 10 * self.settings.feasibility):
                return step, False
        return self._steps.solve(qp, np.zeros(len(duals)), self.settings.stiffness), True

    @staticmethod
    def _violation(iterate: _Iterate, bounds: Bounds) -> float:
        return float(bounds.excess(iterate.constraints).max(initial=0.0))

    def _solution(
        self, status: Status, visited: list[_Iterate], bounds: Bounds, duals: Array, count: int
    ) -> Solution:
        def allowed(each: _Iterate) -> bool:
            return self._violation(each, bounds) <= self.settings.feasibility

        best = visited[-1]
        if not allowed(best):
            best = min(filter(allowed, visited), key=lambda each: each.cost, default=best)
        violation = self._violation(best, bounds)
        return Solution(status, best.x, duals, best.cost, violation, allowed(best), count)
