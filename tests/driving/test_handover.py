from itertools import permutations
from typing import get_args

import numpy as np
import pytest
from tests.driving.streets import column, scenario_of

from farhelm_protocol import Engage, LinkShape
from farhelm_protocol.messages.base import Mode
from farhelm_sim.drive import scripted_operator
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.simulation import Simulation

BEND = scenario_of("""
start = [0, -1.9, 0]
route = [[0, -1.9], [36.9, -1.9, 31.9], [36.9, 70]]
road = [{centre = [[-20, 0], [35, 0, 30], [35, 100]], lane_width_m = 3.8, shoulder_m = 0.7}]
""")
TICKS = 5


@pytest.mark.parametrize(("first", "second"), list(permutations(get_args(Mode), 2)))
def test_a_mode_takes_over_in_a_bend_without_a_stop_or_a_jump(first, second):
    run = Lockstep(Simulation(BEND), scripted_operator(first, BEND, 0), LinkShape(rtt_ms=200))
    assert run.run(20, lambda: run.world.state.x > 10 and run.world.state.speed > 2.5)
    since = len(run.log.states)
    run.console.intend(Engage, mode=second)
    run.operator = scripted_operator(second, BEND, 0)
    assert run.run(8, lambda: run.console.state.driving_mode == second)
    run.run(2)

    speed, accel, steer = (column(run, name)[since:] for name in ("speed", "accel", "steer"))
    assert run.console.state.phase == "engaged"
    assert run.world.referee.contacts == run.agent.pilot.gate_interventions == 0
    assert speed.min() > 0.5
    assert np.abs(accel).max() < 2.1
    assert np.abs(accel[TICKS:] - accel[:-TICKS]).max() / 0.1 < 4.0
    assert np.abs(steer[TICKS:] - steer[:-TICKS]).max() / 0.1 < 0.4
