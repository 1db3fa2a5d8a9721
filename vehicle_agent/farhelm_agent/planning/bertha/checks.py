"""Circles guide the optimiser; the exact footprint decides."""

import math

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.geometry.path import Path, S, points_of, project_in_order, stretch
from farhelm_agent.geometry.region import first_beyond
from farhelm_agent.geometry.sweep import first_contact
from farhelm_agent.planning.bertha.channel import Channel
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.path_planner import PlannedPath
from farhelm_agent.planning.speed_profile import Wall
from farhelm_agent.planning.trajectory import Trajectory

_WAY_MARGIN_SHARE = 0.6
"""Of the hulls' margin. Between support points the body may cut into the rest."""
_BESIDE_END_M = 1.0


def checked_way(
    model: Model, path: Path, wedged: bool, guidance: Guidance, channel: Channel, space: FreeSpace
) -> PlannedPath:
    """How far a way can be driven, and why no further. A `wedged` one was cut short by steering."""
    length = model.profile.length_m
    places = project_in_order(channel.reference, points_of(path), guidance.station, 2 * length)
    stations = np.maximum.accumulate(places[:, 0])

    def abreast_of(station: float) -> float:
        return max(float(np.interp(station, stations, path[:, S], right=math.inf)), 0.0)

    end, closed = abreast_of(guidance.end), abreast_of(channel.closed_at - model.body.ahead)
    known = abreast_of(guidance.station + model.horizon - length)
    free = min(end, closed, known, float(path[-1, S]))
    margin = _WAY_MARGIN_SHARE * model.own.margin_m * model.scale
    touching = _last_clear_station(model, path, free, margin, guidance, space)
    if touching is not None and touching < 0:
        return PlannedPath(path, 0.0, 0.0, reasons.START_BLOCKED)
    if touching is not None or free == closed:
        free, fault = free if touching is None else touching, reasons.NO_WAY_THROUGH
        if guidance.end - np.interp(free, path[:, S], stations) < 1.5 * length:
            return PlannedPath(path, free, free, reasons.END_BLOCKED)
    elif free == end:
        beside = abs(np.interp(end, path[:, S], places[:, 1])) > _BESIDE_END_M * model.scale
        reason = reasons.END_BLOCKED if beside else guidance.end_reason
        return PlannedPath(path, math.inf, end, reason)
    elif wedged:
        fault = reasons.TOO_TIGHT
    else:
        return PlannedPath(path, free, math.inf, None)
    return PlannedPath(path, free, max(free - model.shared.path.standoff_m * model.scale, 0), fault)


def wall_before_contact(
    model: Model, trajectory: Trajectory, guidance: Guidance, space: FreeSpace
) -> Wall | None:
    """A stop line, if the trajectory comes closer to anything than the gate allows."""
    if trajectory.resting:
        return None
    margin, reach = model.shared.safety.margin_m * model.scale, trajectory.poses[-1, S]
    edge = _last_clear_station(model, trajectory.course, reach, margin, guidance, space)
    if edge is None:
        return None
    gap, steps = model.shared.trajectory.obstacle_gap_m * model.scale, model.shared.prediction_steps
    return Wall.standing(steps, edge, edge - gap, edge - gap / 2, reasons.TOO_TIGHT)


def _last_clear_station(
    model: Model, path: Path, reach: float, margin: float, guidance: Guidance, space: FreeSpace
) -> float | None:
    """None if all is clear up to `reach`, and negative if not even the start is."""
    spacing = 1.5 * space.raster.resolution
    poses = stretch(path, 0.0, reach, spacing)
    contact = first_contact(space.raster, model.body, poses, margin)
    clear = poses[:contact] if contact >= 0 else poses
    if (outside := first_beyond(guidance.region, model.body, clear)) >= 0:
        contact = outside
    if contact < 0:
        return None
    return float(poses[contact - 1, S]) if contact else -spacing
