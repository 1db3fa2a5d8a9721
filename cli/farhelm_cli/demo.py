"""`farhelm demo`."""

import asyncio
import contextlib
import threading
import webbrowser
from typing import TYPE_CHECKING, Annotated

import typer

from farhelm_cli import options
from farhelm_cli.errors import fail

if TYPE_CHECKING:
    from farhelm_server.serve import TowerServer
    from farhelm_server.settings import TowerSettings

_USUAL_PORT = 8000


def demo(
    scenario: options.ScenarioArgument = "building-site",
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="By default 8000, or a free one if that is taken."),
    ] = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
    rtt_ms: options.RttMs = 300.0,
    jitter_ms: options.JitterMs = 0.0,
) -> None:
    """Run a tower and a simulated vehicle on this machine, and open the workstation."""
    from farhelm_agent.settings import AgentSettings
    from farhelm_server.settings import TowerSettings
    from farhelm_sim.live import simulate

    settings = TowerSettings(shaping=True, link=options.link_shape(rtt_ms, jitter_ms))
    loaded = options.read_scenario(scenario)
    server = _listen(settings, port)
    options.compile_kernels()
    with server, contextlib.suppress(KeyboardInterrupt):
        typer.echo(f"The workstation is at {server.url} (Ctrl+C stops it)")
        if not no_open:
            # Some browsers keep their launcher waiting until they close.
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        asyncio.run(simulate("car-1", loaded, server.url, AgentSettings()))


def _listen(settings: "TowerSettings", port: int | None) -> "TowerServer":
    from farhelm_server.serve import TowerServer

    try:
        return TowerServer(settings, port=_USUAL_PORT if port is None else port)
    except OSError:
        if port is None:
            return TowerServer(settings, port=0)
        fail(f"--port {port}: it is taken or not allowed. Choose another, or 0 for a free one.")
