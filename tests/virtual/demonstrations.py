"""Closed-loop drives in which the virtual vehicle is driven by a script."""

import dataclasses
import math

import numpy as np
import shapely
from tests.driving.streets import YARD, column, scenario_of

from farhelm_agent.geometry.path import S, project_in_order, through
from farhelm_agent.settings import AgentSettings
from farhelm_protocol import LinkShape
from farhelm_protocol.messages.virtual import VirtualState
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.operators.virtual import VirtualOperator
from farhelm_sim.simulation import Simulation

HALL = """
vehicle = "svea"
start = [0, 0, 0]
route = [[0, 0], [40, 0]]
area = [{polygon = [[-6, -8], [45, -8], [45, 8], [-6, 8]]}]
"""
FULL = 99.0
"""More speed or steering than the virtual vehicle has."""

STEP = [(12.0, FULL, 0.0)]
"""Section 4.1."""
AGGRESSIVE = [(1.0, FULL, 0.0)] + [
    (seconds, FULL, side * FULL)
    for seconds, side in [(1.0, 1), (1.6, -1), (2.6, 1), (0.8, 0), (1.2, -1), (1.0, 1), (1.5, 0)]
]
"""Section 4.2: from lock to lock, flat out."""


class Demonstrator(VirtualOperator):
    """Plays rows of seconds, speed and steering, or else drives the route. It logs as it goes."""

    def __init__(self, scenario, script):
        super().__init__(scenario.route, scenario.profile, 0)
        self._script, self._began = script, None
        self.log = []
        """Time, x, y and speed."""

    def controls(self, vehicle, now):
        self.log.append((now, vehicle.x, vehicle.y, vehicle.speed))
        if self._script is None:
            return super().controls(vehicle, now)
        self._began = self._began or now
        left = now - self._began
        for seconds, speed, steer in self._script:
            if (left := left - seconds) < 0:
                return speed, steer
        return 0.0, vehicle.steer


class _Weakened(Simulation):
    """The agent is told the profile, and the plant has a share of its top speed."""

    def __init__(self, scenario, share, seed):
        self._told = told = scenario.profile
        weak = told.model_copy(update={"max_speed_mps": share * told.max_speed_mps})
        super().__init__(dataclasses.replace(scenario, profile=weak), seed)

    @property
    def profile(self):
        return self._told


def demonstrate(script=None, text=YARD, rtt_ms=200, tracker="feedback", speed_share=1.0, seed=0):
    scenario = scenario_of(text)
    return Lockstep(
        _Weakened(scenario, speed_share, seed),
        Demonstrator(scenario, script),
        LinkShape(rtt_ms=rtt_ms),
        AgentSettings(tracker=tracker),
    )


def told(run):
    return run.console.latest(VirtualState)


def gap(run):
    """Between the two vehicles, as the crow flies."""
    virtual, real = run.operator.vehicle, run.world.state
    return math.hypot(virtual.x - real.x, virtual.y - real.y)


def until_both_rest(run, within=90):
    def resting():
        motion = run.agent.pilot.result.motion
        planned = motion is None or motion.trajectory.resting
        return planned and not run.world.state.speed and not run.operator.vehicle.speed

    assert run.run(10, lambda: run.world.state.speed != 0)
    return run.run(within, resting)


def lateral_errors(run):
    """From the true rear axle to the line that the virtual one drew."""
    drawn = shapely.LineString(np.array(run.operator.log)[::2, 1:3])
    return shapely.distance(drawn, shapely.points(column(run, "x")[::5], column(run, "y")[::5]))


def spacings(run):
    """Between the true positions, along the line that the virtual vehicle drew going forward."""
    times, x, y, _ = np.array(run.operator.log).T
    moved = np.append(True, np.hypot(np.diff(x), np.diff(y)) > 1e-6)
    drawn = through(np.column_stack([x, y])[moved])
    real = np.column_stack([column(run, "x"), column(run, "y")])
    followed = project_in_order(drawn, real, 0.0, run.world.profile.wheelbase_m)[:, 0]
    return np.interp(run.log.times, times, drawn[np.cumsum(moved) - 1, S]) - followed


def spacing_errors(run):
    return spacings(run) - told(run).headway_s * np.abs(column(run, "speed"))
