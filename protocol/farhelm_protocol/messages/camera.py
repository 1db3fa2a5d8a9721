"""A camera and its calibration."""

from typing import Annotated

from pydantic import Field

from farhelm_protocol.messages.base import Angle, Label, Name, Record

_Pixels = Annotated[int, Field(ge=16, le=8192)]
_Mount = Annotated[float, Field(ge=-50, le=50)]


class Camera(Record):
    """A pinhole without distortion. Frames may come at any size of the same aspect."""

    id: Name
    label: Label
    width: _Pixels
    height: _Pixels
    fx: Annotated[float, Field(gt=0)]
    fy: Annotated[float, Field(gt=0)]
    cx: float
    cy: float
    ahead_m: _Mount
    """From the centre of the rear axle."""
    left_m: _Mount
    up_m: _Mount
    """From the ground."""
    yaw: Angle
    """To the left of straight ahead."""
    pitch: Angle
    """Downward, applied after the yaw."""
    roll: Angle
    """Clockwise as the camera looks, applied last."""
