"""Closed-loop drives on streets that are written in place."""

import tempfile
from pathlib import Path

import numpy as np
import shapely
from tests.agent.scenes import footprint

from farhelm_protocol import Engage, LinkShape, SetCorridor
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.scenario import load_scenario
from farhelm_sim.simulation import Simulation

STREET = """
start = [0, 0, 0]
route = [[0, 0], [60, 0]]
road = [{centre = [[-60, 1.75], [160, 1.75]], shoulder_m = 0.3}]
"""
"""The vehicle's lane is centred on y = 0 and the oncoming one on y = 3.5."""
YARD = """
start = [0, 0, 0]
route = [[0, 0], [60, 0]]
"""


def box(west, south, east, north):
    return (
        f"[[obstacle]]\npolygon = {[[west, south], [east, south], [east, north], [west, north]]}\n"
    )


def mover(kind, speed, *path, at_x=None):
    size = [0.5, 0.5] if kind == "pedestrian" else [4.5, 1.8]
    trigger = "" if at_x is None else f"trigger = [{at_x + 4}, 0, 4]\n"
    points = [list(point) for point in path]
    head = f'[[mover]]\nkind = "{kind}"\nsize = {size}\n'
    return f"{head}speed_mps = {speed}\npath = {points}\n{trigger}"


def scenario_of(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "street.toml"
        path.write_text(text)
        return load_scenario(path)


def ready(text=STREET, rtt_ms=200, **simulation):
    """A vehicle under the console's control, and not yet engaged."""
    run = Lockstep(Simulation(scenario_of(text), **simulation), link=LinkShape(rtt_ms=rtt_ms))
    assert run.run(10, lambda: run.console.in_control)
    return run


def refusal(run, kind, **fields):
    """Send an intent and wait for its answer: the refusal's code, or None."""
    sent = run.console.intend(kind, **fields)
    assert run.run(10, lambda: sent in run.console.answers)
    answer = run.console.answers[sent].refusal
    return answer and answer.code


def set_off(drawn, text=STREET, **options):
    run = ready(text, **options)
    run.console.intend(Engage, mode="corridor")
    assert refusal(run, SetCorridor, corridor=drawn) is None
    return run


def shown_reason(run):
    reason = run.console.state.reason
    return reason and reason.code


def comes_to_rest(run, code, within=60):
    """Whether it ends up standing with that reason on the operator's screen."""
    rested = run.run(within, lambda: shown_reason(run) == code and run.world.state.speed == 0)
    assert run.world.referee.contacts == 0, run.world.referee.first_contact
    return rested


def column(run, name):
    return np.array([getattr(state, name) for state in run.log.states])


def bodies(run):
    profile = run.world.profile
    return np.array([footprint(each.x, each.y, each.yaw, profile) for each in run.log.states[::5]])


def stayed_inside(run, region):
    return shapely.contains(region, bodies(run)).all()
