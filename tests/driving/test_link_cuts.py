from typing import get_args

import numpy as np
import pytest
from tests.driving.streets import column

from farhelm_protocol import LinkShape
from farhelm_protocol.messages.base import Mode
from farhelm_sim.drive import scripted_operator
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.scenario import load_scenario
from farhelm_sim.simulation import Simulation

MODES = get_args(Mode)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("mode", MODES)
def test_a_cut_at_any_moment_ends_in_a_stop_that_holds_until_engaged_again(mode, seed):
    scenario = load_scenario("building-site")
    operator = scripted_operator(mode, scenario, seed)
    run = Lockstep(Simulation(scenario, seed), operator, LinkShape(rtt_ms=300), seed=seed)
    assert run.run(15, lambda: run.world.state.speed > 1)
    run.run(np.random.default_rng([seed, MODES.index(mode)]).uniform(0, 7))
    run.cut_link()
    supervisor, patience = run.agent.pilot.supervisor, 1.0 if mode == "direct" else 3.0
    assert not run.run(patience - 0.15, lambda: supervisor.phase != "engaged")
    assert run.run(0.2, lambda: supervisor.phase == "minimal_risk_stop")
    assert run.run(3.6, lambda: run.world.state.speed == 0)

    run.operator = None
    run.cut_link(False)
    run.run(2)
    assert not column(run, "speed")[-100:].any()
    assert run.world.actuation.hazards
    run.operator = operator
    assert run.run(10, lambda: abs(run.world.state.speed) > 0.5)
    assert run.world.referee.contacts == 0
