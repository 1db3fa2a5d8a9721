"""Roles, hand-overs, take-overs and shutting down."""

import pytest
from tests.protocol import samples
from tests.server.rig import Peer, Rig

import farhelm_protocol as wire
from farhelm_server.identity import Identity
from farhelm_server.witness import Witness

ASK = wire.AskForControl(vehicle="car-1")
TAKE_OVER = wire.Claim(vehicle="car-1", take_over=True)


class Audit(Witness):
    def __init__(self):
        self.lines = []

    def acted(self, operator, action, vehicle, detail=""):
        self.lines.append(f"{operator} {action} {detail}".strip())


@pytest.fixture
def rig():
    audit = Audit()
    rig = Rig(witnesses=[audit], shaping=True)
    rig.audit, rig.car = audit.lines, rig.vehicle()
    rig.ada = rig.driver(identity=Identity("ada", "operator"))
    return rig


def signed_in(rig, name, role="operator", window=None):
    return rig.viewer(window or name, identity=Identity(name, role))


def answer(to="bo", granted=True):
    return wire.HandOver(vehicle="car-1", to=to, granted=granted)


def test_a_hand_over_is_asked_for_declined_and_granted(rig):
    bo, cy = signed_in(rig, "bo"), signed_in(rig, "cy")
    bo.send(ASK)
    assert (rig.ada.last(wire.Lease).asker, bo.last(wire.Lease).you_asked) == ("bo", True)
    cy.send(ASK, answer())
    assert cy.refusals() == ["already_asked", "not_holder"]
    rig.ada.send(answer(granted=False))
    assert bo.last(wire.Lease) == wire.Lease(vehicle="car-1", epoch=2, holder="ada")
    assert [each.epoch for each in rig.car.got(wire.Lease)] == [1, 2]
    cy.send(ASK)
    rig.ada.send(answer("bo"), answer("cy"))
    assert rig.ada.refusals() == ["not_asked"]
    assert rig.car.last(wire.Lease) == wire.Lease(vehicle="car-1", epoch=3, holder="cy")
    assert rig.audit == [
        "ada claimed",
        "bo asked_for_control",
        "ada declined_hand_over to bo",
        "cy asked_for_control",
        "ada handed_over to cy",
    ]


@pytest.mark.parametrize("how", ["withdraws", "hangs up"])
def test_a_request_ends_with_its_asker(rig, how):
    bo = signed_in(rig, "bo")
    bo.send(ASK)
    bo.hang_up() if how == "hangs up" else bo.send(ASK.model_copy(update={"withdraw": True}))
    rig.run(0.02)
    assert rig.ada.last(wire.Lease).asker is None
    rig.ada.send(answer())
    assert rig.ada.last(wire.Lease).yours


def test_a_release_goes_to_whoever_is_asking(rig):
    signed_in(rig, "bo").send(ASK)
    rig.ada.send(wire.Release(vehicle="car-1"))
    assert rig.car.last(wire.Lease).holder == "bo"


def test_only_a_supervisor_or_the_holder_in_another_window_takes_over(rig):
    bo = signed_in(rig, "bo")
    bo.send(TAKE_OVER)
    assert bo.refusals() == ["wrong_role"]
    again = signed_in(rig, "ada", window="second")
    again.send(TAKE_OVER)
    assert (again.last(wire.Lease).yours, rig.ada.last(wire.Lease).yours) == (True, False)
    signed_in(rig, "sue", "supervisor").send(wire.Claim(vehicle="car-1"), TAKE_OVER)
    assert rig.car.last(wire.Lease) == wire.Lease(vehicle="car-1", epoch=4, holder="sue")
    assert rig.audit[-1] == "sue took_over from ada"


def test_one_account_holds_one_vehicle_however_many_windows_it_has(rig):
    rig.vehicle("car-2")
    signed_in(rig, "ada", window="second").send(wire.Claim(vehicle="car-2"))
    assert rig.car.last(wire.Lease).holder is None


def test_another_account_gains_nothing_from_the_holders_session_secret(rig):
    bo = signed_in(rig, "bo", window="Ada")
    assert bo.inbox[0] == wire.Welcome(shaping=True, account="bo", role="operator")
    assert not bo.last(wire.Lease).yours
    assert rig.ada.close is None


def test_a_viewer_may_only_watch_and_stop(rig):
    rig.ada.send(wire.Release(vehicle="car-1"))
    vi = signed_in(rig, "vi", "viewer")
    allowed = (wire.Ack, wire.OperatorHello, wire.Watch, wire.EmergencyStop)
    requests = [each for each in samples.ONE_OF_EACH if isinstance(each, wire.codec.FromOperator)]
    barred = [each for each in requests if not isinstance(each, allowed)]
    vi.send(*barred)
    assert vi.refusals() == ["wrong_role"] * sum(not isinstance(m, wire.Stream) for m in barred)
    stop = vi.intend(wire.EmergencyStop)
    assert rig.car.got(wire.Command) == [stop]
    assert rig.audit[-1] == "vi emergency_stop"


@pytest.mark.parametrize(
    ("role", "hello"),
    [
        ("vehicle", samples.vehicle_hello()),
        ("vehicle_video", wire.VideoHello(vehicle="car-1", boot="boot-1")),
    ],
)
def test_a_vehicles_credential_is_for_its_own_name(rig, role, hello):
    other = Peer(rig, role, Identity("car-2", "vehicle"))
    other.send(hello)
    assert (other.close.code, rig.car.close) == (4010, None)


@pytest.mark.parametrize("role", ["vehicle", "vehicle_video", "operator", "operator_video"])
def test_an_account_is_no_vehicle_of_the_same_name_nor_the_other_way_round(rig, role):
    peer = Peer(rig, role, Identity("car-1", "supervisor" if "vehicle" in role else "vehicle"))
    rig.run(0.02)
    assert peer.close.code == 4010


def test_expelling_a_holder_ends_the_socket_and_the_lease(rig):
    bo = signed_in(rig, "bo")
    rig.tower.expel(lambda identity: "Revoked." if identity.name == "ada" else None)
    rig.run(0.02)
    assert (rig.ada.close, bo.close) == ((4010, "Revoked."), None)
    assert rig.car.last(wire.Lease) == wire.Lease(vehicle="car-1", epoch=3)


def test_winding_down_ends_the_lease_and_waits_for_the_vehicle_to_stand(rig):
    moving = samples.state(1.0, phase="engaged").model_copy(update={"speed_mps": 3.0})
    rig.car.send(moving)
    rig.tower.wind_down(rig.now)
    rig.run(0.02)
    rig.ada.send(wire.Claim(vehicle="car-1"))
    assert rig.car.last(wire.Lease).holder is None
    assert rig.ada.refusals() == ["tower_stopping"]
    rig.car.send(moving.model_copy(update={"phase": "minimal_risk_stop"}))
    assert not rig.tower.is_wound_down(rig.now)
    rig.car.send(samples.state(2.0, phase="minimal_risk_stop"))
    assert rig.tower.is_wound_down(rig.now)
