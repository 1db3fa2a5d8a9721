"""What the path and the standing world allow: speed caps and stop lines."""

from dataclasses import dataclass

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import CURVATURE, Path, S
from farhelm_agent.geometry.sweep import Raster, first_unseen
from farhelm_agent.planning.mpc.lateral import max_curvature_rate
from farhelm_agent.planning.path_planner import PlannedPath
from farhelm_agent.planning.speed_profile import Wall, brake_for
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import Reason, VehicleProfile

_STEERING_RATE_SHARE = 0.75
_CRAWL_MPS = 1.5
_NARROW_M = 0.5
"""With less spare width than this in all, the speed falls toward a crawl."""


@dataclass(frozen=True)
class Caps:
    speeds: Array
    reason: Reason | None
    """What holds the speed down just ahead."""


def speed_caps(
    profile: VehicleProfile, settings: TrajectorySettings, poses: Path, spare: Array, limit: float
) -> Caps:
    """`spare` is the width left over at each row."""
    scale, stations = scale_of(profile), np.ascontiguousarray(poses[:, S])
    curvature = np.maximum(np.abs(poses[:, CURVATURE]), 1e-6)
    sharpness = np.maximum(np.abs(np.gradient(poses[:, CURVATURE], stations)), 1e-6)
    steerable = _STEERING_RATE_SHARE * max_curvature_rate(profile) / sharpness
    bends = np.minimum(np.sqrt(settings.lateral_accel_mps2 / curvature), steerable)
    tightness = np.clip(spare / (_NARROW_M * scale), 0.0, 20.0)
    narrows = _CRAWL_MPS * np.sqrt(scale) * (1 + 1.8 * tightness**2)
    bends, narrows = (
        brake_for(stations, caps, settings.cruise_decel_mps2) for caps in (bends, narrows)
    )
    reason = None
    if min(bends[0], narrows[0]) < 0.9 * limit:
        reason = reasons.BEND if bends[0] < narrows[0] else reasons.NARROW
    return Caps(np.minimum(np.minimum(bends, narrows), limit), reason)


def standing_walls(
    profile: VehicleProfile,
    settings: TrajectorySettings,
    planned: PlannedPath,
    poses: Path,
    body: Body,
    grid: Raster,
    steps: int,
) -> list[Wall]:
    gap = settings.obstacle_gap_m * scale_of(profile)
    stop, safe = min(planned.stop, planned.free - gap), planned.free - gap / 2
    if np.isinf(planned.free):
        safe = stop + gap
    walls = [Wall.standing(steps, safe + gap / 2, stop, safe, planned.reason)]
    # The path may lead through unseen space, but the vehicle can always stop short of it.
    unseen = first_unseen(grid, body, poses)
    if unseen >= 0:
        edge = poses[unseen - 1, S]
        walls.append(Wall.standing(steps, edge, edge - gap, edge - gap / 2, reasons.UNSEEN_SPACE))
    return walls
