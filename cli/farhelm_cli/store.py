"""Where accounts are kept: the options for it, and how `user` and `token` get at it."""

import asyncio
import getpass
import os
import sys
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from farhelm_cli.errors import fail

if TYPE_CHECKING:
    from farhelm_server.accounts.directory import Directory
    from farhelm_server.accounts.keyring import Keyring
    from farhelm_server.audit.log import AuditLog

DataDir = Annotated[
    Path | None,
    typer.Option(
        metavar="FOLDER",
        envvar="FARHELM_DATA_DIR",
        help="The tower's data. By default ~/.local/share/farhelm, or the system's like.",
    ),
]
NatsUrl = Annotated[
    str | None,
    typer.Option(
        "--nats",
        metavar="URL",
        envvar="FARHELM_NATS",
        help="The NATS server that several towers share. It then holds the accounts.",
    ),
]


def data_folder(given: Path | None) -> Path:
    if given:
        return given.expanduser()
    if sys.platform in ("darwin", "win32"):
        return Path(typer.get_app_dir("farhelm", roaming=False))
    shared = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    return Path(shared, "farhelm")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        fail(f"{folder}: cannot use it as the data folder: {cause}. Choose another --data-dir.")
    if not os.access(folder, os.W_OK | os.X_OK):
        fail(f"{folder}: cannot write to the data folder. Choose another --data-dir.")


@dataclass(frozen=True)
class Store:
    directory: "Directory"
    keyring: "Keyring"
    audit: "AuditLog"
    place: str
    """For messages, as a command on the wrong store is an easy mistake."""

    def note(self, action: str, subject: str, detail: str = "") -> None:
        self.audit.record(
            action, subject=subject, detail=detail, source=f"command line ({_user()})"
        )


def work_on(
    data_dir: Path | None,
    nats: str | None,
    work: Callable[[Store], Awaitable[None]],
    *,
    may_create: bool = False,
) -> None:
    """Whether or not a tower is running on that store."""
    from pydantic import SecretStr

    from farhelm_server.accounts.directory import AccountError, Directory
    from farhelm_server.accounts.keyring import Keyring
    from farhelm_server.audit.log import AuditLog
    from farhelm_server.backend.choice import open_backend
    from farhelm_server.backend.interface import BackendError
    from farhelm_server.backend.local import DATABASE_NAME
    from farhelm_server.settings import TowerSettings

    folder = data_folder(data_dir)
    is_new = not (nats or os.path.exists(folder / DATABASE_NAME))
    if is_new and not may_create:
        fail(f"{folder}: no tower's data can be read here. Give its --data-dir or --nats.")
    if may_create and not nats:
        make_folder(folder)

    async def run() -> None:
        settings = TowerSettings(data_dir=folder, nats_url=SecretStr(nats) if nats else None)
        backend = open_backend(settings)
        directory, audit = Directory(backend), AuditLog(settings, backend)
        store = Store(
            directory, Keyring(backend, directory), audit, "NATS" if nats else str(folder)
        )
        async with backend.running():
            try:
                await work(store)
            finally:
                try:
                    await audit.flush()
                except BackendError as error:
                    typer.echo(f"Warning: the audit log has missed this: {error}", err=True)

    try:
        asyncio.run(run())
    except (AccountError, BackendError) as error:
        fail(str(error))
    if is_new:
        hint = "If your tower runs with another --data-dir or with --nats, give the same here."
        typer.echo(f"Note: {folder} held no accounts until now. {hint}", err=True)


def print_table(*rows: tuple[str, ...]) -> None:
    """In columns for a person, and with tabs and no heading for a script."""
    if not sys.stdout.isatty():
        for row in rows[1:]:
            typer.echo("\t".join(row))
        return
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        typer.echo("  ".join(map(str.ljust, row, widths)).rstrip())


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown user"  # a container's user may have no name
