"""`farhelm sim`."""

import asyncio
import contextlib
import logging
import secrets
from typing import Annotated

import typer
from pydantic import TypeAdapter, ValidationError

from farhelm_cli import options
from farhelm_cli.errors import fail
from farhelm_protocol.messages.base import Name


def sim(
    scenario: options.ScenarioArgument,
    tower: Annotated[str, typer.Option(metavar="URL", help="Such as http://127.0.0.1:8000.")],
    name: Annotated[str | None, typer.Option(help="The vehicle's name at the tower.")] = None,
    planner: options.Planner = "chomp",
    tracker: options.Tracker = "feedback",
    seed: options.Seed = 0,
) -> None:
    """Connect a simulated vehicle and its agent to a tower."""
    from farhelm_agent.runtime import socket_url
    from farhelm_sim.live import simulate

    name = name or f"sim-{secrets.token_hex(2)}"
    try:
        TypeAdapter(Name).validate_python(name)
        socket_url(tower, "")
    except ValidationError:
        fail(f"--name {name}: use up to 64 letters, digits, dots, dashes and underscores")
    except ValueError as error:
        fail(f"--tower {tower}: {error}")
    settings = options.agent_settings(planner, tracker)
    loaded = options.read_scenario(scenario)
    options.compile_kernels()
    logging.getLogger("farhelm_agent").setLevel(logging.INFO)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(simulate(name, loaded, tower, settings, seed))
