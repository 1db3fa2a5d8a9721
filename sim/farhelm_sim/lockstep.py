"""The agent, the tower and an operator's console in simulated time, through the real codec."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from farhelm_agent.agent import Agent
from farhelm_agent.planning.cycle import PlanResult
from farhelm_agent.settings import CONTROL_PERIOD_S, PLANNING_PERIOD_S, AgentSettings
from farhelm_protocol import LinkShape
from farhelm_protocol.traces import LinkTrace
from farhelm_server.core.tower import Role, Tower
from farhelm_server.settings import TowerSettings
from farhelm_server.witness import Witness
from farhelm_sim.operators.console import Console
from farhelm_sim.plant import TrueState
from farhelm_sim.simulation import Simulation

VEHICLE = "vehicle"
_TICKS_PER_PLAN = round(PLANNING_PERIOD_S / CONTROL_PERIOD_S)


class Operator(Protocol):
    def act(self, console: Console, now: float) -> None: ...


class Peer(Protocol):
    """The far end of one of the tower's sockets."""

    def poll(self, now: float) -> list[bytes]: ...

    def receive(self, frame: bytes, now: float) -> None: ...


@dataclass
class Log:
    times: list[float] = field(default_factory=list)
    states: list[TrueState] = field(default_factory=list)
    uplink_bytes: int = 0


class Lockstep:
    def __init__(
        self,
        world: Simulation,
        operator: Operator | None = None,
        link: LinkShape | None = None,
        settings: AgentSettings | None = None,
        seed: int = 0,
        traces: Sequence[LinkTrace] = (),
        witnesses: Sequence[Witness] = (),
    ) -> None:
        self.world, self.operator = world, operator
        self.link = link or LinkShape()
        self.agent = Agent(VEHICLE, "lockstep", world, settings or AgentSettings())
        tower_settings = TowerSettings(shaping=True, link=self.link, traces=tuple(traces))
        self.tower = Tower(tower_settings, seed, witnesses=witnesses)
        self.console = Console(VEHICLE, 0.0)
        self.log = Log()
        self.planning = True
        """False plays a planner that has died."""
        self._tick = 0
        self._plan_under_way: PlanResult | None = None
        self._search_under_way: Callable[[], None] | None = None
        self._vehicle_socket = self.tower.open("vehicle", 0.0)
        self._peers: dict[int, Peer] = {}
        self.plug_in("operator", self.console)
        self.agent.connect(0.0)

    @property
    def now(self) -> float:
        return self._tick * CONTROL_PERIOD_S

    def plug_in(self, role: Role, peer: Peer) -> None:
        self._peers[self.tower.open(role, self.now)] = peer

    def cut_link(self, cut: bool = True) -> None:
        self.tower.shape(VEHICLE, self.link.model_copy(update={"cut": cut}))

    def run(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Returns whether `until` came true in time."""
        for _ in range(round(seconds / CONTROL_PERIOD_S)):
            self.step()
            if until():
                return True
        return False

    def step(self) -> None:
        now, pilot = self.now, self.agent.pilot
        self.world.advance(now)
        self.log.times.append(now)
        self.log.states.append(self.world.state)
        planning = self.planning and self._tick % _TICKS_PER_PLAN == 0
        # A plan is delivered one period after it was asked for, as it is in real time at worst.
        if planning and self._plan_under_way is not None:
            pilot.adopt(self._plan_under_way)
        if planning and self._search_under_way is not None:
            self._search_under_way()
        self.agent.control(now)
        if planning:
            search = pilot.search()
            self._search_under_way = search() if search else None
        if planning and (request := pilot.plan_request()):
            self._plan_under_way = pilot.plan(request)
        self._exchange(now)
        self._tick += 1

    def _exchange(self, now: float) -> None:
        for frame in self.agent.poll(now):
            self.log.uplink_bytes += len(frame)
            self.tower.receive(self._vehicle_socket, frame, now)
        if self.operator is not None:
            self.operator.act(self.console, now)
        for socket, peer in self._peers.items():
            for frame in peer.poll(now):
                self.tower.receive(socket, frame, now)
        for socket, outgoing in self.tower.poll(now):
            if not isinstance(outgoing, bytes):
                self.tower.closed(socket, now)
                if socket == self._vehicle_socket:
                    self.agent.disconnect()
            elif socket == self._vehicle_socket:
                self.agent.receive(outgoing, now)
            else:
                self._peers[socket].receive(outgoing, now)
