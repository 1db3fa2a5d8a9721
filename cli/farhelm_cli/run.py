"""`farhelm run`."""

import math
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from farhelm_cli import options, outputs
from farhelm_cli.errors import fail
from farhelm_protocol.messages.base import Mode


def run(
    scenario: options.ScenarioArgument,
    mode: Annotated[
        Mode | None,
        typer.Option(help="How the operator drives.  [default: the scenario's, else corridor]"),
    ] = None,
    planner: options.Planner = "chomp",
    weights: options.WeightsFile = None,
    tracker: options.Tracker = "feedback",
    predictive: Annotated[
        bool, typer.Option(help="Whether the direct operator has the predictive display.")
    ] = True,
    assistance: Annotated[
        bool, typer.Option(help="Whether direct driving has the cruise control and the gate.")
    ] = True,
    solver: Annotated[
        Literal["daqp", "osqp"], typer.Option(help="The MPC's solver; the other is its fallback.")
    ] = "daqp",
    rtt_ms: options.RttMs = 0.0,
    jitter_ms: options.JitterMs = 0.0,
    link_trace: options.TraceFile = None,
    link_trace_at: Annotated[
        float, typer.Option(metavar="S", help="Start so far into the recorded link.")
    ] = 0.0,
    cut_link_at: Annotated[
        float, typer.Option(metavar="S", show_default=False, help="Cut the link for good then.")
    ] = math.inf,
    disturbance: Annotated[
        str,
        typer.Option(
            help="Any of slow, quick, understeer, oversteer, pose-noise and dropped-scans,"
            " joined by +."
        ),
    ] = "none",
    seed: options.Seed = 0,
    trace: outputs.TraceFile = None,
    record: Annotated[
        Path | None, typer.Option(metavar="F.mcap", help="Record the drive, as a tower does.")
    ] = None,
    plot: outputs.PlotFile = None,
    as_json: outputs.AsJson = False,
) -> None:
    """Drive a scenario with a scripted operator, faster than real time.

    Exits with 0 after an arrival without contact, 1 otherwise, and 2 for bad input.
    """
    from farhelm_agent.files import InputError
    from farhelm_agent.settings import TrajectorySettings
    from farhelm_sim.conditions.disturbances import disturbance_named
    from farhelm_sim.drive import drive, outcome_of
    from farhelm_sim.scenario import source_files

    traces = options.read_traces(link_trace)
    link = options.link_shape(rtt_ms, jitter_ms, traces)
    options.check_range("--cut-link-at", cut_link_at, 0)
    options.check_range("--link-trace-at", link_trace_at, 0, 1e6)
    if link_trace_at and not traces:
        fail("--link-trace-at: give --link-trace too")
    try:
        worse = disturbance_named(disturbance)
    except InputError as error:
        fail(str(error))
    loaded = options.read_scenario(scenario)
    for source in (*source_files(scenario), link_trace, weights):
        outputs.check_outputs(trace, plot, source, record)
    mode = mode or loaded.mode or "corridor"
    if not assistance and mode != "direct":
        fail("--no-assistance: only direct driving can do without; give --mode direct")
    settings = replace(
        options.agent_settings(planner, tracker, weights),
        trajectory=TrajectorySettings(solver=solver),
    )
    driving = partial(
        drive,
        loaded,
        link,
        seed,
        cut_link_at,
        settings,
        mode,
        predictive=predictive,
        traces=traces,
        trace_start_s=link_trace_at,
        disturbance=worse,
        assisted=assistance,
    )
    if record:
        from farhelm_sim.live import mission_of
        from farhelm_sim.reports.run_recorder import RunRecorder

        with outputs.writing(record):
            recorder = RunRecorder(record, mission_of(loaded))
            finished = driving(witnesses=[recorder], watch=recorder.watch)
            recorder.finish(finished)
    else:
        finished = driving()
    outcome = outcome_of(finished)
    outputs.print_figures(asdict(outcome), as_json)
    if not outcome.succeeded and loaded.mode not in (None, mode):
        typer.echo(f"{loaded.id} is meant for --mode {loaded.mode}.", err=True)
    if trace or plot:
        from farhelm_sim.reports.drive import write_plot, write_trace

        with outputs.writing():
            if trace:
                write_trace(finished, trace)
            if plot:
                write_plot(finished, plot)
    raise typer.Exit(0 if outcome.succeeded else 1)
