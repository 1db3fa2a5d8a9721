"""The frames that web/src/protocol/reading.test.ts reads too."""

import json

import msgpack
import pytest
from tests.vectors.make_frames import FILE

import farhelm_protocol as wire
from farhelm_protocol import codec

VECTORS = json.loads(
    FILE.read_text(), object_hook=lambda map: bytes.fromhex(map["hex"]) if "hex" in map else map
)


def each(part):
    return pytest.mark.parametrize("case", VECTORS[part], ids=lambda case: case["title"])


def narrowed(value, to):
    """Without the fields that version 1 has gained since the vector was written."""
    if isinstance(to, dict) and to:
        return {key: narrowed(value[key], to[key]) for key in to}
    if isinstance(to, list):
        return [narrowed(*pair) for pair in zip(value, to, strict=True)]
    return value


def test_every_message_has_a_vector():
    missing = set(codec.MODELS) - {case["message"]["type"] for case in VECTORS["accepted"]}
    assert not missing, "run python -m tests.vectors.make_frames"


@each("accepted")
def test_a_frame_is_read_as_its_vector_says_and_written_so_again(case):
    written = msgpack.unpackb(wire.encode(wire.decode(bytes.fromhex(case["frame"]))))
    assert narrowed(written, to=case["message"]) == case["message"]


@each("refused")
def test_a_frame_is_refused_as_its_vector_says(case):
    with pytest.raises(wire.ProtocolError) as caught:
        wire.decode(bytes.fromhex(case["frame"]))
    assert caught.value.reason.code == case["code"]


def test_the_frame_that_the_reference_spells_out():
    spelled = bytes.fromhex("82 a4") + b"type\xa3ack\xa8received\x03"
    assert wire.encode(wire.Ack(received=3)) == spelled
