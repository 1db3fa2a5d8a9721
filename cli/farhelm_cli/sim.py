"""`farhelm sim`."""

import asyncio
import contextlib
import logging
import secrets
from typing import Annotated

import typer

from farhelm_cli import options, recording_options, vehicle_access


def sim(
    scenario: options.ScenarioArgument,
    tower: options.TowerUrl,
    name: Annotated[str | None, typer.Option(help="The vehicle's name at the tower.")] = None,
    planner: options.Planner = "chomp",
    weights: options.WeightsFile = None,
    tracker: options.Tracker = "feedback",
    seed: options.Seed = 0,
    token_file: vehicle_access.TokenFile = None,
    tower_ca: vehicle_access.TowerCa = None,
    tls_cert: vehicle_access.TlsCert = None,
    tls_key: vehicle_access.TlsKey = None,
    black_box: recording_options.BlackBoxFolder = None,
    black_box_mb: recording_options.BlackBoxMb = 500,
) -> None:
    """Connect a simulated vehicle and its agent to a tower."""
    from farhelm_sim.live import simulate

    name = name or f"sim-{secrets.token_hex(2)}"
    options.check_name_and_tower(name, tower)
    access = vehicle_access.read(tower, token_file, tower_ca, tls_cert, tls_key)
    settings = options.agent_settings(planner, tracker, weights)
    loaded = options.read_scenario(scenario)
    keeping = recording_options.black_box(black_box, black_box_mb)
    options.compile_kernels()
    logging.getLogger("farhelm_agent").setLevel(logging.INFO)
    with contextlib.suppress(KeyboardInterrupt), keeping as box:
        asyncio.run(simulate(name, loaded, access, settings, seed, black_box=box))
