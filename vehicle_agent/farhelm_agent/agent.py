"""The agent's core: a pilot and its link to the tower. It does no I/O and reads no clock."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace

from farhelm_agent.black_box import BlackBox
from farhelm_agent.black_box_feed import BlackBoxFeed
from farhelm_agent.geography import tie_point
from farhelm_agent.help_line import HelpLine
from farhelm_agent.inbox import Inbox
from farhelm_agent.intents import IntentHandler
from farhelm_agent.options import OPTIONS
from farhelm_agent.pilot import Pilot
from farhelm_agent.settings import AgentSettings
from farhelm_agent.telemetry.reporter import Reporter
from farhelm_agent.vehicle import Vehicle
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import (
    Camera,
    Command,
    EmergencyStop,
    Intent,
    Lease,
    Message,
    Mission,
    ProtocolError,
    Refusal,
    ScenarioChoice,
    VehicleHello,
)
from farhelm_protocol.channel import Channel

_TIE_REACH_M = 3000.0
"""So far from where the hello ties the frame to the Earth, positions are centimetres off."""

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
        black_box: BlackBox | None = None,
    ) -> None:
        self.name, self._vehicle = name, vehicle
        lanes = getattr(vehicle, "lanes", ())
        self._lanes = LaneMap(lanes)
        self.sensors = {"grid", "lanes"} if lanes else {"grid"}
        """Those that have shown themselves so far."""
        self.pilot = Pilot(vehicle.profile, settings, self._lanes)
        self.help_line = HelpLine()
        self.intents = IntentHandler(
            self.pilot, self.help_line, {choice.id for choice in scenarios}
        )
        self.inbox = Inbox(self.intents.groundwork)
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
        self._greeted_with = self._known()
        self._channel: Channel | None = None
        self._reporter = Reporter(self.pilot, self._lanes)
        self._mission_sent: Mission | None = None
        self.black_box = black_box and BlackBoxFeed(black_box, self.hello)

    def control(self, now: float) -> None:
        readings = self._vehicle.sense(now)
        actuation = self.pilot.control(readings, now)
        self.help_line.listen(readings.help, self.pilot.supervisor.phase, now)
        if self.help_line.handed_back:
            actuation = replace(actuation, handed_back=True)
        self._vehicle.actuate(actuation, now)
        if readings.tracks is not None:
            self.sensors.add("tracks")
        if self.black_box:
            verdict = self.pilot.verdict
            self.black_box.tick(actuation, verdict.rule if verdict else None, self._channel, now)
            if self._channel is None:
                self._report(now)  # the work that a link would have cost

    @property
    def should_greet_again(self) -> bool:
        """The hello is out of date, and the vehicle stands, so a new socket would do no harm."""
        ego, tie = self.pilot.estimator.ego, self.hello.anchor
        if self._channel is None or ego is None or not ego.at_rest:
            return False
        if tie is not None and math.hypot(ego.x - tie.x, ego.y - tie.y) > _TIE_REACH_M:
            return True
        return self._greeted_with != self._known()

    def _known(self) -> tuple[frozenset[str], bool]:
        """The sensors, and whether the vehicle's place on Earth is known."""
        anchored = getattr(self._vehicle, "anchor", None) is not None
        return frozenset(self.sensors), anchored and self.pilot.estimator.ego is not None

    def connect(self, now: float) -> None:
        """A socket has opened. The tower may know nothing, so everything is sent afresh."""
        self._channel = Channel(now)
        anchor, ego = getattr(self._vehicle, "anchor", None), self.pilot.estimator.ego
        tie = tie_point(anchor, ego.x, ego.y) if anchor and ego else None
        news = {
            "epoch": self.pilot.supervisor.epoch,
            "sensors": sorted(self.sensors),
            "anchor": tie,
        }
        self.hello, self._greeted_with = self.hello.model_copy(update=news), self._known()
        self._send(self.hello, now)
        self.help_line.repeat()
        self._reporter, self._mission_sent = Reporter(self.pilot, self._lanes), None

    def disconnect(self) -> None:
        self._channel = None
        self.inbox.clear()  # as if the link had lost them

    def held_back_s(self, now: float) -> float:
        """How long telemetry has been waiting for room on the link. Without a link, for ever."""
        return self._channel.held_back_s(now) if self._channel else math.inf

    def receive(self, frame: bytes, now: float) -> None:
        """Raises BacklogError if the tower has stopped reading, or sends more than can wait."""
        if self._channel is None:
            return
        try:
            message = self._channel.receive(frame, now)
        except ProtocolError as error:
            self._channel.send(Refusal(reason=error.reason))
            return
        if message is None:
            return
        if self.black_box:
            self.black_box.received(message, now)
        for each in self.inbox.put(message):
            self._act_on(each, now)

    def _act_on(self, message: Message, now: float) -> None:
        match message:
            case Command() if message.vehicle != self.name and not isinstance(
                message, EmergencyStop
            ):
                _log.warning("Ignored a %s meant for %s", message.type, message.vehicle)
            case Intent():
                self._send(self.intents.answer(message, now), now)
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
        for message in self.inbox.ready():
            self._act_on(message, now)
        self._report(now)
        frames = self._channel.poll(now)
        if self.black_box:
            self.black_box.count_uplink(frames)
        return frames

    def _report(self, now: float) -> None:
        if self.mission is not None and self.mission is not self._mission_sent:
            self._mission_sent = self.mission
            self._send(self.mission, now)
        if call := self.help_line.news(now):
            self._send(call, now)
        for stream in self._reporter.due(now):
            self._send(stream, now)

    def _send(self, message: Message, now: float) -> None:
        if self.black_box:
            self.black_box.note(message, now)
        if self._channel:
            self._channel.send(message)
