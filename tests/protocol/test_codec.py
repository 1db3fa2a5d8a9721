import math

import msgpack
import pytest
from hypothesis import given, settings
from tests.protocol import samples
from tests.protocol.mutations import mutations_of, with_each_field_wrong

import farhelm_protocol as wire
from farhelm_protocol import ProtocolError, codec, decode, encode

each_message = pytest.mark.parametrize("message", samples.ONE_OF_EACH, ids=lambda each: each.type)


def changed(message, **fields):
    return msgpack.packb(message.model_dump() | fields)


def refusal_of(frame):
    with pytest.raises(ProtocolError) as caught:
        decode(frame)
    return caught.value


def test_the_samples_cover_every_message():
    assert {type(message) for message in samples.ONE_OF_EACH} == set(codec.MODELS.values())


@each_message
def test_a_message_survives_the_wire(message):
    assert decode(encode(message)) == message


def test_unknown_fields_are_ignored():
    assert decode(changed(samples.state(), battery=0.5)) == samples.state()


def test_a_whole_number_counts_as_a_float_because_javascript_sends_them_so():
    assert decode(changed(samples.state(), speed_mps=2)).speed_mps == 2.0


BAD_FRAMES = {
    "empty": (b"", "malformed"),
    "cut short": (encode(samples.state())[:-3], "malformed"),
    "trailing bytes": (encode(samples.state()) + b"\x00", "malformed"),
    "not a map": (msgpack.packb(["state"]), "malformed"),
    "no type": (msgpack.packb({"stamp": 1}), "malformed"),
    "a number as a key": (msgpack.packb({"type": "ack", 1: 1}), "malformed"),
    "nested without end": (b"\x91" * 100_000, "malformed"),
    "an array that claims four billion items": (b"\xdd\xff\xff\xff\xff", "malformed"),
    "too long an array": (changed(samples.state(), more=[0] * 1025), "malformed"),
    "too many keys": (changed(samples.state(), **{f"k{n}": 0 for n in range(64)}), "malformed"),
    "an extension type": (changed(samples.state(), more=msgpack.ExtType(1, b"x")), "malformed"),
    "oversized": (changed(samples.state(), more=bytes(wire.MAX_FRAME_BYTES)), "too_large"),
    "an unknown type": (msgpack.packb({"type": "teleport"}), "unknown_type"),
    "a string as a number": (changed(samples.state(), speed_mps="2"), "invalid"),
    "a path as a name": (changed(wire.Watch(vehicle="a"), vehicle="../a"), "invalid"),
    "a line break after a name": (changed(wire.Watch(vehicle="a"), vehicle="a\n"), "invalid"),
}


@pytest.mark.parametrize("case", BAD_FRAMES)
def test_a_bad_frame_is_refused_by_name(case):
    frame, code = BAD_FRAMES[case]
    assert refusal_of(frame).reason.code == code


@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf])
def test_numbers_must_be_finite_and_the_refusal_names_the_field(number):
    fields = samples.command(wire.SetCorridor, id="edit-7", corridor=samples.CORRIDOR).model_dump()
    fields["corridor"]["segments"][0]["end"]["yaw"] = number
    error = refusal_of(msgpack.packb(fields))
    assert error.reason.text.startswith("set_corridor.corridor.segments.0.end.yaw:")
    assert error.intent_id == "edit-7"


@pytest.mark.parametrize(
    ("offsets", "complaint"),
    [
        (wire.pack_floats([0, math.nan]), "finite"),
        (wire.pack_floats([0, 1, 2]), "an x and a y"),
        (b"\x00" * 9, "multiple of 4"),
        (bytes(64 * 1024 + 8), "at most"),
    ],
    ids=["NaN", "half a point", "half a number", "too many"],
)
def test_packed_arrays_are_checked_too(offsets, complaint):
    frame = changed(wire.Plan(stamp=0), path={"x": 0, "y": 0, "offsets": offsets})
    assert complaint in refusal_of(frame).reason.text


def test_a_sender_cannot_encode_what_its_receiver_would_refuse():
    edge = wire.Points.pack([[0, 0]] * 8000)
    with pytest.raises(ProtocolError, match="the limit is"):
        encode(wire.Lanes(lanes=[wire.LaneOutline(left=edge, right=edge)] * 3))


def assert_sound_or_refused(frame):
    try:
        message = decode(frame)
    except ProtocolError as error:
        message = wire.Refusal(reason=error.reason)
    assert decode(encode(message)) == message


@each_message
def test_a_mutated_frame_is_either_a_sound_message_or_a_sendable_refusal(message):
    @settings(max_examples=25)
    @given(mutations_of(message))
    def check(frame):
        assert_sound_or_refused(frame)

    check()


@each_message
def test_so_is_a_frame_with_any_one_field_wrong_or_cut_short_anywhere(message):
    for frame in with_each_field_wrong(message):
        assert_sound_or_refused(frame)
    whole = encode(message)
    assert {refusal_of(whole[:end]).reason.code for end in range(len(whole))} == {"malformed"}
