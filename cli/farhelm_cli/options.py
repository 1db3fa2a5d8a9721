"""Options and set-up that several commands share."""

import gc
import logging
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from pydantic import TypeAdapter, ValidationError

from farhelm_cli.errors import fail
from farhelm_protocol import LinkShape
from farhelm_protocol.messages.base import Name
from farhelm_protocol.messages.session import MAX_JITTER_MS, MAX_RTT_MS
from farhelm_protocol.trace_files import TraceError, read_trace
from farhelm_protocol.traces import LinkTrace

if TYPE_CHECKING:
    from farhelm_agent.settings import AgentSettings
    from farhelm_sim.scenario import Scenario

ScenarioArgument = Annotated[
    str, typer.Argument(help="A built-in scenario's name, a scenario file or a map file.")
]
RttMs = Annotated[float, typer.Option(help="The link's round trip, in milliseconds.")]
JitterMs = Annotated[float, typer.Option(help="How much the round trip varies either way.")]
TraceFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Replay a recorded link: a Mahimahi or a CICV5G trace."),
]
Planner = Annotated[str, typer.Option(help="The planner that follows a corridor or a path.")]
WeightsFile = Annotated[
    Path | None,
    typer.Option(metavar="F.npz", help="The learned planner's weights, from `farhelm train`."),
]
Tracker = Annotated[str, typer.Option(help="The controller that follows the trajectory.")]
TowerUrl = Annotated[str, typer.Option(metavar="URL", help="Such as http://127.0.0.1:8000.")]
SettingsFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The agent's modes, speed limits and safety thresholds."),
]
Seed = Annotated[int, typer.Option(min=0, help="Seeds the sensors' noise and the link.")]


def check_range(option: str, value: float, low: float, high: float = math.inf) -> None:
    if not low <= value <= high:
        span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of {low:g} or more"
        fail(f"{option} {value:g}: give a number {span}")


def check_vehicle_name(name: str, shown: str) -> None:
    try:
        TypeAdapter(Name).validate_python(name)
    except ValidationError:
        fail(
            f"{shown}: use up to 64 letters, digits, dots, dashes and underscores,"
            " with a letter or a digit first"
        )


def check_name_and_tower(name: str, tower: str) -> None:
    from farhelm_agent.tower_access import socket_url

    check_vehicle_name(name, f"--name {name}")
    try:
        socket_url(tower, "")
    except ValueError as error:
        fail(f"--tower {tower}: {error}")


def read_traces(*paths: Path | None) -> tuple[LinkTrace, ...]:
    try:
        return tuple(read_trace(path) for path in paths if path is not None)
    except TraceError as error:
        fail(str(error))


def link_shape(rtt_ms: float, jitter_ms: float, traces: tuple[LinkTrace, ...] = ()) -> LinkShape:
    check_range("--rtt-ms", rtt_ms, 0, MAX_RTT_MS)
    check_range("--jitter-ms", jitter_ms, 0, MAX_JITTER_MS)
    return LinkShape(rtt_ms=rtt_ms, jitter_ms=jitter_ms, trace=traces[0].name if traces else None)


def agent_settings(planner: str, tracker: str, weights: Path | None = None) -> "AgentSettings":
    from farhelm_agent.files import InputError
    from farhelm_agent.options import OPTIONS
    from farhelm_agent.planning.learned.weights import load_weights
    from farhelm_agent.settings import AgentSettings

    for option, choice in zip(OPTIONS, (planner, tracker), strict=True):
        if choice not in option.choices:
            fail(f"--{option.id} {choice}: choose one of {', '.join(option.choices)}")
    try:
        load_weights(weights)
    except InputError as error:
        fail(str(error))
    if weights and planner != "learned":
        typer.echo(f"The planner is {planner}; only --planner learned uses --weights.", err=True)
    return AgentSettings(planner=planner, learned_weights=weights, tracker=tracker)


def read_settings(path: Path | None) -> "AgentSettings":
    from farhelm_agent.files import InputError
    from farhelm_agent.settings import AgentSettings
    from farhelm_agent.settings_file import load_settings

    try:
        return AgentSettings() if path is None else load_settings(path)
    except InputError as error:
        fail(str(error))


def read_scenario(name_or_path: str) -> "Scenario":
    from farhelm_agent.files import InputError
    from farhelm_sim.scenario import load_scenario

    logging.basicConfig(format="%(message)s")
    try:
        return load_scenario(name_or_path)
    except InputError as error:
        fail(str(error))


def compile_kernels(simulator: bool = True) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar

    from farhelm_agent.compiled import share_compiled

    if simulator:
        from farhelm_sim.warm_up import warm_up
    else:
        from farhelm_agent.hosting.host import warm_up

    console = Console(stderr=True)
    console.print("Compiling the planners. Only the first start takes long: up to a minute.")
    with Live(
        console=console,
        transient=True,
        get_renderable=lambda: ProgressBar(total=1, completed=share_compiled(), width=60),
    ):
        warm_up()
    # Control shares the interpreter with planning, and should not wait 5 ms for its turn.
    sys.setswitchinterval(0.001)
    # All that is loaded by now lasts for good, and a collection that visited it would take 0.1 s.
    gc.freeze()
