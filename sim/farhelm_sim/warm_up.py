"""Compiles the kernels of the simulator and the agent: `python -m farhelm_sim.warm_up`."""

from farhelm_agent.precompile import second_core
from farhelm_agent.warm_up import warm_up as warm_up_agent
from farhelm_sim.simulation import warm_up as warm_up_sensors


@second_core()
def warm_up() -> None:
    warm_up_sensors()
    warm_up_agent()


if __name__ == "__main__":
    warm_up()
