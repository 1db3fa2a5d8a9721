from collections import Counter
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from tests.driving.streets import YARD, scenario_of
from tests.sim.map_files import ros_map

from farhelm_protocol.traces import Capacity, LinkTrace
from farhelm_sim.campaign.measuring import jerks, needless_stops
from farhelm_sim.campaign.records import Drive, Figures, Trial
from farhelm_sim.campaign.schedule import Conditions, trials, with_digests
from farhelm_sim.campaign.summary import summarise
from farhelm_sim.conditions.disturbances import disturbance_named
from farhelm_sim.conditions.trace_parts import drawn_start, starting_at
from farhelm_sim.simulation import Simulation


def drive(scenario, rtt_ms, time_s, mode="goal", **changed):
    values = {each.name: 0 for each in fields(Figures)} | {"stop_reason": None, "arrived": True}
    figures = Figures(**values | {"time_s": time_s, "cycles": 100} | changed)
    trial = Trial(scenario=scenario, mode=mode, rtt_ms=rtt_ms)
    return Drive(release="0", trial=trial, inputs="", command="", figures=figures)


def test_a_ratio_compares_the_same_missions_and_a_failure_cannot_improve_it():
    prompt = [drive(name, 0, time_s) for name, time_s in zip("abcd", (20, 30, 40, 5), strict=True)]
    delayed = [drive("a", 1000, 1, arrived=False), drive("b", 1000, 31), drive("c", 1000, 45)]
    summary = summarise([*prompt, *delayed, drive("a", 0, 9, "unassisted", contacts=1)])
    assert summary.groups[-1].time_ratio == 45 / 30
    verdicts = {target.name.split(" ", 2)[1]: target.met for target in summary.targets}
    assert (verdicts["contact"], verdicts["least"], verdicts["time"]) == (True, False, False)


def test_only_a_halt_in_one_gear_with_nobody_about_is_needless():
    speeds = np.repeat([0, 1, 0, 1, 0, -1, 0, -1, 0], 150)
    company = np.repeat([0, 0, 0, 0, 0, 0, 1, 0, 0], 150)
    assert needless_stops(speeds, company) == 1
    assert needless_stops(speeds, 0 * company) == 2


def test_jerk_is_the_second_derivative_of_speed():
    assert jerks(1.5 * (0.02 * np.arange(100)) ** 2 / 2)[20:] == pytest.approx(1.5)


def test_any_first_part_of_a_campaign_is_balanced():
    conditions = Conditions(["direct", "goal"], [0, 300], [Path("t")], ["none"], "chomp", 2)
    ordered = trials(list("abcde"), conditions)
    assert len(set(ordered)) == 60
    for count in range(6, 60):
        cells = Counter((each.mode, each.rtt_ms, each.trace) for each in ordered[:count])
        assert len(cells) == 6
        assert max(cells.values()) - min(cells.values()) <= 1


def test_a_drive_is_due_again_once_its_maps_image_has_changed(tmp_path):
    trial = Trial(scenario=str(ros_map(tmp_path, [[0, 254]])), mode="goal")
    before = with_digests([trial])
    assert with_digests([trial]) == before
    ros_map(tmp_path, [[254, 254]])
    assert with_digests([trial]) != before


def test_seeds_meet_different_parts_of_a_trace_and_about_half_meet_its_stall():
    capacity = Capacity([ms for ms in range(100, 600_001, 100) if not 300_000 < ms < 305_000])
    trace = LinkTrace("one stall", capacity, capacity)
    starts = [drawn_start(trace, str(seed)) for seed in range(40)]
    ways = [starting_at(trace, start).uplink for start in starts]
    stalled = [any(way.passage(s, 1, 0)[0] > s + 2 for s in range(30)) for way in ways]
    assert 14 <= sum(stalled) <= 28
    assert len({start % 600 for start in starts}) > 25


def test_dropped_scans_leave_gaps_long_enough_to_stop_the_vehicle():
    world = Simulation(scenario_of(YARD), outages=disturbance_named("dropped-scans").outages)
    stamps = set()
    for scan in range(400):
        world.advance(scan / 10)
        stamps.add(world.sense(0).grid.stamp)
    assert 0.7 < len(stamps) / 400 < 0.92
    assert 0.65 < np.diff(sorted(stamps)).max() < 0.95
