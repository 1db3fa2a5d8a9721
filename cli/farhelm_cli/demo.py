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
_USUAL_RTT_MS = 300.0


def demo(
    scenario: options.ScenarioArgument = "building-site",
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="By default 8000, or a free one if that is taken."),
    ] = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
    planner: options.Planner = "chomp",
    tracker: options.Tracker = "feedback",
    rtt_ms: Annotated[
        float | None,
        typer.Option(help="The link's round trip, in milliseconds: 300, or 0 on top of a trace."),
    ] = None,
    jitter_ms: options.JitterMs = 0.0,
    link_trace: options.TraceFile = None,
) -> None:
    """Run a tower and a simulated vehicle on this machine, and open the workstation."""
    from farhelm_server.settings import TowerSettings
    from farhelm_sim.live import simulate

    traces = options.read_traces(link_trace)
    if rtt_ms is None:
        rtt_ms = 0.0 if traces else _USUAL_RTT_MS
    link = options.link_shape(rtt_ms, jitter_ms, traces)
    settings = TowerSettings(shaping=True, link=link, traces=traces)
    agent_settings = options.agent_settings(planner, tracker)
    loaded = options.read_scenario(scenario)
    server = _listen(settings, port)
    options.compile_kernels()
    with server, contextlib.suppress(KeyboardInterrupt):
        typer.echo(f"The workstation is at {server.url} (Ctrl+C stops it)")
        if not no_open:
            # Some browsers keep their launcher waiting until they close.
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        asyncio.run(simulate("car-1", loaded, server.url, agent_settings))


def _listen(settings: "TowerSettings", port: int | None) -> "TowerServer":
    from farhelm_server.serve import TowerServer

    try:
        return TowerServer(settings, port=_USUAL_PORT if port is None else port)
    except OSError:
        if port is None:
            return TowerServer(settings, port=0)
        fail(f"--port {port}: it is taken or not allowed. Choose another, or 0 for a free one.")
