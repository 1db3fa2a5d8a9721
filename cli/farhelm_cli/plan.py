"""`farhelm plan`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from farhelm_cli import outputs
from farhelm_cli.errors import fail


def plan(
    case: Annotated[Path, typer.Argument(help="A parking case in the TPCAP format (.csv).")],
    trace: outputs.TraceFile = None,
    plot: outputs.PlotFile = None,
    as_json: outputs.AsJson = False,
) -> None:
    """Plan one parking manoeuvre for the `tpcap` vehicle.

    Exits with 0 if one is found, 1 otherwise, and 2 for bad input.
    """
    from rich.console import Console

    from farhelm_agent.files import InputError
    from farhelm_sim.parking.case import load_case

    outputs.check_outputs(trace, plot, case)
    try:
        loaded = load_case(case)
    except InputError as error:
        fail(str(error))

    from farhelm_agent.planning.manoeuvre.warm_up import warm_up
    from farhelm_agent.profiles import load_profile
    from farhelm_sim.parking.solve import park

    with Console(stderr=True).status("Loading the planner. The first start compiles it."):
        warm_up()
    profile = load_profile("tpcap")
    parked = park(loaded, profile)
    outputs.print_figures(asdict(parked.figures), as_json)
    if trace or plot:
        from farhelm_sim.parking.reports import write_plot, write_trace

        with outputs.writing():
            if trace:
                write_trace(parked, trace)
            if plot:
                write_plot(parked, loaded, profile, plot)
    raise typer.Exit(0 if parked.figures.solved else 1)
