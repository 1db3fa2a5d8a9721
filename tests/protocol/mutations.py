"""Hypothesis strategies for frames that are nearly right."""

import msgpack
from hypothesis import strategies as st
from tests.protocol.samples import ONE_OF_EACH

from farhelm_protocol import encode

_ODD_VALUES = st.one_of(
    st.sampled_from([None, True, [], {}, "", b"", -1, 2**53, 2**64 - 1, 1e308, "é" * 500]),
    st.floats(),
    st.text(max_size=8),
    st.binary(max_size=8),
)


def _places(value):
    """Every (container, key) in a tree of maps and arrays."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from _places(value[key])


@st.composite
def with_a_wrong_field(draw):
    fields = draw(st.sampled_from(ONE_OF_EACH)).model_dump()
    container, key = draw(st.sampled_from(list(_places(fields))))
    if draw(st.booleans()):
        container[key] = draw(_ODD_VALUES)
    else:
        del container[key]
    return msgpack.packb(fields)


@st.composite
def with_wrong_bytes(draw):
    frame = encode(draw(st.sampled_from(ONE_OF_EACH)))
    start = draw(st.integers(0, len(frame) - 1))
    return frame[:start] + draw(st.binary(max_size=4)) + frame[start + draw(st.integers(0, 4)) :]


mutated_frames = with_a_wrong_field() | with_wrong_bytes()
