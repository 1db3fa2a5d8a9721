"""One cycle's path problem: where an optimiser starts, and the check that its result must pass."""

import math
from dataclasses import dataclass

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import (
    CURVATURE,
    Path,
    S,
    advance,
    pose_at,
    project,
    row_before,
    stretch,
    through,
    turn,
)
from farhelm_agent.geometry.region import first_beyond
from farhelm_agent.geometry.sweep import first_contact
from farhelm_agent.planning.chomp.optimiser import Chomp
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.settings import PathSettings
from farhelm_agent.world.ego import Ego
from farhelm_protocol import Reason, VehicleProfile

_MAX_OFFSET_M = 0.3
_MAX_HEADING_ERROR = 0.1
"""A vehicle further off its path than these gets a path that starts where it is."""
_FADE_M = 9.0


@dataclass(frozen=True)
class Checked:
    points: Array
    path: Path
    end: float
    """The station abreast of the reference's end, or the path's last."""
    reaches_end: bool
    free: float
    fault: Reason | None


class PathTask:
    """`last` are the waypoints of the cycle before, if they are a fair start."""

    def __init__(
        self,
        profile: VehicleProfile,
        settings: PathSettings,
        ego: Ego,
        guidance: Guidance,
        space: FreeSpace,
        last: Array | None,
    ) -> None:
        self.profile, self.settings, self.scale = profile, settings, scale_of(profile)
        self.ego, self.guidance, self.space, self.last = ego, guidance, space, last
        self.body = Body.of(profile, guidance.reverse)
        start, self.fixed = self._start()
        self.chomp = Chomp(profile, settings, guidance, space, self.fixed)
        self.seed = self.chomp.complete(start, _FADE_M * self.scale if last is None else math.inf)
        """The initial path. Its first `fixed` waypoints hold the vehicle's pose."""

    def check(self, points: Array) -> Checked:
        """Circles guide the optimiser; the exact footprint decides."""
        ego, guidance, space = self.ego, self.guidance, self.space
        path = through(points)
        path[:, S] -= project(path, ego.x, ego.y, 0.0, path[3, S])[0]
        stations = np.maximum.accumulate(self.chomp.places(points)[:, 0])
        reaches_end = bool(stations[-1] >= guidance.end)
        end = max(0.0, float(np.interp(guidance.end, stations, path[:, S])))
        end = end if reaches_end else float(path[-2, S])

        poses = stretch(path, 0.0, end, 1.5 * space.raster.resolution)
        margin = self.settings.margin_m * self.scale
        contact = first_contact(space.raster, self.body, poses, margin)
        outside = first_beyond(
            guidance.region, self.body, poses[: contact if contact >= 0 else None]
        )
        contact = outside if outside >= 0 else contact
        too_tight = np.abs(poses[:, CURVATURE]) > self.profile.max_curvature
        too_tight &= poses[:, S] > path[2, S]
        free, fault = end, None
        if contact >= 0:
            free = poses[max(contact - 1, 0), S]
            fault = reasons.NO_WAY_THROUGH if contact else reasons.START_BLOCKED
        elif too_tight.any():
            fault = reasons.TOO_TIGHT
        if too_tight.any():
            free = min(free, poses[too_tight.argmax() - 1, S])
        return Checked(points, path, end, reaches_end, float(free), fault)

    def _start(self) -> tuple[Array, int]:
        """The waypoints to begin with, and how many of them are fixed."""
        ego, last, reverse = self.ego, self.last, self.guidance.reverse
        spacing, heading = self.settings.spacing_m * self.scale, ego.heading(reverse)
        onward = np.empty((0, 2))
        if last is not None:
            path = through(last)
            station, offset = project(path, ego.x, ego.y, 0.0, 10 * spacing + abs(ego.speed))
            row = row_before(path, station)
            on_it = abs(offset) < _MAX_OFFSET_M * self.scale
            aligned = abs(turn(pose_at(path, station)[2], heading)) < _MAX_HEADING_ERROR
            if on_it and aligned and not ego.at_rest and len(last) - row > 2:
                return last[max(row - 1, 0) :], 3 if row else 2
            onward = last[row + 4 :]
        # At rest the wheels can turn first, so only the heading is fixed and not the curvature.
        shares = (-0.75, 0.25) if ego.at_rest else (-1.5, -0.5, 0.5)
        curvature = 0.0 if ego.at_rest else ego.curvature(self.profile, reverse)
        held = [advance(ego.x, ego.y, heading, curvature, share * spacing)[:2] for share in shares]
        return np.vstack([held, onward]), len(held)
