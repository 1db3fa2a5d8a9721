"""Björnberg's experiments (chapter 4). Run as `python -m benchmarks.virtual_vehicle`."""

import argparse
import statistics
import time

import numpy as np
from tests.driving.streets import column
from tests.virtual import demonstrations as shown
from tests.virtual.cases import CASES

from farhelm_agent.control.trackers import TRACKERS


def planning(seeds: int) -> None:
    for name, case in CASES.items():
        next(case.attempts([0]))  # loads the kernels
        started = time.process_time()
        pairs = list(case.attempts(range(seeds)))
        spent_ms = (time.process_time() - started) * 1000 / seeds
        generations = statistics.mean(pair.generations for pair in pairs if pair)
        print(
            f"case {name}: {sum(map(case.solved_by, pairs))} of {seeds}, {generations:.1f}"
            f" generations and {spent_ms:.1f} ms of CPU on average ({case.title})"
        )


def following(rtt_ms: float) -> None:
    drives = [("step", shown.STEP, "feedback", 1.0)]
    drives += [("lock to lock", shown.AGGRESSIVE, tracker, 1.0) for tracker in TRACKERS]
    drives += [("80% of the speed", [(40.0, shown.FULL, 0.0)], "feedback", 0.8)]
    for title, script, tracker, share in drives:
        run = shown.demonstrate(script, shown.HALL, rtt_ms, tracker, share)
        shown.until_both_rest(run)
        print(
            f"svea, {title}, {tracker}: lateral error {shown.lateral_errors(run).max():.3f} m,"
            f" spacing error {np.abs(shown.spacing_errors(run)).max():.3f} m,"
            f" spacing at most {shown.spacings(run).max():.2f} m and {shown.gap(run):.3f} m at"
            f" rest, up to {column(run, 'speed').max():.2f} m/s"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--rtt-ms", type=float, default=0, help="the thesis simulates no delay")
    arguments = parser.parse_args()
    planning(arguments.seeds)
    following(arguments.rtt_ms)


if __name__ == "__main__":
    main()
