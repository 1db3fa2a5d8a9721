"""`farhelm map`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from farhelm_cli import outputs
from farhelm_cli.errors import fail
from farhelm_protocol.messages.base import MAX_COORDINATE_M


def show_map(
    file: Annotated[str, typer.Argument(help="A CommonRoad, Lanelet2 or ROS map, or a scenario.")],
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y", help="Say whether this point is free. May be repeated."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="F.png", help="Draw the map.")] = None,
    as_json: outputs.AsJson = False,
) -> None:
    """Show how a map was read, and where a vehicle would start on it."""
    from farhelm_agent.files import InputError
    from farhelm_sim.reports.map_report import report_on

    points = [_point(text) for text in at or ()]
    try:
        report = report_on(file)
    except InputError as error:
        fail(str(error))
    if plot:
        from farhelm_sim.reports.map_plot import write_map_plot
        from farhelm_sim.scenario import source_files

        for source in source_files(file):
            outputs.check_outputs(None, plot, source)
        with outputs.writing(plot):
            write_map_plot(report, points, plot)
    figures = report.figures(points)
    for warning in figures["warnings"]:
        typer.echo(f"{report.name}: {warning}", err=True)
    if as_json:
        typer.echo(json.dumps(figures))
        return
    for name, value in figures.items():
        if value and name not in ("warnings", "at"):
            typer.echo(f"{name:12}{_plain(value)}")
    for point, answer in zip(points, figures["at"], strict=True):
        typer.echo(f"{'at':12}{_plain(list(point))}: {answer}")


def _point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        fail(f"--at={text}: give two numbers in metres, as in --at=12.5,-3")
    if not (abs(x) <= MAX_COORDINATE_M and abs(y) <= MAX_COORDINATE_M):
        fail(f"--at={text}: give numbers within ±{MAX_COORDINATE_M:g}")
    return x, y


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name} {_plain(each)}" for name, each in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)
