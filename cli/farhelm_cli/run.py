"""`farhelm run`."""

import json
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from farhelm_cli import options
from farhelm_cli.errors import fail
from farhelm_protocol.messages.base import Mode

_PLOT_SUFFIXES = ("", ".png", ".svg", ".pdf", ".jpg", ".jpeg")


def run(
    scenario: options.ScenarioArgument,
    mode: Annotated[Mode, typer.Option(help="How the operator drives.")] = "corridor",
    planner: options.Planner = "chomp",
    tracker: options.Tracker = "feedback",
    predictive: Annotated[
        bool, typer.Option(help="Whether the direct operator has the predictive display.")
    ] = True,
    solver: Annotated[
        Literal["daqp", "osqp"], typer.Option(help="The MPC's solver; the other is its fallback.")
    ] = "daqp",
    rtt_ms: options.RttMs = 0.0,
    jitter_ms: options.JitterMs = 0.0,
    link_trace: options.TraceFile = None,
    cut_link_at: Annotated[
        float, typer.Option(metavar="S", show_default=False, help="Cut the link for good then.")
    ] = math.inf,
    seed: options.Seed = 0,
    trace: Annotated[
        Path | None, typer.Option(metavar="F.csv", help="Write the true states at 50 Hz.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="F.png", help="Draw the drive.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Drive a scenario with a scripted operator, faster than real time.

    Exits with 0 after an arrival without contact, 1 otherwise, and 2 for bad input.
    """
    from farhelm_agent.settings import TrajectorySettings
    from farhelm_sim.drive import drive, outcome_of

    traces = options.read_traces(link_trace)
    link = options.link_shape(rtt_ms, jitter_ms, traces)
    options.check_range("--cut-link-at", cut_link_at, 0)
    for output in filter(None, (trace, plot)):
        if output.is_dir() or not output.parent.is_dir():
            fail(f"{output}: give a file in a folder that exists")
    if plot and plot.suffix.lower() not in _PLOT_SUFFIXES:
        fail(f"{plot}: a plot's name ends in one of {', '.join(_PLOT_SUFFIXES[1:])}")
    loaded = options.read_scenario(scenario)
    settings = replace(
        options.agent_settings(planner, tracker), trajectory=TrajectorySettings(solver=solver)
    )
    finished = drive(
        loaded, link, seed, cut_link_at, settings, mode, predictive=predictive, traces=traces
    )
    outcome = outcome_of(finished)
    if as_json:
        typer.echo(json.dumps(asdict(outcome)))
    else:
        for name, value in asdict(outcome).items():
            if value is not None:
                typer.echo(f"{name:24}{value}")
    if trace or plot:
        from farhelm_sim.reports import write_plot, write_trace

        try:
            if trace:
                write_trace(finished, trace)
            if plot:
                write_plot(finished, plot)
        except OSError as error:
            fail(f"{error.filename}: cannot be written: {error.strerror}")
    raise typer.Exit(0 if outcome.succeeded else 1)
