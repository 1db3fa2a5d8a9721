"""What the agent needs from a vehicle, real or simulated.

Every stamp is on the clock that the agent passes as `now`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from farhelm_agent.compiled import Array, Cells
from farhelm_protocol import VehicleProfile
from farhelm_protocol.messages.base import Indicator
from farhelm_protocol.messages.telemetry import ObjectKind


@dataclass(frozen=True, slots=True)
class Odometry:
    """The centre of the rear axle."""

    stamp: float
    x: float
    y: float
    yaw: float
    speed: float
    """Negative in reverse."""
    steer: float


@dataclass(frozen=True, slots=True)
class Grid:
    """An axis-aligned occupancy grid. The planner reads it on another thread: never change it."""

    stamp: float
    x: float
    """The west edge."""
    y: float
    """The south edge."""
    resolution: float
    cells: Cells
    """UNKNOWN, FREE or OCCUPIED, C-contiguous, as [row from the south, column from the west]."""


@dataclass(frozen=True, slots=True)
class Track:
    """A road user's bounding box, by its centre."""

    id: int
    kind: ObjectKind
    x: float
    y: float
    yaw: float
    speed: float
    """Along its yaw."""
    length: float
    width: float


@dataclass(frozen=True, slots=True)
class Tracks:
    stamp: float
    tracks: tuple[Track, ...]


@dataclass(frozen=True, slots=True)
class Lane:
    """A lane of the on-board map. Its bounds have equally many points, in the driving direction."""

    id: int
    left: Array
    right: Array
    successors: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Readings:
    """The newest of each sensor; None for one that has delivered nothing yet."""

    odometry: Odometry | None
    grid: Grid | None
    tracks: Tracks | None


@dataclass(frozen=True, slots=True)
class Actuation:
    steer: float
    accel: float
    """In the gear's direction. A negative value brakes, and holds a vehicle that is at rest."""
    reverse: bool = False
    """The gear. It is changed only at rest."""
    hazards: bool = False
    indicator: Indicator = "off"
    horn: bool = False


class Vehicle(Protocol):
    @property
    def profile(self) -> VehicleProfile: ...

    @property
    def lanes(self) -> Sequence[Lane]: ...

    def sense(self, now: float) -> Readings: ...

    def actuate(self, actuation: Actuation, now: float) -> None: ...
