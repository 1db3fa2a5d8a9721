"""`farhelm token`."""

import os
import re
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from farhelm_cli import options
from farhelm_cli.errors import fail
from farhelm_cli.store import DataDir, NatsUrl, Store, print_table, work_on

_ID_DIGITS = 10

token = typer.Typer(
    help="Manage the tokens of vehicles and scripts.", no_args_is_help=True, rich_markup_mode=None
)

Vehicle = Annotated[str | None, typer.Argument(help="The vehicle's name.", show_default=False)]
User = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Instead of a vehicle: the account that a script acts as."),
]


@token.command()
def create(
    vehicle: Vehicle = None,
    user: User = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write it to a new file that only you can read."),
    ] = None,
    if_needed: Annotated[
        bool,
        typer.Option(
            "--if-needed", help="Keep the token in that file if it works, and replace it if not."
        ),
    ] = False,
    days: Annotated[float | None, typer.Option(help="Let it expire after so long.")] = None,
    data_dir: DataDir = None,
    nats: NatsUrl = None,
) -> None:
    """Make a token and print it. It cannot be shown again."""
    from farhelm_server.accounts.keyring import key_of

    kind, name = _owner(vehicle, user)
    if days is not None:
        options.check_range("--days", days, 1e-5, 36_500)
    if if_needed and out is None:
        fail("--if-needed: give --out too")
    old_secret = _token_in(out, if_needed) if out else ""

    async def work(store: Store) -> None:
        old = store.keyring.valid("script", "vehicle").get(key_of(old_secret))
        if old and (old.kind, old.name) == (kind, name):
            typer.echo(f"{out} holds a working token for {name} already.", err=True)
            return
        if old:
            fail(f"--out {out}: it holds a working token for {old.name}; choose another file")
        stamp = store.directory.find(name).stamp if kind == "script" else None
        secret = await store.keyring.issue(kind, name, stamp, days * 86_400 if days else None)
        key = key_of(secret)
        try:
            _deliver(secret, out)
        except OSError as error:
            await store.keyring.revoke(key)
            fail(f"{out or 'standard output'}: cannot write the token: {error.strerror}")
        store.note("token_created", name, f"{kind} token {key[:_ID_DIGITS]}")
        typer.echo(f"Made the token {key[:_ID_DIGITS]} for {name} in {store.place}.", err=True)

    work_on(data_dir, nats, work, may_create=kind == "vehicle")


@token.command("list")
def list_tokens(data_dir: DataDir = None, nats: NatsUrl = None) -> None:
    """List the tokens that work, by their ids."""

    async def work(store: Store) -> None:
        rows = [
            (key[:_ID_DIGITS], held.kind, held.name, _when(held.created_at), _when(held.expires_at))
            for key, held in store.keyring.valid("script", "vehicle").items()
        ]
        print_table(("ID", "KIND", "FOR", "CREATED", "EXPIRES"), *rows)

    work_on(data_dir, nats, work)


@token.command()
def revoke(
    vehicle: Vehicle = None,
    user: User = None,
    token_id: Annotated[
        str | None, typer.Option("--id", help="Instead of either: one token, as it is listed.")
    ] = None,
    data_dir: DataDir = None,
    nats: NatsUrl = None,
) -> None:
    """Revoke all tokens of a vehicle or an account, or one. Their connections end at once."""
    if sum(each is not None for each in (vehicle, user, token_id)) != 1:
        fail("give one of a vehicle's name, --user and --id")
    owner = _owner(vehicle, user) if token_id is None else None

    async def work(store: Store) -> None:
        chosen = {
            key: held
            for key, held in store.keyring.valid("script", "vehicle").items()
            if key[:_ID_DIGITS] == token_id or (held.kind, held.name) == owner
        }
        if not chosen:
            fail(f"there is no such token in {store.place}; `farhelm token list` shows them")
        for key, held in chosen.items():
            await store.keyring.revoke(key)
            store.note("token_revoked", held.name, f"{held.kind} token {key[:_ID_DIGITS]}")
            typer.echo(f"Revoked the token {key[:_ID_DIGITS]} of {held.name}.", err=True)

    work_on(data_dir, nats, work)


def _owner(vehicle: str | None, user: str | None) -> tuple[Literal["vehicle", "script"], str]:
    from farhelm_server.accounts.directory import normal_name

    if user is not None and vehicle is None:
        return "script", normal_name(user)
    if user is not None or vehicle is None:
        fail("give either a vehicle's name or --user")
    options.check_vehicle_name(vehicle, repr(vehicle))
    return "vehicle", vehicle


def _token_in(path: Path, may_exist: bool) -> str:
    """Empty if there is none. Fails unless the file may be replaced."""
    from farhelm_server.accounts.keyring import SECRET_PREFIX

    if not os.path.lexists(path):
        return ""
    if not may_exist:
        fail(f"--out {path}: it exists; choose another file, or give --if-needed")
    try:
        if not path.is_file() or path.stat().st_size > 256:
            fail(f"--out {path}: it is not a token's file, and is left alone")
        text = path.read_text("utf-8-sig", "replace").strip()
    except OSError as error:
        fail(f"--out {path}: {error.strerror}")
    if text and not re.fullmatch(rf"{SECRET_PREFIX}[\w-]+", text):
        fail(f"--out {path}: it is not a token's file, and is left alone")
    return text


def _deliver(secret: str, path: Path | None) -> None:
    """A file appears whole, and for its owner alone. Raises OSError."""
    if path is None:
        typer.echo(secret)
        return
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".token-")
    try:
        with open(descriptor, "w") as file:
            file.write(f"{secret}\n")
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _when(moment: float | None) -> str:
    return f"{datetime.fromtimestamp(moment, UTC):%Y-%m-%dT%H:%MZ}" if moment else "never"
