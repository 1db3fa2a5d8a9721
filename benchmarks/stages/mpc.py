"""Both MPC programs, set-up included, against the same programs on warm, sparse OSQP."""

from collections.abc import Callable, Iterator
from itertools import compress
from typing import Any

import numpy as np
import osqp
from benchmarks.stages.recording import corridor_drives
from benchmarks.stages.timing import Result, Times, compared
from scipy import sparse

from farhelm_agent.planning.mpc import lateral, longitudinal
from farhelm_agent.planning.mpc.batch import ControlProblem
from farhelm_agent.planning.mpc.regulator import DRIFT, INPUT, TARGET

_CYCLES = 600
_TOLERANCES = (1e-1, 1e-2, 3e-3, 1e-3, 1e-4, 1e-5)
_WITHIN = 0.01
"""Of the optimum, in metres, m/s and m/s² along the path; metres, radians and 1/m across it."""
_SHARE_WITHIN = 0.95


class SparseProgram:
    """With the states as variables: [states at steps 1 to N, inputs, slacks].

    The slacks are scaled to a price of ½ s², which makes OSQP five times faster.
    """

    def __init__(self, problem: ControlProblem, used: Any) -> None:
        """Only the sides that are `used`, by [bound, lower or upper], get rows."""
        form, start, model, given_limits = problem
        transitions, inputs, steps = model[:, :, :INPUT], model[:, :, INPUT], len(model)
        slacks = list(dict.fromkeys(bound.slack for bound in form.bounds if bound.slack))
        weights, step = np.tile(form.weights[:INPUT], steps), np.arange(steps)
        units = np.array([slack.quadratic for slack in slacks]) ** -0.5
        prices = units * [slack.linear for slack in slacks]
        targets = model[:, :, TARGET].ravel()
        self.cost = np.concatenate([weights, [form.weights[INPUT]] * steps, np.ones(len(slacks))])
        self.linear = np.concatenate([-weights * targets, np.zeros(steps), prices])
        # Entries are listed even where they are zero now, so that the pattern never changes.
        entries = [(4 * step + i, 4 * step + i, -1.0) for i in range(4)]
        entries += [(4 * step + i, 4 * steps + step, inputs[:, i]) for i in range(4)]
        for i, j in zip(*np.triu_indices(4), strict=True):
            entries.append((4 * step[1:] + i, 4 * step[:-1] + j, transitions[1:, i, j]))
        given = -model[:, :, DRIFT]
        given[0] -= transitions[0] @ start
        limits = [(given.ravel(), given.ravel())]
        for bound, (lower, upper), wanted in zip(form.bounds, given_limits, used, strict=True):
            sides = [(lower, upper, 0.0)]
            if bound.slack:
                sides = list(compress([(lower, np.inf, 1.0), (-np.inf, upper, -1.0)], wanted))
            for low, high, give in sides:
                rows = (3 + len(limits)) * steps + step
                entries += [(rows, 4 * step + i, bound.output[i]) for i in np.nonzero(bound[0])[0]]
                if give:
                    slack = slacks.index(bound.slack)
                    entries.append((rows, 5 * steps + slack, give * units[slack]))
                limits.append((np.broadcast_to(low, steps), np.broadcast_to(high, steps)))
        each = np.arange(len(slacks))
        entries.append(((3 + len(limits)) * steps + each, 5 * steps + each, units))
        limits.append((np.zeros(len(each)), np.full(len(each), np.inf)))
        rows, columns, values = np.hstack([np.broadcast_arrays(*entry) for entry in entries])
        self.rows = sparse.csc_matrix((values, (rows.astype(int), columns.astype(int))))
        self.lower, self.upper = np.hstack(limits)


def _on_osqp(programs: list[SparseProgram], tolerance: float) -> tuple[Times, list[Any]]:
    """Set up once, and started from the cycle before. Only OSQP's own calls are timed."""
    solver, times, states, last = osqp.OSQP(), Times(), [], programs[0]
    solver.setup(
        sparse.diags(last.cost, format="csc"),
        last.linear,
        last.rows,
        last.lower,
        last.upper,
        eps_abs=tolerance,
        eps_rel=1e-12,  # beside the slacks' prices, any relative tolerance is too loose
        max_iter=10_000,
        check_dualgap=False,
        adaptive_rho_interval=50,
        verbose=False,
    )

    def solve(program: SparseProgram, changed: dict[str, Any]) -> Any:
        solver.update(q=program.linear, l=program.lower, u=program.upper, **changed)
        return solver.solve(raise_error=False).x

    for program in programs:
        same = np.array_equal(program.rows.data, last.rows.data)
        states.append(np.array(times.of(solve, program, {} if same else {"Ax": program.rows.data})))
        last = program
    return times, states


def _one_program(name: str, pose: Callable[..., ControlProblem]) -> tuple[Times, Times, bool, str]:
    ours, recorded = Times(), corridor_drives()[name][:_CYCLES]
    optima = [ours.of(lambda given: pose(*given).solve("daqp"), each)[1:] for each in recorded]
    problems = [pose(*each) for each in recorded]
    used = np.isfinite([each.limits for each in problems]).any(axis=(0, 3))
    programs = [SparseProgram(each, used) for each in problems]
    tried = []
    for tolerance in _TOLERANCES:
        peer, found = _on_osqp(programs, tolerance)
        errors = [
            np.abs(x[: optimum.size].reshape(-1, 4) - optimum)[:, :3].max()
            for x, optimum in zip(found, optima, strict=True)
        ]
        share = np.mean(np.array(errors) < _WITHIN)
        tried.append(f"{share:.0%} at {tolerance:g} in {peer.p50:.2f} ms")
        if share >= _SHARE_WITHIN:
            break
    note = f"{name}: {ours}. OSQP's states within {_WITHIN} of ours: {', '.join(tried)}"
    return ours, peer, share >= _SHARE_WITHIN, note


def run() -> Iterator[Result]:
    along = _one_program("longitudinal", longitudinal.longitudinal_problem)
    across = _one_program("lateral", lateral.lateral_problem)
    ours, peer = (Times(list(np.add(along[k].ms, across[k].ms))) for k in range(2))
    yield compared(
        "Both MPC programs",
        ours,
        "OSQP",
        peer,
        5,
        along[2] and across[2],
        along[3],
        across[3],
        "OSQP makes no Python callbacks, and is not charged for building its matrices.",
    )
