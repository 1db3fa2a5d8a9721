"""Faults of docs/faults.md that end in a stop, and the end of a road."""

import numpy as np
from tests.agent.scenes import CAR, corridor
from tests.driving.streets import (
    STREET,
    YARD,
    box,
    column,
    comes_to_rest,
    scenario_of,
    set_off,
    stayed_inside,
)

from farhelm_agent.planning.mpc import solvers
from farhelm_protocol import LinkShape
from farhelm_sim.drive import drive, outcome_of


def test_a_program_that_no_solver_solves_gives_a_controlled_stop_and_says_so(monkeypatch):
    def infeasible(program):
        raise solvers.UnsolvedError

    run = set_off(corridor((12, 12, np.pi / 2), (12, 20, np.pi / 2), left=2.2, right=2.2), YARD)
    assert run.run(8, lambda: run.world.state.speed > 2.5 and run.world.state.steer > 0.1)
    monkeypatch.setattr(solvers, "SOLVERS", dict.fromkeys(solvers.SOLVERS, infeasible))
    assert comes_to_rest(run, "unsolved", within=4)
    assert stayed_inside(run, run.agent.pilot.helm.driving.region)
    assert column(run, "accel").min() > -0.75 * CAR.max_decel_mps2


def test_a_corridor_that_ends_beside_an_obstacle_is_driven_to_its_end():
    run = set_off(corridor((12, 0, 0)), YARD + box(11, -3, 17, -CAR.width_m / 2 - 0.05))
    assert comes_to_rest(run, "corridor_end", within=15)
    assert abs(run.world.state.x - 12) < 0.3
    assert 0.15 < run.world.referee.min_clearance_m < 1.0


def test_suggestions_lead_to_a_destination_just_short_of_the_end_of_the_road():
    street = STREET.replace("[60, 0]", "[17.7, 0]").replace("[160, 1.75]", "[22, 1.75]")
    scenario = scenario_of("time_limit_s = 14\n" + street)
    assert outcome_of(drive(scenario, LinkShape(), mode="suggest")).succeeded
