"""Records as JSON, with schemas in the subset that Foxglove and Lichtblick parse.

They take no references, unions or nulls. So schemas are written out in full, a field that is None
is left out, and bytes are standard base64.
"""

import base64
import json
from functools import cache
from typing import Any

from farhelm_protocol.messages.base import Record

Json = dict[str, Any]

BYTES: Json = {"type": "string", "contentEncoding": "base64"}


def object_of(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


@cache
def schema_of(model: type[Record]) -> Json:
    whole = model.model_json_schema()
    return _written_out(whole, whole.get("$defs", {}))


def _written_out(node: Json, definitions: Json) -> Json:
    described = {"description": node["description"]} if "description" in node else {}
    if "$ref" in node:
        return _written_out(definitions[node["$ref"].rpartition("/")[2]], definitions) | described
    if "anyOf" in node:
        (form,) = (each for each in node["anyOf"] if each.get("type") != "null")
        return _written_out(form, definitions) | described
    if node.get("format") == "binary":
        return BYTES | described
    schema = {"type": node["type"]} | described
    if node["type"] == "array":
        schema["items"] = _written_out(node["items"], definitions)
    elif node["type"] == "object":
        fields = node.get("properties", {})
        schema["properties"] = {key: _written_out(fields[key], definitions) for key in fields}
        schema["required"] = node.get("required", [])
    return schema


def fields_of(record: Record) -> Json:
    return record.model_dump(exclude_none=True)


_ENCODER = json.JSONEncoder(
    separators=(",", ":"), default=lambda data: base64.b64encode(data).decode()
)


def dumped(fields: Json) -> bytes:
    return _ENCODER.encode(fields).encode()


def with_bytes(value: object, schema: Json) -> object:
    """Parsed JSON with its base64 decoded. Raises ValueError."""
    if isinstance(value, dict):
        known = schema.get("properties", {})
        return {key: with_bytes(each, known.get(key, {})) for key, each in value.items()}
    if isinstance(value, list):
        return [with_bytes(each, schema.get("items", {})) for each in value]
    if isinstance(value, str) and "contentEncoding" in schema:
        return base64.b64decode(value)
    return value
