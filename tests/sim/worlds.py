"""Small worlds for the simulator's tests."""

import json

from farhelm_agent.vehicle import Actuation
from farhelm_sim.scenario import load_scenario


def table(name, /, **keys):
    return f"[[{name}]]\n" + toml_keys(keys)


def toml_keys(keys):
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def box(west, south, east, north, **keys):
    corners = [[west, south], [east, south], [east, north], [west, north]]
    return table("obstacle", polygon=corners, **keys)


def mover(path, speed, kind="car", size=(4, 2), **keys):
    return table("mover", kind=kind, size=size, path=path, speed_mps=speed, **keys)


def world(tmp_path, *tables, **keys):
    """Open ground with a car at the origin that faces east, unless the keys say otherwise."""
    path = tmp_path / "world.toml"
    defaults = {"start": [0, 0, 0], "route": [[0, 0], [50, 0]]}
    path.write_text(toml_keys(defaults | keys) + "".join(tables))
    return load_scenario(path)


def drive(simulation, seconds, accel=0.0, steer=0.0):
    """At 50 Hz. Returns the readings after each step."""
    start, readings = simulation.time, []
    simulation.actuate(Actuation(steer, accel), start)
    for step in range(1, round(seconds * 50) + 1):
        simulation.advance(start + step / 50)
        readings.append(simulation.sense(simulation.time))
    return readings


def _point(x, y):
    return f"<point><x>{x}</x><y>{y}</y></point>"


def lanelet(key, west, east, south, north, extra="", kind="urban"):
    """One that runs east."""
    bounds = "".join(
        f"<{side}>{_point(west, y)}{_point(east, y)}<lineMarking>solid</lineMarking></{side}>"
        for side, y in (("leftBound", north), ("rightBound", south))
    )
    return f'<lanelet id="{key}">{bounds}{extra}<laneletType>{kind}</laneletType></lanelet>\n'


def state(tag, x, y, step=0):
    exact = {"orientation": 0, "time": step, "velocity": 0, "yawRate": 0, "slipAngle": 0}
    values = "".join(f"<{key}><exact>{value}</exact></{key}>" for key, value in exact.items())
    return f"<{tag}><position>{_point(x, y)}</position>{values}</{tag}>"


def rectangle(length, width, x=0, y=0):
    size = f"<length>{length}</length><width>{width}</width><orientation>0</orientation>"
    return f"<rectangle>{size}<center><x>{x}</x><y>{y}</y></center></rectangle>"


def planning_problem(key, x, y, goal=None):
    position = f"<position>{rectangle(4, 2, *goal)}</position>" if goal else ""
    time = "<time><intervalStart>0</intervalStart><intervalEnd>50</intervalEnd></time>"
    content = f"{state('initialState', x, y)}<goalState>{position}{time}</goalState>"
    return f'<planningProblem id="{key}">{content}</planningProblem>\n'


def commonroad(*elements):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<commonRoad commonRoadVersion="2020a" benchmarkID="ZAM_Test-1_1_T-1" timeStepSize="0.25"'
        ' author="" affiliation="" source="" date="2020-01-01">\n'
        f"<scenarioTags><urban/></scenarioTags>\n{''.join(elements)}</commonRoad>\n"
    )
