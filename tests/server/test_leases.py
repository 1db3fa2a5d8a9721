"""Who controls a vehicle, and whose commands reach it."""

import math

import msgpack
import pytest
from tests.protocol import samples
from tests.server.rig import Rig

import farhelm_protocol as wire
from farhelm_server.core.tower import CloseCode

CLAIM = wire.Claim(vehicle="car-1")


@pytest.fixture
def rig():
    return Rig()


def test_everyone_learns_of_a_claim_and_only_the_holder_reads_yours(rig):
    car, bo, ada = rig.vehicle(), rig.viewer("Bo"), rig.driver()
    lease = wire.Lease(vehicle="car-1", epoch=2, holder="Ada")
    assert car.last(wire.Lease) == bo.last(wire.Lease) == lease
    assert ada.last(wire.Lease) == lease.model_copy(update={"yours": True})


def test_a_present_holder_keeps_the_lease_and_is_named(rig):
    car, ada, bo = rig.vehicle(), rig.driver(), rig.viewer("Bo")
    rig.run(5)
    bo.send(CLAIM, wire.Release(vehicle="car-1"))
    ada.send(CLAIM)
    assert bo.refusals() == ["lease_held", "not_holder"]
    assert bo.got(wire.Refusal)[0].reason.text == "Ada has control of car-1."
    assert car.last(wire.Lease).epoch == 2


@pytest.mark.parametrize("how", ["hangs up", "vanishes", "hides the tab"])
def test_a_holder_who_is_away_for_three_seconds_may_be_replaced(rig, how):
    car, ada, bo = rig.vehicle(), rig.driver(), rig.viewer("Bo")
    ada.attending, ada.frozen = None, how == "vanishes"
    if how == "hangs up":
        ada.hang_up()
    rig.run(2.9)
    bo.send(CLAIM)
    assert (bo.refusals(), bo.summary().holder_away) == (["lease_held"], False)
    rig.run(0.12)
    assert bo.summary().holder_away
    bo.send(CLAIM)
    assert car.last(wire.Lease) == wire.Lease(vehicle="car-1", epoch=3, holder="Bo")


def test_an_operator_controls_one_vehicle_at_a_time(rig):
    first, second, ada = rig.vehicle(), rig.vehicle("car-2"), rig.driver()
    ada.send(wire.Claim(vehicle="car-2"))
    assert first.last(wire.Lease) == wire.Lease(vehicle="car-1", epoch=3)
    assert second.last(wire.Lease).holder == "Ada"
    assert {each.vehicle: each.yours for each in ada.got(wire.Lease)} == {
        "car-1": False,
        "car-2": True,
    }


def test_a_refused_claim_does_not_cost_the_lease_already_held(rig):
    car, _ = rig.vehicle(), rig.vehicle("car-2")
    ada, _ = rig.driver(), rig.driver("Bo", "car-2")
    ada.send(wire.Claim(vehicle="car-2"), wire.Claim(vehicle="car-3"))
    assert ada.refusals() == ["lease_held", "unknown_vehicle"]
    assert car.last(wire.Lease).holder == "Ada"


@pytest.mark.parametrize("old_socket_closed", [True, False])
def test_a_session_keeps_its_lease_and_epoch_on_a_new_socket(rig, old_socket_closed):
    car, old = rig.vehicle(), rig.driver()
    if old_socket_closed:
        old.hang_up()
        rig.run(10)
    new = rig.viewer()
    assert new.last(wire.Lease) == wire.Lease(vehicle="car-1", epoch=2, holder="Ada", yours=True)
    assert old_socket_closed or old.close.code == 4001
    cancel = new.intend(wire.Cancel)
    assert car.got(wire.Intent) == [cancel]


@pytest.mark.parametrize(("boot", "epoch"), [("boot-1", 2), ("boot-2", 3)])
def test_only_a_new_boot_moves_the_epoch_and_the_holder_stays(rig, boot, epoch):
    car, ada = rig.vehicle(), rig.driver()
    car.hang_up()
    car = rig.vehicle(boot=boot, epoch=2 if boot == "boot-1" else 0)
    assert car.last(wire.Lease) == wire.Lease(vehicle="car-1", epoch=epoch, holder="Ada")
    assert (ada.last(wire.Lease).epoch, ada.last(wire.Lease).yours) == (epoch, True)


def test_the_epoch_counts_on_from_what_the_vehicle_has_seen_elsewhere(rig):
    assert rig.vehicle(epoch=41).last(wire.Lease).epoch == 42
    assert rig.vehicle(epoch=50).last(wire.Lease).epoch == 51
    assert rig.vehicle(epoch=2**53 - 1).close.code == CloseCode.EPOCH_EXHAUSTED


def test_commands_pass_only_from_the_holder_under_the_current_epoch(rig):
    car, ada, bo = rig.vehicle(), rig.driver(), rig.viewer("Bo")
    bo.intend(wire.Engage, mode="corridor")
    bo.send(samples.command(wire.Presence, epoch=2))
    ada.intend(wire.Engage, mode="corridor", epoch=1)
    ada.send(samples.command(wire.Presence, epoch=1))
    engage = ada.intend(wire.Engage, mode="corridor")
    assert car.got(wire.Command) == [engage]
    assert (bo.refusals(), ada.refusals()) == (["not_holder"], ["old_epoch"])
    assert len(bo.got(wire.IntentResult)) == len(ada.got(wire.IntentResult)) == 1


def test_an_intent_for_a_disconnected_vehicle_is_refused_and_not_kept(rig):
    car, ada = rig.vehicle(), rig.driver()
    car.hang_up()
    engage = ada.intend(wire.Engage, mode="corridor")
    assert (ada.last(wire.IntentResult).id, ada.refusals()) == (engage.id, ["not_connected"])
    assert not rig.vehicle().got(wire.Intent)


@pytest.mark.parametrize(("intent_id", "answer"), [("i1", "intent_result"), ("<b>", "refusal")])
def test_an_invalid_intent_gets_its_result_if_its_id_is_usable(rig, intent_id, answer):
    car, ada = rig.vehicle(), rig.driver()
    fields = samples.command(wire.SetSpeedLimit, 2, id="x", speed_mps=1).model_dump()
    ada.send(msgpack.packb(fields | {"id": intent_id, "speed_mps": math.nan}))
    assert (ada.inbox[-1].type, ada.refusals()) == (answer, ["invalid"])
    assert not car.got(wire.Intent)


def test_a_result_goes_to_the_viewers_and_the_sender_once_each(rig):
    car, ada = rig.vehicle(), rig.driver()
    bo, cy = rig.viewer("Bo", watch="car-2"), rig.viewer("Cy", watch="car-2")
    cancel, stop = ada.intend(wire.Cancel), bo.intend(wire.EmergencyStop)
    results = [wire.IntentResult(id=cancel.id), wire.IntentResult(id=stop.id)]
    car.send(*results)
    assert [peer.got(wire.IntentResult) for peer in (ada, bo, cy)] == [results, results[1:], []]


def test_anyone_may_stop_a_vehicle_and_an_earlier_engage_does_not_follow_the_stop(rig):
    car, ada, bo = rig.vehicle(), rig.driver(), rig.viewer("Bo")
    engage = samples.command(wire.Engage, epoch=2, id="go", mode="corridor")
    rig.tower.receive(ada.number, wire.encode(engage), rig.now)
    stop = bo.intend(wire.EmergencyStop, epoch=0)
    assert car.got(wire.Intent) == [engage, stop]


def test_a_flood_of_requests_is_refused_but_a_stop_within_it_passes(rig):
    car, ada = rig.vehicle(), rig.driver()
    ada.send(*[samples.command(wire.Presence, epoch=2)] * 600)
    ada.intend(wire.Cancel)
    stop = ada.intend(wire.EmergencyStop)
    assert car.got(wire.Intent) == [stop]
    assert ada.refusals() == ["rate_limited"] * 2  # one warning, and the cancel's result
    rig.run(0.1)
    cancel = ada.intend(wire.Cancel)
    assert car.got(wire.Intent) == [stop, cancel]


@pytest.mark.parametrize("socket", ["closed", "dead but open"])
def test_a_stop_is_kept_for_the_same_boot_until_it_is_answered(rig, socket):
    car, bo = rig.vehicle(), rig.viewer("Bo")
    car.frozen = True
    if socket == "closed":
        car.hang_up()
    stop = bo.intend(wire.EmergencyStop)
    rig.run(5)
    car = rig.vehicle()
    assert [message.type for message in car.inbox] == ["welcome", "lease", "emergency_stop"]
    car.send(wire.IntentResult(id=stop.id))
    assert bo.got(wire.IntentResult) == [wire.IntentResult(id=stop.id)]
    assert not rig.vehicle().got(wire.Intent)


def test_a_kept_stop_is_answered_by_the_tower_if_the_vehicle_restarts(rig):
    car, bo = rig.vehicle(), rig.viewer("Bo")
    car.hang_up()
    bo.intend(wire.EmergencyStop)
    assert not rig.vehicle(boot="boot-2").got(wire.Intent)
    assert bo.refusals() == ["vehicle_restarted"]


def test_scenarios_and_shapes_are_for_anyone_until_someone_holds_the_lease():
    rig = Rig(shaping=True)
    car, bo = rig.vehicle(), rig.viewer("Bo")

    def meddle(peer, rtt_ms):
        load = peer.intend(wire.LoadScenario, scenario="site")
        peer.send(wire.ShapeLink(vehicle="car-1", shape=wire.LinkShape(rtt_ms=rtt_ms)))
        rig.run(0.1)
        return load in car.inbox, bo.summary().shape.rtt_ms == rtt_ms

    assert meddle(bo, 10) == (True, True)
    ada = rig.driver()
    assert meddle(bo, 20) == (False, False)
    assert meddle(ada, 30) == (True, True)
    ada.hang_up()
    rig.run(3.1)
    assert meddle(bo, 40) == (True, True)


def test_shaping_is_off_unless_the_tower_allows_it(rig):
    _, ada = rig.vehicle(), rig.driver()
    ada.send(wire.ShapeLink(vehicle="car-1", shape=wire.LinkShape(cut=True)))
    rig.run(3)
    assert ada.refusals() == ["shaping_off"]
    assert (ada.summary().online, ada.summary().shape) == (True, None)
