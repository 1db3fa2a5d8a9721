"""Which topic each item goes to, and how it is read back."""

import json
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from farhelm_protocol import codec
from farhelm_protocol.messages.base import Label, Reason, Record
from farhelm_protocol.messages.commands import Command
from farhelm_protocol.messages.session import Lease, VehicleHello, VehicleSummary
from farhelm_protocol.messages.video import VideoFrame
from farhelm_protocol.recording.entries import Actuated, Commanded, Ending, Incident, Item
from farhelm_protocol.recording.json_form import Json, fields_of, object_of, schema_of, with_bytes

LINK = "/tower/link"
STATE = "/vehicle/state"
PLAN = "/vehicle/plan"
TILES = "/vehicle/grid_tile"
CAMERAS = "/camera/"
COMMANDS = "/command/"

TIME = object_of(sec={"type": "integer"}, nsec={"type": "integer"})
TEXT: Json = {"type": "string"}

_FROM_VEHICLE = codec.by_type(codec.AnyTelemetry | VehicleHello)
MODELS: dict[str, type[Record]] = {
    **{f"/vehicle/{kind}": model for kind, model in _FROM_VEHICLE.items()},
    **{COMMANDS + kind: model for kind, model in codec.by_type(codec.AnyCommand).items()},
    "/vehicle/actuation": Actuated,
    "/tower/lease": Lease,
    LINK: VehicleSummary,
    "/drive/incident": Incident,
    "/drive/ending": Ending,
}
TOPICS = {model: topic for topic, model in MODELS.items()}
_VIDEO_SCHEMAS = {"h264": "foxglove.CompressedVideo", "jpeg": "foxglove.CompressedImage"}


class _Sender(Record):
    operator: Label
    """Empty where a black box cannot know it."""
    tower_refusal: Reason | None = None
    """Why the tower did not pass the command on."""


class Posting(NamedTuple):
    topic: str
    schema_name: str
    schema: Callable[[], Json]
    fields: Json


def time_of(ns: int) -> Json:
    return {"sec": ns // 10**9, "nsec": ns % 10**9}


def posting_of(item: Item, ns: int) -> Posting:
    if isinstance(item, Commanded):
        model = type(item.command)
        sender = _Sender(operator=item.operator, tower_refusal=item.tower_refusal)
        schema = partial(_joined, model, schema_of(_Sender))
        fields = fields_of(item.command) | fields_of(sender)
        return Posting(TOPICS[model], f"farhelm.{model.__name__}", schema, fields)
    if type(item) is VideoFrame:
        # One copy of the picture serves both: viewers pass over the fields that are ours.
        theirs = {"timestamp": time_of(ns), "frame_id": item.camera, "format": item.codec}
        more = object_of(timestamp=TIME, frame_id=TEXT, format=TEXT)
        topic, schema = f"{CAMERAS}{item.camera}/{item.codec}", partial(_joined, VideoFrame, more)
        return Posting(topic, _VIDEO_SCHEMAS[item.codec], schema, theirs | fields_of(item))
    kind = type(item)
    return Posting(
        TOPICS[kind], f"farhelm.{kind.__name__}", partial(schema_of, kind), fields_of(item)
    )


def item_of(topic: str, data: bytes) -> Item | None:
    """None for a topic that this version does not read, and for a message that is not valid."""
    model = VideoFrame if topic.startswith(CAMERAS) else MODELS.get(topic)
    if model is None:
        return None
    try:
        fields = with_bytes(json.loads(data), schema_of(model))
        record = model.model_validate(fields)
        if topic.startswith(COMMANDS) and isinstance(record, Command):
            sender = _Sender.model_validate(fields)
            return Commanded(record, sender.operator, sender.tower_refusal)
    except (ValueError, RecursionError):
        return None
    return record


def _joined(model: type[Record], more: Json) -> Json:
    own = schema_of(model)
    return own | {
        "properties": own["properties"] | more["properties"],
        "required": own["required"] + more["required"],
    }
