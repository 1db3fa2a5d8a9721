"""A parking manoeuvre as a CSV trace or a picture."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from farhelm_agent.geometry.body import Body
from farhelm_agent.planning.manoeuvre.polygon import united
from farhelm_protocol import VehicleProfile
from farhelm_sim.parking.case import ParkingCase
from farhelm_sim.parking.solve import Parked

_TICKS_PER_FOOTPRINT = 40


def write_trace(parked: Parked, path: Path) -> None:
    """Only the header, where there is no manoeuvre."""
    with path.open("w", newline="", encoding="utf-8") as file:
        formats = ["%.2f", *["%.6f"] * 5]
        np.savetxt(file, parked.trace, formats, ",", header="t,x,y,yaw,v,steer", comments="")


def write_plot(parked: Parked, case: ParkingCase, profile: VehicleProfile, path: Path) -> None:
    """Round the start, as a case may lie too far from its origin for an axis's labels."""
    origin, body = np.array(case.start[:2]), Body.of(profile)
    trace, ends = parked.trace.copy(), np.array([(0, *case.start, 0), (0, *case.goal, 0)])
    trace[:, 1:3] -= origin
    ends[:, 1:3] -= origin
    figure = Figure(figsize=(13, 7), layout="constrained")
    axes = figure.subplot_mosaic([["map", "speed"], ["map", "steer"]], width_ratios=(3, 2))
    ground = axes["map"]
    for obstacle in case.obstacles:
        ground.fill(*(obstacle - origin).T, color="0.3")
    for k, ring in enumerate(united([each - origin for each in parked.polygons], 0.05)):
        label = None if k else "free-space polygon"
        ground.fill(*ring.T, fill=False, color="tab:orange", linewidth=0.7, label=label)
    for corners in body.corners(trace[::_TICKS_PER_FOOTPRINT]):
        ground.fill(*corners.T, fill=False, color="0.7", linewidth=0.5)
    for sign, colour, label in ((1, "tab:green", "forward"), (-1, "tab:purple", "reverse")):
        points = np.where(sign * trace[:, 4:5] >= 0, trace[:, 1:3], np.nan)
        ground.plot(*points.T, color=colour, label=label)
    start, goal = body.corners(ends)
    ground.fill(*start.T, fill=False, color="tab:blue", linewidth=2, label="start")
    ground.fill(*goal.T, fill=False, color="tab:red", linewidth=2, label="goal")
    points, pad = np.vstack([trace[:, 1:3], ends[:, 1:3]]), 1.5 * profile.length_m
    (west, south), (east, north) = points.min(axis=0) - pad, points.max(axis=0) + pad
    ground.set(aspect="equal", xlim=(west, east), ylim=(south, north))
    ground.set(xlabel="east of the start (m)", ylabel="north of the start (m)")
    ground.set_title(parked.figures.stop_reason or f"{parked.figures.length_m} m")
    figure.legend(loc="outside lower left", ncols=5)
    for name, column, label in (("speed", 4, "speed (m/s)"), ("steer", 5, "steering (rad)")):
        axes[name].plot(trace[:, 0], trace[:, column])
        axes[name].set(xlabel="time (s)", ylabel=label)
    figure.savefig(path, format=None if path.suffix else "png")
