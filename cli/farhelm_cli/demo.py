"""`farhelm demo`."""

import asyncio
import contextlib
import signal
import threading
import webbrowser
from typing import TYPE_CHECKING, Annotated

import typer

from farhelm_cli import options
from farhelm_cli.errors import fail

if TYPE_CHECKING:
    from farhelm_agent.settings import AgentSettings
    from farhelm_server.serve import TowerServer
    from farhelm_server.settings import TowerSettings
    from farhelm_sim.scenario import Scenario

_USUAL_PORT = 8000
_USUAL_RTT_MS = 300.0
MAX_VEHICLES = 8
"""They share one process, so that they start at once and end with it."""


def demo(
    scenario: options.ScenarioArgument = "building-site",
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="By default 8000, or a free one if that is taken."),
    ] = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
    vehicles: Annotated[
        int, typer.Option(help=f"How many, up to {MAX_VEHICLES}. Each has a problem of its own.")
    ] = 1,
    planner: options.Planner = "chomp",
    weights: options.WeightsFile = None,
    tracker: options.Tracker = "feedback",
    rtt_ms: Annotated[
        float | None,
        typer.Option(help="The link's round trip, in milliseconds: 300, or 0 on top of a trace."),
    ] = None,
    jitter_ms: options.JitterMs = 0.0,
    link_trace: options.TraceFile = None,
) -> None:
    """Run a tower and simulated vehicles on this machine, and open the workstation."""
    from farhelm_server.settings import TowerSettings

    if not 1 <= vehicles <= MAX_VEHICLES:
        fail(f"--vehicles {vehicles}: give 1 to {MAX_VEHICLES}; for more, use `farhelm sim`")
    traces = options.read_traces(link_trace)
    if rtt_ms is None:
        rtt_ms = 0.0 if traces else _USUAL_RTT_MS
    link = options.link_shape(rtt_ms, jitter_ms, traces)
    settings = TowerSettings(shaping=True, link=link, traces=traces)
    agent_settings = options.agent_settings(planner, tracker, weights)
    loaded = options.read_scenario(scenario)
    server = _listen(settings, port)
    options.compile_kernels()
    with server, contextlib.suppress(KeyboardInterrupt, asyncio.CancelledError):
        typer.echo(f"The workstation is at {server.url} (Ctrl+C stops it)")
        if not no_open:
            # Some browsers keep their launcher waiting until they close.
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        asyncio.run(_run_fleet(vehicles, loaded, server.url, agent_settings))


async def _run_fleet(count: int, first: "Scenario", tower: str, settings: "AgentSettings") -> None:
    from farhelm_sim.live import simulate
    from farhelm_sim.scenario import load_scenario
    from farhelm_sim.troubles import Troubles

    # Being terminated tidies up as Ctrl+C does. Windows has no such signal to handle.
    if task := asyncio.current_task():
        with contextlib.suppress(NotImplementedError):
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    troubles = Troubles(first, on_earth=count > 1)
    scenarios = [first, *(load_scenario(troubles.next_problem()) for _ in range(count - 1))]
    async with asyncio.TaskGroup() as fleet:
        for number, scenario in enumerate(scenarios, start=1):
            fleet.create_task(
                simulate(f"car-{number}", scenario, tower, settings, troubles=troubles)
            )


def _listen(settings: "TowerSettings", port: int | None) -> "TowerServer":
    from farhelm_server.serve import TowerServer

    try:
        return TowerServer(settings, port=_USUAL_PORT if port is None else port)
    except OSError:
        if port is None:
            return TowerServer(settings, port=0)
        fail(f"--port {port}: it is taken or not allowed. Choose another, or 0 for a free one.")
