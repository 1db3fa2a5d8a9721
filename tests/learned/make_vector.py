"""Writes PyTorch's output for the shipped weights: `python -m tests.learned.make_vector`."""

from pathlib import Path

import numpy as np

from farhelm_agent.planning.learned.weights import load_weights
from farhelm_sim.training.cases import Split, generated_cases
from farhelm_sim.training.examples import examples_of

VECTOR = Path(__file__).parents[1] / "vectors" / "learned.npz"


def by_pytorch(examples, layers):
    import torch

    from farhelm_sim.training.own_network import networks_of

    ways, springs = networks_of(layers)
    start = np.zeros_like(examples.offsets)
    for row, real in enumerate(examples.real):
        start[row, real] = ways.first_offsets(examples.features(row))
    with torch.no_grad():
        return springs.passes(examples, start)[-1].numpy()


if __name__ == "__main__":
    every = examples_of(generated_cases(Split.VALIDATION, 1, 12, lambda: None))
    chosen = every.take(np.argsort(every.real.sum(axis=1), kind="stable")[:: every.size // 8])
    np.savez_compressed(
        VECTOR,
        waypoints=chosen.waypoints,
        setup=chosen.setup,
        windows=chosen.windows,
        offsets=by_pytorch(chosen, load_weights().layers),
    )
