"""The keys of a scenario's TOML file, and the checks that need nothing but the file."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from farhelm_agent.files import Document, Table
from farhelm_protocol.messages.base import Coordinate, Label, Mode, Text
from farhelm_protocol.messages.telemetry import ObjectKind
from farhelm_sim.shapes import enclosed_area, round_corners

MAX_POINTS = 5000
MAX_TABLES = 1000


def _check_line(points: list[list[float]]) -> list[list[float]]:
    if len(round_corners(points)) < 2:
        raise ValueError("needs at least two different points")
    return points


def _check_outline(points: list[list[float]]) -> list[list[float]]:
    if enclosed_area(points).is_empty:
        raise ValueError("encloses no area; give even a tape or a wall some thickness")
    return points


def _check_trigger(trigger: list[float]) -> list[float]:
    if trigger[2] <= 0:
        raise ValueError("is [x, y, radius], and the radius should be greater than 0")
    return trigger


_Pair = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]
_Triple = Annotated[list[Coordinate], Field(min_length=3, max_length=3)]
_Corner = Annotated[list[Coordinate], Field(min_length=2, max_length=3)]
_Line = Annotated[
    list[_Corner], Field(min_length=2, max_length=MAX_POINTS), AfterValidator(_check_line)
]
_Outline = Annotated[
    list[_Pair], Field(min_length=3, max_length=MAX_POINTS), AfterValidator(_check_outline)
]
_Extent = Annotated[float, Field(ge=0.01, le=100)]


class ObstacleTable(Table):
    polygon: _Outline
    lidar: bool = True
    name: Label | None = None


class HaltTable(Table):
    after_m: Annotated[float, Field(ge=0, le=1e5)]
    decel_mps2: Annotated[float, Field(ge=0.1, le=20)]
    for_s: Annotated[float, Field(ge=0.01, le=86_400)]


class MoverTable(Table):
    kind: ObjectKind
    size: Annotated[list[_Extent], Field(min_length=2, max_length=2)]
    path: _Line
    speed_mps: Annotated[float, Field(ge=0, le=70)]
    trigger: Annotated[_Triple, AfterValidator(_check_trigger)] | None = None
    halt: HaltTable | None = None


class RoadTable(Table):
    centre: _Line
    lane_width_m: _Extent = 3.5
    shoulder_m: Annotated[float, Field(ge=0, le=100)] = 0.0
    one_way: bool = False


class AreaTable(Table):
    polygon: _Outline


class ScenarioFile(Document):
    title: Label | None = None
    description: Text | None = None
    mode: Mode | None = None
    map: str | None = None
    kerbs: bool | None = None
    problem: int | None = None
    traffic: bool = True
    vehicle: str = "car"
    start: _Triple | None = None
    route: _Line | None = None
    goal_yaw: Annotated[float, Field(ge=-1e3, le=1e3)] | None = None
    line: _Line | None = None
    time_limit_s: Annotated[float, Field(gt=0, le=86_400)] | None = None
    road: Annotated[list[RoadTable], Field(max_length=MAX_TABLES)] = []
    area: Annotated[list[AreaTable], Field(max_length=MAX_TABLES)] = []
    obstacle: Annotated[list[ObstacleTable], Field(max_length=MAX_TABLES)] = []
    mover: Annotated[list[MoverTable], Field(max_length=MAX_TABLES)] = []

    @model_validator(mode="after")
    def _check_one_source_of_roads(self) -> Self:
        if self.map is not None and (self.road or self.area):
            raise ValueError("give either a map or [[road]] and [[area]] tables, not both")
        return self
