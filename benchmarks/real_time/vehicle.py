"""`farhelm` itself, noting when each control tick begins and ends: vehicle.py TICKS ARGUMENT..."""

import sys
import time
from array import array

from farhelm_cli.main import main

from farhelm_agent.agent import Agent  # isort: skip

_TICKS_PER_WRITE = 50


def run() -> None:
    control, ticks = Agent.control, array("d")
    with open(sys.argv.pop(1), "wb", buffering=0) as file:

        def timed(agent: Agent, now: float) -> None:
            began = time.monotonic()
            control(agent, now)
            ticks.extend((began, time.monotonic()))
            if len(ticks) == 2 * _TICKS_PER_WRITE:
                file.write(ticks)
                del ticks[:]

        Agent.control = timed
        main()


if __name__ == "__main__":
    run()
