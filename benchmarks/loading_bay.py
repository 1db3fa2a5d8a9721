"""Drives every planning problem of a yard in the goal mode, in closed loop."""

import argparse
import json
import math
import os
import tempfile
from pathlib import Path

from farhelm_protocol import LinkShape
from farhelm_protocol.frames import wrap_angle
from farhelm_protocol.messages.goal import GoalState
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.maps import load_map
from farhelm_sim.scenario import load_scenario

DATA = Path(os.environ.get("FARHELM_DATA", "../shared")) / "data"
YARD = DATA / "commonroad" / "ZAM_Loading_Bay-1_1_T.xml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", type=int)
    parser.add_argument("--map", type=Path, default=YARD)
    parser.add_argument("--rtt-ms", type=float, default=500)
    arguments = parser.parse_args()
    problems, docked = arguments.problems or list(load_map(arguments.map).problems), 0
    for problem in problems:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "yard.toml"
            path.write_text(f"map = {json.dumps(str(arguments.map.resolve()))}\n{problem = }\n")
            scenario = load_scenario(path)
        run = drive(scenario, LinkShape(rtt_ms=arguments.rtt_ms), mode="goal")
        # The referee is content with any stop within 3 m, a reversal's included.
        run.run(30, lambda run=run: (run.console.latest(GoalState) or GoalState()).reached)
        outcome, state = outcome_of(run), run.world.state
        turned = abs(wrap_angle(state.yaw - (scenario.goal_yaw or state.yaw)))
        docked += (good := outcome.succeeded and turned < 0.15)
        print(
            f"{problem} {'ok  ' if good else 'FAIL'}{outcome.time_s:6.1f} s,"
            f" clearance {outcome.min_clearance_m:.2f} m, gate {outcome.gate_interventions},"
            f" {math.dist((state.x, state.y), scenario.route[-1]):.2f} m and {turned:.3f} rad off,"
            f" the operator's pointing error included {outcome.stop_reason or ''}",
            flush=True,
        )
    print(f"{docked} of {len(problems)} docked without contact")


if __name__ == "__main__":
    main()
