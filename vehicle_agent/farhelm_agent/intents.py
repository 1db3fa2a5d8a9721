"""Applies the operator's intents to the pilot, each at most once."""

from collections.abc import Collection

from farhelm_agent.pilot import Pilot
from farhelm_agent.reasons import RefusedError
from farhelm_protocol import (
    Cancel,
    EmergencyStop,
    Engage,
    Intent,
    IntentResult,
    LoadScenario,
    SetCorridor,
    SetSpeedLimit,
)
from farhelm_protocol.messages.base import Mode

MODES: tuple[Mode, ...] = ("corridor",)
_REMEMBERED_ANSWERS = 512


class IntentHandler:
    def __init__(self, pilot: Pilot, scenarios: Collection[str]) -> None:
        self._pilot, self._scenarios = pilot, scenarios
        self._answers: dict[str, IntentResult] = {}
        self.requested_scenario: str | None = None

    def answer(self, intent: Intent, now: float) -> IntentResult:
        if intent.id not in self._answers:
            try:
                self._apply(intent, now)
                self._answers[intent.id] = IntentResult(id=intent.id)
            except RefusedError as error:
                self._answers[intent.id] = IntentResult(id=intent.id, refusal=error.reason)
            if len(self._answers) > _REMEMBERED_ANSWERS:
                del self._answers[next(iter(self._answers))]
        return self._answers[intent.id]

    def _apply(self, intent: Intent, now: float) -> None:
        pilot, supervisor = self._pilot, self._pilot.supervisor
        match intent:
            case EmergencyStop():
                supervisor.emergency_stop(now)
            case LoadScenario():
                if intent.scenario not in self._scenarios:
                    raise RefusedError("no_such_scenario", "This vehicle has no such scenario.")
                self.requested_scenario = intent.scenario
            case Cancel():
                supervisor.check_epoch(intent)
                pilot.corridor.cancel()
            case Engage():
                supervisor.vouch(intent, now)
                if intent.mode not in MODES:
                    raise RefusedError("no_such_mode", f"This vehicle has no {intent.mode} mode.")
                supervisor.engage(intent)
            case SetCorridor():
                supervisor.vouch(intent, now)
                pilot.set_corridor(intent.corridor)
            case SetSpeedLimit():
                supervisor.vouch(intent, now)
                top = pilot.profile.max_speed_mps
                if intent.speed_mps > top * 1.001:
                    raise RefusedError("too_fast", f"The vehicle's limit is {top * 3.6:.0f} km/h.")
                pilot.speed_limit = min(intent.speed_mps, top)
            case _:
                raise RefusedError("unsupported", f"This vehicle does not take {intent.type}.")
