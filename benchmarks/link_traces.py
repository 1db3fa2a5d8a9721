"""Drives through whole recorded links in lockstep, with the checks of tests/video.

Run it from the repository's root as `python -m benchmarks.link_traces`.
"""

import argparse
import os
from pathlib import Path

import numpy as np
from tests.video import stalls

from farhelm_protocol.trace_files import read_trace

TRACES = Path(os.environ.get("FARHELM_DATA", "../shared")) / "data/traces"
USUAL = [TRACES / "cicv5g/south_n8_v10_04.txt", TRACES / "mahimahi/ATT-LTE-driving.up"]


def span_and_returns(path: Path) -> tuple[int, np.ndarray]:
    if path.suffix in (".up", ".down"):
        up_ms, down_ms = stalls.capacity_of(path.parent, path.stem)
        seconds = up_ms[-1] // 1000
        return seconds, stalls.returns_of_capacity(up_ms, down_ms, seconds)
    sent_ms, rtt_ms = stalls.probes_of(path)
    return int(np.ptp(sent_ms) / 1000), stalls.returns_of_probes(sent_ms, rtt_ms)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", nargs="*", type=Path, default=USUAL)
    parser.add_argument("--modes", nargs="+", default=["corridor", "direct"])
    parser.add_argument("--no-video", action="store_true")
    arguments = parser.parse_args()
    for path in arguments.traces:
        seconds, returns = span_and_returns(path)
        for mode in arguments.modes:
            video, trace = not arguments.no_video, read_trace(path)
            found = stalls.drive_through(trace, mode, seconds, video, weigh_every_s=10)
            thirds = [max(part) // 1000 for part in np.array_split(found.held_bytes, 3)]
            print(
                f"{path.stem} {mode}: {seconds} s, {found.distance_m:.0f} m,"
                f" {found.contacts} contacts, {found.stale_commands} stale commands,"
                f" {len(found.stale_acts)} acted on; most kB held in each third:",
                *thirds,
            )
            views = {"map": found.state_ages, "video": found.video_ages}
            for view in ["map"] if arguments.no_video else views:
                delays_s = np.array(stalls.recoveries_s(found.times, views[view], returns))
                if not len(delays_s):
                    print(f"  {view} never stalled")
                    continue
                print(
                    f"  {view} current after a stall: median {np.median(delays_s):.2f} s;"
                    f" at most {delays_s.max():.2f} s; of {len(delays_s)}, over 0.5 s:",
                    *(np.sort(delays_s[delays_s > 0.5]).round(2).tolist() or ["none"]),
                    flush=True,
                )


if __name__ == "__main__":
    main()
