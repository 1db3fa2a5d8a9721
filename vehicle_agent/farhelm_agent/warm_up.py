"""Compiles every kernel, or loads it from the cache, before the vehicle reports ready."""

from dataclasses import replace

import numpy as np

from farhelm_agent.control.trackers import TRACKERS
from farhelm_agent.geometry.path import row_before, through
from farhelm_agent.modes.registry import MODES
from farhelm_agent.pilot import Pilot
from farhelm_agent.planning.planner import PLANNERS, Planner
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Grid, Odometry, Readings, Track, Tracks
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import FREE, OCCUPIED, Corridor, CorridorSegment, Pose, SetCorridor


def warm_up() -> None:
    """Rehearses one cycle on a street with an obstacle, a pedestrian and an oncoming car."""
    profile, settings, lanes = load_profile("car"), AgentSettings(), LaneMap(())
    cells = np.full((100, 400), FREE, dtype=np.uint8)
    cells[44:56, 170:200] = OCCUPIED
    tracks = (
        Track(1, "car", 45.0, 3.5, np.pi, 5.0, 4.5, 1.8),
        Track(2, "pedestrian", 10.0, -2.5, 0.0, 1.0, 0.5, 0.5),
    )
    readings = Readings(
        Odometry(0.0, 0.0, 0.0, 0.0, 2.0, 0.0),
        Grid(0.0, -5.0, -7.5, 0.15, cells),
        Tracks(0.0, tracks),
    )
    segment = CorridorSegment(end=Pose(x=40, y=0, yaw=0), left_m=[6, 6], right_m=[3, 3])
    pilot = Pilot(profile, settings, lanes)
    pilot.control(readings, 0.0)
    corridor = Corridor(id="warm-up", start=Pose(x=0, y=0, yaw=0), segments=[segment])
    if view := pilot.view():
        pilot.helm.receive(
            SetCorridor(id="a", vehicle="a", epoch=1, view_stamp=0, corridor=corridor), view
        )
    if request := pilot.plan_request():
        row_before(through(np.eye(2)), 0.0)
        for name in PLANNERS:
            pilot.adopt(
                Planner(profile, settings, lanes).plan(
                    replace(request, planner=name, speed_limit=4.0)
                )
            )
    for name in TRACKERS:
        pilot.options["tracker"] = name
        pilot.control(readings, 0.02)
    for mode in MODES:
        mode.warm_up()
