"""Finds the stops and interventions in what is recorded."""

import math
from collections import deque

from farhelm_protocol.messages.commands import EmergencyStop, LoadScenario
from farhelm_protocol.messages.direct import DirectState
from farhelm_protocol.messages.session import Lease, VehicleSummary
from farhelm_protocol.messages.telemetry import IntentResult, Mission, VehicleState
from farhelm_protocol.recording.entries import Actuated, Commanded, Incident, Item

STANDING_MPS = 0.05
QUIET_S = 3.0
"""What comes back sooner than this is the same incident."""
_FAULTS = frozenset(
    {
        "pose_stale",
        "grid_stale",
        "tracks_stale",
        "planner_late",
        "planner_failed",
        "no_commands",
        "vehicle_fault",
    }
)


class IncidentFinder:
    def __init__(self) -> None:
        self._state: VehicleState | None = None
        self._holder: str | None = None
        self._stop_ids: deque[str] = deque(maxlen=32)
        self._stop_awaited = False
        self._restart: str | None = None
        """The intent that restarts a simulated vehicle, which then hangs up."""
        self._lasting: dict[str, str] = {}
        """The kind of incident that each sort of message showed last."""
        self._ended_at: dict[str, float] = {}

    def find(self, item: Item, now: float) -> list[Incident]:
        found: list[Incident | None] = []
        if isinstance(item, Commanded):
            found = [self._stop_sent(item)]
            if type(item.command) is LoadScenario and not item.tower_refusal:
                self._restart = item.command.id
        elif type(item) is IntentResult and item.id == self._restart and item.refusal:
            self._restart = None
        elif type(item) is VehicleState:
            found = [self._latched(item), self._fault(item, now), self._gated(item, now)]
            self._state = item
        elif type(item) is Actuated:
            gate = item.gate.text if item.gate else None
            found = [self._begun("tick", "safety_gate", gate, now)]
        elif type(item) is DirectState:
            found = [self._held_back(item, now)]
        elif type(item) is Mission:
            contact = "The vehicle touched something" if item.outcome == "contact" else None
            found = [self._begun("mission", "contact", contact, now)]
        elif type(item) is VehicleSummary:
            needed = (self._holder and not self._restart) or "link" in self._lasting
            lost = needed and not item.online
            found = [self._begun("link", "link_lost", "The link was lost" if lost else None, now)]
        elif type(item) is Lease:
            before, self._holder = self._holder, item.holder
            if before and item.holder and before != item.holder:
                text = f"Control passed from {before} to {item.holder}"
                found = [Incident(kind="control_changed", text=text)]
        return [each for each in found if each]

    def _stop_sent(self, sent: Commanded) -> Incident | None:
        """Marked when it is sent, as it may never arrive."""
        stop = sent.command
        if type(stop) is not EmergencyStop or sent.tower_refusal or stop.id in self._stop_ids:
            return None
        self._stop_ids.append(stop.id)
        self._stop_awaited = self._state is None or self._state.phase != "emergency_stop"
        by = f" by {sent.operator}" if sent.operator else ""
        return Incident(kind="emergency_stop", text=f"Emergency stop{by}")

    def _latched(self, state: VehicleState) -> Incident | None:
        if self._state is None or state.phase == self._state.phase:
            return None
        if state.phase == "emergency_stop":
            marked, self._stop_awaited = self._stop_awaited, False
            return None if marked else Incident(kind=state.phase, text="Emergency stop")
        if state.phase != "minimal_risk_stop":
            return None
        reason = state.reason
        if reason and reason.code == "control_changed" and abs(state.speed_mps) < STANDING_MPS:
            return None  # letting go of a standing vehicle is how a drive should end
        return Incident(kind=state.phase, text=reason.text if reason else "Minimal-risk stop")

    def _fault(self, state: VehicleState, now: float) -> Incident | None:
        reason = state.reason
        driven = state.phase == "engaged" and state.driving_mode is not None
        text = reason.text if reason and driven and reason.code in _FAULTS else None
        return self._begun("fault", "fault_stop", text, now)

    def _gated(self, state: VehicleState, now: float) -> Incident | None:
        text = state.gate_rule and (state.reason.text if state.reason else state.gate_rule)
        return self._begun("gate", "safety_gate", text, now)

    def _held_back(self, direct: DirectState, now: float) -> Incident | None:
        state = self._state
        text = None
        if direct.intervening and state and state.reason and not state.gate_rule:
            text = f"The cruise control stepped in. {state.reason.text}"[:400]
        return self._begun("direct", "cruise_control", text, now)

    def _begun(self, witness: str, kind: str, text: str | None, now: float) -> Incident | None:
        """The incident, if `text` is the start of something that lasts."""
        if text is None:
            if self._lasting.pop(witness, None):
                self._ended_at[kind] = now
            return None
        known = kind in self._lasting.values()
        self._lasting[witness] = kind
        if known or now - self._ended_at.get(kind, -math.inf) < QUIET_S:
            return None
        return Incident(kind=kind, text=text)
