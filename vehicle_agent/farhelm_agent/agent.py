"""The agent's core: a pilot and its link to the tower. It does no I/O and reads no clock."""

import logging
import math
from collections.abc import Sequence

from farhelm_agent.intents import IntentHandler
from farhelm_agent.options import OPTIONS
from farhelm_agent.pilot import Pilot
from farhelm_agent.settings import AgentSettings
from farhelm_agent.telemetry.reporter import Reporter
from farhelm_agent.vehicle import Vehicle
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import (
    Camera,
    Channel,
    Command,
    EmergencyStop,
    Intent,
    Lease,
    Mission,
    ProtocolError,
    Refusal,
    ScenarioChoice,
    VehicleHello,
)

_log = logging.getLogger(__name__)


class Agent:
    def __init__(
        self,
        name: str,
        boot: str,
        vehicle: Vehicle,
        settings: AgentSettings,
        scenario: str | None = None,
        scenarios: Sequence[ScenarioChoice] = (),
        cameras: Sequence[Camera] = (),
    ) -> None:
        self.name, self._vehicle = name, vehicle
        self._lanes = LaneMap(vehicle.lanes)
        self.pilot = Pilot(vehicle.profile, settings, self._lanes)
        self.intents = IntentHandler(self.pilot, {choice.id for choice in scenarios})
        self.mission: Mission | None = None
        self.hello = VehicleHello(
            vehicle=name,
            boot=boot,
            profile=vehicle.profile,
            modes=list(self.pilot.helm.modes),
            options=OPTIONS,
            cameras=list(cameras),
            scenario=scenario,
            scenarios=list(scenarios),
        )
        self._channel: Channel | None = None
        self._reporter = Reporter(self.pilot, self._lanes)
        self._mission_sent: Mission | None = None

    def control(self, now: float) -> None:
        self._vehicle.actuate(self.pilot.control(self._vehicle.sense(now), now), now)

    def connect(self, now: float) -> None:
        """A socket has opened. The tower may know nothing, so everything is sent afresh."""
        self._channel = Channel(now)
        self._channel.send(self.hello.model_copy(update={"epoch": self.pilot.supervisor.epoch}))
        self._reporter, self._mission_sent = Reporter(self.pilot, self._lanes), None

    def disconnect(self) -> None:
        self._channel = None

    def held_back_s(self, now: float) -> float:
        """How long telemetry has been waiting for room on the link. Without a link, for ever."""
        return self._channel.held_back_s(now) if self._channel else math.inf

    def receive(self, frame: bytes, now: float) -> None:
        """Raises BacklogError if the tower has stopped reading."""
        if self._channel is None:
            return
        try:
            message = self._channel.receive(frame, now)
        except ProtocolError as error:
            self._channel.send(Refusal(reason=error.reason))
            return
        match message:
            case Command() if message.vehicle != self.name and not isinstance(
                message, EmergencyStop
            ):
                _log.warning("Ignored a %s meant for %s", message.type, message.vehicle)
            case Intent():
                self._channel.send(self.intents.answer(message, now))
            case Command():
                self.intents.take(message, now)
            case Lease():
                self.pilot.supervisor.lease(message.epoch, now)
            case Refusal():
                _log.warning("The tower refused a message: %s", message.reason.text)

    def poll(self, now: float) -> list[bytes]:
        """The frames to write now."""
        if self._channel is None:
            return []
        if self.mission is not None and self.mission is not self._mission_sent:
            self._mission_sent = self.mission
            self._channel.send(self.mission)
        for stream in self._reporter.due(now):
            self._channel.send(stream)
        return self._channel.poll(now)
