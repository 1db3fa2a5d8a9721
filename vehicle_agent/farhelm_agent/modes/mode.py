"""What a mode is to the pilot.

All modes live side by side. The one that the operator has selected gets commands; the one that
last had a movement approved drives. So after a change of mode the vehicle carries on with what was
approved, until the new mode has something to replace it with.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

import shapely

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.cycle import PlanResult, Task
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.safety.gate import Request, Stop
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_protocol import Command, Reason, Stream, VehicleProfile
from farhelm_protocol.messages.base import Mode

Search = Callable[[], Callable[[], None]]
"""Slow work on a thread of its own. What it returns is then called on the control thread."""


@dataclass(frozen=True)
class View:
    """A snapshot of what the pilot knows. The time is `ego.stamp`."""

    ego: Ego
    grid: Raster
    sightings: tuple[Sighting, ...]
    result: PlanResult | None
    """The newest plan, whichever mode it was made for."""
    trajectory: Trajectory | None
    stopping_footprints: Array
    """The corners of the body at poses along the gate's stopping path, the present one first."""
    selected: Mode | None
    driving: Mode | None
    engaged: bool
    gated: bool
    """The safety gate is overriding the controller."""
    speed_limits: Mapping[Mode, float]
    loop_age: float | None


class DrivingMode:
    """Every method runs on the control thread, and must be quick."""

    name: ClassVar[Mode]
    commands: ClassVar[tuple[type[Command], ...]] = ()
    also_offered_in: ClassVar[tuple[Mode, ...]] = ()
    """Other modes in which its commands are taken. Taking over then selects it."""
    idle_reason: ClassVar[Reason] = reasons.NOTHING_APPROVED

    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        self.profile, self.settings, self.lanes = profile, settings, lanes

    @staticmethod
    def warm_up() -> None:
        """Compile the kernels that only this mode uses."""

    def receive(self, command: Command, view: View) -> bool:
        """Act on a fresh command, and say whether this mode now drives. Raises RefusedError."""
        raise NotImplementedError

    def engaged(self, view: View) -> None:
        """The operator has engaged `view.selected`, this mode or another."""

    def cancel(self) -> None:
        """Forget what was approved: the operator cancelled, or another mode took over."""

    def search(self, view: View) -> Search | None:
        """Asked each planning period, in any mode, unless a search is still running."""
        return None

    def streams(self, view: View) -> list[Stream]:
        """Asked with each state. A message is sent unless it is the very one returned before."""
        return []

    def sounds_horn(self, now: float) -> bool:
        return False

    # The rest is asked only of the mode that drives.

    @property
    def region(self) -> shapely.Geometry | None:
        """Where the gate keeps the body."""
        return None

    def guide(self, view: View) -> Task | None:
        """What to plan this period. None brings the vehicle to a comfortable stop."""
        return None

    def adopt(self, result: PlanResult) -> None:
        """A plan has come for a task that this mode gave."""

    def stop_order(self, now: float) -> Stop | None:
        return None

    def amend(self, request: Request, ego: Ego) -> Request:
        """The last word on the tracker's request before the gate."""
        return request
