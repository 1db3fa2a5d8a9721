"""The three networks of the thesis (7.3.4): from the occupancy feature matrix to the deviation."""

from collections.abc import Callable

import numpy as np
import torch
from torch import nn

from farhelm_agent.compiled import Array, Cells
from farhelm_agent.geometry.path import HEADING, points_of
from farhelm_agent.planning.learned.features import WAYPOINTS
from farhelm_agent.planning.learned.optimiser import from_coarse
from farhelm_agent.planning.path_task import PathTask
from farhelm_sim.training.examples import Examples
from farhelm_sim.training.fitting import tensor
from farhelm_sim.training.occupancy import CELLS_ACROSS, CELLS_ALONG, occupancy_matrix, waypoints_of

_CELLS = CELLS_ALONG * CELLS_ACROSS
_FULL_DEVIATION_M = 6.0
"""What an output of 1 stands for."""


class ThesisNetwork:
    """Its deviations lie ahead of and beside each waypoint, as its cells do."""

    def __init__(self, first: nn.Module, second: nn.Module) -> None:
        self._first, self._second = first, second
        self.parameters = [*first.parameters(), *second.parameters()]

    @property
    def size(self) -> int:
        """As the thesis counts. PyTorch's LSTM has a second bias, which only adds to the first."""
        named = [*self._first.named_parameters(), *self._second.named_parameters()]
        return sum(each.numel() for name, each in named if not name.startswith("bias_hh"))

    def deviations(self, matrices: Cells) -> torch.Tensor:
        hidden = self._first(tensor(matrices))
        hidden = hidden[0] if isinstance(self._first, nn.LSTM) else hidden.tanh()
        output = self._second(hidden)
        output = output[0][:, -1] if isinstance(self._second, nn.LSTM) else output.tanh()
        deviations: torch.Tensor = _FULL_DEVIATION_M * output.reshape(-1, WAYPOINTS, 2)
        return deviations

    def loss(self, batch: Examples) -> torch.Tensor:
        return (self.deviations(batch.matrices()) - tensor(batch.deviation)).abs().mean()

    def errors(self, examples: Examples) -> Array:
        """Each example's displacement error."""
        with torch.no_grad():
            misses = self.deviations(examples.matrices()).numpy() - examples.deviation
        return np.asarray(np.linalg.norm(misses, axis=-1).mean(axis=1, where=examples.real))

    def propose(self, task: PathTask) -> Array:
        initial = waypoints_of(task, task.seed)
        with torch.inference_mode():
            deviations = self.deviations(occupancy_matrix(task, initial)[None])[0].numpy()
        moved = (
            task.scale * (deviations[: len(initial)] @ (1, 1j)) * np.exp(1j * initial[:, HEADING])
        )
        return from_coarse(task, points_of(initial) + np.column_stack([moved.real, moved.imag]))


def _lstm(inputs: int, units: int) -> nn.LSTM:
    return nn.LSTM(inputs, units, batch_first=True)


THESIS_NETWORKS: dict[str, Callable[[int], ThesisNetwork]] = {
    "distributed dense": lambda units: ThesisNetwork(nn.Linear(_CELLS, units), nn.Linear(units, 2)),
    "LSTM": lambda units: ThesisNetwork(_lstm(_CELLS, units), _lstm(units, 2 * WAYPOINTS)),
    "LSTM with distributed dense": lambda units: ThesisNetwork(
        _lstm(_CELLS, units), nn.Linear(units, 2)
    ),
}
"""Each from the number of units in its hidden layer."""
