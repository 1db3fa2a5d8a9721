"""The operator's side of the protocol as JSON Schema, for the workstation's type generator."""

import json
from typing import Any, get_args

from pydantic import create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from farhelm_protocol import channel, codec, tiles
from farhelm_protocol.asyncapi import record_schemas
from farhelm_protocol.messages import base, corridor

CONSTANTS = {
    "PROTOCOL_VERSION": base.PROTOCOL_VERSION,
    "MODES": get_args(base.Mode),
    "ACK_INTERVAL_S": channel.ACK_INTERVAL_S,
    "HEARTBEAT_S": channel.HEARTBEAT_S,
    "MAX_SEGMENTS": corridor.MAX_SEGMENTS,
    "MAX_BOUNDARY_POINTS": corridor.MAX_BOUNDARY_POINTS,
    "MAX_HALF_WIDTH_M": corridor.MAX_HALF_WIDTH_M,
    "TILE_CELLS": tiles.TILE_CELLS,
    "UNKNOWN": tiles.UNKNOWN,
    "FREE": tiles.FREE,
    "OCCUPIED": tiles.OCCUPIED,
}


class _WireSchema(GenerateJsonSchema):
    """Describes msgpack frames as `encode` writes them: with raw bytes and with every field."""

    def bytes_schema(self, schema: core_schema.BytesSchema) -> JsonSchemaValue:
        return {"tsType": "Uint8Array"}

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def field_is_required(self, field: Any, total: bool) -> bool:
        return True

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def operator_schema() -> JsonSchemaValue:
    directions = create_model(
        "OperatorFrames",
        sent=(codec.FromOperator, ...),
        received=(codec.ToOperator, ...),
        video_sent=(codec.FromViewer, ...),
        video_received=(codec.ToViewer, ...),
    )
    schema = directions.model_json_schema(schema_generator=_WireSchema)
    for model in schema["$defs"].values():
        for field in model["properties"].values():
            if "$ref" in field:
                # The generator would make a numbered copy of a type for each description.
                field.pop("description", None)
    return schema


def reading_rules() -> dict[str, dict[str, Any]]:
    """What the page must do to a frame to see what `decode` sees, by message type or record name.

    The tower passes a vehicle's frames on as they came: without defaults, and with unknown names.
    """
    messages = codec.by_type(codec.ToOperator)
    types = {model.__name__: kind for kind, model in messages.items()}
    rules: dict[str, dict[str, Any]] = {}
    for name, record in record_schemas(messages.values()).items():
        fields = {key: _reading_rule(field) for key, field in record["properties"].items()}
        rules[types.get(name, name)] = {key: rule for key, rule in fields.items() if rule}
    return rules


def _reading_rule(field: JsonSchemaValue) -> dict[str, Any]:
    rule = dict(field.get("x-growing", {}))
    if "default" in field:
        rule["default"] = field["default"]
    for form in field.get("anyOf", [field]):
        if reference := form.get("items", form).get("$ref"):
            rule["record"] = reference.rpartition("/")[2]
    return rule


if __name__ == "__main__":
    constants = CONSTANTS | {"READING_RULES": reading_rules()}
    print(json.dumps({"schema": operator_schema(), "constants": constants}))
