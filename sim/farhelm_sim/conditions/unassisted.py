"""Direct driving with nothing between the stick and an obstacle, to compare the modes with.

It lives in the simulator so that no setting can switch a real vehicle's protection off.
"""

from dataclasses import replace

import numpy as np

from farhelm_agent.geometry.body import Body
from farhelm_agent.geometry.path import Path
from farhelm_agent.modes.direct import DirectMode
from farhelm_agent.modes.mode import View
from farhelm_agent.pilot import Pilot
from farhelm_agent.planning.cycle import Guidance, PlanRequest, PlanResult, Task
from farhelm_agent.safety.gate import Gate, Surroundings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import FREE


class _OpenGate(Gate):
    def _broken_rule(self, path: Path, body: Body, ego: Ego, around: Surroundings) -> None:
        return None


class _BlindCruise(DirectMode):
    def guide(self, view: View) -> Task | None:
        cruise = super().guide(view)
        if cruise is None or isinstance(cruise, Guidance):
            return cruise

        def on_empty_ground(request: PlanRequest, predictions: list[Prediction]) -> PlanResult:
            empty = request.grid._replace(cells=np.full_like(request.grid.cells, FREE))
            # The driver is still shown the road users.
            result = cruise(replace(request, grid=empty), [])
            return replace(result, request=request, predictions=predictions)

        return on_empty_ground


def remove_assistance(pilot: Pilot) -> None:
    """The rules for a slow or silent link stay."""
    pilot.gate = _OpenGate(pilot.profile, pilot.settings.safety)
    lanes = pilot.helm.modes["direct"].lanes
    pilot.helm.modes["direct"] = _BlindCruise(pilot.profile, pilot.settings, lanes)
