"""The protocol as an AsyncAPI 3.0 document, from the tower's side.

`python -m farhelm_protocol.asyncapi > docs/asyncapi.yaml` writes the committed copy.
"""

import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

import yaml
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from farhelm_protocol import codec
from farhelm_protocol.messages.base import PROTOCOL_VERSION, Message, Stream
from farhelm_protocol.messages.commands import Intent

_DESCRIPTION = """\
Generated from the models in farhelm_protocol. protocol.md gives the handshake, rates, limits, \
close codes and a vehicle's safety duties.

Each binary WebSocket frame is one msgpack map. A string of format `binary` is a msgpack bin, and \
its lengths count bytes. Numbers are finite, and in SI units unless a name says otherwise. Unknown \
fields are ignored. Where `x-growing` is given, a name that is not `known` is left out of a list, \
and elsewhere is read as `fallback`. `x-delivery` is `stream` where a newer message replaces a \
waiting one, `intent` where an intent_result answers, and otherwise `ordered`.
"""


class Socket(NamedTuple):
    route: str
    description: str
    to_tower: object
    from_tower: object


SOCKETS = {
    "vehicle": Socket(
        "vehicle",
        "A vehicle's telemetry, and its commands. It starts with vehicle_hello.",
        codec.FromVehicle,
        codec.ToVehicle,
    ),
    "operator": Socket(
        "operator",
        "A workstation's commands, and what it watches. It starts with operator_hello.",
        codec.FromOperator,
        codec.ToOperator,
    ),
    "vehicle_video": Socket(
        "vehicle/video",
        "A vehicle's cameras, if it has any. It starts with video_hello.",
        codec.FromCameras,
        codec.ToCameras,
    ),
    "operator_video": Socket(
        "operator/video",
        "The cameras that a workstation shows. It starts with watch_video.",
        codec.FromViewer,
        codec.ToViewer,
    ),
}


class _AcceptedSchema(GenerateJsonSchema):
    """Describes what `decode` accepts."""

    def bytes_schema(self, schema: core_schema.BytesSchema) -> JsonSchemaValue:
        return super().bytes_schema(schema) | {"format": "binary"}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def record_schemas(messages: Iterable[type[Message]]) -> dict[str, JsonSchemaValue]:
    """The JSON Schemas of these messages and of the records in them, by class name."""
    _, schema = models_json_schema(
        [(model, "validation") for model in messages],
        ref_template="#/components/schemas/{model}",
        schema_generator=_AcceptedSchema,
    )
    records: dict[str, JsonSchemaValue] = schema["$defs"]
    for record in records.values():
        if "type" in record["properties"]:
            # Its default is a convenience for Python; no frame can do without it.
            del record["properties"]["type"]["default"]
            record["required"] = ["type", *record.get("required", [])]
        for field in record["properties"].values():
            if "x-growing" in field:
                for form in field.get("anyOf", [field]):
                    form.get("items", form).pop("enum", None)
    return records


def document() -> dict[str, Any]:
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "Farhelm tower",
            "version": str(PROTOCOL_VERSION),
            "description": _DESCRIPTION,
        },
        "defaultContentType": "application/vnd.msgpack",
        "servers": {
            "tower": {
                "host": "{address}",
                "protocol": "ws",
                "variables": {"address": {"default": "127.0.0.1:8000"}},
            }
        },
        "channels": {name: _channel(socket) for name, socket in SOCKETS.items()},
        "operations": {
            f"{action}_{name}": _operation(action, name, messages)
            for name, socket in SOCKETS.items()
            for action, messages in (("receive", socket.to_tower), ("send", socket.from_tower))
        },
        "components": {
            "messages": {kind: _message(kind, model) for kind, model in codec.MODELS.items()},
            "schemas": record_schemas(codec.MODELS.values()),
        },
    }


def as_yaml() -> str:
    return yaml.safe_dump(document(), sort_keys=False, allow_unicode=True, width=100)


def _channel(socket: Socket) -> dict[str, Any]:
    kinds = codec.by_type(socket.to_tower) | codec.by_type(socket.from_tower)
    return {
        "address": f"/ws/v{PROTOCOL_VERSION}/{socket.route}",
        "description": socket.description,
        "messages": {kind: {"$ref": f"#/components/messages/{kind}"} for kind in kinds},
    }


def _operation(action: str, channel: str, messages: object) -> dict[str, Any]:
    place = f"#/channels/{channel}"
    return {
        "action": action,
        "channel": {"$ref": place},
        "messages": [{"$ref": f"{place}/messages/{kind}"} for kind in codec.by_type(messages)],
    }


def _message(kind: str, model: type[Message]) -> dict[str, Any]:
    ordered = "intent" if issubclass(model, Intent) else "ordered"
    return {
        "name": kind,
        "x-delivery": "stream" if issubclass(model, Stream) else ordered,
        "payload": {"$ref": f"#/components/schemas/{model.__name__}"},
    }


if __name__ == "__main__":
    sys.stdout.buffer.write(as_yaml().encode())
