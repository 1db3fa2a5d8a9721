"""Drives every mission in a folder in lockstep, and prints the figures in docs/figures.md."""

import argparse
import os
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from farhelm_agent.settings import AgentSettings
from farhelm_protocol import LinkShape
from farhelm_sim.drive import Outcome, drive, outcome_of
from farhelm_sim.scenario import load_scenario
from farhelm_sim.warm_up import warm_up

MISSIONS = Path(os.environ.get("FARHELM_DATA", "../shared")) / "missions"


def timed_drive(path: Path, seed: int, arguments: argparse.Namespace) -> tuple[Outcome, float]:
    started = time.process_time()
    link = LinkShape(rtt_ms=arguments.rtt_ms)
    settings = AgentSettings(planner=arguments.planner, tracker=arguments.tracker)
    run = drive(
        load_scenario(path),
        link,
        seed,
        settings=settings,
        mode=arguments.mode,
        predictive=not arguments.no_prediction,
    )
    outcome = outcome_of(run)
    return outcome, outcome.time_s / (time.process_time() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("missions", nargs="*", type=Path, default=sorted(MISSIONS.glob("*.toml")))
    parser.add_argument("--mode", default="corridor")
    parser.add_argument("--planner", default="chomp")
    parser.add_argument("--tracker", default="feedback")
    parser.add_argument("--no-prediction", action="store_true", help="for the direct mode")
    parser.add_argument("--rtt-ms", type=float, default=500)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    cases = [
        (path, seed, arguments) for path in arguments.missions for seed in range(arguments.seeds)
    ]
    warm_up()
    outcomes, paces = [], []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        results = pool.map(timed_drive, *zip(*cases, strict=True))
        for (path, seed, _), (outcome, pace) in zip(cases, results, strict=True):
            outcomes.append(outcome)
            paces.append(pace)
            print(
                f"{path.stem:34} {seed} {'ok  ' if outcome.succeeded else 'FAIL'}"
                f"{outcome.time_s:6.1f} s {outcome.min_clearance_m:5.2f} m"
                f" gate {outcome.gate_interventions} accel {outcome.max_accel_mps2:.1f}"
                f"/{outcome.max_lateral_accel_mps2:.1f} {outcome.uplink_kbit_s:4.0f} kbit/s"
                f" {pace:4.1f}× {outcome.stop_reason or ''}",
                flush=True,
            )
    print(
        f"{sum(each.succeeded for each in outcomes)} of {len(outcomes)} arrived,"
        f" {sum(each.contacts for each in outcomes)} contacts,"
        f" median {statistics.median(each.time_s for each in outcomes):.1f} s,"
        f" least clearance {min(each.min_clearance_m for each in outcomes):.2f} m,"
        f" {sum(each.gate_interventions for each in outcomes)} gate interventions,"
        f" at most {max(each.uplink_kbit_s for each in outcomes):.0f} kbit/s,"
        f" {statistics.median(paces):.1f}× real time by CPU time (slowest {min(paces):.1f}×)"
    )
    shares = [o.chomp_takeover_share for o in outcomes if o.chomp_takeover_share is not None]
    if shares:
        print(
            f"CHOMP took over in {statistics.mean(shares):.1%} of cycles, at most {max(shares):.1%}"
        )


if __name__ == "__main__":
    main()
