"""`farhelm user`."""

import sys
from typing import Annotated

import typer

from farhelm_cli.errors import fail
from farhelm_cli.store import DataDir, NatsUrl, Store, print_table, work_on
from farhelm_protocol.messages.session import AccountRole

user = typer.Typer(
    help="Manage the accounts of those who sign in.", no_args_is_help=True, rich_markup_mode=None
)


def _normal(name: str) -> str:
    from farhelm_server.accounts.directory import normal_name

    return normal_name(name)


Name = Annotated[str, typer.Argument(callback=_normal, help="The account's name.")]
FromStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input.")
]
Generate = Annotated[bool, typer.Option("--generate", help="Make a password up, and print it.")]


@user.command()
def add(
    name: Name,
    role: Annotated[AccountRole, typer.Option(help="What the account may do.")] = "operator",
    password_stdin: FromStdin = False,
    generate: Generate = False,
    if_needed: Annotated[
        bool, typer.Option("--if-needed", help="Leave an account of this name as it is.")
    ] = False,
    data_dir: DataDir = None,
    nats: NatsUrl = None,
) -> None:
    """Add an account. It asks for the password, unless an option gives it."""
    password = _password(password_stdin, generate)

    async def work(store: Store) -> None:
        if await store.directory.add(name, role, password):
            store.note("account_added", name, role)
            typer.echo(f"Added the {role} {name} to {store.place}.", err=True)
            if generate:
                typer.echo(password)
        elif if_needed:
            typer.echo(f"The account {name} exists already.", err=True)
        else:
            fail(f"the account {name!r} exists already; `farhelm user passwd` and `role` change it")

    work_on(data_dir, nats, work, may_create=True)


@user.command("list")
def list_accounts(data_dir: DataDir = None, nats: NatsUrl = None) -> None:
    """List the accounts, with their roles."""

    async def work(store: Store) -> None:
        rows = sorted((name, each.role) for name, each in store.directory.accounts.items())
        print_table(("NAME", "ROLE"), *rows)

    work_on(data_dir, nats, work)


@user.command()
def remove(name: Name, data_dir: DataDir = None, nats: NatsUrl = None) -> None:
    """Remove an account. Its sessions and tokens end at once."""

    async def work(store: Store) -> None:
        await store.directory.remove(name)
        store.note("account_removed", name)
        typer.echo(f"Removed {name} from {store.place}.", err=True)

    work_on(data_dir, nats, work)


@user.command()
def passwd(
    name: Name,
    password_stdin: FromStdin = False,
    generate: Generate = False,
    data_dir: DataDir = None,
    nats: NatsUrl = None,
) -> None:
    """Set an account's password. Its sessions and tokens end at once."""
    password = _password(password_stdin, generate)

    async def work(store: Store) -> None:
        await store.directory.set_password(name, store.directory.find(name), password)
        store.note("password_changed", name)
        typer.echo(f"Changed the password of {name} in {store.place}.", err=True)
        if generate:
            typer.echo(password)

    work_on(data_dir, nats, work)


@user.command("role")
def set_role(
    name: Name,
    role: Annotated[AccountRole, typer.Argument(help="What the account may do.")],
    data_dir: DataDir = None,
    nats: NatsUrl = None,
) -> None:
    """Change an account's role. Its sessions and tokens end at once."""

    async def work(store: Store) -> None:
        before = store.directory.find(name).role
        if before != role:
            await store.directory.set_role(name, role)
            store.note("role_changed", name, f"from {before} to {role}")
        typer.echo(f"The role of {name} in {store.place} is {role}.", err=True)

    work_on(data_dir, nats, work)


def _password(from_stdin: bool, generate: bool) -> str:
    from farhelm_server.accounts import passwords

    if from_stdin and generate:
        fail("give either --password-stdin or --generate")
    if generate:
        return passwords.generate()
    if from_stdin:
        try:
            line = sys.stdin.buffer.readline(8 * passwords.MAX_CHARACTERS)
            return line.decode("utf-8-sig").rstrip("\r\n")
        except UnicodeDecodeError:
            fail("--password-stdin: give one line of UTF-8")
    if not sys.stdin.isatty():
        fail("there is no terminal to ask for a password; give --password-stdin or --generate")
    prompt = f"Password ({passwords.MIN_CHARACTERS} characters or more)"
    return str(typer.prompt(prompt, hide_input=True, confirmation_prompt=True, err=True))
