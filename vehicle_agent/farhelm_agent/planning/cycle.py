"""What goes into a planning cycle, and what comes out."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import shapely

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import Path, S
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.speed_profile import Wall
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import Reason


@dataclass(frozen=True)
class Guidance:
    """A reference and its bounds, for the shared path and trajectory planners."""

    identity: Hashable
    """While this stays the same, the last path is a fair start for the next."""
    reference: Path
    """The line to stay near. The vehicle stops at its end."""
    station: float
    """The vehicle's progress along it."""
    reverse: bool
    region: shapely.Geometry
    """Where the whole body must stay."""
    end_reason: Reason
    """What the operator reads when the vehicle stops at the end."""
    speed_limit: float = math.inf
    faithful: bool = False
    """The reference is drivable as it is, so its bends are to be kept rather than smoothed."""

    @property
    def end(self) -> float:
        return float(self.reference[-1, S])


OwnPlanner = Callable[["PlanRequest", list[Prediction]], "PlanResult"]
"""For a mode whose intent is not a line. It runs on the planning thread."""
Task = Guidance | OwnPlanner


@dataclass(frozen=True)
class PlanRequest:
    """A snapshot, so that planning can run beside control."""

    ego: Ego
    grid: Raster
    sightings: tuple[Sighting, ...]
    task: Task | None
    speed_limit: float
    last: Trajectory | None = None
    """The trajectory in force, which the new one must join smoothly."""
    planner: str = "chomp"
    lanes: LaneMap | None = None


@dataclass(frozen=True)
class PlannedMotion:
    trajectory: Trajectory
    reason: Reason | None
    """Why it slows or stops."""
    walls: list[Wall]
    """What limits progress: at least one, each as long as the trajectory or longer."""
    path: Path
    """What lies ahead, from the vehicle on, for the operator to see."""
    room: Array | None = None
    """For each row of the path, how far the axle could move to the right and to the left."""
    blocked: bool = False
    """The path ends where the way is closed."""
    taken_over: bool | None = None
    """Whether CHOMP had to stand in for the learned optimiser. None for other planners."""
    notice: Reason | None = None
    """Something about the planner that the operator should know, though it slows nothing."""


@dataclass(frozen=True)
class PlanResult:
    request: PlanRequest
    predictions: list[Prediction] = field(default_factory=list)
    motion: PlannedMotion | None = None
    failure: Reason | None = None
    """The vehicle stops on the last trajectory."""

    @property
    def finished(self) -> bool:
        """The vehicle stands as near to the end of its guidance as it can get."""
        task, motion = self.request.task, self.motion
        if motion is None or not isinstance(task, Guidance):
            return False
        at_end = motion.reason in (task.end_reason, reasons.END_BLOCKED)
        return at_end and motion.trajectory.resting and self.request.ego.at_rest
