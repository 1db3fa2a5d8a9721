"""A simulated vehicle in its world, behind the same interface as a real one."""

import math
import random
from collections.abc import Sequence

import numpy as np

from farhelm_agent import Actuation, Anchor, Grid, Lane, Readings, Track, Tracks
from farhelm_protocol import VehicleProfile
from farhelm_sim.conditions.disturbances import Outages
from farhelm_sim.plant import Mismatch, Plant, TrueState
from farhelm_sim.referee import Referee
from farhelm_sim.scenario import Scenario, builtin_scenarios, load_scenario
from farhelm_sim.sensors.culling import maybe_in_sight
from farhelm_sim.sensors.lidar import Lidar
from farhelm_sim.sensors.noise import Noise
from farhelm_sim.sensors.settings import SensorSettings
from farhelm_sim.shapes import size_scale
from farhelm_sim.traffic import Traffic

MAX_STEP_S = 0.02
"""Longer intervals are split, so that neither the plant nor the referee skips anything."""
_ROUNDING = 1e-6


class Simulation:
    """Its clock starts at 0, and only `advance` moves it."""

    def __init__(
        self,
        scenario: Scenario,
        seed: int = 0,
        sensors: SensorSettings | None = None,
        mismatch: Mismatch | None = None,
        outages: Outages | None = None,
    ) -> None:
        sensors = sensors or SensorSettings()
        self.scenario = scenario
        self.referee = Referee(scenario)
        self.time = 0.0
        self.actuation = Actuation(steer=0.0, accel=0.0)
        """The command in force."""
        self._plant = Plant(scenario.profile, TrueState(*scenario.start), mismatch or Mismatch())
        self._traffic = Traffic(scenario.timetables)
        self._lidar = Lidar(scenario, sensors)
        self._noise = Noise(sensors, size_scale(scenario.profile), seed)
        self._scan_period_s = sensors.scan_period_s
        self._outages, self._scans_to_drop = outages or Outages(), 0
        self._outage_random = random.Random(seed)
        self._move_others(0.0)
        self._readings = Readings(self._noise.odometry(0.0, self.state), *self._scan())

    @property
    def profile(self) -> VehicleProfile:
        return self.scenario.profile

    @property
    def lanes(self) -> Sequence[Lane]:
        return self.scenario.lanes

    @property
    def anchor(self) -> Anchor | None:
        return self.scenario.anchor

    @property
    def state(self) -> TrueState:
        return self._plant.state

    @property
    def road_users(self) -> Sequence[Track]:
        """The true state of every road user, in sight or not."""
        return self._traffic.users

    def sense(self, now: float) -> Readings:
        return self._readings

    def actuate(self, actuation: Actuation, now: float) -> None:
        self.actuation = actuation

    def advance(self, now: float) -> None:
        """Step the world to `now` under the command in force. An earlier time changes nothing."""
        before = self.time
        if now <= before:
            return
        steps = max(1, math.ceil((now - before) / MAX_STEP_S - _ROUNDING))
        dt = (now - before) / steps
        for step in range(1, steps + 1):
            self._plant.step(self.actuation, dt)
            self._move_others(before + step * dt)
        self.time = now
        grid, tracks = self._readings.grid, self._readings.tracks
        if self._scan_number(now) > self._scan_number(before) and not self._drops_scan():
            grid, tracks = self._scan()
        self._readings = Readings(self._noise.odometry(now, self.state), grid, tracks)

    def _move_others(self, now: float) -> None:
        self._traffic.advance(now, self.state.x, self.state.y)
        self.referee.judge(now, self.state, self._traffic)

    def _scan_number(self, time: float) -> int:
        return math.floor(time / self._scan_period_s + _ROUNDING)

    def _drops_scan(self) -> bool:
        if self._scans_to_drop:
            self._scans_to_drop -= 1
            return self._scans_to_drop > 0
        if self._outage_random.random() < self._outages.chance:
            self._scans_to_drop = self._outage_random.randint(1, self._outages.longest)
        return self._scans_to_drop > 0

    def _scan(self) -> tuple[Grid, Tracks]:
        grid, seen = self._lidar.scan(self.time, self.state, self._traffic.users)
        return grid, self._noise.tracks(self.time, seen)


def warm_up() -> None:
    """Compile the sensors' kernels, or load them from the cache."""
    maybe_in_sight(np.zeros((0, 4)))
    Simulation(load_scenario(builtin_scenarios()[0].id))
