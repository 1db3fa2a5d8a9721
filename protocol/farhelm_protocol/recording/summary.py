"""A recording in a few figures, gathered as its entries go by."""

import math

from farhelm_protocol.messages.base import Record
from farhelm_protocol.messages.commands import EmergencyStop
from farhelm_protocol.messages.session import Lease
from farhelm_protocol.messages.telemetry import Mission, VehicleState
from farhelm_protocol.recording.entries import Commanded, Ending, Heading, Incident, Item

UNDER_WAY = "recording"
INTERRUPTED = "interrupted"
_MAX_OPERATORS = 16
_REACH_S = 0.3
"""A step counts for no more than the speed explains over its time and this much more."""
_GAP_S = 1.0
"""Across a longer gap, the speeds at its ends say nothing."""


class Summary(Heading):
    duration_s: float = 0.0
    distance_m: float = 0.0
    operators: list[str] = []
    """Those who had control, or sent an emergency stop."""
    modes: list[str] = []
    """Those that drove, in the order of their first use."""
    incidents: int = 0
    mission: str | None = None
    verdict: str | None = None
    """A simulator's: `arrived` or `contact`."""
    outcome: str = UNDER_WAY
    """Why the recording ended."""


class Summariser:
    READS: tuple[type[Record], ...] = (
        VehicleState,
        Lease,
        Mission,
        Incident,
        Ending,
        EmergencyStop,
    )
    """A stop is the one command that needs no lease, so its sender may be new."""

    def __init__(self, heading: Heading) -> None:
        self._heading = heading
        self._duration_s = self._distance_m = 0.0
        self._operators: dict[str, None] = {}
        self._modes: dict[str, None] = {}
        self._incidents = 0
        self._state: VehicleState | None = None
        self._mission: Mission | None = None
        self.outcome = UNDER_WAY

    def add(self, at_s: float, item: Item | None) -> None:
        self._duration_s = max(self._duration_s, at_s)
        if isinstance(item, Commanded) and type(item.command) is EmergencyStop:
            self._meet(item.operator)
        elif type(item) is VehicleState:
            self._move(item)
        elif type(item) is Lease:
            self._meet(item.holder)
        elif type(item) is Mission:
            self._mission = item
        elif type(item) is Incident:
            self._incidents += 1
        elif type(item) is Ending:
            self.outcome = item.outcome

    def summary(self) -> Summary:
        return Summary(
            **self._heading.model_dump(),
            duration_s=round(self._duration_s, 3),
            distance_m=round(self._distance_m, 2),
            operators=list(self._operators),
            modes=list(self._modes),
            incidents=self._incidents,
            mission=self._mission.title if self._mission else None,
            verdict=self._mission.outcome if self._mission else None,
            outcome=self.outcome,
        )

    def _meet(self, operator: str | None) -> None:
        if operator and len(self._operators) < _MAX_OPERATORS:
            self._operators[operator] = None

    def _move(self, state: VehicleState) -> None:
        before, self._state = self._state, state
        if state.driving_mode and state.phase == "engaged":
            self._modes[state.driving_mode] = None
        if before:
            # A standing vehicle's pose wanders, and a relocalised one jumps.
            step_m = math.hypot(state.pose.x - before.pose.x, state.pose.y - before.pose.y)
            speed = max(abs(state.speed_mps), abs(before.speed_mps))
            step_s = abs(state.stamp - before.stamp)
            self._distance_m += (
                step_m if step_s > _GAP_S else min(step_m, speed * (step_s + _REACH_S))
            )
