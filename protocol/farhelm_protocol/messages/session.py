"""Between the tower and one peer: greetings, leases, flow control and link shaping."""

import math
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from farhelm_protocol.messages.base import (
    PROTOCOL_VERSION,
    Coordinate,
    Count,
    Growing,
    Label,
    Message,
    Mode,
    Name,
    Pose,
    Reason,
    Record,
    Stream,
)
from farhelm_protocol.messages.camera import Camera
from farhelm_protocol.messages.help import QueuedHelp
from farhelm_protocol.messages.profile import VehicleProfile
from farhelm_protocol.messages.telemetry import Phase

MAX_VEHICLES = 256
MAX_TRACES = 64
MAX_RTT_MS = 10_000
MAX_JITTER_MS = 5_000
MAX_ALERTS = 16

AccountRole = Literal["viewer", "operator", "supervisor"]
"""Each may do all that the one before may."""


class Ack(Message):
    """Opens the sender's window, and is the heartbeat: two a second, fewer in a long stall."""

    type: Literal["ack"] = "ack"
    received: Count
    """Frames received on this socket so far, refused ones included and acks left out."""


class Refusal(Message):
    """A frame or a request was not acted on."""

    type: Literal["refusal"] = "refusal"
    reason: Reason


class ScenarioChoice(Record):
    id: Name
    title: Label


class Option(Record):
    id: Name
    label: Label
    choices: Annotated[list[Name], Field(min_length=1, max_length=16)]


class Anchor(Record):
    """Ties the vehicle's frame to WGS84 at one point, which should be near the vehicle."""

    x: Coordinate
    y: Coordinate
    latitude_deg: Annotated[float, Field(ge=-90, le=90)]
    longitude_deg: Annotated[float, Field(ge=-180, le=180)]
    convergence_rad: Annotated[float, Field(ge=-math.pi, le=math.pi)] = 0.0
    """The bearing of the frame's y axis there, clockwise from true north."""
    scale: Annotated[float, Field(ge=0.5, le=2)] = 1.0
    """Metres in the frame per metre on the ellipsoid there."""
    approximate: bool = False
    """Only the rough place is known. It may be kilometres off."""


class VehicleHello(Message):
    """A vehicle's first frame. The tower passes it on to start each viewer's picture afresh."""

    type: Literal["vehicle_hello"] = "vehicle_hello"
    protocol: int = PROTOCOL_VERSION
    vehicle: Name
    boot: Name
    """Random, and new whenever the vehicle's clock or memory starts again."""
    epoch: Count = 0
    """The highest lease epoch it has seen, so that a restarted tower counts on from there."""
    profile: VehicleProfile
    modes: Annotated[list[Mode], Field(max_length=32), Growing(Mode)]
    """Those that it can be engaged in."""
    sensors: Annotated[list[Name], Field(max_length=32)] = []
    """An open set. `grid` promises grid tiles, `tracks` road users, and `lanes` lanes."""
    anchor: Anchor | None = None
    """None where the vehicle does not know its place on Earth."""
    options: Annotated[list[Option], Field(max_length=16)] = []
    cameras: Annotated[list[Camera], Field(max_length=32)] = []
    scenario: Name | None = None
    scenarios: Annotated[list[ScenarioChoice], Field(max_length=64)] = []
    """What a simulated vehicle can be restarted in."""


class OperatorHello(Message):
    """An operator's first frame."""

    type: Literal["operator_hello"] = "operator_hello"
    protocol: int = PROTOCOL_VERSION
    name: Label
    session: Annotated[Name, Field(min_length=16)]
    """A random secret. Reconnecting with it restores the operator's lease."""


class Welcome(Message):
    """The tower's answer to either hello."""

    type: Literal["welcome"] = "welcome"
    protocol: int = PROTOCOL_VERSION
    shaping: bool
    """Whether this tower takes `ShapeLink`."""
    traces: Annotated[list[Label], Field(max_length=MAX_TRACES)] = []
    """The recorded links that it can replay."""
    account: Label | None = None
    """Who an operator is signed in as. None on a tower without sign-in."""
    role: Annotated[AccountRole, Growing(AccountRole, fallback="viewer")] = "operator"
    """What an operator may do."""


class Watch(Message):
    """Receive this vehicle's telemetry instead of the last one's."""

    type: Literal["watch"] = "watch"
    vehicle: Name | None
    """None watches nothing."""


class Claim(Message):
    """Ask for a vehicle's control lease."""

    type: Literal["claim"] = "claim"
    vehicle: Name
    take_over: bool = False
    """Take it from a holder who is present. For supervisors, and for one's own other window."""


class AskForControl(Message):
    """Ask the holder to hand over. It stands until it is answered, withdrawn or its sender goes."""

    type: Literal["ask_for_control"] = "ask_for_control"
    vehicle: Name
    withdraw: bool = False


class HandOver(Message):
    """The holder's answer to `AskForControl`."""

    type: Literal["hand_over"] = "hand_over"
    vehicle: Name
    to: Label
    """The lease's `asker`, so that an answer never reaches somebody who asked later."""
    granted: bool


class Release(Message):
    type: Literal["release"] = "release"
    vehicle: Name


class Lease(Message):
    """Who controls a vehicle. Goes to the vehicle and to its viewers."""

    type: Literal["lease"] = "lease"
    vehicle: Name
    epoch: Count
    """Grows whenever control changes hands or the vehicle boots."""
    holder: Label | None = None
    yours: bool = False
    asker: Label | None = None
    """Who is asking the holder for control."""
    you_asked: bool = False


class LinkShape(Record):
    """What the tower adds to a vehicle's link."""

    rtt_ms: Annotated[float, Field(ge=0, le=MAX_RTT_MS)] = 0.0
    jitter_ms: Annotated[float, Field(ge=0, le=MAX_JITTER_MS)] = 0.0
    """The round trip varies by up to this much either way."""
    uplink_kbit_s: Annotated[float, Field(ge=8, le=1e6)] | None = None
    """From the vehicle. None sets no limit."""
    downlink_kbit_s: Annotated[float, Field(ge=8, le=1e6)] | None = None
    trace: Label | None = None
    """One of the tower's recorded links, replayed on top of the rest."""
    cut: bool = False
    """Nothing passes. As on TCP, what was sent arrives when the link returns."""


class ShapeLink(Message):
    type: Literal["shape_link"] = "shape_link"
    vehicle: Name
    shape: LinkShape


class Whereabouts(Record):
    """A vehicle's place in WGS84, good enough for a map of the fleet."""

    latitude_deg: Annotated[float, Field(ge=-90, le=90)]
    longitude_deg: Annotated[float, Field(ge=-180, le=180)]
    heading_deg: Annotated[float, Field(ge=0, le=360)]
    """Clockwise from true north."""
    approximate: bool = False


class VehicleSummary(Record):
    vehicle: Name
    online: bool
    """False once the vehicle has been silent for too long."""
    phase: Phase | None = None
    mission: Label | None = None
    holder: Label | None = None
    holder_away: bool = False
    """The holder has fallen silent, so anyone may claim the vehicle."""
    rtt_ms: float | None = None
    """Measured between the tower and the vehicle."""
    uplink_kbit_s: float = 0.0
    shape: LinkShape | None = None
    pose: Pose | None = None
    """In the vehicle's own frame."""
    speed_mps: float | None = None
    whereabouts: Whereabouts | None = None
    """None where the vehicle has no anchor."""


class Fleet(Stream):
    urgency: ClassVar[int] = 0

    type: Literal["fleet"] = "fleet"
    vehicles: Annotated[list[VehicleSummary], Field(max_length=MAX_VEHICLES)]
    queue: Annotated[list[QueuedHelp], Field(max_length=MAX_VEHICLES)] = []
    """The calls for help: the most urgent first, and among equals the longest waiting."""
    alerts: Annotated[list[Reason], Field(max_length=MAX_ALERTS)] = []
    """What is wrong with the tower, such as a full disk."""
