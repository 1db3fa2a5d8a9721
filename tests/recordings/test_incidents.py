import pytest
from tests.protocol import samples
from tests.recordings.files import moving

import farhelm_protocol as wire
from farhelm_protocol.recording.entries import Commanded
from farhelm_protocol.recording.incidents import IncidentFinder


def because(code, **fields):
    return moving(0.0, reason=wire.Reason(code=code, text=code), **fields)


def held_by(holder):
    return wire.Lease(vehicle="car-1", epoch=1, holder=holder)


def link(online):
    return wire.VehicleSummary(vehicle="car-1", online=online)


FREE = moving(0.0)
GATED = because("gate_obstacle", gate_rule="gate_obstacle")
STOP = Commanded(samples.command(wire.EmergencyStop, id="s1"), "Bo")
RESTART = Commanded(samples.command(wire.LoadScenario, id="l1", scenario="site"), "Ada")
STOPPED = because("emergency_stop", phase="emergency_stop")
(DIRECT,) = (each for each in samples.ONE_OF_EACH if type(each) is wire.DirectState)
CASES = {
    "a stop, however often it is repeated": ([STOP, STOP, STOPPED, STOP], ["emergency_stop"]),
    "a stop that never arrives": ([STOP, FREE], ["emergency_stop"]),
    "a stop on the vehicle": ([STOPPED, STOPPED], ["emergency_stop"]),
    "a silent operator": (
        [because("operator_silent", phase="minimal_risk_stop")],
        ["minimal_risk_stop"],
    ),
    "letting go on the move": (
        [because("control_changed", phase="minimal_risk_stop")],
        ["minimal_risk_stop"],
    ),
    "letting go at rest": ([because("control_changed", phase="minimal_risk_stop", speed=0.0)], []),
    "a gate that flickers": ([GATED, FREE, GATED, FREE, GATED], ["safety_gate"]),
    "the gate twice": ([GATED, *[FREE] * 4, GATED], ["safety_gate", "safety_gate"]),
    "a stale pose": ([because("pose_stale")] * 9, ["fault_stop"]),
    "giving way": ([because("yielding")], []),
    "the cruise control": (
        [because("obstacle_ahead"), DIRECT.model_copy(update={"intervening": True})],
        ["cruise_control"],
    ),
    "a take-over": ([held_by("Ada"), held_by("Bo"), held_by(None)], ["control_changed"]),
    "a lost link": ([held_by("Ada"), link(False), link(False), link(True)], ["link_lost"]),
    "a lost link that nobody needs": ([link(False)], []),
    "a simulator that restarts": ([held_by("Ada"), RESTART, link(False)], []),
    "contact": ([wire.Mission(title="", problem="", outcome="contact")] * 2, ["contact"]),
}


@pytest.mark.parametrize(("items", "kinds"), CASES.values(), ids=CASES)
def test_what_counts_as_an_incident(items, kinds):
    finder = IncidentFinder()
    found = [each for now, item in enumerate([FREE, *items]) for each in finder.find(item, now)]
    assert [each.kind for each in found] == kinds
