"""Solves the parking cases, also mirrored, rotated and swapped, and checks every trajectory."""

import argparse
import os
import statistics
import sys
import time
from pathlib import Path

from farhelm_agent.planning.manoeuvre.warm_up import warm_up
from farhelm_agent.profiles import load_profile
from farhelm_sim.parking.case import load_case
from farhelm_sim.parking.solve import park

sys.path.append(str(Path(__file__).parents[1]))
from tests.agent.parking_checks import VARIANTS, faults_of

CASES = Path(os.environ.get("FARHELM_DATA", "../shared")) / "data" / "parking"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=int, default=range(1, 21))
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    arguments = parser.parse_args()
    profile, results = load_profile("tpcap"), []
    warm_up()
    for number in arguments.cases:
        for variant in arguments.variants:
            case = VARIANTS[variant](load_case(CASES / f"Case{number}.csv"))
            parked = park(case, profile, time.process_time)
            figures = parked.figures
            faults = faults_of(parked.trace, case, profile) if figures.solved else [figures.failure]
            results.append((not faults, figures.search_ms, figures.total_ms))
            print(
                f"{number:2} {variant:9} {'FAIL' if faults else 'ok  '}"
                f" search {figures.search_ms:6.0f} ms, in all {figures.total_ms:6.0f} ms,"
                f" {figures.length_m} m, {figures.time_s} s, {figures.reversals} reversals,"
                f" {figures.stops_to_steer} stops to steer, gap {figures.min_clearance_m} m",
                *faults,
                flush=True,
            )
    solved, searches, totals = zip(*results, strict=True)
    print(
        f"{sum(solved)} of {len(solved)} solved. CPU time, median and most:"
        f" search {statistics.median(searches):.0f} and {max(searches):.0f} ms,"
        f" in all {statistics.median(totals):.0f} and {max(totals):.0f} ms"
    )


if __name__ == "__main__":
    main()
