"""What the agent needs from a vehicle, real or simulated. These names are public.

Units are SI, and angles are radians anticlockwise, unless a name says otherwise. Every stamp is
the moment of measuring, on the clock that the agent passes as `now`: under `farhelm agent`,
`time.monotonic()`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from farhelm_protocol import VehicleProfile
from farhelm_protocol.messages.base import Indicator
from farhelm_protocol.messages.help import Urgency
from farhelm_protocol.messages.telemetry import ObjectKind

Frame = Literal["world", "vehicle"]
"""The frame of the poses, or one on the rear axle with x ahead and y to the left."""


@dataclass(frozen=True, slots=True)
class Odometry:
    """The centre of the rear axle, in a local or a projected frame such as UTM."""

    stamp: float
    x: float
    y: float
    yaw: float
    """From the x axis."""
    speed: float
    """Negative in reverse."""
    steer: float
    """The angle of a wheel in the middle of the front axle, positive to the left."""


@dataclass(frozen=True, slots=True)
class GeoOdometry:
    """The centre of the rear axle in WGS84, as a satellite receiver gives it."""

    stamp: float
    latitude_deg: float
    longitude_deg: float
    heading_deg: float
    """Where the nose points, clockwise from true north."""
    speed: float
    steer: float


@dataclass(frozen=True, slots=True)
class Grid:
    """An occupancy grid whose columns run along `yaw`, from the outer corner of cell [0, 0]."""

    stamp: float
    x: float
    y: float
    resolution: float
    cells: NDArray[np.uint8]
    """UNKNOWN, FREE or OCCUPIED, as [row, column]. With no yaw, rows count from the south."""
    yaw: float = 0.0
    frame: Frame = "world"


@dataclass(frozen=True, slots=True)
class LaserScan:
    """One sweep of a level scanner."""

    stamp: float
    ranges: ArrayLike
    """From `range_max` up, infinity included, a beam met nothing. NaN says nothing at all."""
    angle_min: float
    """Of the first beam, from the vehicle's nose: add the angle at which the scanner is mounted."""
    angle_step: float
    """Negative for a scanner that turns clockwise."""
    range_max: float
    range_min: float = 0.0
    """A shorter range says nothing."""
    ahead_m: float = 0.0
    """Where the scanner is, from the centre of the rear axle."""
    left_m: float = 0.0


@dataclass(frozen=True, slots=True)
class PointCloud:
    """One sweep of a 3-D sensor over level ground."""

    stamp: float
    points: ArrayLike
    """Rows of ahead, left and up, from the ground under the centre of the rear axle."""
    ground_m: float
    """A point within this height of the ground shows free space."""
    headroom_m: float
    """The vehicle passes under higher points. Those in between are obstacles."""
    ahead_m: float = 0.0
    """Where the sensor is, from the centre of the rear axle."""
    left_m: float = 0.0


@dataclass(frozen=True, slots=True)
class Track:
    """A road user's bounding box, by its centre."""

    id: int
    kind: ObjectKind
    x: float
    y: float
    yaw: float
    speed: float
    """Along its yaw, over the ground."""
    length: float
    width: float


@dataclass(frozen=True, slots=True)
class Tracks:
    stamp: float
    tracks: Sequence[Track]
    frame: Frame = "world"


@dataclass(frozen=True, slots=True)
class Lane:
    """A lane of the on-board map. Its bounds have equally many points, in the driving direction."""

    id: int
    left: NDArray[np.float64]
    """Rows of x and y in the world frame."""
    right: NDArray[np.float64]
    successors: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class HelpCall:
    """Puts the vehicle in the operators' queue."""

    reason: str
    urgency: Urgency = "normal"


@dataclass(frozen=True, slots=True)
class Readings:
    """The newest of each sensor; None for one that has delivered nothing yet."""

    odometry: Odometry | GeoOdometry | None
    grid: Grid | None = None
    tracks: Tracks | None = None
    scans: Sequence[LaserScan | PointCloud] = ()
    """Instead of a grid: one for each sensor, always in the same order."""
    fault: str | None = None
    """Why the vehicle must not drive. It is stopped, and the operator reads this."""
    help: HelpCall | None = None
    """Set for as long as the vehicle wants help. After a hand-back, only another call counts."""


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
    handed_back: bool = False
    """The operator has returned the vehicle, at rest, and its own automation may drive again."""


class Vehicle(Protocol):
    """`farhelm agent` calls `sense` and `actuate` at once, each from a thread of its own.

    A vehicle may also have any of:

    - `anchor: Anchor`, where the world frame lies on the Earth;
    - `lanes: Sequence[Lane]`, its on-board map;
    - `cameras: CameraSource`;
    - `close()`, which is called once, after the last command to stop.
    """

    @property
    def profile(self) -> VehicleProfile: ...

    def sense(self, now: float) -> Readings:
        """What is at hand, without waiting for a sensor. A stamp that is not new is skipped."""

    def actuate(self, actuation: Actuation, now: float) -> None:
        """Called 50 times a second. The vehicle must brake by itself when the calls end."""
