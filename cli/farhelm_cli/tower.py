"""`farhelm tower`."""

import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from farhelm_cli import options
from farhelm_cli.errors import fail
from farhelm_protocol.messages.session import MAX_TRACES


def tower(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free port.")] = 8000,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="A further name that the tower is reached by. Repeatable."
        ),
    ] = None,
    shaping: Annotated[
        bool, typer.Option("--shaping", help="Let operators delay and cut vehicles' links.")
    ] = False,
    link_trace: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A recorded link that operators may pick. Repeatable."),
    ] = None,
) -> None:
    """Run a control tower for vehicles and operators to connect to."""
    from farhelm_server.guard import host_name
    from farhelm_server.serve import TowerServer
    from farhelm_server.settings import TowerSettings

    for name in allow_host or ():
        if host_name(name) is None or "*" in name:
            fail(f"--allow-host {name}: give one host name, such as tower.example.org")
    if link_trace and not shaping:
        fail("--link-trace: add --shaping, without which nobody can pick it")
    traces = tuple({each.name: each for each in options.read_traces(*link_trace or ())}.values())
    if len(traces) > MAX_TRACES:
        fail(f"--link-trace: give {MAX_TRACES} at most")
    settings = TowerSettings(shaping=shaping, traces=traces, allowed_hosts=tuple(allow_host or ()))
    try:
        server = TowerServer(settings, host, port)
    except OSError as error:
        # The socket module appends the address to `strerror`; name look-ups have negative numbers.
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        fail(f"cannot listen on {host}:{port}: {cause}. Choose another --host or --port.")
    if not server.loopback_only:
        typer.echo(
            f"Warning: there is no sign-in. Anyone who can reach port {server.port} on {host} "
            "can drive the vehicles.",
            err=True,
        )
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    logging.getLogger("farhelm_server").setLevel(logging.INFO)
    typer.echo(f"The tower is at {server.url} (Ctrl+C stops it)")
    server.run()
