"""The lattice-and-springs network in PyTorch, and its two losses.

It shares the agent's kernels for all that has no weights, so only the layers exist twice.
"""

import numpy as np
import torch
from torch import nn

from farhelm_agent.compiled import Array
from farhelm_agent.planning.learned import lattice
from farhelm_agent.planning.learned.features import BIN_M, BINS, MIDDLE, WAYPOINTS, Features, Floats
from farhelm_agent.planning.learned.network import PASSES, TAPS, Layers
from farhelm_agent.planning.learned.springs import (
    MAX_LOG_STIFFNESS,
    MAX_OFFSET_M,
    SPRINGS,
    WAYPOINT_INPUTS,
    linearise,
)
from farhelm_sim.training.examples import Examples
from farhelm_sim.training.fitting import tensor

_DEPTH = 2
_BIN_OFFSETS = (np.arange(BINS) - MIDDLE) * BIN_M
_ON_PATH_M = 0.4
"""A way across the lattice that is this near to CHOMP's path is as good as any."""
_SAME_SIDE_M = 1.0
_PASS_WEIGHTS = np.arange(1, PASSES + 1) / (PASSES * (PASSES + 1) / 2)
_BEND_WEIGHT = 1.0
_JITTER_M = 0.08


class LatticeNetwork:
    def __init__(self, units: int) -> None:
        self.hidden = nn.Linear(lattice.CELL_INPUTS, units, bias=False)
        self.output = nn.Linear(units, lattice.MOVES, bias=False)
        self.turning = nn.Parameter(torch.tensor([0.5, 0.5]))
        self.parameters = [self.hidden.weight, self.output.weight, self.turning]
        with torch.no_grad():
            # All moves start out alike, and dearer where any input is high.
            self.output.weight.copy_(0.1 + 0.1 * self.output.weight)

    @property
    def size(self) -> int:
        return sum(each.numel() for each in self.parameters)

    def arrays(self) -> tuple[Floats, Floats, Floats]:
        hidden, output, turning = (each.detach().numpy().copy() for each in self.parameters)
        return hidden, output, turning

    def first_offsets(self, features: Features) -> Array:
        with torch.no_grad():
            costs = self._costs(tensor(lattice.cell_inputs(features)).transpose(1, 2))
            turns = tensor(lattice.turn_terms(features)) @ self.turning
        by_move = costs.transpose(1, 2).contiguous()
        return lattice.way_offsets(lattice.cheapest_way(by_move.numpy(), turns.numpy()))

    def loss(self, batch: Examples) -> torch.Tensor:
        """A structured hinge: a way must cost more than CHOMP's by as much as it strays from it."""
        hidden, output, turning = self.arrays()
        cells, moves, signs, turned, margin = [], [], [], np.zeros(2), 0.0
        for row in range(batch.size):
            features = batch.features(row)
            inputs, terms = lattice.cell_inputs(features), lattice.turn_terms(features)
            costs, turns = lattice.move_costs(inputs, hidden, output), terms @ turning
            along, strays = (
                np.arange(len(costs)),
                _strays(batch.offsets[row, : len(costs)], _ON_PATH_M),
            )
            reward = 0.5 * np.minimum(strays, 2)
            for sign, extra in ((1.0, 100 * strays), (-1.0, -reward)):
                bins = lattice.cheapest_way(np.add(costs, extra[:, None], dtype=np.float32), turns)
                steps = np.diff(bins)
                cells.append(inputs[along, :, bins[:-1]])
                moves.append(steps + lattice.STRAIGHT)
                signs.append(np.full(len(steps), sign))
                turned += sign * terms[along, np.diff(steps, prepend=0) + lattice.MAX_TURN].sum(0)
            margin += reward[along, bins[:-1]].sum()
        priced = self._costs(tensor(np.concatenate(cells)))
        chosen = priced.gather(1, torch.from_numpy(np.concatenate(moves))[:, None])[:, 0]
        total = chosen @ tensor(np.concatenate(signs)) + tensor(turned) @ self.turning
        return (total + margin) / batch.size

    def errors(self, examples: Examples) -> Array:
        """Each example's mean error."""
        ways = (self.first_offsets(examples.features(row)) for row in range(examples.size))
        pairs = zip(ways, examples.offsets, strict=True)
        return np.array([np.abs(way - wanted[: len(way)]).mean() for way, wanted in pairs])

    def guided_offsets(self, examples: Examples) -> Array:
        """Its ways, kept to CHOMP's side of each obstacle, for the springs to learn from."""
        hidden, output, turning = self.arrays()
        starts = np.zeros_like(examples.offsets)
        for row in range(examples.size):
            features = examples.features(row)
            costs = lattice.move_costs(lattice.cell_inputs(features), hidden, output)
            costs += 100 * _strays(examples.offsets[row, : len(costs)], _SAME_SIDE_M)[:, None]
            bins = lattice.cheapest_way(costs, lattice.turn_terms(features) @ turning)
            starts[row, : len(costs)] = lattice.way_offsets(bins)
        return starts

    def _costs(self, inputs: torch.Tensor) -> torch.Tensor:
        costs: torch.Tensor = self.output(self.hidden(inputs).relu())
        return costs


class SpringNetwork:
    def __init__(self, units: int) -> None:
        self.entry = nn.Linear(WAYPOINT_INPUTS, units)
        self.along = [nn.Linear(TAPS * units, units) for _ in range(_DEPTH)]
        self.exit = nn.Linear(units, 2 * SPRINGS)
        layers = (self.entry, *self.along, self.exit)
        self.parameters = [each for layer in layers for each in layer.parameters()]

    @property
    def size(self) -> int:
        return sum(each.numel() for each in self.parameters)

    def passes(self, batch: Examples, start: Array) -> list[torch.Tensor]:
        """The offsets after each. No gradient flows from one pass back into the one before."""
        results, offsets = [], tensor(start)
        for _ in range(PASSES):
            offsets = self._settled(batch, offsets.detach())
            results.append(offsets)
        return results

    def loss(self, batch: Examples) -> torch.Tensor:
        """The mean absolute error of the offsets and of their bends, later passes counting more."""
        real = batch.real
        jitter = (_JITTER_M * torch.randn(real.shape) * torch.rand(batch.size, 1)).numpy()
        jitter[:, 0] = 0.0
        wanted, mask = tensor(batch.offsets), tensor(real)
        errors = (torch.stack(self.passes(batch, batch.start + jitter)) - wanted) * mask
        bends = errors.diff(n=2) * mask[:, 2:]
        each = errors.abs().sum((1, 2)) + _BEND_WEIGHT * bends.abs().sum((1, 2))
        return each @ tensor(_PASS_WEIGHTS) / mask.sum()

    def errors(self, examples: Examples) -> Array:
        """Each example's mean error, from its start on CHOMP's side of every obstacle."""
        with torch.no_grad():
            misses = self.passes(examples, examples.start)[-1].numpy() - examples.offsets
        return np.asarray(np.abs(misses).mean(axis=1, where=examples.real))

    def _settled(self, batch: Examples, offsets: torch.Tensor) -> torch.Tensor:
        inputs, metric, load, levers = _linearised(batch, offsets.double().numpy())
        springs = self._springs(inputs, tensor(batch.real)[..., None])
        stiffness = springs[..., :SPRINGS].clamp(max=MAX_LOG_STIFFNESS).exp()
        weighted = (stiffness[..., None] * levers).transpose(2, 3)
        blocks, pulls = weighted @ levers, weighted @ springs[..., SPRINGS:, None]
        # Each waypoint's springs act on three rows, of which the outermost two are cut off again.
        size = WAYPOINTS + 2
        rows = torch.arange(WAYPOINTS)[:, None] + torch.arange(3)
        cells = (size * rows[:, :, None] + rows[:, None, :]).flatten()
        added = torch.zeros(batch.size, size * size).index_add(1, cells, blocks.flatten(1))
        pulled = torch.zeros(batch.size, size).index_add(1, rows.flatten(), pulls.flatten(1))
        metric = metric + metric.tril(-1).mT + added.view(-1, size, size)[:, 1:-1, 1:-1]
        step: torch.Tensor = torch.linalg.solve(metric, load + pulled[:, 1:-1])
        return (offsets + step).clamp(-MAX_OFFSET_M, MAX_OFFSET_M)

    def _springs(self, inputs: torch.Tensor, real: torch.Tensor) -> torch.Tensor:
        state = self.entry(inputs).relu() * real
        for depth, layer in enumerate(self.along):
            reach = 2**depth
            padded = nn.functional.pad(state, (0, 0, reach, reach))
            taps = [padded[:, tap * reach : tap * reach + WAYPOINTS] for tap in range(TAPS)]
            state = state + layer(torch.cat(taps, dim=2)).relu() * real
        springs: torch.Tensor = self.exit(state)
        return springs


def layers_of(ways: LatticeNetwork, springs: SpringNetwork) -> Layers:
    def stacked(layer: nn.Linear) -> Floats:
        return np.array(torch.vstack([layer.weight.T, layer.bias]).detach().numpy(), order="C")

    along = np.stack([stacked(layer) for layer in springs.along])
    return Layers(*ways.arrays(), stacked(springs.entry), along, stacked(springs.exit))


def networks_of(layers: Layers) -> tuple[LatticeNetwork, SpringNetwork]:
    ways, springs = LatticeNetwork(len(layers.cell_hidden)), SpringNetwork(layers.entry.shape[1])
    values = [*layers[:3]]
    for matrix in (layers.entry, *layers.along, layers.exit):
        values += [matrix[:-1].T, matrix[-1]]
    for parameter, value in zip(ways.parameters + springs.parameters, values, strict=True):
        parameter.data = tensor(value.copy())
    return ways, springs


def _strays(wanted: Array, tolerance: float) -> Floats:
    """By waypoint and bin."""
    strays = np.maximum(np.abs(_BIN_OFFSETS - wanted[:, None]) - tolerance, 0.0)
    return np.asarray(strays, dtype=np.float32)


def _linearised(batch: Examples, offsets: Array) -> list[torch.Tensor]:
    shapes = ((WAYPOINT_INPUTS,), (WAYPOINTS,), (), (SPRINGS, 3))
    inputs, metric, load, levers = (
        np.zeros((batch.size, WAYPOINTS, *shape), dtype=np.float32) for shape in shapes
    )
    metric += np.eye(WAYPOINTS, dtype=np.float32)
    for row, count in enumerate(batch.real.sum(axis=1).tolist()):
        parts = linearise(batch.features(row), offsets[row, :count])
        inputs[row, :count], metric[row, :count, :count], load[row, :count] = parts[:3]
        levers[row, :count] = parts[3]
    return [tensor(each) for each in (inputs, metric, load, levers)]
