import pytest
from tests.conformance.rig import STEP_S, examine, titles
from tests.driving.streets import YARD, scenario_of

from farhelm_agent.agent import Agent
from farhelm_agent.settings import PLANNING_PERIOD_S, AgentSettings
from farhelm_sim.simulation import Simulation


class OwnVehicle:
    def __init__(self, mode):
        self.world = Simulation(scenario_of(YARD))
        self.agent = agent = Agent("car", "boot", self.world, AgentSettings())
        if mode:
            agent.hello = agent.hello.model_copy(update={"modes": [mode]})
        self.connect, self.receive, self.poll = agent.connect, agent.receive, agent.poll

    def step(self, now, connected):
        if not connected:
            self.agent.disconnect()
        self.world.advance(now)
        self.agent.control(now)
        pilot = self.agent.pilot
        due = round(now / STEP_S) % round(PLANNING_PERIOD_S / STEP_S) == 0
        if due and (request := pilot.plan_request()):
            pilot.adopt(pilot.plan(request))


@pytest.mark.parametrize(("only_mode", "skipped"), [(None, 0), ("corridor", 3)])
def test_our_agent_passes(only_mode, skipped):
    vehicle = OwnVehicle(only_mode)
    examination = examine(vehicle)
    assert titles(examination, "fail", "warn") == {}
    assert len(titles(examination, "skip")) == skipped
    assert 3 < vehicle.world.state.x < 25
    assert abs(vehicle.world.state.y) < 1
