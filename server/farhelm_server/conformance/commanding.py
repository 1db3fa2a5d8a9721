"""Checks with commands that move nothing, even if the vehicle obeys one that it should refuse."""

from typing import Any

from farhelm_protocol import Cancel, Command, EmergencyStop, SetSpeedLimit, VehicleState
from farhelm_server.conformance.findings import Doubted, Failed, Steps, require
from farhelm_server.conformance.listening import counted, opening_hello
from farhelm_server.conformance.probe import Probe

TOWER_RESTARTS = 1012
_LOWEST_LIMIT_MPS = 0.1


def stands(probe: Probe) -> str:
    speed = f"{probe.state.speed_mps:.2f} m/s"
    require(probe.standing, f"It reports {speed}. Only a standing vehicle is sent commands.")
    return ""


def answers(probe: Probe) -> Steps[str]:
    yield from probe.order(Cancel)
    refusal = yield from probe.ask(_same_limit(probe))
    require(not refusal, f"It refused a sound set_speed_limit: {refusal and refusal.text}")
    return ""


def unknown_field(probe: Probe) -> Steps[str]:
    refusal = yield from probe.ask(_same_limit(probe), from_a_later_release={"level": 1})
    require(not refusal, f"It refused an intent with one: {refusal and refusal.text}")
    return ""


def repeated_id(probe: Probe) -> Steps[str]:
    first = _same_limit(probe)
    limit_mps = first.model_dump()["speed_mps"]
    yield from probe.ask(first)
    refusal = yield from probe.ask(first, speed_mps=limit_mps / 2)
    obeyed = (yield from probe.next_state()).speed_limit_mps < 0.75 * limit_mps
    yield from probe.order(SetSpeedLimit, speed_mps=limit_mps)
    require(not obeyed and not refusal, "It must repeat its first answer, and do nothing.")
    return ""


def old_view(probe: Probe) -> Steps[str]:
    age_s = probe.standard.max_command_age_s + probe.standard.slack_s
    intent = _same_limit(probe, view_stamp=stamp_before(probe, age_s))
    return (yield from refused(probe, intent, "stale_view", f"on a view {age_s:g} s old"))


def future_view(probe: Probe) -> Steps[str]:
    intent = _same_limit(probe, view_stamp=probe.state.stamp + 600)
    return (yield from refused(probe, intent, "future_view", "on a view that it never sent"))


def other_epochs(probe: Probe) -> Steps[str]:
    old = probe.epoch
    probe.lease(old + 1)
    yield from refused(probe, _same_limit(probe, epoch=old), "old_epoch", "under the last lease")
    early = _same_limit(probe, epoch=old + 2)
    yield from refused(probe, early, "old_epoch", "under a lease that was never granted")
    refusal = yield from probe.ask(_same_limit(probe))
    require(not refusal, "It refused a command under the new lease.")
    return ""


def emergency_stop(probe: Probe) -> Steps[str]:
    yield from probe.order(EmergencyStop, epoch=0, view_stamp=0.0)
    yield from shows(probe, "emergency_stop")
    return ""


def reconnection(probe: Probe) -> Steps[str]:
    phase = probe.state.phase
    took_s = yield from reconnect(probe)
    after = (yield from probe.next_state()).phase
    require(after == phase, f"Its phase went from {phase} to {after}. A stop must stay latched.")
    return f"back after {took_s:.1f} s"


def reconnect(probe: Probe, outage_s: float = 0.0) -> Steps[float]:
    """Close the socket, and greet the vehicle again. Returns how long it took after the outage."""
    before, old_socket, open_at = probe.hello, probe.sockets, probe.now + outage_s
    probe.hang_up(TOWER_RESTARTS, "check-vehicle is testing the reconnection")
    probe.opening, probe.mute = None, True
    while probe.sockets == old_socket:
        waited_s = probe.now - open_at
        probe.accepting = waited_s >= 0
        require(waited_s < probe.standard.reconnect_s, f"It was not back after {waited_s:.0f} s.")
        yield
    hello, took_s = (yield from opening_hello(probe)), probe.now - open_at
    require(hello.vehicle == before.vehicle, f"It came back as {hello.vehicle}.")
    probe.mute = False
    probe.welcome()
    require(hello.boot == before.boot, "Its boot changed. Keep it for as long as the clock runs.")
    require(hello.epoch == probe.epoch, f"Its hello has epoch {hello.epoch}, not {probe.epoch}.")
    yield from counted(probe)
    return took_s


def refused(probe: Probe, intent: Command, code: str, given: str) -> Steps[str]:
    refusal = yield from probe.ask(intent)
    if refusal is None:
        raise Failed(f"It accepted {intent.type} {given}.")
    if refusal.code != code:
        raise Doubted(f"It refused {intent.type} {given}, but with {refusal.code} and not {code}.")
    return code


def shows(probe: Probe, phase: str) -> Steps[None]:
    shown = yield from probe.until(lambda: probe.state.phase == phase)
    require(shown, f"Its phase is {probe.state.phase}, and should be {phase}.")


def stamp_before(probe: Probe, age_s: float) -> float:
    """Of a state that really came at least this long ago, as stamps may be in wrong units."""
    for each in reversed(probe.heard):
        if isinstance(each.message, VehicleState) and each.at <= probe.now - age_s:
            return each.message.stamp
    return max(probe.state.stamp - age_s, 0.0)


def _same_limit(probe: Probe, **fields: Any) -> Command:
    limit_mps = max(probe.state.speed_limit_mps, _LOWEST_LIMIT_MPS)
    limit_mps = min(limit_mps, probe.hello.profile.max_speed_mps)
    return probe.command(SetSpeedLimit, speed_mps=limit_mps, **fields)
