"""CasADi with IPOPT as a peer: given a written-out program, and told to stop as early as we do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from benchmarks.stages.timing import Result, Times, compared

from farhelm_agent.planning.sqp.program import Bounds, Program
from farhelm_agent.planning.sqp.solver import Solution

_SAME_COST = 0.01
"""As a share of 1 + the cost."""
_SHARE_SAME = 0.9
_TOLERANCES = (1.0, 1e-1, 1e-2, 1e-4)
_WARM = {"mu_init": 1e-3, "bound_push": 1e-4, "slack_bound_push": 1e-4}
"""The guesses are good, and IPOPT's defaults would first move away from them."""


@dataclass(frozen=True)
class Case:
    program: Program
    bounds: Bounds
    guess: Any
    feasibility: float
    solve: Callable[[], Solution]
    write_out: Callable[[casadi.SX, Any], tuple[casadi.SX, casadi.SX, Any]]
    """From the variables and our solution: the cost, some constraints, and which rows those are."""


class _Peer:
    def __init__(self, case: Case, ours: Solution) -> None:
        x, bounds = casadi.SX.sym("x", len(case.guess)), case.bounds
        cost, constraints, rows = case.write_out(x, ours.x)
        binding = np.flatnonzero(
            np.isfinite(bounds.floor[rows]) | np.isfinite(bounds.ceiling[rows])
        )
        self._case, self._rows = case, rows[binding]
        self._program = {"x": x, "f": cost, "g": constraints[binding.tolist()]}
        self._derivatives: dict[str, Any] = {}

    def cost(self, tolerance: float, gross: Times, net: Times) -> float:
        """Of its solution in our program; infinite if that is not feasible."""
        case, bounds = self._case, self._case.bounds
        options = _WARM | {"print_level": 0, "sb": "yes", "max_iter": 100, "tol": tolerance}
        options |= {"constr_viol_tol": case.feasibility, "compl_inf_tol": tolerance / 10}
        options |= {"dual_inf_tol": max(1.0, 100 * tolerance)}
        quiet = {"print_time": False, "record_time": True, "calc_lam_p": False}
        solver = casadi.nlpsol(
            "peer", "ipopt", self._program, quiet | self._derivatives | {"ipopt": options}
        )
        self._derivatives = {
            name: solver.get_function(f"nlp_{function}")
            for name, function in (("hess_lag", "hess_l"), ("jac_g", "jac_g"), ("grad_f", "grad_f"))
        }
        given = (
            case.guess,
            bounds.lower,
            bounds.upper,
            bounds.floor[self._rows],
            bounds.ceiling[self._rows],
        )
        named = dict(zip(("x0", "lbx", "ubx", "lbg", "ubg"), map(casadi.DM, given), strict=True))
        found = gross.of(solver, **named)["x"].full().ravel()
        evaluating = sum(s for name, s in solver.stats().items() if name.startswith("t_proc_nlp"))
        net.ms.append(gross.ms[-1] - 1000 * evaluating)
        cost, constraints = case.program.values(found)
        return cost if bounds.excess(constraints).max() <= 2 * case.feasibility else np.inf


def against_ipopt(title: str, cases: Sequence[Case], shared: Sequence[int]) -> Result:
    """We solve all `cases`, and IPOPT those whose indices are `shared`: it is slow to set up."""
    every = Times()
    solutions = [every.of(case.solve) for case in cases]
    ours = Times([every.ms[k] for k in shared])
    peers = [_Peer(cases[k], solutions[k]) for k in shared]
    costs = np.array([solutions[k].cost if solutions[k].feasible else np.inf for k in shared])

    def attempt(tolerance: float) -> tuple[Times, Times, Any]:
        gross, net = Times(), Times()
        return gross, net, np.array([peer.cost(tolerance, gross, net) for peer in peers])

    def as_good(some: Any, others: Any) -> float:
        return float(np.mean(some <= others + _SAME_COST * (1 + others)))

    converged = attempt(_TOLERANCES[-1])
    wanted = min(_SHARE_SAME, as_good(converged[2], costs))
    for tolerance in _TOLERANCES:
        gross, net, found = converged if tolerance == _TOLERANCES[-1] else attempt(tolerance)
        if as_good(found, costs) >= wanted:
            break
    both = np.isfinite(costs) & np.isfinite(converged[2])
    excess = (costs[both] - converged[2][both]) / (1 + converged[2][both])
    return compared(
        title,
        ours,
        "CasADi with IPOPT",
        gross,
        3,
        as_good(costs, converged[2]) >= _SHARE_SAME,
        f"At a tolerance of {tolerance:g}, IPOPT is feasible and within {_SAME_COST:.0%} of our"
        f" cost in {as_good(found, costs):.0%} of the problems.",
        f"Against {_TOLERANCES[-1]:g}, we are in {as_good(costs, converged[2]):.0%}; our cost is"
        f" {np.median(excess):+.2%} at the median and {excess.max():+.1%} at worst.",
        "IPOPT makes no Python callbacks, and is not charged for building its program."
        f" Were CasADi's evaluations free too: {net}.",
        f"Farhelm on all {len(cases)} problems: {every}.",
    )
