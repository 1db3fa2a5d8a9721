"""What all messages share: validation rules, bounded field types and packed arrays."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
)
from pydantic_core import CoreSchema, core_schema

PROTOCOL_VERSION = 1
MAX_COORDINATE_M = 1e10
MAX_PACKED_BYTES = 64 * 1024

Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$", max_length=64)]
Label = Annotated[str, Field(max_length=80)]
Text = Annotated[str, Field(max_length=400)]
Coordinate = Annotated[float, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M)]
Angle = Annotated[float, Field(ge=-1e3, le=1e3)]
Count = Annotated[int, Field(ge=0, lt=2**53)]
Stamp = Annotated[float, Field(ge=0, description="Seconds on the vehicle's monotonic clock.")]
Indicator = Literal["off", "left", "right"]
Mode = Literal["direct", "corridor", "suggest", "virtual", "goal"]


@dataclass(frozen=True)
class Growing:
    """Marks names that a newer sender may add to, where it is safe not to know one.

    An unknown name is left out of a list, and elsewhere is read as `fallback`.
    """

    names: object
    """The Literal of the known ones."""
    fallback: str | None = None

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._read, inner(source))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, inner: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        growing = {"known": list(get_args(self.names)), "fallback": self.fallback}
        return inner(schema) | {"x-growing": growing}

    def _read(self, value: object) -> object:
        if isinstance(value, list):
            return [each for each in value if not self._is_new(each)]
        return self.fallback if self._is_new(value) else value

    def _is_new(self, value: object) -> bool:
        return isinstance(value, str) and value not in get_args(self.names)


class Record(BaseModel):
    """An immutable value on the wire. Unknown fields are ignored, so that v1 can grow."""

    model_config = ConfigDict(
        frozen=True,
        strict=True,
        extra="ignore",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
    )


class Message(Record):
    """One WebSocket frame. It is delivered in order and never replaced, unless it is a `Stream`."""

    type: str


class Stream(Message):
    """A message of which only the newest matters."""

    urgency: ClassVar[int] = 1
    """Streams with a lower number leave first when the link is short of room."""

    @property
    def slot(self) -> Hashable:
        """A newer message replaces a waiting one with the same slot."""
        return self.type


def pack_floats(values: ArrayLike) -> bytes:
    return np.asarray(values, dtype="<f4").tobytes()


def unpack_floats(data: bytes) -> NDArray[np.float64]:
    return np.frombuffer(data, dtype="<f4").astype(np.float64)


def _check_floats(data: bytes) -> bytes:
    if len(data) % 4:
        raise ValueError("packed float32 values need a multiple of 4 bytes")
    if not np.isfinite(np.frombuffer(data, dtype="<f4")).all():
        raise ValueError("packed values must be finite numbers")
    return data


def _check_pairs(data: bytes) -> bytes:
    if len(data) % 8:
        raise ValueError("packed points need an x and a y each")
    return data


Floats = Annotated[bytes, Field(max_length=MAX_PACKED_BYTES), AfterValidator(_check_floats)]


class Points(Record):
    """A polyline, as float32 offsets from a float64 origin so that centimetres survive UTM."""

    x: Coordinate
    y: Coordinate
    offsets: Annotated[Floats, AfterValidator(_check_pairs)]
    """Little-endian float32: dx, dy, dx, dy, …"""

    @classmethod
    def pack(cls, points: ArrayLike) -> Self:
        array = np.asarray(points, dtype=np.float64).reshape(-1, 2)
        origin = array[0] if len(array) else np.zeros(2)
        return cls(x=float(origin[0]), y=float(origin[1]), offsets=pack_floats(array - origin))

    def unpack(self) -> NDArray[np.float64]:
        points = unpack_floats(self.offsets).reshape(-1, 2)
        points += (self.x, self.y)
        return points


class Pose(Record):
    """East and north in metres, and yaw anticlockwise from east. A vehicle's is its rear axle's."""

    x: Coordinate
    y: Coordinate
    yaw: Angle


class Reason(Record):
    """Why something happened."""

    code: Name
    """For programs. The set may grow."""
    text: Text
    """For people."""
