import farhelm_protocol as wire
from farhelm_protocol import codec
from farhelm_protocol.asyncapi import record_schemas

BESIDES_THE_RECORDS = {
    *("Message", "Stream", "Command", "Intent"),
    *("encode", "decode", "ProtocolError", "PROTOCOL_VERSION", "MAX_FRAME_BYTES"),
    *("pack_floats", "unpack_floats"),
    *("compress_tile", "decompress_tile", "TILE_CELLS", "UNKNOWN", "FREE", "OCCUPIED"),
}


def test_all_that_travels_is_exported_with_its_codec_and_nothing_else_is():
    on_the_wire = set(record_schemas(codec.MODELS.values()))
    assert set(wire.__all__) == on_the_wire | BESIDES_THE_RECORDS
    assert {getattr(wire, name).__name__ for name in on_the_wire} == on_the_wire
