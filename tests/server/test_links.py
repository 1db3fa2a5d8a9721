"""Shaped, stalled and vanishing links."""

import tracemalloc

import msgpack
import pytest
from tests.protocol import samples
from tests.server.rig import Rig

import farhelm_protocol as wire
from farhelm_protocol import LinkShape
from farhelm_server.core.tower import CloseCode

CUT = LinkShape(cut=True)


def view_age_s(rig, viewer):
    return rig.now - viewer.last(wire.VehicleState).stamp


def test_each_direction_is_delayed_by_half_the_round_trip():
    rig = Rig(link=LinkShape(rtt_ms=500))
    car = rig.vehicle()
    rig.run(0.6)
    ada = rig.driver()
    rig.run(2, streaming=car)
    assert view_age_s(rig, ada) == pytest.approx(0.25, abs=0.021)
    cancel = ada.intend(wire.Cancel)
    rig.run(0.24)
    assert cancel not in car.inbox
    rig.run(0.02)
    assert cancel in car.inbox


def test_the_round_trip_is_measured_even_while_nobody_drives():
    rig = Rig()
    _, ada = rig.vehicle(), rig.viewer()
    rig.run(1)
    rig.tower.shape("car-1", LinkShape(rtt_ms=800))
    rig.run(3)
    assert 800 <= ada.summary().rtt_ms <= 900


def test_a_shape_belongs_to_one_vehicle_and_survives_its_reconnection():
    rig = Rig(shaping=True)
    car, other, ada = rig.vehicle(), rig.vehicle("car-2"), rig.viewer()
    ada.send(wire.ShapeLink(vehicle="car-1", shape=CUT))
    car.hang_up()
    car = rig.vehicle(boot="boot-2")
    rig.run(400, step_s=0.5)  # past the hello's timeout, and past forgetting
    assert (car.inbox, car.close, other.close) == ([], None, None)
    assert (ada.summary().online, ada.summary("car-2").online) == (False, True)
    ada.send(wire.ShapeLink(vehicle="car-1", shape=LinkShape()))
    rig.run(0.04)
    assert car.got(wire.Welcome)
    assert ada.summary().online


def test_jitter_repeats_from_run_to_run():
    def ages():
        rig = Rig(link=LinkShape(rtt_ms=300, jitter_ms=200))
        car, ada = rig.vehicle(), rig.viewer()
        rig.run(1, streaming=car)
        return [rig.run(0.1, streaming=car) or round(view_age_s(rig, ada), 3) for _ in range(20)]

    assert ages() == ages()
    assert len(set(ages())) > 2


def test_what_a_vehicle_sent_before_it_closed_still_arrives():
    rig = Rig(link=LinkShape(rtt_ms=400))
    car, ada = rig.vehicle(), rig.viewer()
    rig.run(1)
    car.send(wire.IntentResult(id="load"))
    car.hang_up()
    rig.vehicle(boot="boot-2")
    rig.run(0.3)
    assert ada.got(wire.IntentResult) == [wire.IntentResult(id="load")]
    assert ada.last(wire.VehicleHello).boot == "boot-2"


def test_a_vanished_vehicle_is_noticed_at_once_but_its_socket_outlasts_a_long_stall():
    rig = Rig()
    car, ada = rig.vehicle(), rig.viewer()
    car.frozen = True
    rig.run(2.5)
    assert not ada.summary().online
    rig.run(85, step_s=0.5)
    car.frozen = False
    rig.run(0.1)
    assert (ada.summary().online, car.close) == (True, None)
    car.frozen = True
    rig.run(121, step_s=0.5)
    assert car.unread[-1].code == CloseCode.SILENT


def test_commands_held_in_a_stall_keep_their_stamps_so_that_the_vehicle_can_refuse_them():
    rig = Rig()
    car, ada = rig.vehicle(), rig.driver()
    ada.attending = None
    rig.tower.shape("car-1", CUT)
    engage = ada.intend(wire.Engage, mode="corridor", view_stamp=7.0)
    for _ in range(600):
        ada.send(samples.command(wire.Presence, epoch=2, view_stamp=7.0))
        rig.run(0.1, step_s=0.1)
    rig.tower.shape("car-1", LinkShape())
    rig.run(0.2)
    assert car.got(wire.Intent) == [engage]
    assert {command.view_stamp for command in car.got(wire.Command)} == {7.0}
    assert len(car.got(wire.Presence)) < 200, "only one window's worth was queued"


def test_intents_piling_up_in_a_stall_are_refused_and_a_stop_overtakes_them():
    rig = Rig()
    car, ada = rig.vehicle(), rig.driver()
    rig.tower.shape("car-1", CUT)
    bulky = samples.command(wire.Cancel, 2, id="c").model_dump() | {"more": bytes(100_000)}
    ada.send(*[msgpack.packb(bulky)] * 280)
    stop = ada.intend(wire.EmergencyStop)
    rig.tower.shape("car-1", LinkShape())
    rig.run(0.02)
    assert set(ada.refusals()) == {"link_backlog"}
    assert car.close is None
    assert car.got(wire.Intent).index(stop) < 12


@pytest.mark.parametrize("stalled", ["vehicle's link", "viewer"])
def test_after_a_stall_the_backlog_is_dropped_and_the_view_is_current(stalled):
    rig = Rig()
    car, ada = rig.vehicle(), rig.viewer()
    rig.run(1, streaming=car)
    ada.frozen = stalled == "viewer"
    rig.tower.shape("car-1", LinkShape(cut=not ada.frozen))
    rig.run(20, streaming=car)
    ada.inbox.clear()
    ada.frozen = False
    rig.tower.shape("car-1", LinkShape())
    rig.run(0.1, streaming=car)
    assert view_age_s(rig, ada) < 0.03
    stale = [state for state in ada.got(wire.VehicleState) if state.stamp < rig.now - 0.2]
    assert len(stale) <= (40 if stalled == "viewer" else 1)  # of 1,000; 8 kB were in its socket


def test_a_viewer_that_stops_reading_costs_no_memory_and_slows_nobody():
    rig = Rig()
    car, ada, stuck = rig.vehicle(), rig.viewer(), rig.viewer("Bo")
    stuck.frozen = True
    tiles = [wire.encode(samples.tile(column, seed=column)) for column in range(10)]

    def memory_after(seconds):
        for _ in range(seconds * 2):
            car.send(*tiles)
            rig.run(0.5, streaming=car, step_s=0.1)
            assert view_age_s(rig, ada) == 0
            for record in (ada.inbox, ada.frames, car.inbox, car.frames):
                record.clear()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        before = memory_after(5)
        growth = memory_after(40) - before
    finally:
        tracemalloc.stop()
    assert growth < 100_000  # 900 kB went by
    assert sum(map(len, stuck.unread)) < 30_000


def test_a_viewer_that_lets_ordered_messages_pile_up_is_closed_alone():
    rig = Rig()
    car, ada, stuck = rig.vehicle(), rig.viewer(), rig.viewer("Bo")
    stuck.frozen = True
    result = msgpack.packb(wire.IntentResult(id="i").model_dump() | {"more": bytes(20_000)})
    for _ in range(16):
        car.send(*[result] * 20)
        rig.run(0.06)
    assert stuck.unread[-1].code == CloseCode.BACKLOG
    assert (len(ada.got(wire.IntentResult)), ada.close, car.close) == (320, None, None)


def test_the_vehicles_clock_may_be_anywhere_and_jump():
    rig = Rig()
    car, ada = rig.vehicle(), rig.driver()
    for stamp in (5.0, 1e9, 0.5):
        car.send(samples.state(stamp))
        cancel = ada.intend(wire.Cancel, view_stamp=stamp)
        rig.run(0.6)
        assert (ada.last(wire.VehicleState).stamp, car.last(wire.Intent)) == (stamp, cancel)
        assert ada.summary().online
