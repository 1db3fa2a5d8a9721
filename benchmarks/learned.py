"""Rebuilds the shipped network's rows in docs/learned.md, beside CHOMP's. It needs no PyTorch."""

import argparse
import os
from pathlib import Path

from farhelm_agent.planning.learned.weights import load_weights
from farhelm_sim.training.cases import Split, generated_cases, map_cases
from farhelm_sim.training.evaluation import AS_IT_IS, Comparison, own_contender
from farhelm_sim.training.maps import load_maps
from farhelm_sim.training.sizes import MAP_DRIVES, SCENES
from farhelm_sim.training.tables import COLUMNS, MORE_COLUMNS, as_text
from farhelm_sim.warm_up import warm_up

DATA = Path(os.environ.get("FARHELM_DATA", "../shared")) / "data"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weights", type=Path, help="by default those in the package")
    parser.add_argument("--scenes", type=int, default=SCENES[Split.TEST])
    parser.add_argument("--no-maps", action="store_true")
    arguments = parser.parse_args()
    contenders = [AS_IT_IS, own_contender(load_weights(arguments.weights))]
    warm_up()

    scenes = Comparison(f"{arguments.scenes} test scenes", contenders)
    scenes.add(generated_cases(Split.TEST, 0, arguments.scenes, lambda: None))
    print(as_text(scenes.table(), COLUMNS | MORE_COLUMNS), flush=True)
    if arguments.no_maps:
        return
    scenarios = load_maps([str(DATA)])
    maps = Comparison(f"{len(scenarios)} maps", contenders)
    for scenario in scenarios:
        maps.add(map_cases(scenario, 0, MAP_DRIVES))
    print(as_text(maps.table(), COLUMNS | MORE_COLUMNS))


if __name__ == "__main__":
    main()
