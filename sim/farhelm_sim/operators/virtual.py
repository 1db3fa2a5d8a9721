"""The scripted operator of the virtual mode."""

from farhelm_agent.compiled import Array
from farhelm_protocol import VehicleProfile
from farhelm_sim.operators.console import Console


class VirtualOperator:
    def __init__(self, route: Array, profile: VehicleProfile, seed: int) -> None:
        self._route = route

    def act(self, console: Console, now: float) -> None:
        raise NotImplementedError
