"""A finished drive as a CSV trace or a picture."""

import csv
from pathlib import Path

import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely.plotting import plot_polygon

from farhelm_agent.geometry.body import Body
from farhelm_sim.lockstep import Lockstep

_TICKS_PER_FOOTPRINT = 50


def write_trace(run: Lockstep, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["t", "x", "y", "yaw", "v", "steer"])
        for time, state in zip(run.log.times, run.log.states, strict=True):
            values = (state.x, state.y, state.yaw, state.speed, state.steer)
            writer.writerow([f"{time:.2f}", *(f"{value:.5f}" for value in values)])


def write_plot(run: Lockstep, path: Path) -> None:
    scenario = run.world.scenario
    poses = np.array([(0.0, state.x, state.y, state.yaw, 0.0) for state in run.log.states])
    figure = Figure(figsize=(13, 7), layout="constrained")
    axes = figure.subplot_mosaic([["map", "speed"], ["map", "steer"]], width_ratios=(3, 2))
    view = shapely.MultiPoint(np.vstack([poses[:, 1:3], scenario.route])).envelope
    view = view.buffer(2 * scenario.profile.length_m).envelope
    areas = [
        (scenario.road, "0.88", "none"),
        (run.agent.pilot.helm.modes["corridor"].region, "none", "tab:blue"),
    ]
    areas += [(obstacle.area, "0.25", "0.25") for obstacle in scenario.obstacles]
    footprints = Body.of(scenario.profile).corners(poses[::-_TICKS_PER_FOOTPRINT])
    areas += [(footprint, "none", "tab:green") for footprint in shapely.polygons(footprints)]
    for area, fill, edge in areas:
        for part in shapely.get_parts(shapely.intersection(area, view)):
            if isinstance(part, shapely.Polygon) and not part.is_empty:
                plot_polygon(part, axes["map"], add_points=False, facecolor=fill, edgecolor=edge)
    axes["map"].plot(*scenario.route.T, "--", color="tab:orange", label="route")
    axes["map"].plot(*poses[:, 1:3].T, color="tab:green", label="driven; footprint each second")
    axes["map"].set(aspect="equal", xlabel="east (m)", ylabel="north (m)")
    axes["map"].set_title(scenario.title, parse_math=False)
    figure.legend(loc="outside lower left", ncols=2)
    for name, label in (("speed", "speed (m/s)"), ("steer", "steering (rad)")):
        axes[name].plot(run.log.times, [getattr(state, name) for state in run.log.states])
        axes[name].set(xlabel="time (s)", ylabel=label)
    figure.savefig(path, format=None if path.suffix else "png")
