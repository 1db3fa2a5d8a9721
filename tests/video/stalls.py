"""A drive on a recorded link, judged from outside: by the frames and the actuators alone."""

import gc
import math
import sys
from dataclasses import dataclass, field

import numpy as np
from tests.video.rig import Cameras, Viewer, long_drive

from farhelm_protocol import Command, Drive, Intent, LinkShape, decode
from farhelm_protocol.trace_files import read_trace
from farhelm_protocol.traces import LinkTrace

MAX_AGE_S = {"corridor": 3.0, "direct": 1.5}
MAX_SILENCE_S = {"corridor": 3.0, "direct": 0.3}
STALLED_S = 1.0
CURRENT_S = 0.3
"""A view is current when it is no older than this."""
NEEDED_KBIT_S = 300


@dataclass
class Findings:
    times: list = field(default_factory=list)
    state_ages: list = field(default_factory=list)
    video_ages: list = field(default_factory=list)
    stale_commands: int = 0
    stale_acts: list = field(default_factory=list)
    held_bytes: list = field(default_factory=list)
    """Now and then: all that the tower and the ends of its sockets hold."""
    distance_m: float = 0.0
    contacts: int = 0


def bytes_within(*roots):
    seen, waiting, total = set(), list(roots), 0
    while waiting:
        thing = waiting.pop()
        if id(thing) not in seen and not callable(thing) and not isinstance(thing, LinkTrace):
            seen.add(id(thing))
            total += sys.getsizeof(thing)
            waiting += gc.get_referents(thing)
    return total


def drive_through(trace, mode, seconds, video=True, weigh_every_s=1):
    run = long_drive(LinkShape(trace=trace.name), mode, [trace])
    cameras = Cameras(run)
    viewer = Viewer(run, ["front"] if video else [])
    # As on the page, a command vouches for the older of the map and the picture.
    header = run.console.header
    run.console.header = lambda: (
        header()
        | ({"view_stamp": min(header()["view_stamp"], viewer.stamp)} if viewer.frames else {})
    )
    found, stale_intents, fresh_at = Findings(), set(), -math.inf
    receive = run.agent.receive

    def listen_in(frame, now):
        nonlocal fresh_at
        if isinstance(command := decode(frame), Command):
            age = now - command.view_stamp
            if age > MAX_AGE_S["corridor"] and isinstance(command, Intent):
                stale_intents.add(command.id)
            if age > MAX_AGE_S[mode]:
                found.stale_commands += 1
            elif mode != "direct" or isinstance(command, Drive):
                fresh_at = now
        receive(frame, now)

    run.agent.receive = listen_in
    ages = np.zeros((round(seconds * 50), 3))
    for tick, row in enumerate(ages):
        run.step()
        if run.now - fresh_at > MAX_SILENCE_S[mode] + 0.05 and run.world.actuation.accel > 0:
            found.stale_acts.append(f"throttle at {run.now:.2f} s")
        stamp = run.console.state.stamp if run.console.state else 0.0
        row[:] = run.now, run.now - stamp, run.now - viewer.stamp
        if tick % (50 * weigh_every_s) == 0:
            run.log.times.clear()
            run.log.states.clear()
            ends = run.agent._channel, cameras.sender._channel, run.console._channel
            found.held_bytes.append(bytes_within(run.tower, *ends))
    answers = run.console.answers
    found.stale_acts += [
        each for each in stale_intents & answers.keys() if not answers[each].refusal
    ]
    found.times, found.state_ages, found.video_ages = ages.T
    found.distance_m, found.contacts = run.world.state.x, run.world.referee.contacts
    return found


def looped_twice(times_ms):
    return np.concatenate([times_ms, times_ms + times_ms[-1]])


def returns_of_capacity(up_ms, down_ms, seconds):
    """When a Mahimahi link is back: for the next half second it could carry the telemetry,
    and the downlink is open at both ends of that time."""
    starts = np.arange(0, seconds * 1000, 10)

    def packets(times_ms, within_ms):
        looped = looped_twice(times_ms)
        return np.searchsorted(looped, starts + within_ms) - np.searchsorted(looped, starts)

    needed = NEEDED_KBIT_S / 8 * 500 / 1500
    answers = (packets(down_ms, 100) > 0) & (packets(down_ms, 500) > packets(down_ms, 400))
    back = (packets(up_ms, 10) > 0) & (packets(up_ms, 500) >= needed) & answers
    return starts[back] / 1000


def returns_of_probes(sent_ms, rtt_ms):
    """When a probed link is back: a probe sent then returns at once."""
    return (sent_ms - sent_ms[0])[rtt_ms < 1000 * CURRENT_S / 2] / 1000


def recoveries_s(times, ages, returns):
    """For each stall of a view, how long after the link's return it was current again."""
    delays, stalled_at = [], None
    for time, age in zip(times, ages, strict=True):
        if stalled_at is None and age > STALLED_S:
            stalled_at = time
        elif stalled_at is not None and age <= CURRENT_S:
            later = returns[returns >= stalled_at]
            delays.append(max(0.0, time - later[0]) if len(later) else 0.0)
            stalled_at = None
    return delays


def capacity_of(folder, name):
    """The two directions' times, read without the product's reader."""
    return [np.loadtxt(folder / f"{name}.{end}", dtype=int) for end in ("up", "down")]


def excerpt(capacity, begin_s, seconds, folder):
    """Both directions from `begin_s` on, as a trace and as times. A short one loops."""
    cuts = []
    for end, times in zip(("up", "down"), capacity, strict=True):
        until_ms = round(1000 * (begin_s + seconds + 1))
        loops = range(until_ms // times[-1] + 1)
        times = np.concatenate([times + loop * times[-1] for loop in loops])
        times = times[times < until_ms] - round(1000 * begin_s)
        cuts.append(times[times >= 0])
        np.savetxt(folder / f"excerpt.{end}", cuts[-1], fmt="%d")
    return read_trace(folder / "excerpt"), cuts


def probes_of(path):
    return np.loadtxt(path, skiprows=1, usecols=(0, 2)).T
