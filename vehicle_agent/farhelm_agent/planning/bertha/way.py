"""The trajectory that the vehicle would drive if only the standing world were in its way.

It never has to wait, so it always shows where the vehicle is going: that is what the operator sees,
and what unseen space and road users are measured along.
"""

import math
from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    X,
    Y,
    arc,
    pose_at,
    project,
    sample,
    turn,
)
from farhelm_agent.planning.bertha.channel import Channel, channel_of
from farhelm_agent.planning.bertha.checks import checked_way
from farhelm_agent.planning.bertha.hulls import no_hulls
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.optimiser import Limits, Optimiser, Problem, times_of
from farhelm_agent.planning.bertha.program import Aim
from farhelm_agent.planning.bertha.stitching import Start, course_of
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.mpc.longitudinal import SPEED
from farhelm_agent.planning.path_planner import PlannedPath
from farhelm_agent.planning.speed_profile import SpeedProfile, brake_for

_ON_IT_M = 0.4
_ALIGNED_RAD = 0.15
"""A vehicle further off its last way than these cannot go on using it."""
_WEDGED = 0.5
"""A way that covers less than this share of the distance wanted has run into a dead end."""
_ESCAPE_M = 6.0
"""A circle that starts too close to a hull has this far to get clear."""
_END_ZONE_M = 1.5
_FRESH_START_S = 1.0
"""How often a way that leads nowhere is sought again from scratch."""


@dataclass(frozen=True)
class Way:
    planned: PlannedPath
    channel: Channel


class WayPlanner:
    def __init__(self, model: Model) -> None:
        self._model, self._optimiser = model, Optimiser(model)
        self._path: Path | None = None
        """The last way that kept every constraint."""
        self._guide: Path | None = None
        """The last result, even if unfinished, to go on from."""
        self._wedged = False
        self._fresh_at = self._renewed_at = -math.inf
        self._trusts_map = True
        self._last: tuple[Guidance, Way] | None = None

    def plan(self, start: Start, guidance: Guidance, space: FreeSpace, limit: float) -> Way:
        model = self._model
        self._path = self._rejoined(self._path, start)
        self._guide = self._rejoined(self._guide, start)
        way = self._still_good(start, guidance, space)
        if way is None:
            if self._last is None or guidance.identity != self._last[0].identity:
                self._guide, self._trusts_map = None, True
            sight = math.sqrt(2 * model.shared.trajectory.cruise_decel_mps2 * model.horizon)
            speed = max(min(limit, sight), model.nominal_speed)
            channel = self._channel(start, guidance, space, speed)
            self._optimise(start, guidance, channel, speed)
            way = self._checked(start, guidance, channel, space)
            self._renewed_at = start.stamp
        self._last = guidance, way
        return way

    def _still_good(self, start: Start, guidance: Guidance, space: FreeSpace) -> Way | None:
        """The last way, checked against the newest grid, while it is young."""
        young = 0 <= start.stamp - self._renewed_at < self._model.own.renew_way_s
        if self._last is None or not young or (self._path is None and not self._wedged):
            return None
        before, way = self._last
        if guidance.reference is not before.reference:
            return None
        again = self._checked(start, guidance, way.channel, space)
        return None if again.planned.blocked and not way.planned.blocked else again

    def _checked(self, start: Start, guidance: Guidance, channel: Channel, space: FreeSpace) -> Way:
        path = self._ahead(start)
        return Way(checked_way(self._model, path, self._wedged, guidance, channel, space), channel)

    def _ahead(self, start: Start) -> Path:
        """The last way or, for want of one, where the wheels point."""
        if self._path is not None:
            return self._path
        _, x, y, heading, curvature = start.poses[0].tolist()
        return arc(x, y, heading, curvature, self._model.profile.length_m, 0.5 * self._model.scale)

    def _channel(self, start: Start, guidance: Guidance, space: FreeSpace, speed: float) -> Channel:
        """Between the kerbs that the map expects, unless those leave no way."""
        model, ahead = self._model, self._ahead(start)
        reach = max(speed, start.motion[-1, SPEED]) * (model.own.steps + 4) * model.step_s
        reach = max(reach, model.horizon)
        if self._wedged and self._fresh_start_due(start):
            self._trusts_map = not self._trusts_map
        if space.likely is not None and self._trusts_map:
            channel = channel_of(model, guidance, space.likely, ahead, reach)
            if math.isinf(channel.closed_at):
                return channel
        return channel_of(model, guidance, space, ahead, reach)

    def _fresh_start_due(self, start: Start) -> bool:
        return not 0 <= start.stamp - self._fresh_at < _FRESH_START_S

    def _rejoined(self, path: Path | None, start: Start) -> Path | None:
        """What is left of a path, counted from the vehicle, unless the vehicle has strayed."""
        if path is None:
            return None
        model, pose = self._model, start.poses[0]
        station, offset = project(path, pose[X], pose[Y], 0.0, 2 * model.profile.length_m)
        error = turn(pose_at(path, station)[2], pose[HEADING])
        on_it = abs(offset) < _ON_IT_M * model.scale and abs(error) < _ALIGNED_RAD
        if not on_it or not -model.scale < station < path[-1, S] - 2e-3:
            return None
        here = sample(path, np.array([station]), np.zeros(1))
        rest = np.vstack([here, path[path[:, S] > station + 1e-3]])
        rest[:, S] -= station
        return rest

    def _optimise(self, start: Start, guidance: Guidance, channel: Channel, speed: float) -> None:
        model, optimiser = self._model, self._optimiser
        aim = self._aim(start, guidance, channel, speed)
        limits = Limits(speed, model.own.way_steering_share)
        problem = None if self._guide is None else optimiser.pose(start, aim, limits, self._guide)
        due = self._fresh_start_due(start)
        # From deep inside a hull, the nearest way out need not be on the side decided.
        if problem is None or (
            due and (self._wedged or problem.program.distances(problem.guess).min() < 0)
        ):
            optimiser.forget()
            problem, self._fresh_at = optimiser.pose(start, aim, limits, channel.line), start.stamp
        optimum = optimiser.solve(problem, self._least_distances(problem))
        self._guide = course_of(model, start, optimum.points)
        covered = optimum.points[-1, S] - optimum.points[0, S]
        short = covered < _WEDGED * model.step_s * aim.speeds.sum()
        self._wedged = short or not optimum.solution.feasible
        if optimum.solution.feasible:
            self._path = self._guide

    def _aim(self, start: Start, guidance: Guidance, channel: Channel, speed: float) -> Aim:
        model, own, table = self._model, self._model.own, self._model.shared.trajectory
        reference, stations = channel.reference, channel.line[:, S].copy()
        bends = np.sqrt(table.lateral_accel_mps2 / (np.abs(reference[:, CURVATURE]) + 1e-6))
        caps = brake_for(
            stations, np.clip(bends, model.nominal_speed, speed), table.cruise_decel_mps2
        )
        steps, times = model.shared.prediction_steps, times_of(model, start)
        wanted = SpeedProfile(stations, caps, float(start.motion[0, SPEED]), table, steps).drive([])
        speeds = speeds_at(model, wanted, times)
        to_end = np.interp(guidance.end, reference[:, S], stations, right=math.inf)
        to_end -= start.pose[S] + model.step_s * np.cumsum(speeds)
        at_end = own.end_pull * np.exp(-((to_end / (_END_ZONE_M * model.scale)) ** 2))
        pulls = (own.faithful_pull if guidance.faithful else 1.0) + at_end
        alignments = at_end * (model.profile.length_m / model.scale) ** 2
        polygons = channel.left, channel.right, no_hulls(model)
        return Aim(channel.line, speeds, pulls, alignments, own.weights.way_drift, polygons)

    def _least_distances(self, problem: Problem) -> Array:
        """The circles' radius, less what a vehicle that starts too close cannot help."""
        model = self._model
        standing = np.tile(problem.start.pose[X:], model.own.steps)
        lack = np.maximum(model.radius - problem.program.distances(standing)[:, -1], 0.0)
        # Each circle is going to pass the places of those ahead of it.
        lack = (lack[:, None, :] * (model.levers[None, :] >= model.levers[:, None])).max(axis=2)
        fading = np.clip(2 - 2 * problem.travelled / (_ESCAPE_M * model.scale), 0.0, 1.0)
        least = model.radius - (lack + 0.03 * model.scale)[:, None, :] * fading[:, None]
        # Steering can no longer change the next moments.
        least[:, :2] = np.minimum(
            least, problem.program.distances(problem.guess) - 0.02 * model.scale
        )[:, :2]
        return np.asarray(least)


def speeds_at(model: Model, wanted: Array, times: Array) -> Array:
    """A drive's speed in the middle of each interval."""
    clock = model.shared.trajectory.step_s * np.arange(len(wanted))
    return np.asarray(np.interp((times[:-1] + times[1:]) / 2, clock, wanted[:, SPEED]))
