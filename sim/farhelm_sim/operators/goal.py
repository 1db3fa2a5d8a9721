"""The scripted operator of the goal mode."""

from farhelm_agent.compiled import Array
from farhelm_protocol import VehicleProfile
from farhelm_sim.operators.console import Console


class GoalOperator:
    def __init__(
        self, route: Array, profile: VehicleProfile, seed: int, goal_yaw: float | None = None
    ) -> None:
        self._route = route

    def act(self, console: Console, now: float) -> None:
        raise NotImplementedError
