"""`farhelm train`."""

import logging
import os
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from farhelm_cli import options, outputs
from farhelm_cli.errors import fail
from farhelm_cli.progress import INTERRUPTED, progress_bars

_LIBRARIES = {"torch": "PyTorch", "optuna": "Optuna"}


def train(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For the weights, the results and the report.")
    ] = Path("training"),
    maps: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATH",
            help="A map, a scenario or a folder of them to compare the networks on as well."
            " They are never trained on. Repeat it for more.",
        ),
    ] = None,
    effort: Annotated[
        float, typer.Option(help="Multiplies the scenes and the steps, and so the time.")
    ] = 1.0,
    seed: Annotated[
        int, typer.Option(min=0, max=2**32 - 1, help="Seeds the scenes and the training.")
    ] = 0,
    as_json: outputs.AsJson = False,
) -> None:
    """Train the learned path optimiser and the thesis's networks, and compare them with CHOMP.

    It takes about a quarter of an hour, and needs the optional extra `train`.
    """
    options.check_range("--effort", effort, 0.001, 4)
    if missing := [name for module, name in _LIBRARIES.items() if not find_spec(module)]:
        fail(
            f"training needs {' and '.join(missing)}, which driving does not. Install PyTorch's CPU"
            " build, which is far smaller than the default (on pytorch.org, under Get Started,"
            " choose CPU), and then the extra: pip install '.[train]' in Farhelm's folder"
        )

    from farhelm_agent.files import InputError
    from farhelm_sim.training.maps import load_maps
    from farhelm_sim.training.sizes import REPORT, RESULTS, WEIGHTS
    from farhelm_sim.training.tables import COLUMNS, as_text

    for name in (WEIGHTS, RESULTS, REPORT):
        if os.path.lexists(out / name):
            fail(f"--out {out}: its {name} would be overwritten; give another folder")
    logging.basicConfig(format="%(message)s")
    try:
        scenarios = load_maps(maps or [])
    except InputError as error:
        fail(str(error))
    with outputs.writing():
        out.mkdir(parents=True, exist_ok=True)
    if not os.access(out, os.W_OK):
        fail(f"--out {out}: cannot be written to")
    options.compile_kernels()

    from farhelm_sim.training.session import Session

    try:
        with outputs.writing(), _stages() as stage:
            results = Session(seed, effort, stage).run(out, scenarios)
    except KeyboardInterrupt:
        kept = f"{out / WEIGHTS} is complete" if (out / WEIGHTS).exists() else "Nothing was written"
        typer.echo(f"Interrupted. {kept}.", err=True)
        raise typer.Exit(INTERRUPTED) from None
    if as_json:
        typer.echo(results.model_dump_json())
        return
    for table in results.tables:
        typer.echo(as_text(table, COLUMNS) + "\n")
    typer.echo(f"See {out / REPORT}, and try the weights:")
    typer.echo(f"farhelm demo --planner learned --weights {shlex.quote(str(out / WEIGHTS))}")


@contextmanager
def _stages() -> Iterator[Callable[[str, int], Callable[[], None]]]:
    with progress_bars() as bars:

        def stage(name: str, steps: int) -> Callable[[], None]:
            if not bars.console.is_terminal:
                bars.print(name)
            return partial(bars.advance, bars.add_task(name, total=steps))

        yield stage
