"""How fast a leg may be driven."""

import math

import numpy as np

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import Path, S
from farhelm_agent.planning.speed_limits import Caps, speed_caps
from farhelm_agent.planning.speed_profile import brake_for
from farhelm_agent.settings import TrajectorySettings
from farhelm_protocol import VehicleProfile

_GAPS_M = (0.0, 0.15, 0.3, 0.5, 0.7)
_SPEEDS_MPS = (0.4, 0.9, 2.0, 4.5, 14.0)
"""What a car may drive with those gaps round it."""
_LEAST_MPS = 0.25


def leg_caps(
    profile: VehicleProfile, settings: TrajectorySettings, path: Path, gaps: Array, limit: float
) -> Caps:
    """Those of any path, and lower still with little room."""
    scale = scale_of(profile)
    caps = speed_caps(profile, settings, path, np.full(len(path), np.inf), limit)
    near = math.sqrt(scale) * np.interp(gaps / scale, _GAPS_M, _SPEEDS_MPS)
    near = brake_for(np.ascontiguousarray(path[:, S]), near, settings.cruise_decel_mps2)
    speeds = np.maximum(np.minimum(caps.speeds, near), min(_LEAST_MPS * math.sqrt(scale), limit))
    return Caps(speeds, reasons.NARROW if near[0] < 0.9 * caps.speeds[0] else caps.reason)
