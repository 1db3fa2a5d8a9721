"""The corridor that an operator draws. docs/protocol.md defines its geometry."""

from typing import Annotated

from pydantic import Field

from farhelm_protocol.messages.base import Count, Name, Pose, Record

MAX_SEGMENTS = 64
MAX_BOUNDARY_POINTS = 33
MAX_HALF_WIDTH_M = 30.0

_Boundary = Annotated[
    list[Annotated[float, Field(ge=0, le=MAX_HALF_WIDTH_M)]],
    Field(min_length=2, max_length=MAX_BOUNDARY_POINTS),
]


class CorridorSegment(Record):
    """An η³ spline from the pose before it to `end`, with a boundary on either side."""

    end: Pose
    """Where the rear axle arrives. Its yaw is where the nose points, in reverse too."""
    reverse: bool = False
    left_m: _Boundary
    """Distances from the centre line to the boundary on the vehicle's left, at points evenly
    spaced by arc length from the segment's start to its end."""
    right_m: _Boundary
    """The same on the vehicle's right."""


class Corridor(Record):
    id: Name
    """Stays the same through edits, so that the vehicle keeps its place."""
    start: Pose
    dropped: Count = 0
    """How many passed segments were cut from the front: the number of the first one listed."""
    segments: Annotated[list[CorridorSegment], Field(min_length=1, max_length=MAX_SEGMENTS)]
