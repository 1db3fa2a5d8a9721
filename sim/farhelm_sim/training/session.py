"""A whole training run: data, tuning and training, the comparison, and the report."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import numpy as np
import torch

from farhelm_agent.planning.learned.weights import Weights, packed, read_weights
from farhelm_sim.reports.whole_files import write_whole
from farhelm_sim.scenario import Scenario
from farhelm_sim.training.cases import Split, generated_cases, map_cases
from farhelm_sim.training.evaluation import AS_IT_IS, Comparison, Contender, own_contender
from farhelm_sim.training.examples import Examples, balanced, examples_of
from farhelm_sim.training.own_network import LatticeNetwork, SpringNetwork, layers_of
from farhelm_sim.training.report import write_report
from farhelm_sim.training.results import Results, Training
from farhelm_sim.training.scenes import COVERAGE
from farhelm_sim.training.sizes import MAP_DRIVES, SCENES, WEIGHTS
from farhelm_sim.training.thesis_networks import THESIS_NETWORKS
from farhelm_sim.training.tuning import Course, Network, train

Stage = Callable[[str, int], Callable[[], None]]
"""Announces a stage of so many steps, and gives what is to be called after each."""

_LATTICE = Course("lattice", LatticeNetwork, (12, 24), (5e-3, 4e-2), 4, 100, 1500)
_SPRINGS = Course("springs", SpringNetwork, (32, 48), (1e-3, 8e-3), 4, 100, 3200)
_THESIS = [
    Course(name, make, (2, 30), (5e-4, 4e-2), 6, 100, 1500)
    for name, make in THESIS_NETWORKS.items()
]
_LEAST_SCENES = 6

_Network = TypeVar("_Network", bound=Network)


class Session:
    """`effort` multiplies the numbers of scenes and of steps."""

    def __init__(self, seed: int, effort: float, stage: Stage) -> None:
        self._seed, self._effort, self._stage = seed, effort, stage
        self._scenes = {
            split: max(self._scaled(count), _LEAST_SCENES) for split, count in SCENES.items()
        }
        self._trainings: list[Training] = []

    def run(self, folder: Path, maps: Sequence[Scenario]) -> Results:
        """The weights are written as soon as they are trained."""
        started = time.process_time()
        # More threads gain little on layers this small, and would make the result depend on them.
        torch.set_num_threads(1)
        random = np.random.default_rng(self._seed)
        training = balanced(self._examples(Split.TRAINING), random)
        validation = self._examples(Split.VALIDATION)

        write_whole(folder / WEIGHTS, packed(self._own_weights(training, validation)))
        contenders = [AS_IT_IS]
        for course in _THESIS:
            network = self._trained(course, training, validation)
            contenders.append(Contender(course.name, network.propose, network.size))
        contenders.append(own_contender(read_weights(folder / WEIGHTS)))

        comparisons = self._compared(contenders, maps)
        results = Results(
            release=version("farhelm"),
            seed=self._seed,
            effort=self._effort,
            scenes={split.name.lower(): count for split, count in self._scenes.items()},
            examples=training.size,
            networks=self._trainings,
            tables=[each.table() for each in comparisons],
            cpu_s=time.process_time() - started,
        )
        write_report(folder, results, comparisons)
        return results

    def _scaled(self, count: int) -> int:
        return math.ceil(count * self._effort)

    def _examples(self, split: Split) -> Examples:
        done = self._stage(f"Solving {split.name.lower()} scenes", self._scenes[split])
        return examples_of(generated_cases(split, self._seed, self._scenes[split], done))

    def _own_weights(self, training: Examples, validation: Examples) -> Weights:
        ways = self._trained(_LATTICE, training, validation)
        guided = (each._replace(start=ways.guided_offsets(each)) for each in (training, validation))
        return Weights(layers_of(ways, self._trained(_SPRINGS, *guided)), COVERAGE)

    def _trained(
        self, course: Course[_Network], training: Examples, validation: Examples
    ) -> _Network:
        course = replace(
            course, trial_steps=self._scaled(course.trial_steps), steps=self._scaled(course.steps)
        )
        steps = course.trials * course.trial_steps + course.steps
        stepped = self._stage(f"Training: {course.name}", steps)
        network, record = train(course, training, validation, self._seed, stepped)
        self._trainings.append(record)
        return network

    def _compared(self, contenders: list[Contender], maps: Sequence[Scenario]) -> list[Comparison]:
        scenes = self._scenes[Split.TEST]
        comparisons = [Comparison(f"{scenes} test scenes", contenders)]
        done = self._stage("Comparing on test scenes", scenes)
        comparisons[0].add(generated_cases(Split.TEST, self._seed, scenes, done))
        if maps:
            comparisons.append(Comparison(f"{len(maps)} map{'s' * (len(maps) > 1)}", contenders))
            done = self._stage("Comparing on maps", len(maps))
            for scenario in maps:
                comparisons[1].add(map_cases(scenario, self._seed, self._scaled(MAP_DRIVES)))
                done()
        return comparisons
