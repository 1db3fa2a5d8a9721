"""Checks that send a vehicle no command: its greeting, its streams and its acknowledgements."""

import math
from itertools import pairwise
from statistics import median

from farhelm_protocol import Ack, GridTile, Lanes, RoadUsers, Stream, VehicleHello, VehicleState
from farhelm_server.conformance.findings import Doubted, Failed, Steps, require
from farhelm_server.conformance.probe import Heard, Probe
from farhelm_server.core.desks.vehicle_desk import MAX_HELLO_EPOCH

_SENSOR_STREAMS: dict[str, type[Stream]] = {"grid": GridTile, "tracks": RoadUsers, "lanes": Lanes}
_STALL_S = 3.0
_ROUND_TRIPS = 5


def opening_hello(probe: Probe) -> Steps[VehicleHello]:
    yield from probe.until(lambda: probe.opening, probe.standard.reconnect_s)
    match opening := probe.opening:
        case VehicleHello():
            return opening
        case None:
            raise Failed("It connected and sent nothing. The vehicle speaks first.")
        case str():
            raise Failed(opening)
    raise Failed(f"Its first frame was {opening.type}, and must be vehicle_hello.")


def hello(probe: Probe) -> Steps[str]:
    said = yield from opening_hello(probe)
    require(said.epoch <= MAX_HELLO_EPOCH, f"The epoch may be {MAX_HELLO_EPOCH} at most.")
    # Two on, so that there is an old epoch to try which is not zero.
    probe.hello, probe.epoch = said, said.epoch + 2
    probe.welcome()
    modes, sensors = (", ".join(names) or "none" for names in (said.modes, said.sensors))
    return f"{said.vehicle}; modes: {modes}; sensors: {sensors}; cameras: {len(said.cameras)}"


def first_states(probe: Probe) -> Steps[str]:
    """Listens for the checks that follow, and until the first view is too old to command on."""
    began, standard = probe.now, probe.standard
    if not (yield from probe.until(lambda: hasattr(probe, "state"), standard.reconnect_s)):
        raise Failed(" ".join(["No usable state came.", *probe.faults.values()]))
    took_s = probe.now - began
    yield from probe.wait(standard.max_command_age_s + 2 * standard.slack_s)
    require(len(_lately(probe, VehicleState)) > 1, "Its states have stopped coming.")
    return f"after {took_s:.2f} s"


def state_rate(probe: Probe) -> str:
    times = [each.at for each in _lately(probe, VehicleState)]
    rate_hz, least_hz = (
        (len(times) - 1) / max(times[-1] - times[0], 1e-3),
        probe.standard.min_state_hz,
    )
    require(rate_hz >= 0.9 * least_hz, f"{rate_hz:.1f} a second; send {least_hz:g} or more.")
    gap_s = _longest_gap([*times, probe.now])
    if gap_s > probe.standard.slack_s:
        raise Doubted(f"{rate_hz:.1f} a second, but with a gap of {gap_s:.2f} s.")
    return f"{rate_hz:.1f} a second"


def uplink(probe: Probe) -> str:
    limit = probe.standard.max_uplink_kbit_s
    kbit_s = sum(each.size for each in _lately(probe)) * 8e-3 / probe.standard.max_command_age_s
    if kbit_s > limit:
        raise Doubted(f"{kbit_s:.0f} kbit/s; thin links need it under {limit:g}.")
    return f"{kbit_s:.0f} kbit/s"


def sensors(probe: Probe) -> str:
    for sensor, stream in _SENSOR_STREAMS.items():
        if sensor in probe.hello.sensors and not probe.since(-math.inf, stream):
            kind = stream.model_fields["type"].default
            raise Doubted(f"Its hello declares {sensor}, but no {kind} came.")
    return ""


def clock(probe: Probe) -> str:
    heard, states = _lately(probe, VehicleState), probe.since(-math.inf, VehicleState)
    require(all(a.stamp <= b.stamp for a, b in pairwise(states)), "Its stamps went backwards.")
    rate = (states[-1].stamp - states[-len(heard)].stamp) / max(heard[-1].at - heard[0].at, 1e-3)
    require(0.7 < rate < 1.4, f"Its stamps advance by {rate:.3g} a second; they must be seconds.")
    return f"they advance by {rate:.2f} a second"


def ranges(probe: Probe) -> str:
    profile, states = probe.hello.profile, probe.since(-math.inf, VehicleState)
    for field, values, limit, unit in (
        ("yaw", [each.pose.yaw for each in states], 2 * math.tau, "radians"),
        ("steer_rad", [each.steer_rad for each in states], profile.max_steer_rad, "radians"),
        ("speed_mps", [each.speed_mps for each in states], profile.max_speed_mps, "m/s"),
        ("speed_limit_mps", [s.speed_limit_mps for s in states], profile.max_speed_mps, "m/s"),
    ):
        worst = max(values, key=abs)
        require(
            abs(worst) <= 1.1 * limit, f"{field} is {worst:.3g}, beyond {limit:.3g}. Use {unit}."
        )
    return ""


def heartbeat(probe: Probe) -> str:
    began, standard = probe.now - probe.standard.max_command_age_s, probe.standard
    gap_s = _longest_gap([began, *(each.at for each in _lately(probe, Ack)), probe.now])
    wanted = f"send one every {standard.heartbeat_s:g} s"
    require(
        gap_s <= standard.heartbeat_s + standard.slack_s, f"No ack for {gap_s:.1f} s; {wanted}."
    )
    return f"at most {gap_s:.2f} s apart"


def counted(probe: Probe) -> Steps[None]:
    yield from probe.until(lambda: probe.acknowledged >= probe.sent)
    require(
        probe.acknowledged == probe.sent,
        f"It acknowledges {probe.acknowledged} frames of {probe.sent}. "
        "Count all that this socket has brought, except acks.",
    )


def acknowledgements(probe: Probe) -> Steps[str]:
    delays_s = []
    for _ in range(_ROUND_TRIPS):
        began = probe.now
        probe.lease(probe.epoch)  # repeating it changes nothing
        yield from counted(probe)
        delays_s.append(probe.now - began)
    delay = f"after {1e3 * median(delays_s):.0f} ms"
    if median(delays_s) > probe.standard.slow_ack_s:
        raise Doubted(f"Only {delay}. Unless the link is that long, acknowledge within 40 ms.")
    return delay


def holding_back(probe: Probe) -> Steps[str]:
    began, probe.acknowledging = probe.now, False
    try:
        yield from probe.wait(_STALL_S)
    finally:
        probe.acknowledging = True
    size = sum(each.size for each in probe.frames_since(began, Stream))
    went_on = probe.since(probe.now - probe.standard.slack_s, Stream)
    yield from probe.next_state()
    sent = f"{size / 1e3:.1f} kB in {_STALL_S:g} s without an acknowledgement"
    if went_on and size > probe.standard.max_unacknowledged_bytes:
        raise Doubted(f"{sent}. After a stall, the operator would wait behind old views.")
    return sent


def unknown_message(probe: Probe) -> Steps[str]:
    probe.send({"type": "from_a_later_release"})
    yield from counted(probe)
    yield from probe.next_state()
    return ""


def valid_frames(probe: Probe) -> str:
    require(not probe.faults, " ".join(probe.faults.values()))
    return ""


def _lately(probe: Probe, kind: type[Stream | Ack] | None = None) -> list[Heard]:
    began = probe.now - probe.standard.max_command_age_s
    return probe.frames_since(began, kind) if kind else probe.frames_since(began)


def _longest_gap(times: list[float]) -> float:
    return max(later - earlier for earlier, later in pairwise(times))
