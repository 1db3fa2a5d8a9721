"""What is first offered at the crossroads and in the dead end, and what a search costs."""

import argparse
import time
from collections import Counter

import numpy as np

from farhelm_protocol import Engage
from farhelm_protocol.messages.suggest import Suggestions
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.scenario import Scenario, load_scenario
from farhelm_sim.simulation import Simulation


def first_offer(scenario: Scenario, seed: int) -> tuple[str, float]:
    """Its labels, and the CPU time of the search. The seed sets the noise and the samples."""
    run = Lockstep(Simulation(scenario, seed), seed=seed)
    run.run(5, lambda: run.console.in_control)
    run.planning = False
    engage = run.console.intend(Engage, mode="suggest")
    run.run(5, lambda: engage in run.console.answers)
    started = time.process_time()
    if search := run.agent.pilot.search():
        search()()
    spent = time.process_time() - started
    run.run(0.3)
    offer = run.console.latest(Suggestions)
    return " ".join(each.direction for each in offer.suggestions) if offer else "", spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=["crossroads", "dead-end"])
    parser.add_argument("--seeds", type=int, default=100)
    arguments = parser.parse_args()
    for name in arguments.scenarios:
        scenario = load_scenario(name)
        first_offer(scenario, 0)  # loads the kernels
        offers = [first_offer(scenario, seed) for seed in range(arguments.seeds)]
        median, worst = np.percentile([1000 * spent for _, spent in offers], [50, 99])
        print(f"{name}: a search takes {median:.1f} ms of CPU time (p99 {worst:.1f} ms)")
        for labels, count in Counter(labels for labels, _ in offers).most_common():
            print(f"  {count:4} × {labels or 'nothing'}")


if __name__ == "__main__":
    main()
