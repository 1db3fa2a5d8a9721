"""Drives the missions with the Bertha planner, and prints what its cycles cost in CPU time."""

import argparse
import os
import time
from pathlib import Path

import numpy as np

from farhelm_agent.planning.bertha.planner import Bertha
from farhelm_agent.planning.cycle import Guidance, PlannedMotion, PlanRequest
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.planner import PLANNERS
from farhelm_agent.settings import AgentSettings
from farhelm_agent.warm_up import warm_up
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import LinkShape
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.scenario import load_scenario

MISSIONS = Path(os.environ.get("FARHELM_DATA", "../shared")) / "missions"

cycles: list[tuple[float, bool]] = []
"""Milliseconds, and whether the cycle gave a new trajectory."""


class TimedBertha(Bertha):
    def plan(
        self,
        request: PlanRequest,
        guidance: Guidance,
        space: FreeSpace,
        predictions: list[Prediction],
    ) -> PlannedMotion:
        started, renewed = time.thread_time(), False
        try:
            motion = super().plan(request, guidance, space, predictions)
            renewed = motion.trajectory is not request.last
            return motion
        finally:
            cycles.append((1000 * (time.thread_time() - started), renewed))


def cost_of(some: list[tuple[float, bool]]) -> str:
    median, high, most = np.percentile([spent for spent, _ in some], (50, 99, 100))
    unsolved = sum(not renewed for _, renewed in some)
    return f"p50 {median:.0f} p99 {high:.0f} max {most:.0f} ms, {unsolved} of {len(some)} unsolved"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("missions", nargs="*", type=Path, default=sorted(MISSIONS.glob("*.toml")))
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warm_up()
    PLANNERS["bertha"] = TimedBertha
    link, settings, outcomes = LinkShape(rtt_ms=500), AgentSettings(planner="bertha"), []
    for path in arguments.missions:
        first = len(cycles)
        outcome = outcome_of(drive(load_scenario(path), link, arguments.seed, settings=settings))
        outcomes.append(outcome)
        print(
            f"{path.stem:34} {'ok  ' if outcome.succeeded else 'FAIL'}{outcome.time_s:6.1f} s"
            f" {outcome.min_clearance_m:5.2f} m gate {outcome.gate_interventions}"
            f" accel {outcome.max_accel_mps2:.1f} {cost_of(cycles[first:])}"
            f" {outcome.stop_reason or ''}",
            flush=True,
        )
    print(
        f"{sum(each.succeeded for each in outcomes)} of {len(outcomes)} arrived,"
        f" {sum(each.contacts for each in outcomes)} contacts, {cost_of(cycles)}"
    )


if __name__ == "__main__":
    main()
