"""Times each planning stage against its peer, on one thread. Exits with 1 if a target is missed."""

import argparse
import gc
import importlib
import importlib.util
import os
import sys

STAGES = ("mpc", "chomp", "cycle", "suggestions", "genetic", "parking", "bertha", "control")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.stages", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(STAGES)}")
    names = parser.parse_args().names or STAGES
    if unknown := [name for name in names if name not in STAGES]:
        parser.error(f"there is no stage {unknown[0]!r}; there are {', '.join(STAGES)}")
    if not all(map(importlib.util.find_spec, ("casadi", "ompl"))):
        parser.error("the peers are missing: install the extra `bench`")
    # The libraries read these as they load.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
        os.environ[variable] = "1"
    from benchmarks.stages.recording import DATA

    from farhelm_sim.warm_up import warm_up

    if not (DATA / "missions").is_dir():
        parser.error(f"{DATA} has no missions: set FARHELM_DATA")
    warm_up()
    gc.freeze()  # as a vehicle does
    met = True
    for name in names:
        for result in importlib.import_module(f"benchmarks.stages.{name}").run():
            print(result, end="\n\n", flush=True)
            met &= bool(result.met)
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
