"""What the planners hand to the tracker."""

from dataclasses import dataclass

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import Path


@dataclass(frozen=True)
class Trajectory:
    stamp: float
    step_s: float
    reverse: bool
    poses: Path
    """One row per time step from the stamp on."""
    motion: Array
    """Distance, speed, acceleration and jerk at those steps, in the direction of travel."""
    curvature_rate: Array
    course: Path
    """The same line by distance, and some way past its end: a stop at any moment follows it."""
    resting: bool
    """The vehicle is to stand still."""
    steering: bool
    """False where the wheels are to stay as they are."""

    def at(self, values: Array, now: float) -> float:
        """One of the per-step arrays, interpolated."""
        step = min(max((now - self.stamp) / self.step_s, 0.0), len(values) - 1.000001)
        k = int(step)
        return float(values[k] + (step - k) * (values[k + 1] - values[k]))

    @property
    def finite(self) -> bool:
        return all(np.isfinite(table).all() for table in (self.poses, self.motion, self.course))
