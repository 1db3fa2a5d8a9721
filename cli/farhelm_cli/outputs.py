"""What `run` and `plan` share: figures on the terminal, and the files that they write."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from farhelm_cli.errors import fail

TraceFile = Annotated[Path | None, typer.Option(metavar="F.csv", help="Write the states at 50 Hz.")]
PlotFile = Annotated[Path | None, typer.Option(metavar="F.png", help="Draw the drive.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")]

_PLOT_SUFFIXES = ("", ".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_outputs(
    trace: Path | None, plot: Path | None, source: Path | None = None, record: Path | None = None
) -> None:
    outputs = [each for each in (trace, plot, record) if each]
    for output in outputs:
        if sum(each.resolve() == output.resolve() for each in outputs) > 1:
            fail(f"{output}: give each output a file of its own")
        if output.is_dir() or not output.parent.is_dir():
            fail(f"{output}: give a file in a folder that exists")
        if source and source.exists() and output.exists() and output.samefile(source):
            fail(f"{output}: that is the input, which would be overwritten")
    if plot and plot.suffix.lower() not in _PLOT_SUFFIXES:
        fail(f"{plot}: a plot's name ends in one of {', '.join(_PLOT_SUFFIXES[1:])}")


def print_figures(figures: Mapping[str, object], as_json: bool) -> None:
    if as_json:
        typer.echo(json.dumps(figures))
        return
    for name, value in figures.items():
        if value is not None:
            typer.echo(f"{name:24}{value}")


@contextmanager
def writing(path: Path | None = None) -> Iterator[None]:
    """`path` is for the errors that name no file, such as a full disk."""
    try:
        yield
    except OSError as error:
        fail(f"{error.filename or path}: cannot be written: {error.strerror}")
