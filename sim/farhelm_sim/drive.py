"""One scripted drive through a scenario, and the figures that come of it."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.settings import CONTROL_PERIOD_S, AgentSettings
from farhelm_protocol import LinkShape, VehicleProfile
from farhelm_protocol.messages.base import Mode
from farhelm_protocol.traces import LinkTrace
from farhelm_server.witness import Witness
from farhelm_sim.conditions.disturbances import Disturbance
from farhelm_sim.conditions.trace_parts import starting_at
from farhelm_sim.conditions.unassisted import remove_assistance
from farhelm_sim.lockstep import Lockstep, Operator
from farhelm_sim.operators.corridor import CorridorOperator
from farhelm_sim.operators.direct import DirectOperator
from farhelm_sim.operators.goal import GoalOperator
from farhelm_sim.operators.suggest import SuggestOperator
from farhelm_sim.operators.virtual import VirtualOperator
from farhelm_sim.reports.outcome import Outcome
from farhelm_sim.scenario import Scenario
from farhelm_sim.simulation import Simulation

_INDIRECT: dict[Mode, Callable[[Array, VehicleProfile, int], Operator]] = {
    "corridor": CorridorOperator,
    "suggest": SuggestOperator,
    "virtual": VirtualOperator,
}


def scripted_operator(
    mode: Mode, scenario: Scenario, seed: int, predictive: bool = True
) -> Operator:
    """Only the direct one, who is the driver, is told the line. `predictive` is its display."""
    if mode == "direct":
        line = scenario.route if scenario.line is None else scenario.line
        return DirectOperator(scenario.route, line, scenario.profile, seed, predictive)
    if mode == "goal":
        return GoalOperator(scenario.route, scenario.profile, seed, goal_yaw=scenario.goal_yaw)
    return _INDIRECT[mode](scenario.route, scenario.profile, seed)


def drive(
    scenario: Scenario,
    link: LinkShape,
    seed: int = 0,
    cut_link_at_s: float = math.inf,
    settings: AgentSettings | None = None,
    mode: Mode = "corridor",
    predictive: bool = True,
    traces: Sequence[LinkTrace] = (),
    trace_start_s: float = 0.0,
    disturbance: Disturbance | None = None,
    assisted: bool = True,
    witnesses: Sequence[Witness] = (),
    watch: Callable[[Lockstep], bool] = lambda _: False,
) -> Lockstep:
    """Until arrival, the first contact or the time limit. `watch` sees each tick and may end it."""
    operator = scripted_operator(mode, scenario, seed, predictive)
    worse = disturbance or Disturbance()
    world = Simulation(scenario, seed, worse.sensors, worse.mismatch, worse.outages)
    traces = [starting_at(trace, trace_start_s) for trace in traces]
    run = Lockstep(world, operator, link, settings, seed, traces=traces, witnesses=witnesses)
    if not assisted:
        remove_assistance(run.agent.pilot)
    referee = run.world.referee

    def over() -> bool:
        return watch(run) or referee.arrived or referee.contacts > 0

    run.step()
    if not run.run(min(cut_link_at_s, scenario.time_limit_s), over):
        run.cut_link()
        run.run(scenario.time_limit_s - run.now, over)
    return run


def outcome_of(run: Lockstep) -> Outcome:
    referee, pilot, time_s = run.world.referee, run.agent.pilot, run.log.times[-1]
    speed, steer = np.array([(state.speed, state.steer) for state in run.log.states]).T
    lateral = speed**2 * np.tan(steer) / pilot.profile.wheelbase_m
    reason = pilot.reason.text if pilot.reason and not referee.arrived else None
    cycles = pilot.takeovers.total()
    return Outcome(
        arrived=referee.arrived,
        contacts=referee.contacts,
        time_s=round(time_s, 2),
        min_clearance_m=round(referee.min_clearance_m, 3),
        operator_actions=run.console.intents_sent,
        gate_interventions=pilot.gate_interventions,
        uplink_kbit_s=round(run.log.uplink_bytes * 8 / 1000 / max(time_s, CONTROL_PERIOD_S), 1),
        max_accel_mps2=round(float(np.abs(np.diff(speed, prepend=0)).max()) / CONTROL_PERIOD_S, 2),
        max_lateral_accel_mps2=round(float(np.abs(lateral).max()), 2),
        removed_traffic=referee.removed_traffic,
        stop_reason=referee.first_contact or reason,
        chomp_takeover_share=round(pilot.takeovers[True] / cycles, 3) if cycles else None,
    )
