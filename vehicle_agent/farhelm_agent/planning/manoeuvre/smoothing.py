"""From the search's arcs to a leg that the delayed model can drive without stopping to steer."""

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import CURVATURE, Path, S, project, sample, stretch
from farhelm_agent.planning.manoeuvre import model as m
from farhelm_agent.planning.manoeuvre.clearance import Edges, clearances
from farhelm_agent.planning.manoeuvre.contacts import GAP, ZONES, contacts_at
from farhelm_agent.planning.manoeuvre.control_problem import (
    Aim,
    ControlProblem,
    guess_along,
    node_limits,
    sparsity_of,
    split,
)
from farhelm_agent.planning.manoeuvre.legs import TICK_S, Arcs
from farhelm_agent.planning.manoeuvre.pace import leg_caps
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.speed_profile import brake_for
from farhelm_agent.planning.sqp.program import Bounds
from farhelm_agent.planning.sqp.solver import Sqp, SqpSettings
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile

_SPACING_M = 0.1
_BLEND_ROWS = 25
"""Over how many rows the guess blends from one curvature to the next."""
_GUESS_ACCEL_SHARE = 0.6
_LEAST_NODES = 12
_SUBSAMPLES = 8
_FLOOR_SHARE = 0.85
"""Of the room that the arcs have: what the nodes keep. Most of that must hold between them."""
SQP_SETTINGS = SqpSettings(feasibility=3e-4, optimality=1e-2, qp_tolerance=1e-4, qp_iterations=1000)


class LegProblem:
    """One leg, to rest at the end of its arcs. The wheels may be set at will before a start from
    rest, unless `curvature` says where they are."""

    def __init__(
        self,
        profile: VehicleProfile,
        settings: GoalSettings,
        comfort: TrajectorySettings,
        edges: Edges,
        arcs: Arcs,
        top_speed: float,
        speed: float = 0.0,
        curvature: float | None = None,
    ) -> None:
        self._profile, self._settings, self._edges = profile, settings.control, edges
        self._body, self._scale = Body.of(profile, arcs.reverse), scale_of(profile)
        self._path = path = stretch(arcs.path, 0.0, arcs.path[-1, S], _SPACING_M * self._scale)
        path[:, CURVATURE] = uniform_filter1d(path[:, CURVATURE], _BLEND_ROWS, mode="nearest")
        self._gaps = minimum_filter1d(clearances(edges, self._body, path), _BLEND_ROWS // 2)
        self._speeds = self._wanted_speeds(comfort, top_speed, speed)
        means = (self._speeds[1:] + self._speeds[:-1]) / 2
        times = np.append(0.0, np.cumsum(np.diff(path[:, S]) / means))
        count = math.ceil(times[-1] / (self._settings.node_s * math.sqrt(self._scale)))
        self.count = min(max(count, _LEAST_NODES), self._settings.max_nodes)
        self.stations = np.interp(np.linspace(0.0, times[-1], self.count), times, path[:, S])
        line, self._step = self._line(self.stations), times[-1] / (self.count - 1)
        steers = np.arctan(line[:, CURVATURE] * profile.wheelbase_m)
        speeds = np.interp(self.stations, path[:, S], self._speeds)
        self.guess = guess_along(profile, line, speeds, steers, self._step)

        share = self._settings.limit_share
        self._limits = limits = node_limits(profile, self.count, share * top_speed, share)
        lock = math.atan(settings.search.lock_share * profile.max_curvature * profile.wheelbase_m)
        lock += (profile.max_steer_rad - lock) / 3
        limits[..., m.STEER] = [[-lock], [lock]]
        limits[1, :, m.SPEED] = np.maximum(
            limits[1, :, m.SPEED], 1.1 * speeds * (speeds > top_speed)
        )
        ends = split(self.guess)[0][[0, -1], : m.DRIVE]
        limits[:, 0, : m.DRIVE], limits[:, -1, : m.DRIVE], limits[:, 0, m.DRIVE] = *ends, 0.0
        steer = steers[0] if curvature is None else math.atan(curvature * profile.wheelbase_m)
        limits[:, 0, m.WHEELS], limits[:, 0, m.STEER] = steer, min(max(steer, -lock), lock)

    def about(self, x: Array, stations: Array, round_: int = 0) -> tuple[ControlProblem, Bounds]:
        """The problem with the obstacles that are nearest to the nodes of `x`."""
        line, nodes = self._line(stations), split(x)[0]
        poses = _poses(nodes)
        touching = clearances(self._edges, self._body, poses) <= 0
        poses[touching] = line[touching]
        contacts = contacts_at(self._edges, self._body, poses, np.zeros((self.count, 0, 4)))
        floors = self._floors(stations)
        if round_:
            self._close_pinches(x, contacts, floors)
        floors[[0, -1]] = -np.inf
        aim = Aim(
            line, np.interp(stations, self._path[:, S], self._speeds), contacts, floors[:, None]
        )
        settings = replace(self._settings, line_weight=self._settings.line_weight * 4**round_)
        problem = ControlProblem(self._profile, settings, aim)
        return problem, problem.bounds(self._limits, 0.6 * self._step, 3 * self._step)

    def solve(self) -> Array | None:
        """The timed table, if one was found that passes the exact check."""
        sqp, settings = Sqp(sparsity_of(self.count, ZONES), SQP_SETTINGS), self._settings
        x, stations = self.guess, self.stations
        for round_ in range(settings.rounds):
            problem, bounds = self.about(x, stations, round_)
            solution = sqp.solve(problem, bounds, x, iterations=settings.iterations)
            x = solution.x
            nodes, step = split(x)
            reach = self._profile.wheelbase_m
            stations = np.array(
                [
                    project(self._path, node[m.EAST], node[m.NORTH], near - reach, near + reach)[0]
                    for node, near in zip(nodes, stations, strict=True)
                ]
            ).clip(0.0, self._path[-1, S])
            if solution.feasible and (table := self._checked(nodes, step, stations)) is not None:
                return table
        return None

    def _close_pinches(self, x: Array, contacts: Array, floors: Array) -> None:
        """Where a corner cuts in between two nodes, gives both the contact that it has there."""
        nodes, step = split(x)
        times = step / _SUBSAMPLES * np.arange((self.count - 1) * _SUBSAMPLES)
        poses = _poses(m.states_at(m.Model.of(self._profile), nodes, step, times))
        gaps = clearances(self._edges, self._body, poses).reshape(-1, _SUBSAMPLES)
        gaps[gaps <= 0] = np.inf
        for k in np.flatnonzero(gaps.min(axis=1) < _FLOOR_SHARE * floors[1:]):
            row = k * _SUBSAMPLES + gaps[k].argmin()
            (found,) = contacts_at(
                self._edges, self._body, poses[row : row + 1], np.zeros((1, 0, 4))
            )
            zone = found[:, GAP].argmin()
            contacts[k : k + 2, zone] = found[zone]

    def _wanted_speeds(self, comfort: TrajectorySettings, top_speed: float, speed: float) -> Array:
        profile, stations = self._profile, np.ascontiguousarray(self._path[:, S])
        hardest = min(profile.max_accel_mps2, profile.max_decel_mps2)
        accel = min(_GUESS_ACCEL_SHARE * hardest, comfort.cruise_decel_mps2)
        caps = leg_caps(profile, comfort, self._path, self._gaps, top_speed).speeds
        caps = np.minimum(caps, np.sqrt(speed**2 + 2 * accel * stations))
        caps[-1] = 0.0
        caps = brake_for(
            stations, brake_for(-stations[::-1], caps[::-1].copy(), accel)[::-1].copy(), accel
        )
        slowing = max(comfort.slowing_mps2, speed**2 / (2 * stations[-1]))
        speeds: Array = np.maximum(
            caps, np.sqrt(np.maximum(speed**2 - 2 * slowing * stations, 0.0))
        )
        return speeds

    def _line(self, stations: Array) -> Path:
        return sample(self._path, stations, np.zeros(len(stations)))

    def _floors(self, stations: Array) -> Array:
        room = np.interp(stations, self._path[:, S], self._gaps)
        floors: Array = np.minimum(_FLOOR_SHARE * room, self._settings.margin_m * self._scale)
        return floors

    def _checked(self, nodes: Array, step: float, stations: Array) -> Array | None:
        profile, duration = self._profile, step * (self.count - 1)
        ticks = math.ceil(duration / TICK_S)
        times = np.linspace(0.0, duration, ticks + 1)
        states = m.states_at(m.Model.of(profile), nodes, step, times)
        speeds = states[:, m.SPEED] * duration / (ticks * TICK_S)
        floors = self._floors(np.interp(times, step * np.arange(self.count), stations))
        gaps = clearances(self._edges, self._body, _poses(states))
        # A tick's travel is covered too: no corner moves twice as fast as the axle.
        free = (gaps >= np.maximum(0.6 * floors, np.abs(speeds) * TICK_S)).all()
        top_speed = self._limits[1, :, m.SPEED].max() / self._settings.limit_share
        if not free or speeds.max() > top_speed or speeds.min() < -0.02 * top_speed:
            return None
        return np.column_stack([states[:, : m.SPEED], speeds, states[:, m.WHEELS]])


def _poses(states: Array) -> Path:
    poses = np.zeros((len(states), 5))
    poses[:, 1:4] = states[:, : m.SPEED]
    return poses
