import math
from dataclasses import replace

import numpy as np
import pytest
from tests.agent.scenes import CAR, corridor
from tests.driving.streets import (
    STREET,
    YARD,
    column,
    comes_to_rest,
    ready,
    refusal,
    set_off,
    stayed_inside,
)

from farhelm_agent.planning.planner import Planner
from farhelm_protocol import (
    Cancel,
    EmergencyStop,
    Engage,
    Lease,
    Presence,
    Refusal,
    SetCorridor,
    decode,
    encode,
)

BEND = corridor((14, 0, 0), (26, 12, math.pi / 2), (26, 18, math.pi / 2), left=2.2, right=2.2)


def cruising(drawn=None, text=STREET, **options):
    run = set_off(drawn or corridor((150, 0, 0)), text, **options)
    assert run.run(15, lambda: run.world.state.x > 15)
    return run


def stays_stopped_until_engaged(run, phase):
    run.run(5)
    assert not column(run, "speed")[-200:].any()
    assert (run.console.state.phase, run.console.state.hazards) == (phase, True)
    assert refusal(run, Engage, mode="corridor") is None
    assert run.run(5, lambda: run.world.state.speed > 1)
    assert not run.world.actuation.hazards


def test_nothing_moves_before_an_operator_engages():
    run = ready()
    assert refusal(run, SetCorridor, corridor=corridor((30, 0, 0))) is None
    run.run(3)
    assert not column(run, "speed").any()


def test_without_an_operator_it_carries_on_for_three_seconds_and_then_stops_comfortably():
    run = cruising()
    run.cut_link()
    run.run(2.8)
    assert run.world.state.speed > 4.1
    assert run.run(4.0, lambda: run.world.state.speed == 0)
    assert column(run, "accel").min() > -2
    run.cut_link(False)
    stays_stopped_until_engaged(run, "minimal_risk_stop")


def test_a_short_stall_goes_unnoticed():
    run = cruising()
    run.cut_link()
    run.run(2)
    run.cut_link(False)
    run.run(5)
    assert column(run, "speed")[-350:].min() > 4.1


def test_commands_that_queued_up_in_a_stall_are_not_acted_on():
    run = ready()
    run.cut_link()
    queued = [
        run.console.intend(Engage, mode="corridor"),
        run.console.intend(SetCorridor, corridor=corridor((30, 0, 0))),
    ]
    run.run(8)
    run.cut_link(False)
    run.run(3)
    assert [run.console.answers[each].refusal.code for each in queued] == ["stale_view"] * 2
    assert not column(run, "speed").any()


@pytest.mark.parametrize("rtt_ms", [0, 500, 2000])
def test_the_loop_age_is_the_round_trip_and_little_more(rtt_ms):
    run = set_off(corridor((30, 0, 0)), rtt_ms=rtt_ms)
    run.run(1 + rtt_ms / 1000)
    assert 0 <= run.console.state.loop_age_s - rtt_ms / 1000 < 0.15


def test_an_emergency_stop_brakes_fully_whatever_its_age_and_epoch():
    run = cruising()
    run.console.intend(EmergencyStop, epoch=0, view_stamp=0.0)
    run.run(0.16)
    assert run.world.actuation.accel == -CAR.max_decel_mps2
    assert comes_to_rest(run, "emergency_stop", within=1.5)
    stays_stopped_until_engaged(run, "emergency_stop")


def test_an_engage_that_the_emergency_stop_overtook_does_not_lift_it():
    run = cruising()
    overtaken = run.console.intend(Engage, mode="corridor")
    run.console.intend(EmergencyStop)
    assert comes_to_rest(run, "emergency_stop", within=2)
    assert run.console.answers[overtaken].refusal.code == "unseen_stop"


def test_a_repeated_intent_only_repeats_its_answer():
    run = set_off(corridor((30, 0, 0)))
    cancel = Cancel(id="once", **run.console.header())
    run.console.send(cancel)
    assert refusal(run, SetCorridor, corridor=corridor((20, 0, 0), name="second")) is None
    run.console.send(cancel)
    assert comes_to_rest(run, "corridor_end")


def test_a_new_lease_stops_the_vehicle_and_voids_the_old_ones_commands():
    run = cruising()
    epoch = run.console.header()["epoch"]
    run.agent.receive(encode(Lease(vehicle="vehicle", epoch=epoch + 1)), run.now)
    assert comes_to_rest(run, "control_changed", within=5)
    assert refusal(run, Engage, mode="corridor") == "old_epoch"


def test_a_stamp_from_the_future_vouches_for_nobody():
    run = cruising()
    run.console.attentive = False
    for _ in range(40):
        run.console.send(Presence(**run.console.header() | {"view_stamp": 1e6}))
        run.run(0.1)
    assert run.console.state.phase == "minimal_risk_stop"


def test_a_malformed_frame_is_refused_and_the_drive_goes_on():
    run = cruising()
    run.agent.receive(b"\xc1 not msgpack", run.now)
    answers = [decode(frame) for frame in run.agent.poll(run.now)]
    assert [each.reason.code for each in answers if isinstance(each, Refusal)] == ["malformed"]
    run.run(4)
    assert run.world.state.speed > 4.1


def spoil(field, change):
    def install(run, patch):
        sense, frozen = run.world.sense, getattr(run.world.sense(run.now), field)

        def spoiled(now):
            readings = sense(now)
            return replace(readings, **{field: change(getattr(readings, field), frozen)})

        patch.setattr(run.world, "sense", spoiled)

    return install


def crash(*_):
    raise ZeroDivisionError


FAULTS = {
    "frozen pose": (spoil("odometry", lambda _, frozen: frozen), "pose_stale"),
    "NaN pose": (spoil("odometry", lambda new, _: replace(new, yaw=math.nan)), "pose_stale"),
    "frozen grid": (spoil("grid", lambda _, frozen: frozen), "grid_stale"),
    "NaN grid": (spoil("grid", lambda new, _: replace(new, x=math.nan)), "grid_stale"),
    "no tracks": (spoil("tracks", lambda *_: None), "tracks_stale"),
    "dead planner": (lambda run, patch: patch.setattr(run, "planning", False), "planner_late"),
    "planner raises": (lambda _, patch: patch.setattr(Planner, "plan", crash), "planner_failed"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_a_bend_stops_the_vehicle_on_its_trajectory_until_it_clears(fault):
    install, code = FAULTS[fault]
    run = cruising(BEND, YARD)
    with pytest.MonkeyPatch.context() as patch:
        install(run, patch)
        assert comes_to_rest(run, code, within=3)
        run.run(2)
        assert not column(run, "speed")[-100:].any()
    assert comes_to_rest(run, "corridor_end")
    assert stayed_inside(run, run.agent.pilot.helm.driving.region)
    assert np.isfinite(column(run, "steer")).all()
