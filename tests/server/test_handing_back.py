"""A call for help, from the vehicle's readings to its actuators, by way of the tower."""

from dataclasses import replace

from tests.agent.scenes import corridor
from tests.driving.streets import ready, refusal

from farhelm_agent import HelpCall
from farhelm_protocol import Cancel, EmergencyStop, Engage, HandBack, SetCorridor


def test_a_vehicle_calls_is_helped_and_is_handed_back_only_at_rest(monkeypatch):
    run, calls, applied = ready(), [HelpCall("The lane is blocked", "high")], []
    sense, actuate = run.world.sense, run.world.actuate
    monkeypatch.setattr(run.world, "sense", lambda now: replace(sense(now), help=calls[-1]))
    monkeypatch.setattr(
        run.world, "actuate", lambda it, now: applied.append(it) or actuate(it, now)
    )

    def queue():
        run.run(0.5)
        return [(each.reason, each.urgency) for each in run.tower.fleet(run.now).queue]

    assert queue() == [("The lane is blocked", "high")]
    run.console.intend(Engage, mode="corridor")
    run.console.intend(SetCorridor, corridor=corridor((40, 0, 0)))
    assert run.run(10, lambda: run.world.state.speed > 1)
    assert refusal(run, HandBack) == "still_moving"
    run.console.intend(Cancel)
    run.console.intend(EmergencyStop)
    run.run(3)
    assert refusal(run, HandBack) == "emergency_stop"
    assert refusal(run, Engage, mode="corridor") is None
    assert not any(each.handed_back for each in applied)
    assert refusal(run, HandBack) is None
    assert queue() == []
    assert (run.console.in_control, run.console.state.phase) == (False, "waiting")
    assert (applied[-1].handed_back, applied[-1].hazards) == (True, False)
    calls.append(HelpCall("Now a gate is shut"))
    assert queue() == [("Now a gate is shut", "normal")]
    assert not applied[-1].handed_back
