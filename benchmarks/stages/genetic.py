"""The genetic planner against the same code interpreted, from the same seeds."""

import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

import numpy as np
from benchmarks.stages.recording import virtual_drives
from benchmarks.stages.timing import Result, Times, compared, spread

from farhelm_agent.planning.genetic.evolution import evolve

_INTERPRETED = 30
_SAME_M = 1e-3


def _evolve_all(problems: list[Any]) -> tuple[Times, list[Any]]:
    times = Times()
    return times, [times.of(evolve, *each, np.random.default_rng(0)) for each in problems]


def run() -> Iterator[Result]:
    recorded = virtual_drives()["habitats"]
    some = spread(recorded, _INTERPRETED)
    (every, _), (ours, pairs) = _evolve_all(recorded), _evolve_all(some)
    with (
        patch.dict(os.environ, NUMBA_DISABLE_JIT="1"),
        ProcessPoolExecutor(1, get_context("spawn")) as interpreter,
    ):
        peer, others = interpreter.submit(_evolve_all, some).result()
    same = sum(
        np.abs(pair.path - other.path).max() < _SAME_M if pair and other else pair is other
        for pair, other in zip(pairs, others, strict=True)
    )
    yield compared(
        "Genetic planner",
        ours,
        "Interpreted",
        peer,
        20,
        same == len(some),
        f"{same} of {len(some)} results are the same to {_SAME_M * 1000:g} mm.",
        f"Compiled, on all {len(recorded)} problems: {every}.",
    )
