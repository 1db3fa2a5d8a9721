"""The training loop that all networks share."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import ArrayLike

from farhelm_sim.training.examples import Examples
from farhelm_sim.training.results import Recipe

BATCH = 64
_CHECKPOINTS = 10
_WARM_UP_SHARE = 0.05
_OPTIMISERS = {"nadam": torch.optim.NAdam, "adam": torch.optim.Adam}


def tensor(values: ArrayLike) -> torch.Tensor:
    return torch.from_numpy(np.asarray(values, dtype=np.float32))


def fit(
    parameters: Iterable[Any],
    loss_of: Callable[[Examples], torch.Tensor],
    examples: Examples,
    recipe: Recipe,
    steps: int,
    random: Generator,
) -> Iterator[bool]:
    """Yields after each step, with True ten times over and at the end."""
    trained = list(parameters)
    optimiser = _OPTIMISERS[recipe.optimiser](trained, recipe.learning_rate)
    for step in range(1, steps + 1):
        rising = min(step / (_WARM_UP_SHARE * steps), 1.0)
        falling = (1 + math.cos(math.pi * (step - 1) / steps)) / 2
        optimiser.param_groups[0]["lr"] = recipe.learning_rate * rising * falling
        batch = examples.take(random.integers(examples.size, size=BATCH))
        optimiser.zero_grad()
        torch.autograd.backward(loss_of(batch.mirrored() if step % 2 else batch))
        torch.nn.utils.clip_grad_norm_(trained, 1.0)
        optimiser.step()
        yield step * _CHECKPOINTS // steps > (step - 1) * _CHECKPOINTS // steps
