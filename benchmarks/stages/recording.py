"""Drives missions in lockstep, and keeps the problems that the planners are handed."""

import os
import zlib
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any
from unittest.mock import patch

from farhelm_agent.planning import progress, trajectory_planner
from farhelm_agent.planning.bertha.optimiser import Optimiser
from farhelm_agent.planning.chomp import optimiser as chomp
from farhelm_agent.planning.genetic import way
from farhelm_agent.planning.manoeuvre.control_problem import ControlProblem
from farhelm_agent.planning.manoeuvre.planner import ManoeuvrePlanner
from farhelm_agent.planning.planner import Planner
from farhelm_agent.planning.sqp.solver import Sqp
from farhelm_agent.planning.suggestions import exploration
from farhelm_agent.planning.suggestions.offers import Inquiry
from farhelm_agent.settings import AgentSettings
from farhelm_protocol import LinkShape
from farhelm_sim.drive import drive
from farhelm_sim.scenario import load_scenario

DATA = Path(os.environ.get("FARHELM_DATA", "../shared"))
_LONGEST_DRIVE_S = 45.0

Recorded = dict[str, list[Any]]


def _record(
    mode: str, planner: str, names: list[str], taps: Callable[[Recorded], list[Any]]
) -> Recorded:
    """A name is a mission's, or else a built-in scenario's."""
    recorded: Recorded = defaultdict(list)
    with ExitStack() as stack:
        for tap in taps(recorded):
            stack.enter_context(tap)
        for name in names:
            scenario = load_scenario(DATA / "missions" / f"{name}.toml" if "_" in name else name)
            scenario = replace(scenario, time_limit_s=min(scenario.time_limit_s, _LONGEST_DRIVE_S))
            settings = AgentSettings(planner=planner)
            drive(scenario, LinkShape(rtt_ms=300), settings=settings, mode=mode)
    return recorded


def _tap(
    owner: Any,
    name: str,
    into: list[Any],
    keep: Callable[..., Any] = lambda *arguments: arguments,
    every: int = 1,
) -> AbstractContextManager[Any]:
    """Notes what `keep` makes of the arguments of each call, or of one in `every`."""
    original, calls = getattr(owner, name), count()

    def noting(*arguments: Any, **named: Any) -> Any:
        if next(calls) % every == 0 and (kept := keep(*arguments, **named)) is not None:
            into.append(kept)
        return original(*arguments, **named)

    return patch.object(owner, name, noting)


@cache
def corridor_drives() -> Recorded:
    """One mission of each kind, and a closed road, where every cycle searches in vain."""

    def packed(planner: Planner, request: Any) -> Any:
        cells = request.grid.cells
        bare = replace(request, grid=request.grid._replace(cells=None))
        return id(planner), bare, cells.shape, zlib.compress(cells, 1)

    def taps(into: Recorded) -> list[Any]:
        return [
            _tap(Planner, "plan", into["cycles"], packed),
            _tap(progress, "longitudinal_problem", into["longitudinal"]),
            _tap(trajectory_planner, "lateral_problem", into["lateral"]),
            _tap(chomp, "smooth", into["chomp"], every=11),
        ]

    names = ["FRA_Anglet-blocked", "ITA_Foggia-oncoming", "USA_Peach-chicane", "HRV_Pula-crossing"]
    return _record("corridor", "chomp", [*names, "closed-road"], taps)


@cache
def bertha_drives() -> Recorded:
    def taps(into: Recorded) -> list[Any]:
        def posed(optimiser: Optimiser, problem: Any, least: Any) -> Any:
            return optimiser.model, problem, least, optimiser.multipliers

        return [_tap(Optimiser, "solve", into["programs"], posed, every=5)]

    return _record("corridor", "bertha", ["FRA_Anglet-blocked", "ITA_Foggia-oncoming"], taps)


@cache
def suggest_drives() -> Recorded:
    def taps(into: Recorded) -> list[Any]:
        return [
            _tap(exploration, "grow", into["trees"]),
            _tap(Inquiry, "options", into["inquiries"]),
        ]

    return _record("suggest", "chomp", ["USA_Peach-chicane", "crossroads"], taps)


@cache
def virtual_drives() -> Recorded:
    def taps(into: Recorded) -> list[Any]:
        return [_tap(way, "evolve", into["habitats"], lambda habitat, own, _: (habitat, own))]

    return _record("virtual", "chomp", ["FRA_Anglet-blocked", "USA_Peach-chicane"], taps)


@cache
def goal_drives(
    scenarios: tuple[str, ...] = ("FRA_Anglet-blocked", "car-park", "dead-end"),
) -> Recorded:
    def posed(sqp: Sqp, program: Any, bounds: Any, guess: Any, iterations: int) -> Any:
        ours = isinstance(program, ControlProblem)
        return (sqp.settings, program, bounds, guess, iterations) if ours else None

    def searched(planner: ManoeuvrePlanner, *arguments: Any, **named: Any) -> Any:
        return planner, arguments, named

    def taps(into: Recorded) -> list[Any]:
        return [
            _tap(Sqp, "solve", into["programs"], posed),
            _tap(ManoeuvrePlanner, "search", into["searches"], searched),
        ]

    return _record("goal", "chomp", list(scenarios), taps)
