import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tests.protocol import samples

from farhelm_protocol import Plan, Points, decode, encode
from farhelm_protocol.frames import to_local, to_world, wrap_angle

UTM = (691_234.56, 5_334_567.89)


@given(st.floats(-1e3, 1e3))
def test_wrapping_keeps_the_direction(angle):
    wrapped = wrap_angle(angle)
    assert abs(wrapped) <= math.pi
    assert math.remainder(wrapped - angle, math.tau) == pytest.approx(0, abs=1e-9)


def test_headings_either_side_of_west_are_close():
    turns = wrap_angle(np.array([3.14 - -3.14, -3.14 - 3.14]))
    assert turns == pytest.approx([-0.0032, 0.0032], abs=1e-4)


def test_facing_north_ahead_is_north_and_left_is_west():
    world = to_world([[2, 0], [0, 1]], x=10, y=20, yaw=math.pi / 2)
    assert world == pytest.approx(np.array([[10, 22], [9, 20]]))


@given(st.floats(-7, 7))
def test_to_local_undoes_to_world_far_from_the_origin(yaw):
    points = np.array([[3.76, 0.97], [-0.93, -0.97]])
    assert to_local(to_world(points, *UTM, yaw), *UTM, yaw) == pytest.approx(points, abs=1e-6)


def test_centimetres_survive_the_wire_in_utm():
    path = np.add(UTM, np.random.default_rng(2).uniform(-1000, 1000, (200, 2)))
    received = decode(encode(Plan(stamp=0, path=Points.pack(path)))).path.unpack()
    assert np.abs(received - path).max() < 0.001
    pose = decode(encode(samples.state(x=UTM[0], y=UTM[1]))).pose
    assert (pose.x, pose.y) == UTM


def test_a_polyline_may_be_empty():
    assert Points.pack([]).unpack().shape == (0, 2)
