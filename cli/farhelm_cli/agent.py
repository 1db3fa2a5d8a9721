"""`farhelm agent`."""

import asyncio
import contextlib
import importlib
import inspect
import logging
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from farhelm_cli import options, recording_options, store, vehicle_access
from farhelm_cli.errors import fail

if TYPE_CHECKING:
    from farhelm_agent.black_box import BlackBox
    from farhelm_agent.hosting.guard import GuardedVehicle
    from farhelm_agent.settings import AgentSettings
    from farhelm_agent.tower_access import TowerAccess

_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def agent(
    tower: options.TowerUrl,
    vehicle: Annotated[
        str,
        typer.Option(
            metavar="MODULE:FACTORY",
            help="A module or a .py file, and the class or function in it that makes the vehicle. "
            "For ROS 2: farhelm_agent.rosbridge:RosVehicle.",
        ),
    ],
    vehicle_config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Passed to the factory, as a Path.")
    ] = None,
    settings: options.SettingsFile = None,
    name: Annotated[str, typer.Option(help="The vehicle's name at the tower.")] = "vehicle",
    token_file: vehicle_access.TokenFile = None,
    tower_ca: vehicle_access.TowerCa = None,
    tls_cert: vehicle_access.TlsCert = None,
    tls_key: vehicle_access.TlsKey = None,
    black_box: recording_options.BlackBoxFolder = None,
    black_box_mb: recording_options.BlackBoxMb = 500,
    no_black_box: recording_options.NoBlackBox = False,
) -> None:
    """Run the agent on a real vehicle."""
    options.check_name_and_tower(name, tower)
    access = vehicle_access.read(tower, token_file, tower_ca, tls_cert, tls_key)
    chosen = options.read_settings(settings)
    usual_folder = store.data_folder(None) / "black-box"
    keeping = recording_options.black_box(black_box, black_box_mb, usual_folder, no_black_box)
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%X")
    logging.getLogger("farhelm_agent").setLevel(logging.INFO)
    _on_signal(_interrupt)
    with contextlib.suppress(KeyboardInterrupt), keeping as box:
        guarded = _open(vehicle, vehicle_config, chosen)
        try:
            options.compile_kernels(simulator=False)
            asyncio.run(_run(name, guarded, access, chosen, box))
        finally:
            _on_signal(lambda: None)  # nothing may keep the last command from the vehicle
            guarded.close()


async def _run(
    name: str,
    vehicle: "GuardedVehicle",
    tower: "TowerAccess",
    settings: "AgentSettings",
    black_box: "BlackBox | None",
) -> None:
    from farhelm_agent.hosting.host import host

    leave, loop = asyncio.Event(), asyncio.get_running_loop()
    hosting = asyncio.create_task(host(name, vehicle, tower, settings, leave, black_box))

    def asked_to_leave() -> None:
        if leave.is_set():
            vehicle.brake_fully()
            hosting.cancel()
        leave.set()

    _on_signal(lambda: loop.is_closed() or loop.call_soon_threadsafe(asked_to_leave))
    with contextlib.suppress(asyncio.CancelledError):
        await hosting


def _on_signal(handler: Callable[[], object]) -> None:
    for each in _SIGNALS:
        # Under nohup a hang-up is ignored, and is to stay so.
        if each.name != "SIGHUP" or signal.getsignal(each) != signal.SIG_IGN:
            signal.signal(each, lambda *_: handler())


def _interrupt() -> None:
    raise KeyboardInterrupt


def _open(reference: str, config: Path | None, settings: "AgentSettings") -> "GuardedVehicle":
    from farhelm_agent.hosting.guard import GuardedVehicle

    factory, arguments = _find_factory(reference), [config] if config else []
    try:
        inspect.signature(factory).bind(*arguments)
    except TypeError:
        cause = "takes no --vehicle-config" if config else "needs a file: give --vehicle-config"
        fail(f"--vehicle {reference}: the factory {cause}")
    except ValueError:
        pass  # an extension's function may not tell what it takes
    with _reported(reference):
        return GuardedVehicle(factory(*arguments), settings.safety)


def _find_factory(reference: str) -> Callable[..., Any]:
    from farhelm_agent.files import did_you_mean

    source, _, name = reference.rpartition(":")
    if not source or not name:
        fail(
            f"--vehicle {reference}: give MODULE:FACTORY, such as my_car:MyCar or cars/van.py:make"
        )
    path = Path(source)
    is_file = path.suffix == ".py"
    if is_file and not path.is_file():
        fail(f"--vehicle {reference}: there is no file {source}")
    # As `python FILE` and `python -m MODULE` do.
    sys.path.insert(0, str((path.parent if is_file else Path()).resolve()))
    with _reported(reference):
        module = importlib.import_module(path.stem if is_file else source)
    if is_file and Path(getattr(module, "__file__", None) or "").resolve() != path.resolve():
        fail(f"--vehicle {reference}: another module is called {path.stem}; rename the file")
    offered = {key: each for key, each in vars(module).items() if callable(each)}
    if name not in offered:
        hint = f"; {did_you_mean(name, offered)}" if offered else ""
        fail(f"--vehicle {reference}: {source} has no class or function {name}{hint}")
    factory: Callable[..., Any] = offered[name]
    return factory


@contextlib.contextmanager
def _reported(reference: str) -> Iterator[None]:
    """Whatever goes wrong in the integrator's code, as one line that says where."""
    from farhelm_agent.files import InputError
    from farhelm_agent.hosting.checks import NonsenseError
    from farhelm_agent.hosting.guard import describe

    try:
        yield
    except InputError as error:
        fail(str(error))
    except NonsenseError as error:
        fail(f"--vehicle {reference}: {error}")
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = "" if frame.filename.startswith("<") else f"{frame.filename}: line {frame.lineno}: "
        fail(f"--vehicle {reference}: {place}{describe(error)}")
