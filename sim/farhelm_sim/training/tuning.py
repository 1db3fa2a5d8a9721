"""Bayesian tuning with Optuna (7.4.1), and then the long training with the best recipe."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
import optuna
import torch

from farhelm_agent.compiled import Array
from farhelm_sim.training.examples import Examples
from farhelm_sim.training.fitting import fit
from farhelm_sim.training.results import Checkpoint, Recipe, Training, Trial

_RANDOM_TRIALS = 3
_JUDGED = 600
"""So many paths give each error on the way."""


class Network(Protocol):
    @property
    def parameters(self) -> Sequence[Any]: ...

    @property
    def size(self) -> int: ...

    def loss(self, batch: Examples) -> torch.Tensor: ...

    def errors(self, examples: Examples) -> Array: ...


_Network = TypeVar("_Network", bound=Network)


@dataclass(frozen=True)
class Course(Generic[_Network]):
    """How one network is tuned and trained. Each pair is a least and a most."""

    name: str
    make: Callable[[int], _Network]
    units: tuple[int, int]
    learning_rate: tuple[float, float]
    trials: int
    trial_steps: int
    steps: int


def train(
    course: Course[_Network],
    training: Examples,
    validation: Examples,
    seed: int,
    stepped: Callable[[], None],
) -> tuple[_Network, Training]:
    started = time.process_time()
    seen, unseen = (
        each.take(np.flatnonzero(each.corrected)[:_JUDGED]) for each in (training, validation)
    )

    def trained(recipe: Recipe, steps: int, curve: list[Checkpoint] | None = None) -> _Network:
        torch.manual_seed(seed)
        network, random = course.make(recipe.units), np.random.default_rng(seed)
        fitting = fit(network.parameters, network.loss, training, recipe, steps, random)
        for step, checkpoint in enumerate(fitting, start=1):
            stepped()
            if checkpoint and curve is not None:
                known, new = (float(network.errors(each).mean()) for each in (seen, unseen))
                curve.append(Checkpoint(step=step, training_error_m=known, validation_error_m=new))
        return network

    trials = _tuned(
        course, seed, lambda recipe: trained(recipe, course.trial_steps).errors(unseen).mean()
    )
    best = min(trials, key=lambda each: each.error_m).recipe
    curve: list[Checkpoint] = []
    network = trained(best, course.steps, curve)
    return network, Training(
        name=course.name,
        parameters=network.size,
        recipe=best,
        trials=trials,
        curve=curve,
        cpu_s=time.process_time() - started,
    )


def _tuned(course: Course[Any], seed: int, error_of: Callable[[Recipe], float]) -> list[Trial]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    trials = []
    with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
        sampler = optuna.samplers.GPSampler(seed=seed, n_startup_trials=_RANDOM_TRIALS)
    study = optuna.create_study(sampler=sampler)
    for _ in range(course.trials):
        asked = study.ask()
        recipe = Recipe(
            units=asked.suggest_int("units", *course.units),
            learning_rate=asked.suggest_float("learning_rate", *course.learning_rate, log=True),
            optimiser=asked.suggest_categorical("optimiser", ("nadam", "adam")),
        )
        trials.append(Trial(recipe=recipe, error_m=error_of(recipe)))
        study.tell(asked, trials[-1].error_m)
    return trials
