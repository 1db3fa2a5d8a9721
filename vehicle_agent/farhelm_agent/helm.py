"""The modes, and which of them drives."""

from dataclasses import replace

from farhelm_agent.modes.mode import DrivingMode, Search, View
from farhelm_agent.modes.registry import MODES
from farhelm_agent.planning.cycle import PlanResult, Task
from farhelm_agent.reasons import RefusedError
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import Command, VehicleProfile
from farhelm_protocol.messages.base import Mode


class Helm:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        self.modes = {
            mode.name: mode(profile, settings, lanes)
            for mode in MODES
            if mode.name in settings.modes
        }
        self.selected: Mode | None = None
        self.driving: DrivingMode | None = None
        self._asked: list[tuple[Task, DrivingMode]] = []

    def check_offered(self, mode: Mode) -> None:
        """Raises RefusedError."""
        if mode not in self.modes:
            raise RefusedError("unsupported", f"This vehicle does not offer the {mode} mode.")

    def select(self, mode: Mode, view: View) -> None:
        self.selected = mode
        for each in self.modes.values():
            each.engaged(replace(view, selected=mode))

    def receive(self, command: Command, view: View) -> None:
        """Raises RefusedError."""
        mode = next(
            (each for each in self.modes.values() if isinstance(command, each.commands)), None
        )
        if mode is None:
            raise RefusedError("unsupported", f"This vehicle does not take {command.type}.")
        if self.selected not in (None, mode.name, *mode.also_offered_in):
            raise RefusedError("wrong_mode", f"That command belongs to the {mode.name} mode.")
        if mode.receive(command, view):
            if self.driving and self.driving is not mode:
                self.driving.cancel()
            self.driving, self.selected = mode, mode.name

    def cancel(self) -> None:
        self.driving = None
        for mode in self.modes.values():
            mode.cancel()

    def task(self, view: View) -> Task | None:
        task = self.driving.guide(view) if self.driving else None
        if self.driving and task:
            self._asked = [*self._asked[-1:], (task, self.driving)]
        return task

    def adopt(self, result: PlanResult) -> None:
        if self.driving and any(
            task is result.request.task and mode is self.driving for task, mode in self._asked
        ):
            self.driving.adopt(result)

    def search(self, view: View) -> Search | None:
        """The selected mode's comes first."""
        modes = sorted(self.modes.values(), key=lambda mode: mode.name != self.selected)
        return next(filter(None, (mode.search(view) for mode in modes)), None)
