"""A manoeuvre's legs: the runs between two changes of gear, each in its direction of travel."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, X, Y, arc, sample, turn
from farhelm_agent.planning.manoeuvre.search import Move, Start
from farhelm_protocol import VehicleProfile

_KEPT_ROOM_SHARE = 0.6
TICK_S = 0.02
SPEED, STEER = 3, 4
"""Columns of a timed table, after x, y and heading. It has one row per tick."""


@dataclass(frozen=True)
class Leg:
    reverse: bool
    path: Path
    gaps: Array
    """The clearance at each row, as it was when the leg was planned."""

    @property
    def length(self) -> float:
        return float(self.path[-1, S])

    def then(self, other: "Leg") -> "Leg":
        """With another leg, in the same gear, that starts where this one ends."""
        onward = other.path[1:].copy()
        onward[:, S] += self.length
        end, start = self.path[-1, HEADING], other.path[0, HEADING]
        onward[:, HEADING] += end + turn(end, start) - start
        return Leg(
            self.reverse, np.vstack([self.path, onward]), np.append(self.gaps, other.gaps[1:])
        )


def least_gaps(planned: Array, margin: float) -> Array:
    """With less room than this a leg is planned anew."""
    least: Array = np.minimum(_KEPT_ROOM_SHARE * planned, margin)
    return least


@dataclass(frozen=True)
class Arcs:
    """A leg as the search found it."""

    reverse: bool
    pieces: list[Path]

    @property
    def path(self) -> Path:
        return np.vstack([self.pieces[0][:1], *(piece[1:] for piece in self.pieces)])


def arcs_of(start: Start, moves: list[Move], spacing: float) -> list[Arcs]:
    legs, (x, y, yaw) = [], start[:3]
    for reverse, in_gear in groupby(
        (move for move in moves if move.run), lambda move: move.run < 0
    ):
        pieces, station = [], 0.0
        heading, sign = yaw + math.pi * reverse, -1.0 if reverse else 1.0
        for bend, alike in groupby(in_gear, lambda move: move.curvature):
            piece = arc(x, y, heading, sign * bend, abs(sum(move.run for move in alike)), spacing)
            piece[:, S] += station
            station, x, y, heading, _ = piece[-1].tolist()
            pieces.append(piece)
        yaw = heading - math.pi * reverse
        legs.append(Arcs(reverse, pieces))
    return legs


def stop_and_steer(profile: VehicleProfile, arcs: Arcs, top_speed: float, share: float) -> Array:
    """The timed table that drives the arcs exactly, by turning the wheels at rest between them."""
    accel = share * min(profile.max_accel_mps2, profile.max_decel_mps2)
    tables = []
    for piece in arcs.pieces:
        length = piece[-1, S] - piece[0, S]
        peak = min(top_speed, math.sqrt(accel * length))
        ramp, duration = peak / accel, length / peak + peak / accel
        ticks = math.ceil(duration / TICK_S)
        times = np.linspace(0.0, duration, ticks + 1)
        rising, falling = np.minimum(times, ramp), np.maximum(times - duration + ramp, 0.0)
        runs = accel / 2 * (rising**2 - falling**2) + peak * (times - rising)
        rows = sample(piece, np.minimum(piece[0, S] + runs, piece[-1, S]), np.zeros(ticks + 1))
        speeds = accel * (rising - falling) * duration / (ticks * TICK_S)
        steers = np.full(ticks + 1, math.atan(piece[0, CURVATURE] * profile.wheelbase_m))
        tables.append(np.column_stack([rows[:, X : HEADING + 1], speeds, steers]))
    return joined(tables, share * profile.max_steer_rate_rad_s)


def joined(tables: list[Array], steer_rate: float) -> Array:
    """Timed tables that end at rest, one after another, with the time to turn the wheels."""
    rows = [tables[0]]
    for table in tables[1:]:
        last = rows[-1][-1]
        ticks = math.ceil(abs(table[0, STEER] - last[STEER]) / (steer_rate * TICK_S))
        rows += [np.linspace(last, table[0], ticks + 1)[1:], table[1:]]
    return np.vstack(rows)


def path_of(table: Array, wheelbase: float, spacing: float) -> Path:
    """The line that a timed table drives."""
    steps = np.diff(table[:, :2], axis=0)
    runs = steps[:, 0] * np.cos(table[1:, 2]) + steps[:, 1] * np.sin(table[1:, 2])
    reached = np.maximum.accumulate(np.append(0.0, np.cumsum(runs)))
    stations = np.linspace(0.0, reached[-1], math.ceil(reached[-1] / spacing) + 1)
    path = np.empty((len(stations), 5))
    path[:, S] = stations
    for column, values in zip(
        (X, Y, HEADING, CURVATURE),
        (*table[:, :3].T, np.tan(table[:, STEER]) / wheelbase),
        strict=True,
    ):
        path[:, column] = np.interp(stations, reached, values)
    return path
