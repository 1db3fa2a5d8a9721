"""Who gets in, and what happens to frames that break the rules."""

import math

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tests.protocol import samples
from tests.protocol.mutations import mutated_frames
from tests.server.rig import Peer, Rig

import farhelm_protocol as wire
from farhelm_server.core.tower import CloseCode

ROLES = ["vehicle", "operator"]
HELLOS = {"vehicle": samples.vehicle_hello(), "operator": samples.operator_hello()}


def test_a_vehicle_is_welcomed_and_told_its_lease_and_an_operator_the_fleet():
    rig = Rig(shaping=True)
    car, ada = rig.vehicle(), rig.viewer()
    assert car.inbox == [wire.Welcome(shaping=True), wire.Lease(vehicle="car-1", epoch=1)]
    assert ada.inbox[0] == wire.Welcome(shaping=True, role="supervisor")
    assert ada.summary().online


@pytest.mark.parametrize("role", ROLES)
def test_the_hello_must_come_first_and_in_time(role):
    rig = Rig()
    peer = Peer(rig, role)
    peer.send(samples.state() if role == "vehicle" else wire.Watch(vehicle="car-1"))
    rig.run(9.5)
    assert (peer.refusals(), peer.close) == (["hello_first"], None)
    rig.run(1)
    assert peer.close.code == CloseCode.NO_HELLO


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("same_fields", [True, False])
def test_another_protocol_version_is_refused_by_number(role, same_fields):
    fields = HELLOS[role].model_dump() if same_fields else {"type": f"{role}_hello"}
    peer = Peer(Rig(), role)
    peer.send(msgpack.packb(fields | {"protocol": 2}))
    assert peer.close == (4002, "This tower speaks protocol 1, not 2.")
    assert peer.refusals() == ["version_mismatch"]


def test_a_live_vehicles_name_cannot_be_taken():
    rig = Rig()
    car, twin = rig.vehicle(), rig.vehicle(boot="other")
    assert (car.close, twin.close.code) == (None, CloseCode.NAME_TAKEN)
    ada = rig.viewer()
    assert ada.summary().online
    assert ada.last(wire.VehicleHello).boot == "boot-1"


@pytest.mark.parametrize(("boot", "silent_s"), [("boot-1", 0), ("other", 2.5)])
def test_the_same_boot_or_silence_lets_a_new_socket_take_over(boot, silent_s):
    rig = Rig()
    old, ada = rig.vehicle(), rig.viewer()
    old.frozen = True
    rig.run(silent_s)
    new = rig.vehicle(boot=boot)
    old.send(samples.state(1.0))
    old.hang_up()
    rig.run(0.1)
    assert new.got(wire.Welcome)
    assert old.unread[-1].code == CloseCode.REPLACED
    assert ada.summary().online
    assert not ada.got(wire.VehicleState)


def test_a_socket_keeps_its_identity():
    rig = Rig()
    car, ada = rig.vehicle(), rig.viewer()
    car.send(samples.vehicle_hello("car-2"))
    ada.send(samples.operator_hello("Bo"))
    assert (car.refusals(), ada.refusals()) == (["renamed"], ["already_greeted"])


def test_neither_side_may_speak_for_the_other_or_for_the_tower():
    rig = Rig()
    car, ada, bo = rig.vehicle(), rig.driver(), rig.viewer("Bo")
    car.send(wire.Claim(vehicle="car-1"), wire.Lease(vehicle="car-1", epoch=99))
    ada.send(samples.state(), wire.Lease(vehicle="car-1", epoch=99))
    assert car.refusals() == ada.refusals() == ["wrong_direction"] * 2
    assert not bo.got(wire.VehicleState)
    assert bo.last(wire.Lease).epoch == car.last(wire.Lease).epoch == 2


@pytest.mark.parametrize("role", ROLES)
def test_bad_frames_are_refused_counted_and_survived(role):
    rig = Rig()
    peer = Peer(rig, role)
    nan = msgpack.packb(samples.state().model_dump() | {"speed_mps": math.nan})
    peer.send(HELLOS[role], b"junk", "text", bytes(wire.MAX_FRAME_BYTES + 1), nan)
    rig.run(0.1)
    assert peer.refusals() == ["malformed", "text_frame", "too_large", "invalid"]
    assert peer.channel.window.queueing_s(rig.now + 60) == 0, "every frame was acknowledged"
    assert peer.close is None


@pytest.mark.parametrize("role", ROLES)
def test_a_refusal_is_never_answered_with_one(role):
    peer = Peer(Rig(), role)
    refusal = wire.Refusal(reason=wire.Reason(code="no", text="No."))
    peer.send(refusal, HELLOS[role], refusal, msgpack.packb({"type": "refusal"}))
    assert peer.refusals() == []


@given(st.lists(st.tuples(st.sampled_from(ROLES), mutated_frames), min_size=10, max_size=30))
def test_mutated_frames_disturb_no_other_drive(frames):
    rig = Rig(shaping=True)
    car, cy = rig.vehicle("car-2"), rig.driver("Cy", "car-2")
    rowdies = {"vehicle": rig.vehicle(), "operator": rig.driver()}
    for role, frame in frames:
        rowdies[role].send(frame)
        rig.run(0.02, streaming=car)
    engage = cy.intend(wire.Engage, vehicle="car-2", mode="corridor")
    assert car.got(wire.Intent) == [engage]
    assert cy.last(wire.VehicleState).stamp == rig.now
    assert car.refusals() == cy.refusals() == []


def test_one_socket_too_many_is_turned_away_until_another_leaves():
    rig = Rig(max_sockets_per_role=2)
    ada, _, cy = rig.viewer("Ada"), rig.viewer("Bo"), rig.viewer("Cy")
    assert cy.close.code == CloseCode.TOWER_FULL
    assert rig.vehicle().close is None
    ada.hang_up()
    assert rig.viewer("Cy").close is None


def test_a_full_fleet_makes_room_only_by_forgetting_a_disconnected_vehicle():
    rig = Rig(max_vehicles=2)
    first, _ = rig.vehicle("a"), rig.vehicle("b")
    assert rig.vehicle("c").close.code == CloseCode.TOWER_FULL
    first.hang_up()
    rig.vehicle("c")
    assert [entry.vehicle for entry in rig.tower.fleet(rig.now).vehicles] == ["b", "c"]


def test_a_flooding_vehicle_is_closed():
    rig = Rig(frame_burst=100)
    car = rig.vehicle()
    car.send(*[samples.state()] * 101)
    assert car.close.code == CloseCode.FLOOD
