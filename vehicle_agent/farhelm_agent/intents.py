"""Applies the operator's commands to the pilot: intents at most once, and with an answer."""

import contextlib
from collections.abc import Callable, Collection
from functools import partial

from farhelm_agent.help_line import HelpLine
from farhelm_agent.inbox import Groundwork
from farhelm_agent.modes.corridor import CorridorMode
from farhelm_agent.modes.mode import View
from farhelm_agent.options import OPTIONS
from farhelm_agent.pilot import Pilot
from farhelm_agent.reasons import RefusedError
from farhelm_protocol import (
    Cancel,
    Command,
    EmergencyStop,
    Engage,
    HandBack,
    Intent,
    IntentResult,
    LoadScenario,
    Message,
    Pose,
    Presence,
    SetCorridor,
    SetOption,
    SetSignals,
    SetSpeedLimit,
)

_REMEMBERED_ANSWERS = 512


class IntentHandler:
    def __init__(self, pilot: Pilot, help_line: HelpLine, scenarios: Collection[str]) -> None:
        self._pilot, self._help_line, self._scenarios = pilot, help_line, scenarios
        self._answers: dict[str, IntentResult] = {}
        self.requested_scenario: str | None = None
        self.requested_start: Pose | None = None
        self.touched_at: Callable[[str, Pose], str | None] | None = None
        """Set by a simulator that can move its start: what the body would touch in a scenario."""

    def groundwork(self, message: Message) -> Groundwork | None:
        mode = self._pilot.helm.modes.get("corridor")
        if isinstance(message, SetCorridor) and isinstance(mode, CorridorMode):
            return partial(mode.shape_ahead, message.corridor)
        return None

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

    def take(self, stream: Command, now: float) -> None:
        """A stream gets no answer: the next one is already on its way."""
        with contextlib.suppress(RefusedError):
            self._apply(stream, now)

    def _apply(self, command: Command, now: float) -> None:
        match command:
            case EmergencyStop():
                self._pilot.supervisor.emergency_stop(now)
            case LoadScenario():
                self._request(command.scenario, command.start)
            case Cancel():
                self._pilot.supervisor.check_epoch(command)
                self._pilot.helm.cancel()
            case _:
                self._pilot.supervisor.vouch(command, now)
                self._apply_fresh(command)

    def _request(self, scenario: str, start: Pose | None) -> None:
        if scenario not in self._scenarios:
            raise RefusedError("no_such_scenario", "This vehicle has no such scenario.")
        if start is not None:
            if self.touched_at is None:
                raise RefusedError("fixed_start", "This vehicle's start cannot be moved.")
            if touched := self.touched_at(scenario, start):
                raise RefusedError("start_blocked", f"There the vehicle would touch {touched}.")
        self.requested_scenario, self.requested_start = scenario, start

    def _apply_fresh(self, command: Command) -> None:
        pilot = self._pilot
        match command:
            case Presence():
                pass
            case Engage():
                pilot.helm.check_offered(command.mode)
                view = self._view()
                pilot.supervisor.engage(command)
                pilot.helm.select(command.mode, view)
            case HandBack():
                if not self._view().ego.at_rest:
                    raise RefusedError("still_moving", "Stop the vehicle before handing it back.")
                pilot.supervisor.hand_back(command)
                pilot.helm.cancel()
                pilot.indicator, pilot.hazards = "off", False
                self._help_line.hand_back()
            case SetSpeedLimit():
                self._set_speed_limit(command.speed_mps)
            case SetSignals():
                pilot.indicator, pilot.hazards = command.indicator, command.hazards
            case SetOption():
                if not any(
                    command.option == each.id and command.choice in each.choices for each in OPTIONS
                ):
                    raise RefusedError(
                        "no_such_option", f"There is no {command.option} called {command.choice}."
                    )
                pilot.options[command.option] = command.choice
            case _:
                pilot.helm.receive(command, self._view())

    def _set_speed_limit(self, speed: float) -> None:
        """Direct driving has a limit of its own; the other modes share one."""
        pilot, top = self._pilot, self._pilot.profile.max_speed_mps
        if speed > top * 1.001:
            raise RefusedError("too_fast", f"The vehicle's limit is {top * 3.6:.0f} km/h.")
        for mode in pilot.speed_limits:
            if (mode == "direct") == (pilot.helm.selected == "direct"):
                pilot.speed_limits[mode] = min(speed, top)

    def _view(self) -> View:
        if (view := self._pilot.view()) is None:
            raise RefusedError("not_ready", "The vehicle has no pose or no grid yet.")
        return view
