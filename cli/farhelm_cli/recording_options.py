"""The options for a tower's retention, and for a vehicle's black box."""

import contextlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from farhelm_cli import options
from farhelm_cli.errors import fail

if TYPE_CHECKING:
    from farhelm_agent.black_box import BlackBox
    from farhelm_server.recordings.settings import RecordingSettings

KeepGb = Annotated[
    float,
    typer.Option(envvar="FARHELM_KEEP_GB", help="The oldest recordings go, to stay within this."),
]
KeepDays = Annotated[
    float, typer.Option(envvar="FARHELM_KEEP_DAYS", help="Older recordings are deleted.")
]
SharedGb = Annotated[
    float,
    typer.Option(envvar="FARHELM_SHARED_GB", help="The bound on the recordings' copies in NATS."),
]
BlackBoxFolder = Annotated[
    Path | None,
    typer.Option("--black-box", metavar="FOLDER", help="Keep the 10 s around each incident here."),
]
NoBlackBox = Annotated[
    bool,
    typer.Option(
        "--no-black-box", help="Keep none, instead of in ~/.local/share/farhelm/black-box."
    ),
]
BlackBoxMb = Annotated[float, typer.Option(help="The oldest incidents go, to stay within this.")]


def retention(keep_gb: float, keep_days: float, shared_gb: float) -> "RecordingSettings":
    from farhelm_server.recordings.settings import RecordingSettings

    options.check_range("--keep-gb", keep_gb, 0.01, 1e6)
    options.check_range("--keep-days", keep_days, 0.01, 1e5)
    options.check_range("--shared-gb", shared_gb, 0.01, 1e6)
    return RecordingSettings(
        keep_bytes=round(keep_gb * 1e9), keep_days=keep_days, shared_bytes=round(shared_gb * 1e9)
    )


def black_box(
    folder: Path | None, megabytes: float, default: Path | None = None, off: bool = False
) -> contextlib.AbstractContextManager["BlackBox | None"]:
    from farhelm_agent.black_box import BlackBox, BlackBoxSettings

    options.check_range("--black-box-mb", megabytes, 10, 1e9)
    if folder and off:
        fail("--no-black-box: leave out --black-box")
    chosen = folder or default
    if chosen is None or off:
        return contextlib.nullcontext()
    try:
        chosen.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        box = BlackBox(BlackBoxSettings(chosen, max_bytes=round(megabytes * 1e6)))
        if os.access(chosen, os.W_OK | os.X_OK):
            return box
        cause: object = "it may not be written to"
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
    problem = f"{chosen}: cannot use it for the black box: {cause}. Choose another --black-box."
    if folder:
        fail(problem)
    # A vehicle with a read-only disk must still be able to call for help.
    typer.echo(f"Warning: no incidents are kept. {problem}", err=True)
    return contextlib.nullcontext()
