"""Video on a link that it shares with telemetry."""

from typing import NamedTuple

import numpy as np
from tests.video.rig import Cameras, Viewer, long_drive

from farhelm_protocol import LinkShape
from farhelm_sim.lockstep import VEHICLE


class Flow(NamedTuple):
    control_kbit_s: float
    video_kbit_s: float
    frames_per_s: float
    state_age_s: float


def flow(run, viewer, seconds):
    control, video, frames, ages = run.log.uplink_bytes, viewer.bytes, viewer.frames, []
    run.run(seconds, lambda: ages.append(run.now - run.console.state.stamp))
    return Flow(
        (run.log.uplink_bytes - control) / 125 / seconds,
        (viewer.bytes - video) / 125 / seconds,
        (viewer.frames - frames) / seconds,
        float(np.median(ages)),
    )


def test_video_follows_the_link_down_and_up_and_gives_way_first():
    run = long_drive(LinkShape(rtt_ms=100))
    Cameras(run)
    viewer = Viewer(run)

    def on(kbit_s, settle_s, seconds):
        run.tower.shape(VEHICLE, LinkShape(rtt_ms=100, uplink_kbit_s=kbit_s))
        run.run(settle_s)
        return flow(run, viewer, seconds)

    wide, narrow, thin, back = on(5000, 5, 3), on(500, 3, 6), on(120, 5, 3), on(5000, 14, 2)
    assert wide.video_kbit_s > 800
    assert wide.frames_per_s > 19
    assert 100 < narrow.video_kbit_s < 330
    assert 8 < narrow.frames_per_s < 18
    assert narrow.control_kbit_s > 0.9 * wide.control_kbit_s
    assert narrow.state_age_s < 0.25
    assert thin.video_kbit_s < 5 < 90 < thin.control_kbit_s
    assert back.video_kbit_s > 200


def test_delay_and_jitter_are_not_taken_for_a_thin_link():
    run = long_drive(LinkShape(rtt_ms=650, jitter_ms=100))
    Cameras(run)
    viewer = Viewer(run)
    run.run(8)
    assert flow(run, viewer, 3).video_kbit_s > 500


def test_nothing_is_captured_unless_somebody_watches():
    run = long_drive(LinkShape())
    cameras = Cameras(run)
    run.run(1)
    assert cameras.captures == 0
    viewer = Viewer(run, ["front", "rear"])
    run.run(1)
    assert cameras.captures >= viewer.frames > 15
    viewer.poll = lambda now: []
    run.run(3.2)
    before = cameras.captures
    run.run(1)
    assert cameras.captures == before
