"""The `farhelm` command. Each subcommand imports what it needs only when it runs."""

from importlib.metadata import version
from typing import Annotated

import typer

from farhelm_cli.agent import agent
from farhelm_cli.check_vehicle import check_vehicle
from farhelm_cli.demo import demo
from farhelm_cli.eval import evaluate
from farhelm_cli.map import show_map
from farhelm_cli.plan import plan
from farhelm_cli.run import run
from farhelm_cli.sim import sim
from farhelm_cli.token import token
from farhelm_cli.tower import tower
from farhelm_cli.train import train
from farhelm_cli.user import user

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (demo, tower, sim, agent, check_vehicle, run, plan, train):
    app.command()(command)
app.command("map")(show_map)
app.command("eval")(evaluate)
app.add_typer(user, name="user")
app.add_typer(token, name="token")


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"farhelm {version('farhelm')}")
        raise typer.Exit


@app.callback()
def farhelm(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A remote operator workstation for automated vehicles."""


def main() -> None:
    app(prog_name="farhelm")
