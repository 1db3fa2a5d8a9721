"""A map as it was read, as a picture."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from farhelm_agent.vehicle import Lane
from farhelm_sim.reports.map_report import MapReport
from farhelm_sim.shapes import body_corners, resample

_FREE, _OFF_ROAD, _SOLID = "white", "0.8", "0.15"


def write_map_plot(report: MapReport, points: Sequence[tuple[float, float]], path: Path) -> None:
    street_map, scenario = report.street_map, report.scenario
    figure = Figure(figsize=(11, 9), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set_facecolor(_FREE if street_map.road is None else _OFF_ROAD)
    _fill(axes, [street_map.road], _FREE)
    _draw_lanes(axes, street_map.lanes)
    _fill(axes, [obstacle.area for obstacle in street_map.obstacles], _SOLID)
    if scenario is not None:
        paths = [np.array(timetable.poses)[:, :2] for timetable in scenario.timetables]
        if paths:
            axes.add_collection(LineCollection(paths, color="tab:purple", lw=0.8, label="traffic"))
        axes.plot(*scenario.route.T, color="tab:orange", label="route")
        axes.fill(*body_corners(scenario.profile, *scenario.start).T, color="tab:green", zorder=3)
        axes.plot(*scenario.start[:2], "o", color="tab:green", mfc="none", ms=14, label="start")
    for x, y in points:
        axes.plot(x, y, "x", color="tab:red")
        axes.annotate(report.at(x, y), (x, y), (5, 5), textcoords="offset points", color="tab:red")
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_title(report.name.encode(errors="replace").decode(), parse_math=False)
    off_road = "unknown" if street_map.occupancy else "kerb"
    fills = {"free": _FREE, off_road: _OFF_ROAD, "obstacle": _SOLID}
    keys = [Patch(facecolor=fill, edgecolor="0.4", label=label) for label, fill in fills.items()]
    lines, _ = axes.get_legend_handles_labels()
    figure.legend(handles=[*keys, *lines], loc="outside lower center", ncols=7)
    figure.savefig(path, format=None if path.suffix else "png")


def _fill(axes: Axes, areas: Sequence[shapely.Geometry | None], colour: str) -> None:
    """As one patch, because a grid has thousands of walls."""
    polygons = shapely.orient_polygons(shapely.get_parts(np.array(areas, dtype=object)))
    rings = [Outline(ring.coords, closed=True) for ring in shapely.get_rings(polygons)]
    if rings:
        outline = Outline.make_compound_path(*rings)
        axes.add_artist(PathPatch(outline, facecolor=colour, linewidth=0, zorder=1))
        axes.update_datalim(outline.vertices)


def _draw_lanes(axes: Axes, lanes: Sequence[Lane]) -> None:
    if not lanes:
        return
    bounds = [bound for lane in lanes for bound in (lane.left, lane.right)]
    axes.add_collection(LineCollection(bounds, color="tab:blue", lw=0.4, label="lanes"))
    arrows = []
    for lane in lanes:
        middle = (lane.left + lane.right) / 2
        line = resample(middle, max(float(np.ptp(middle, axis=0).max()) / 8, 0.01))
        tail, head = line[len(line) // 2 - 1], line[len(line) // 2]
        arrows.append([*tail, *(head - tail) / max(float(np.hypot(*(head - tail))), 1e-9)])
    size: dict[str, Any] = {"scale": 90, "width": 0.0012, "headwidth": 5}
    axes.quiver(*np.transpose(arrows), color="tab:blue", angles="xy", zorder=2, **size)
