"""Messages to msgpack frames and back, within stated limits."""

from typing import get_args

import msgpack
from pydantic import ValidationError

from farhelm_protocol.messages import (
    commands,
    direct,
    goal,
    help,
    session,
    suggest,
    telemetry,
    video,
    virtual,
)
from farhelm_protocol.messages.base import Message, Reason

MAX_FRAME_BYTES = 256 * 1024
MAX_ARRAY_ITEMS = 1024
MAX_MAP_KEYS = 64

AnyTelemetry = (
    telemetry.IntentResult
    | telemetry.VehicleState
    | telemetry.CorridorState
    | telemetry.Plan
    | telemetry.RoadUsers
    | telemetry.GridTile
    | telemetry.Lanes
    | telemetry.Mission
    | help.Help
    | direct.Telemetry
    | suggest.Telemetry
    | virtual.Telemetry
    | goal.Telemetry
)
AnyCommand = (
    commands.Presence
    | commands.Engage
    | commands.EmergencyStop
    | commands.SetCorridor
    | commands.Cancel
    | commands.SetSpeedLimit
    | commands.SetSignals
    | commands.SetOption
    | commands.LoadScenario
    | help.HandBack
    | direct.Commands
    | suggest.Commands
    | virtual.Commands
    | goal.Commands
)
FromVehicle = session.Ack | session.Refusal | session.VehicleHello | AnyTelemetry
ToVehicle = session.Ack | session.Refusal | session.Welcome | session.Lease | AnyCommand
FromOperator = (
    session.Ack
    | session.OperatorHello
    | session.Watch
    | session.Claim
    | session.Release
    | session.AskForControl
    | session.HandOver
    | session.ShapeLink
    | AnyCommand
)
ToOperator = (
    session.Ack
    | session.Refusal
    | session.Welcome
    | session.Fleet
    | session.Lease
    | session.VehicleHello
    | AnyTelemetry
)
FromViewer = session.Ack | video.WatchVideo
ToViewer = session.Ack | session.Refusal | session.Welcome | video.VideoFrame
FromCameras = session.Ack | session.Refusal | video.VideoHello | video.VideoFrame
ToCameras = session.Ack | session.Refusal | session.Welcome | video.VideoDemand
AnyVideo = video.VideoHello | video.WatchVideo | video.VideoDemand | video.VideoFrame


def by_type(messages: object) -> dict[str, type[Message]]:
    """The members of a union of messages, by their `type` on the wire."""
    return {model.model_fields["type"].default: model for model in get_args(messages)}


MODELS = by_type(FromVehicle | ToVehicle | FromOperator | ToOperator | AnyVideo)


class ProtocolError(ValueError):
    """A frame that cannot be acted on. `reason` is fit to send back."""

    def __init__(self, code: str, text: str, intent_id: object = None) -> None:
        super().__init__(text)
        self.reason = Reason(code=code, text=text[:400])
        self.intent_id = intent_id if isinstance(intent_id, str) else None
        """The `id` field of the refused frame, unchecked, where it had one."""


def encode(message: Message) -> bytes:
    """Raises ProtocolError if the frame would be too large for its receiver."""
    frame: bytes = msgpack.packb(message.model_dump())
    _check_size(frame)
    return frame


def decode(frame: bytes) -> Message:
    """Raises ProtocolError with the code too_large, malformed, unknown_type or invalid."""
    _check_size(frame)
    try:
        fields = msgpack.unpackb(
            frame, max_array_len=MAX_ARRAY_ITEMS, max_map_len=MAX_MAP_KEYS, max_ext_len=0
        )
    except (ValueError, TypeError, msgpack.UnpackException) as error:
        cause = str(error) or type(error).__name__
        raise ProtocolError("malformed", f"The frame is not usable msgpack: {cause}") from error
    kind = fields.get("type") if isinstance(fields, dict) else None
    if not isinstance(kind, str):
        raise ProtocolError("malformed", "A frame must be a map with a string under 'type'.")
    if kind not in MODELS:
        text = f"There is no message of type {kind[:40]!r}."
        raise ProtocolError("unknown_type", text, fields.get("id"))
    try:
        return MODELS[kind].model_validate(fields)
    except ValidationError as error:
        first = error.errors(include_url=False, include_input=False)[0]
        place = ".".join(str(part) for part in (kind, *first["loc"]))
        raise ProtocolError("invalid", f"{place}: {first['msg']}", fields.get("id")) from error


def _check_size(frame: bytes) -> None:
    if len(frame) > MAX_FRAME_BYTES:
        text = f"The frame has {len(frame)} bytes; the limit is {MAX_FRAME_BYTES}."
        raise ProtocolError("too_large", text)
