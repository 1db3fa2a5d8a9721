"""A corridor that is shaped on another thread: what waits for it, and what does not."""

from concurrent.futures import Future

import pytest
from tests.agent.scenes import corridor
from tests.driving.streets import ready

from farhelm_protocol import Cancel, EmergencyStop, Engage, Presence, SetCorridor, encode
from farhelm_protocol.channel import MAX_QUEUED_MESSAGES, BacklogError


class SlowThread:
    def __init__(self):
        self.jobs = []

    def start(self, work):
        self.jobs.append((work, Future()))
        return self.jobs[-1][1]

    def finish(self):
        work, job = self.jobs.pop(0)
        job.set_result(work())


def shaping(drawn):
    run, thread = ready(rtt_ms=0), SlowThread()
    run.agent.inbox.start_aside = thread.start
    run.console.intend(Engage, mode="corridor")
    sent = run.console.intend(SetCorridor, corridor=drawn)
    assert run.run(1, lambda: thread.jobs)
    return run, thread, sent


def test_a_corridor_is_in_force_only_once_shaped_and_control_shapes_nothing(monkeypatch):
    drawn = corridor((30, 0, 0))
    run, thread, sent = shaping(drawn)
    assert not run.run(0.1, lambda: sent in run.console.answers or run.agent.pilot.helm.driving)
    thread.finish()
    monkeypatch.delattr("farhelm_agent.modes.corridor.legs_of")
    assert run.run(1, lambda: run.console.corridor == drawn)
    assert run.console.answers[sent].refusal is None


def test_an_emergency_stop_overtakes_it_and_a_cancel_does_not():
    run, thread, sent = shaping(corridor((30, 0, 0)))
    cancel, stop = run.console.intend(Cancel), run.console.intend(EmergencyStop)
    assert run.run(0.2, lambda: stop in run.console.answers)
    assert cancel not in run.console.answers
    thread.finish()
    assert run.run(0.2, lambda: cancel in run.console.answers)
    assert list(run.console.answers)[-3:] == [stop, sent, cancel]
    assert run.agent.pilot.helm.driving is None
    assert run.agent.pilot.supervisor.phase == "emergency_stop"


def test_a_bad_corridor_is_still_refused_by_name():
    run, thread, sent = shaping(corridor((300, 0, 0)))
    thread.finish()
    assert run.run(0.2, lambda: sent in run.console.answers)
    assert run.console.answers[sent].refusal.code == "bad_segment"


def test_too_much_behind_it_costs_the_socket_and_nothing_that_waited_is_acted_on():
    run, thread, _ = shaping(corridor((30, 0, 0)))
    agent, frame = run.agent, encode(Presence(**run.console.header()))
    with pytest.raises(BacklogError):
        for _ in range(MAX_QUEUED_MESSAGES):
            agent.receive(frame, run.now)
    agent.disconnect()
    thread.finish()
    agent.connect(run.now)
    agent.poll(run.now)
    assert agent.pilot.helm.driving is None
