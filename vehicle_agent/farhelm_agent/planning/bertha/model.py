"""The vehicle as the Bertha planner sees it: its circles, its limits, and its units."""

import math
from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.planning.bertha.settings import BerthaSettings
from farhelm_agent.settings import AgentSettings
from farhelm_protocol import VehicleProfile


@dataclass(frozen=True)
class Model:
    profile: VehicleProfile
    shared: AgentSettings
    own: BerthaSettings
    reverse: bool
    body: Body
    scale: float
    """Lengths in the settings are multiplied by this."""
    tempo: float
    """Likewise times: a small vehicle is a quick one."""
    radius: float
    levers: Array
    """How far each circle lies ahead of the axle."""
    shares: Array
    """How far through its interval each circle is placed."""

    @classmethod
    def of(
        cls, profile: VehicleProfile, shared: AgentSettings, own: BerthaSettings, reverse: bool
    ) -> "Model":
        body, scale = Body.of(profile, reverse), scale_of(profile)
        tempo = max(math.sqrt(scale), shared.trajectory.step_s / own.step_s)
        centres, radius = body.cover()
        # The ends swing out between support points, so they are also placed half way.
        levers = np.append(centres, centres[[0, -1]])
        shares = np.append(np.ones(len(centres)), (0.5, 0.5))
        return cls(profile, shared, own, reverse, body, scale, tempo, radius, levers, shares)

    @property
    def step_s(self) -> float:
        return self.own.step_s * self.tempo

    @property
    def nominal_speed(self) -> float:
        return self.own.nominal_speed_mps * self.scale / self.tempo

    @property
    def grip(self) -> float:
        return self.own.grip_share * self.profile.max_decel_mps2

    @property
    def horizon(self) -> float:
        """How far along the corridor the standing world is known."""
        return self.shared.path.horizon_m * self.scale

    @property
    def comfort(self) -> float:
        return self.own.comfort_m * self.scale

    def padding(self, resolution: float) -> float:
        """From the centre of an occupied cell to the edge of its hull."""
        return self.own.margin_m * self.scale + resolution / math.sqrt(2)
