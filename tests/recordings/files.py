"""Recordings to test with, and a reader that shares nothing with ours."""

import json

import jsonschema
from mcap.reader import make_reader
from tests.protocol import samples

import farhelm_protocol as wire
from farhelm_protocol.recording.entries import Heading
from farhelm_protocol.recording.writer import RecordingWriter

HEADING = Heading(vehicle="car-1", source="run", started_at=1_700_000_000.25)
_KEYWORDS = {"type", "description", "contentEncoding", "items", "properties", "required"}


def moving(stamp, x=0.0, speed=2.0, phase="engaged", **fields):
    news = {"speed_mps": speed, "driving_mode": "corridor", **fields}
    return samples.state(stamp, x, phase=phase).model_copy(update=news)


def picture(stamp, key, camera="front"):
    fields = {"boot": "boot-1", "codec": "h264", "pose": samples.ORIGIN, "data": b"\xfb\xff\xfe"}
    return wire.VideoFrame(camera=camera, key=key, stamp=stamp, **fields)


def write(path, entries, heading=HEADING, finish=True, flush_s=0.5):
    writer, flushed_s = RecordingWriter(path, heading), 0.0
    for at_s, item in entries:
        if at_s - flushed_s >= flush_s:
            writer.flush()
            flushed_s = at_s
        writer.add(at_s, item)
    if finish:
        writer.finish("released")
    else:
        writer.flush()
        writer.abandon()
    return path


def straight_drive(seconds=5):
    """At 2 m/s, with ten states a second."""
    states = [(n / 10, moving(n / 10, n / 5)) for n in range(10 * seconds + 1)]
    return [(0.0, samples.vehicle_hello()), *states]


def as_a_viewer_reads(path):
    """(seconds, topic, JSON), by the file's index, with checksums and every schema checked."""
    validators, valid, rows = {}, set(), []
    with path.open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        statistics = reader.get_summary().statistics
        for schema, channel, message in reader.iter_messages():
            assert (schema.encoding, channel.message_encoding) == ("jsonschema", "json")
            if schema.id not in validators:
                strict = _closed(json.loads(schema.data))
                validators[schema.id] = jsonschema.Draft202012Validator(strict)
            fields = json.loads(message.data)
            if (form := (schema.id, _form_of(fields))) not in valid:
                validators[schema.id].validate(fields)
                valid.add(form)
            at_s = (message.log_time - statistics.message_start_time) / 1e9
            rows.append((at_s, channel.topic, fields))
    assert len(rows) == statistics.message_count
    return rows


def on_topic(rows, topic):
    return [fields for _, each, fields in rows if each == topic]


def _form_of(value):
    """All that such a schema can tell apart, so that the slow validator sees each form once."""
    if isinstance(value, dict):
        return tuple((key, _form_of(each)) for key, each in value.items())
    if isinstance(value, list):
        return frozenset(map(_form_of, value))
    return int if type(value) is float and value.is_integer() else type(value)


def _closed(schema):
    """Checks that it is of the subset that Lichtblick parses, and forbids undeclared fields."""
    assert schema.keys() <= _KEYWORDS
    assert schema["type"] in ("object", "array", "string", "number", "integer", "boolean")
    if schema["type"] == "array":
        assert schema["items"]["type"] != "array" and "contentEncoding" not in schema["items"]
        return schema | {"items": _closed(schema["items"])}
    if schema["type"] == "object" and schema["properties"]:
        properties = {key: _closed(each) for key, each in schema["properties"].items()}
        return schema | {"properties": properties, "additionalProperties": False}
    return schema
