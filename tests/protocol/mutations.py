"""Hypothesis strategies for frames that are nearly right."""

import functools
import math

import msgpack
from hypothesis import strategies as st
from tests.protocol.samples import ONE_OF_EACH

from farhelm_protocol import encode

_EDGE_VALUES = [
    None,
    True,
    [],
    {},
    "",
    "new",
    b"",
    -1,
    2**53,
    2**64 - 1,
    1e308,
    math.nan,
    "é" * 500,
]
_ODD_VALUES = st.one_of(
    st.sampled_from(_EDGE_VALUES),
    st.floats(),
    st.text(max_size=8),
    st.binary(max_size=8),
)
_JUNK = st.binary(max_size=4)
# Strategies are made once: making one takes longer than the frame's whole way through the tower.
_up_to = functools.cache(functools.partial(st.integers, 0))


def _places(value):
    """Every (container, key) in a tree of maps and arrays."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from _places(value[key])


@st.composite
def with_a_wrong_field(draw, message):
    fields = message.model_dump()
    places = list(_places(fields))
    container, key = places[draw(_up_to(len(places) - 1))]
    if draw(st.booleans()):
        container[key] = draw(_ODD_VALUES)
    else:
        del container[key]
    return msgpack.packb(fields)


@st.composite
def with_wrong_bytes(draw, message):
    frame = encode(message)
    start = draw(_up_to(len(frame) - 1))
    return frame[:start] + draw(_JUNK) + frame[start + draw(_up_to(4)) :]


def mutations_of(message):
    return with_a_wrong_field(message) | with_wrong_bytes(message)


def with_each_field_wrong(message):
    """Every field in turn: left out, and set to each of the odd values."""
    fields = message.model_dump()
    for container, key in list(_places(fields)):
        right = container[key]
        for value in _EDGE_VALUES:
            container[key] = value
            yield msgpack.packb(fields)
        if isinstance(container, dict):
            del container[key]
            yield msgpack.packb(fields)
        container[key] = right


mutated_frames = st.one_of(*map(mutations_of, ONE_OF_EACH))
