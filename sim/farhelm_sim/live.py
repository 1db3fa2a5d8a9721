"""A simulated vehicle with its agent, in real time and on a real socket."""

import asyncio
import math
import secrets
import time
from dataclasses import replace
from functools import cache

from farhelm_agent.agent import Agent
from farhelm_agent.black_box import BlackBox
from farhelm_agent.runtime import Pace, Runtime
from farhelm_agent.settings import AgentSettings
from farhelm_agent.tower_access import TowerAccess
from farhelm_agent.vehicle import Readings
from farhelm_agent.video.sender import VideoSender
from farhelm_protocol import Mission, Points, Pose, ScenarioChoice
from farhelm_sim.cameras.rig import Moment, SimulatedCameras
from farhelm_sim.scenario import Scenario, builtin_scenarios, load_scenario
from farhelm_sim.simulation import Simulation
from farhelm_sim.troubles import Troubles, call_of

_LONGEST_STEP_S = 0.1
_MAX_ROUTE_POINTS = 2000
RESPITE_S = 8.0
"""From a hand-back to the next problem."""


class _WorldClock:
    """Follows the wall clock, but stands still while the host does, as the agent must."""

    def __init__(self) -> None:
        self._now, self._read_at = 0.0, time.monotonic()

    def __call__(self) -> float:
        read_at = time.monotonic()
        self._now += min(read_at - self._read_at, _LONGEST_STEP_S)
        self._read_at = read_at
        return self._now


class LiveWorld(Simulation):
    """Advances whenever the agent senses it, has cameras, and calls for help."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        # People get all the time they need.
        super().__init__(replace(scenario, time_limit_s=math.inf), seed)
        self._moment = Moment.of(self)
        self.cameras = SimulatedCameras(scenario, lambda: self._moment)
        self._call = call_of(scenario)

    def sense(self, now: float) -> Readings:
        self.advance(now)
        self._moment = Moment.of(self)
        return replace(super().sense(now), help=self._call)


def mission_of(scenario: Scenario) -> Mission:
    stride = math.ceil(len(scenario.route) / _MAX_ROUTE_POINTS)
    route = Points.pack(scenario.route[::-stride][::-1])
    return Mission(title=scenario.title, problem=scenario.problem, route=route)


async def simulate(
    name: str,
    first: Scenario,
    tower: TowerAccess | str,
    settings: AgentSettings,
    seed: int = 0,
    *,
    troubles: Troubles | None = None,
    black_box: BlackBox | None = None,
) -> None:
    """Until cancelled, restarting in whichever scenario an operator asks for.

    A little after a hand-back it has the next of `troubles`, or without those the same one again.
    """
    builtins = [choice for choice in builtin_scenarios() if choice.id != first.id]
    choices = [ScenarioChoice(id=first.id, title=first.title), *builtins]

    @cache
    def named(key: str) -> Scenario:
        return first if key == first.id else load_scenario(key)

    def touched_at(key: str, start: Pose) -> str | None:
        return named(key).touched_at((start.x, start.y, start.yaw))

    scenario, place = first, troubles.next_place() if troubles else None
    while True:
        # Other vehicles may be driving on this thread, so slow work is kept off it.
        placed = replace(scenario, anchor=scenario.anchor or place)
        world = await asyncio.to_thread(LiveWorld, placed, seed)
        boot, cameras = secrets.token_hex(8), world.cameras.cameras
        agent = Agent(name, boot, world, settings, scenario.id, choices, cameras, black_box)
        runtime = Runtime(agent, tower, _WorldClock(), VideoSender(agent, world.cameras))
        agent.mission = mission_of(scenario)
        agent.intents.touched_at = touched_at
        async with asyncio.TaskGroup() as tasks:
            running = tasks.create_task(runtime.run())
            wanted = await _report_until_restart(agent, world, agent.mission)
            running.cancel()
        if wanted is None and troubles:
            wanted, place = troubles.next_problem(), troubles.next_place()
        scenario = await asyncio.to_thread(named, wanted or scenario.id)
        if start := agent.intents.requested_start:
            scenario = scenario.started_at((start.x, start.y, start.yaw))


async def _report_until_restart(agent: Agent, world: Simulation, mission: Mission) -> str | None:
    """The scenario that an operator asks for, or None once a hand-back's respite is over."""
    pace, assisted_at = Pace(0.1), 0.0
    while agent.intents.requested_scenario is None:
        if not world.actuation.handed_back:
            assisted_at = world.time
        elif world.time - assisted_at > RESPITE_S:
            return None
        referee = world.referee
        outcome = "contact" if referee.contacts else "arrived" if referee.arrived else None
        if outcome != mission.outcome:
            agent.mission = mission = mission.model_copy(update={"outcome": outcome})
        await pace.wait()
    # Let the answer cross the link before the socket closes.
    await asyncio.sleep(0.1)
    return agent.intents.requested_scenario
