"""Constraint polygons: convex hulls with a safety distance (Ziegler et al., III-C and III-D)."""

from collections.abc import Sequence

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import Path, X, Y, points_of
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.pseudo_distance import Polygons, segments_of
from farhelm_agent.planning.sqp.program import Indices
from farhelm_agent.world.prediction import Prediction

_NEAR_LENGTHS = 3.0
"""A road user further than this many vehicle lengths away in an interval gets no polygon for it."""


def standing_hulls(model: Model, points: Array, stations: Array, padding: float) -> Polygons:
    """One for each short stretch of the corridor, in force at all times.

    The points of one side include its bound, so each hull reaches out to that and leaves no gap
    behind the obstacle for a trajectory to be caught in.
    """
    stretches = np.floor(stations / (model.own.hull_length_m * model.scale))
    names, groups = np.unique(stretches, return_inverse=True)
    order = np.argsort(groups, kind="stable")
    spans = np.tile([0, len(names)], (model.own.steps, 1))
    return hulls_of(points[order], groups[order], padding, spans)


def moving_hulls(model: Model, users: Sequence[Prediction], times: Array, own: Path) -> Polygons:
    """For each interval, the ground that each road user covers in it (figure 2).

    `own` is roughly where the vehicle will be at the `times`.
    """
    quads, intervals = [np.empty((0, 8, 2))], [np.empty(0, dtype=np.int64)]
    for user in users:
        motion = user.manoeuvres[0]
        clock = model.shared.trajectory.step_s * np.arange(len(motion))
        rows = np.column_stack([np.interp(times, clock, column) for column in motion.T])
        apart = np.hypot(*(rows[1:, X : Y + 1] - points_of(own)[1:]).T)
        near = np.flatnonzero(apart < _NEAR_LENGTHS * model.profile.length_m + user.body.ahead)
        corners = user.body.corners(rows)
        quads.append(np.concatenate([corners[near], corners[near + 1]], axis=1))
        intervals.append(near)
    interval = np.concatenate(intervals)
    order = np.argsort(interval, kind="stable")
    firsts = np.searchsorted(interval[order], np.arange(len(times)))
    return hulls_of(
        np.concatenate(quads)[order].reshape(-1, 2),
        np.repeat(np.arange(len(order)), 8),
        0.8 * model.shared.traffic.margin_m * model.scale,
        np.column_stack([firsts[:-1], firsts[1:]]),
    )


def no_hulls(model: Model) -> Polygons:
    return _nothing(np.zeros((model.own.steps, 2), dtype=np.int64))


def hulls_of(points: Array, groups: Indices, padding: float, spans: Indices) -> Polygons:
    """`groups` count up from 0, and say which hull each point belongs to."""
    if not len(points):
        return _nothing(spans)
    # Each point twice, as a line string needs two and is far quicker to build than a point set.
    strings = shapely.linestrings(np.repeat(points, 2, axis=0), indices=np.repeat(groups, 2))
    # Rounded corners also keep the pseudo-distance close to the true one.
    padded = shapely.buffer(shapely.convex_hull(strings), padding, quad_segs=3)
    rings = shapely.get_exterior_ring(shapely.orient_polygons(padded, exterior_cw=True))
    coordinates, owners = shapely.get_coordinates(rings, return_index=True)
    unrepeated = np.append(owners[1:] == owners[:-1], False)
    corners, owners = coordinates[unrepeated] @ (1, 1j), owners[unrepeated]

    starts = np.searchsorted(owners, np.arange(len(rings) + 1))
    after, before = np.arange(1, len(corners) + 1), np.arange(-1, len(corners) - 1)
    after[starts[1:] - 1], before[starts[:-1]] = starts[:-1], starts[1:] - 1
    tangents = corners[after] - corners[before]
    west, south, east, north = shapely.bounds(rings).T
    discs = np.column_stack([east + west, north + south, np.hypot(east - west, north - south)]) / 2
    segments = segments_of(corners, corners[after], tangents, tangents[after])
    return Polygons(segments, starts, discs, spans)


def _nothing(spans: Indices) -> Polygons:
    return Polygons(np.empty((0, 7)), np.zeros(1, dtype=np.int64), np.empty((0, 3)), spans)
