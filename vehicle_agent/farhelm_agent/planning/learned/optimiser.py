"""The network as the path planner uses it."""

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.planning.learned.features import features_of, moved_waypoints
from farhelm_agent.planning.learned.network import predict_offsets
from farhelm_agent.planning.learned.weights import Weights
from farhelm_agent.planning.path_task import PathTask
from farhelm_protocol import Reason, VehicleProfile


class LearnedOptimiser:
    def __init__(self, weights: Weights) -> None:
        self._weights = weights

    def objection(self, profile: VehicleProfile, resolution: float) -> Reason | None:
        """Why these weights should not plan for a vehicle and its grid."""
        if (misfit := self._weights.coverage.misfit(profile, resolution)) is None:
            return None
        text = f"The learned planner was not trained for {misfit}, so CHOMP plans instead"
        return Reason(code="not_trained_for", text=text)

    def propose(self, task: PathTask) -> Array:
        """Waypoints like CHOMP's. They are not checked yet."""
        features = features_of(task)
        offsets = predict_offsets(features, self._weights.layers)
        return from_coarse(task, moved_waypoints(task, features, offsets))


def from_coarse(task: PathTask, waypoints: Array) -> Array:
    """The first of the network's waypoints is the last fixed one, and stays where it is."""
    return task.chomp.complete(np.concatenate([task.seed[: task.fixed], waypoints[1:]]))
