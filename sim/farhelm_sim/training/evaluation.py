"""Sets optimisers beside CHOMP on the same cases, with the planner's own check. No PyTorch."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.planning.learned.optimiser import LearnedOptimiser
from farhelm_agent.planning.learned.weights import Weights
from farhelm_agent.planning.path_planner import Proposer
from farhelm_agent.planning.path_task import PathTask
from farhelm_sim.training.cases import Case
from farhelm_sim.training.occupancy import CELL_M, displacement_error
from farhelm_sim.training.results import CHOMP, OWN, UNCHANGED, Row, Table

_FEEDBACKS = 5
_ASTRAY_M = 0.5
_SHOWN, _SHOWN_APART = 6, 7
"""So many cases are kept for the report's pictures, and not from one scene."""


class Contender(NamedTuple):
    name: str
    propose: Proposer
    parameters: int | None = None


AS_IT_IS = Contender(UNCHANGED, lambda task: task.seed)


def own_contender(weights: Weights) -> Contender:
    """Through the agent's inference, as it drives."""
    size = sum(layer.size for layer in weights.layers)
    return Contender(OWN, LearnedOptimiser(weights).propose, size)


class _Attempt(NamedTuple):
    error_m: float
    passed: bool
    time_s: float
    checked_s: float
    fed_back_m: float = np.nan
    fed_back_often_m: float = np.nan


@dataclass
class Comparison:
    title: str
    contenders: Sequence[Contender]
    shown: list[tuple[Case, dict[str, Array]]] = field(default_factory=list)
    _closed: int = 0
    _corrected: list[bool] = field(default_factory=list)
    _warm_and_clear: list[bool] = field(default_factory=list)
    _attempts: dict[str, list[_Attempt]] = field(default_factory=dict)

    def add(self, cases: Iterable[Case]) -> None:
        for case in cases:
            if case.optimised is None:
                self._closed += 1
            else:
                self._add(case, case.optimised)

    def errors_m(self, name: str) -> Array:
        """On the operator's paths that needed correcting."""
        return np.array([each.error_m for each in self._attempts[name]])[self._corrected]

    def table(self) -> Table:
        """With no rows if no path needed correcting."""
        sizes = {each.name: each.parameters for each in self.contenders} | {CHOMP: None}
        return Table(
            title=self.title,
            cases=len(self._corrected) + self._closed,
            closed=self._closed,
            corrected=sum(self._corrected),
            rows=[self._row(*each) for each in sizes.items() if any(self._corrected)],
        )

    def _add(self, case: Case, optimised: Array) -> None:
        task, corrected = case.task, case.cold and case.needs_correcting
        chomp = _Attempt(0.0, True, case.chomp_s, case.chomp_s + case.chomp_checks_s)
        self._attempts.setdefault(CHOMP, []).append(chomp)
        paths = {}
        for name, propose, parameters in self.contenders:
            started = time.process_time()
            paths[name] = points = propose(task)
            proposed = time.process_time()
            passed = task.check(points).fault is None
            checked_s = time.process_time() - started + (0.0 if passed else chomp.checked_s)
            moved = _fed_back(task, points, propose) if corrected and parameters else ()
            error = displacement_error(task, points, optimised)
            attempt = _Attempt(error, passed, proposed - started, checked_s, *moved)
            self._attempts.setdefault(name, []).append(attempt)
        if corrected and len(self.shown) < _SHOWN and sum(self._corrected) % _SHOWN_APART == 0:
            self.shown.append((case, paths))
        self._corrected.append(corrected)
        self._warm_and_clear.append(not case.cold and not case.needs_correcting)

    def _row(self, name: str, parameters: int | None) -> Row:
        every = np.array(self._attempts[name], dtype=np.float64)
        error, passed, time_s, checked_s, once, often = every[self._corrected].T
        warm_s = every[self._warm_and_clear, 2]
        return Row(
            name=name,
            parameters=parameters,
            error_m=error.mean(),
            error_cells=error.mean() / CELL_M,
            median_error_m=float(np.median(error)),
            astray_share=float(np.mean(error > _ASTRAY_M)),
            passing_share=passed.mean(),
            all_error_m=every[:, 0].mean(),
            all_passing_share=every[:, 1].mean(),
            fed_back_m=once.mean() if parameters else None,
            fed_back_often_m=often.mean() if parameters else None,
            time_ms=1000 * float(np.median(time_s)),
            checked_time_ms=1000 * checked_s.mean(),
            warm_time_ms=1000 * float(np.median(warm_s)) if len(warm_s) else None,
        )


def _fed_back(task: PathTask, first: Array, propose: Proposer) -> tuple[float, float]:
    """7.5.3: each prediction is the next one's initial path, as it is from cycle to cycle."""
    points, moved = first, []
    for _ in range(_FEEDBACKS):
        again = PathTask(task.profile, task.settings, task.ego, task.guidance, task.space, points)
        points = propose(again)
        moved.append(displacement_error(task, points, first))
    return moved[0], moved[-1]
