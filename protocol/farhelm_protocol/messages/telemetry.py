"""From a vehicle, through the tower, to everyone who watches it."""

from collections.abc import Hashable
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field

from farhelm_protocol.messages.base import (
    Count,
    Floats,
    Growing,
    Indicator,
    Label,
    Message,
    Mode,
    Name,
    Points,
    Pose,
    Reason,
    Record,
    Stamp,
    Stream,
    Text,
)
from farhelm_protocol.messages.corridor import Corridor
from farhelm_protocol.tiles import MAX_TILE_BYTES, check_tile

MAX_OBJECTS = 64
MAX_PREDICTIONS = 4
MAX_LANES = 512

Phase = Literal["waiting", "engaged", "minimal_risk_stop", "emergency_stop"]
ObjectKind = Literal["car", "truck", "bus", "motorcycle", "bicycle", "pedestrian", "unknown"]


class IntentResult(Message):
    type: Literal["intent_result"] = "intent_result"
    id: Name
    refusal: Reason | None = None
    """None when the intent was accepted."""


class VehicleState(Stream):
    urgency: ClassVar[int] = 0

    type: Literal["state"] = "state"
    stamp: Stamp
    pose: Pose
    speed_mps: float
    """Negative in reverse."""
    accel_mps2: float
    """The rate of change of `speed_mps`."""
    steer_rad: float
    """At the wheels; positive to the left."""
    phase: Phase
    """Both stops latch until an operator engages again."""
    mode: Annotated[Mode | None, Growing(Mode)] = None
    """The selected mode."""
    driving_mode: Annotated[Mode | None, Growing(Mode)] = None
    """The mode whose intent is being driven: the one before, until the selected one has any."""
    speed_limit_mps: float
    loop_age_s: float | None = None
    """How old the view behind the newest command was when that arrived. None when silent."""
    reason: Reason | None = None
    """Why the vehicle is slowing or stopped."""
    gate_rule: Name | None = None
    """The safety gate's rule that is overriding the controller."""
    reverse: bool = False
    """The gear."""
    hazards: bool = False
    indicator: Indicator = "off"
    horn: bool = False
    options: Annotated[dict[Name, Name], Field(max_length=16)] = {}
    """The choice in force for each of the hello's options."""
    grid_age_s: float | None = None
    corridor_segment: Count | None = None
    """The number of the segment being driven, dropped ones counted."""
    notice: Reason | None = None
    """Something that the operator should know while it lasts, though it slows nothing."""


class CorridorState(Stream):
    """The corridor in force."""

    urgency: ClassVar[int] = 0

    type: Literal["corridor"] = "corridor"
    corridor: Corridor | None = None


class Limits(Record):
    """A quantity's bounds: the planner gives up comfort before it gives up safety."""

    comfort_min: float
    comfort_max: float
    safe_min: float
    safe_max: float


class PlannedTrajectory(Record):
    """Every array has one entry per step, the first at the plan's stamp."""

    step_s: Annotated[float, Field(gt=0)]
    points: Points
    yaw: Floats
    speed_mps: Floats
    accel_mps2: Floats
    gap_m: Floats
    """Room ahead of the bumper, to whatever limits progress at that step."""
    comfort_gap_m: Floats
    safe_gap_m: Floats
    accel_limits: Limits


class Plan(Stream):
    type: Literal["plan"] = "plan"
    stamp: Stamp
    path: Points | None = None
    """The optimised path of the rear axle."""
    left_bound: Points | None = None
    """The edge of the room beside the path."""
    right_bound: Points | None = None
    blocked_at: Pose | None = None
    """The last pose that is free, where the way is closed."""
    trajectory: PlannedTrajectory | None = None


class RoadUser(Record):
    id: Count
    kind: Annotated[ObjectKind, Growing(ObjectKind, fallback="unknown")]
    pose: Pose
    """Of its centre."""
    length_m: Annotated[float, Field(gt=0, le=100)]
    width_m: Annotated[float, Field(gt=0, le=100)]
    speed_mps: float
    """Along its yaw."""
    predictions: Annotated[list[Points], Field(max_length=MAX_PREDICTIONS)] = []
    """Its centre at each `prediction_step_s` from the stamp on, one polyline per manoeuvre."""
    yielding_to: bool = False
    """The vehicle is waiting for it or following it."""


class RoadUsers(Stream):
    type: Literal["road_users"] = "road_users"
    stamp: Stamp
    prediction_step_s: Annotated[float, Field(gt=0)]
    users: Annotated[list[RoadUser], Field(max_length=MAX_OBJECTS)]


class GridTile(Stream):
    """64 × 64 cells of the occupancy grid. Each tile is a stream of its own."""

    urgency: ClassVar[int] = 2

    type: Literal["grid_tile"] = "grid_tile"
    resolution_m: Annotated[float, Field(ge=0.01, le=1)]
    column: Annotated[int, Field(gt=-(2**53), lt=2**53)]
    """The tile's west edge is at x = column × 64 × resolution."""
    row: Annotated[int, Field(gt=-(2**53), lt=2**53)]
    """The tile's south edge is at y = row × 64 × resolution."""
    cells: Annotated[bytes, Field(max_length=MAX_TILE_BYTES), AfterValidator(check_tile)]
    """zlib over one byte per cell, rows from south to north: 0 unknown, 1 free, 2 occupied."""

    @property
    def slot(self) -> Hashable:
        return (self.type, self.column, self.row)


class LaneOutline(Record):
    left: Points
    right: Points


class Lanes(Stream):
    """The lanes of the vehicle's own map that lie near it."""

    urgency: ClassVar[int] = 2

    type: Literal["lanes"] = "lanes"
    lanes: Annotated[list[LaneOutline], Field(max_length=MAX_LANES)]


class Mission(Stream):
    """Why the vehicle called for help, and where it wants to go."""

    type: Literal["mission"] = "mission"
    title: Label
    problem: Text
    route: Points | None = None
    outcome: Literal["arrived", "contact"] | None = None
    """A simulator's verdict."""
