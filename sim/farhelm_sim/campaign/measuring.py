"""One trial, driven and measured against the true world."""

import math
import traceback
from dataclasses import asdict
from functools import lru_cache
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

import numpy as np
import shapely

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.settings import CONTROL_PERIOD_S, AgentSettings
from farhelm_protocol import LinkShape
from farhelm_protocol.trace_files import read_trace
from farhelm_sim.campaign.records import UNASSISTED, Drive, Figures, Line, Sketch, Trial
from farhelm_sim.conditions.disturbances import disturbance_named
from farhelm_sim.conditions.trace_parts import drawn_start
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.lockstep import Lockstep
from farhelm_sim.referee import STANDING_SPEED_MPS
from farhelm_sim.scenario import load_scenario
from farhelm_sim.shapes import body_corners, size_scale
from farhelm_sim.traffic import user_corners

_SHORTEST_STOP_S = 0.2
_COMPANY_M = 30.0
"""A road user this near is taken for a reason to stop. For a full-size car."""
_COMPANY_LINGERS_S = 2.0
_JERK_WINDOW_S = 0.2

# A campaign drives one scenario in every way before it goes on to the next.
_scenario, _trace = lru_cache(2)(load_scenario), lru_cache(16)(read_trace)


def needless_stops(speeds: Array, in_company: Array) -> int:
    """Halts between two runs in one gear, with no road user about. One value per control tick."""
    ways = np.where(np.abs(speeds) < STANDING_SPEED_MPS, 0, np.sign(speeds))
    count, end = 0, 0
    for way, ticks in groupby(ways):
        start, end = end, end + len(list(ticks))
        if way or start == 0 or end == len(ways) or ways[start - 1] != ways[end]:
            continue
        since = max(start - round(_COMPANY_LINGERS_S / CONTROL_PERIOD_S), 0)
        long_enough = (end - start) * CONTROL_PERIOD_S >= _SHORTEST_STOP_S
        count += long_enough and not in_company[since:end].any()
    return count


def jerks(speeds: Array) -> Array:
    """Along the way, averaged over a window, as the last instant of every stop is a step."""
    ticks = round(_JERK_WINDOW_S / CONTROL_PERIOD_S)
    padded = np.concatenate([np.zeros(2 * ticks), speeds])
    second_difference = speeds - 2 * padded[ticks:-ticks] + padded[: -2 * ticks]
    return np.asarray(second_difference / _JERK_WINDOW_S**2)


class _Watch:
    def __init__(self) -> None:
        self.gated_cycles = 0
        self.in_company = [False]

    def __call__(self, run: Lockstep) -> bool:
        """True once the drive is hopeless, because the link will always be too slow."""
        pilot, state = run.agent.pilot, run.world.state
        self.gated_cycles += pilot.verdict is not None and pilot.verdict.rule is not None
        near = _COMPANY_M * size_scale(pilot.profile)
        gaps = (math.hypot(user.x - state.x, user.y - state.y) for user in run.world.road_users)
        self.in_company.append(any(gap < near for gap in gaps))
        too_slow = run.link.rtt_ms / 1000 > pilot.settings.direct.max_loop_age_s
        return too_slow and pilot.reason is reasons.LOOP_TOO_OLD


def measure(trial: Trial, inputs: str) -> Drive:
    """An exception is a result too: it must not end a campaign of hours, nor go uncounted."""
    trace_start_s, figures, sketch, error = 0, None, None, None
    try:
        scenario, watch = _scenario(trial.scenario), _Watch()
        trace = _trace(Path(trial.trace)) if trial.trace else None
        if trace:
            trace_start_s = drawn_start(trace, f"{scenario.id} {trial.seed}")
        run = drive(
            scenario,
            LinkShape(rtt_ms=trial.rtt_ms, trace=trace.name if trace else None),
            trial.seed,
            settings=AgentSettings(planner=trial.planner),
            mode="direct" if trial.mode == UNASSISTED else trial.mode,
            traces=[trace] if trace else [],
            trace_start_s=trace_start_s,
            disturbance=disturbance_named(trial.disturbance),
            assisted=trial.mode != UNASSISTED,
            watch=watch,
        )
        figures = _figures(run, watch)
        sketch = None if figures.succeeded else _sketch(run)
    except Exception:
        figures, error = None, traceback.format_exc(limit=-4)
    return Drive(
        release=version("farhelm"),
        trial=trial,
        inputs=inputs,
        command=trial.command(trace_start_s),
        figures=figures,
        error=error,
        sketch=sketch,
    )


def _figures(run: Lockstep, watch: _Watch) -> Figures:
    speeds = np.array([state.speed for state in run.log.states])
    jerk = jerks(speeds)
    return Figures(
        **asdict(outcome_of(run)),
        needless_stops=needless_stops(speeds, np.array(watch.in_company)),
        max_jerk_mps3=round(float(np.abs(jerk).max()), 2),
        rms_jerk_mps3=round(float(np.sqrt(np.mean(jerk**2))), 3),
        cycles=len(speeds),
        gated_cycles=watch.gated_cycles,
    )


def _sketch(run: Lockstep) -> Sketch:
    scenario, state = run.world.scenario, run.world.state
    path = np.array([(each.x, each.y) for each in run.log.states])
    view = shapely.MultiPoint(np.vstack([path, scenario.route])).envelope
    view = view.buffer(3 * scenario.profile.length_m).envelope
    tolerance = 0.03 * size_scale(scenario.profile)

    def line(points: Array) -> Line:
        return [(x, y) for x, y in np.round(points - scenario.start[:2], 2).tolist()]

    def simple(shape: shapely.Geometry) -> Line:
        return line(shapely.get_coordinates(shape.simplify(tolerance)))

    def rings(areas: list[shapely.Geometry | None]) -> list[Line]:
        parts = shapely.get_parts(shapely.intersection(np.array(areas, dtype=object), view))
        return [simple(ring) for ring in shapely.get_rings(parts) if not ring.is_empty]

    return Sketch(
        road=rings([scenario.road]),
        obstacles=rings([obstacle.area for obstacle in scenario.obstacles]),
        road_users=[line(user_corners(user)) for user in run.world.road_users],
        body=line(body_corners(scenario.profile, state.x, state.y, state.yaw)),
        route=simple(shapely.LineString(scenario.route)),
        path=simple(shapely.LineString(np.vstack([path[:1], path]))),
    )
