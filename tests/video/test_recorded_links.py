"""The stalls of two public recordings. benchmarks/link_traces.py plays them whole."""

import numpy as np
import pytest
from tests.video import stalls

from farhelm_protocol.trace_files import read_trace

MODES = pytest.mark.parametrize("mode", ["corridor", "direct"])


def check(found, returns, at_least_m, stalled):
    assert found.stale_commands > 0, "the stalls should have delivered some"
    assert (found.stale_acts, found.contacts) == ([], 0)
    assert found.distance_m > at_least_m
    for ages in (found.state_ages, found.video_ages):
        assert 0 < max(stalls.recoveries_s(found.times, ages, returns)) <= 0.5
    # Telemetry alone would pile up 25 kB a second.
    assert np.ptp(found.held_bytes[stalled]) < 30_000


@MODES
def test_the_stalls_of_a_5g_drive(shared, mode):
    path = shared / "data/traces/cicv5g/south_n8_v10_04.txt"
    found = stalls.drive_through(read_trace(path), mode, 46, weigh_every_s=3)
    assert found.state_ages.max() > 6
    check(
        found, stalls.returns_of_probes(*stalls.probes_of(path)), at_least_m=60, stalled=slice(7, 9)
    )


def lte_drive_from(shared, folder, begin_s, seconds):
    """A part of the recording, and when the link is back in it."""
    cuts = stalls.capacity_of(shared / "data/traces/mahimahi", "ATT-LTE-driving")
    trace, cuts = stalls.excerpt(cuts, begin_s, seconds, folder)
    return trace, stalls.returns_of_capacity(*cuts, seconds)


@MODES
def test_the_78_second_outage_of_an_lte_drive(shared, tmp_path, mode):
    trace, returns = lte_drive_from(shared, tmp_path, begin_s=781, seconds=90)
    found = stalls.drive_through(trace, mode, 90, weigh_every_s=6)
    assert found.state_ages.max() > 78
    check(found, returns, at_least_m=2, stalled=slice(2, 14))


@pytest.mark.parametrize(("mode", "begin_s"), [("corridor", 252), ("direct", 549)])
def test_an_lte_link_that_fades_to_a_trickle_and_returns(shared, tmp_path, mode, begin_s):
    trace, returns = lte_drive_from(shared, tmp_path, begin_s, seconds=16)
    found = stalls.drive_through(trace, mode, 16, weigh_every_s=16)
    assert (found.stale_acts, found.contacts) == ([], 0)
    assert found.video_ages[-1] < stalls.STALLED_S < found.video_ages.max()
    for ages in (found.state_ages, found.video_ages):
        assert max(stalls.recoveries_s(found.times, ages, returns), default=0) <= 0.5
