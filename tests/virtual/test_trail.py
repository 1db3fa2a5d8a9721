import numpy as np
import pytest
from tests.agent.scenes import CAR
from tests.driving.streets import YARD, ready, refusal
from tests.virtual.demonstrations import told

from farhelm_agent.modes.virtual_trail import MAX_WAITING_MARKS, Trail
from farhelm_agent.reasons import RefusedError
from farhelm_protocol import Cancel, Engage
from farhelm_protocol.messages.virtual import TrailMark, VirtualTrail

HEADER = {"vehicle": "vehicle", "epoch": 1, "view_stamp": 0.0}


def marks(xs, y=0.0, reverse=False):
    return [TrailMark(x=float(x), y=y, reverse=reverse) for x in xs]


def message(laid, first=0, name="a", header=HEADER):
    return VirtualTrail(
        **header, trail=name, first=first, marks=laid[first:], head=laid[-1], speed_mps=0.0
    )


def test_dropped_and_repeated_messages_give_the_same_legs():
    laid = marks(np.arange(0, 10.1, 0.5)) + marks(np.arange(9.5, 5.9, -0.5), reverse=True)
    trail, random, confirmed = Trail(CAR, laid[0]), np.random.default_rng(1), 0
    for count in range(1, len(laid) + 1):
        if random.random() < 0.4 or count == len(laid):
            trail.extend(message(laid[:count], confirmed))
            confirmed = trail.received if random.random() < 0.5 else confirmed
    assert trail.length == pytest.approx(14)
    assert trail.leg()[:, 1] == pytest.approx(np.arange(0, 10.1, 0.5))
    assert trail.head_pose(1.0).yaw == pytest.approx(0)
    trail.next_leg()
    assert trail.reverse
    assert trail.leg()[[0, -1], :2].tolist() == [[10, 10], [14, 6]]


def test_a_change_of_gear_that_goes_nowhere_leaves_no_leg():
    laid = marks([0, 0.5, 1, 1]) + marks([1], reverse=True) + marks([1.5])
    trail = Trail(CAR, laid[0])
    trail.extend(message(laid))
    assert trail.last_leg
    assert trail.leg()[:, 1].tolist() == [0, 0.5, 1, 1.5]


def test_a_trail_cannot_grow_without_limit():
    laid = marks(np.arange(MAX_WAITING_MARKS + 500) * 0.3)
    trail = Trail(CAR, laid[0])
    with pytest.raises(RefusedError, match="leash"):
        for first in range(0, len(laid), 500):
            trail.extend(message(laid[: first + 500], first))


@pytest.fixture(scope="module")
def engaged():
    run = ready(YARD, rtt_ms=40)
    assert refusal(run, Engage, mode="virtual") is None
    return run


@pytest.mark.parametrize(
    ("name", "laid", "first", "code"),
    [
        ("beside", marks([0, 1, 2], y=5.0), 0, "trail_elsewhere"),
        ("ahead", marks([9, 10, 11]), 0, "trail_elsewhere"),
        ("facing-back", marks([0, -1, -2]), 0, "wrong_way"),
        ("jumping", marks([0, 1, 30]), 0, "trail_broken"),
        ("headless", marks([0, 1, 2]), 1, "trail_broken"),
    ],
)
def test_a_bad_trail_is_refused_with_a_reason(engaged, name, laid, first, code):
    engaged.console.send(message(laid, first, name, engaged.console.header()))
    engaged.run(0.4)
    assert (told(engaged).trail, told(engaged).ended.code) == (name, code)
    assert engaged.console.state.driving_mode is None


def test_a_trail_that_a_cancel_overtook_moves_nothing(engaged):
    late = message(marks([0, 1, 2, 3]), name="late", header=engaged.console.header())
    assert refusal(engaged, Cancel) is None
    engaged.console.send(late)
    engaged.run(0.4)
    assert engaged.console.state.driving_mode is None
