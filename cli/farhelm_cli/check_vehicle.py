"""`farhelm check-vehicle`."""

import asyncio
import ipaddress
import os
import secrets
import sys
import threading
from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from farhelm_cli import options
from farhelm_cli.errors import fail, fail_to_listen

if TYPE_CHECKING:
    from farhelm_server.conformance.findings import Finding

_COLOURS = {"pass": "green", "warn": "yellow", "fail": "red", "skip": None}


def check_vehicle(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free port.")] = 8000,
    move: Annotated[
        bool | None,
        typer.Option(
            "--move/--no-move",
            help="Allow or skip the checks that move the vehicle, without being asked.",
        ),
    ] = None,
    wait_s: Annotated[float, typer.Option(help="How long to wait for a vehicle.")] = 300.0,
) -> None:
    """Play the tower to a vehicle, and report whether it keeps to the protocol."""
    from farhelm_server.conformance.examination import Examination
    from farhelm_server.conformance.listener import ROUTE, Listener
    from farhelm_server.network.ports import authority, listen

    options.check_range("--wait-s", wait_s, 0)
    try:
        listening = listen(host, port)
    except OSError as error:
        fail_to_listen(host, port, error)
    typer.echo(
        f"Waiting for a vehicle at ws://{authority(host, listening.getsockname()[1])}{ROUTE}"
    )
    typer.echo("It must be standing. It will be left in an emergency stop.")
    token = None
    if not ipaddress.ip_address(listening.getsockname()[0]).is_loopback:
        token = secrets.token_hex(16)
        typer.echo(f"Give it this token, which is good for this check alone: {token}")
        typer.echo("Warning: there is no TLS. Use a network that you trust.", err=True)
    report = _Report()
    question = _Question(move)

    def consent(warning: str) -> bool | None:
        report.catch_up(examination.findings)
        return question.answer(warning)

    examination = Examination(consent)
    listener = Listener(examination, token)
    asyncio.run(listener.run(listening, wait_s, lambda: report.catch_up(examination.findings)))
    if not examination.finished:
        tried = f" One asked for {listener.wrong_route!r}." if listener.wrong_route else ""
        fail(f"no vehicle came to {ROUTE} within {wait_s:g} s.{tried}")
    count = Counter(finding.verdict for finding in examination.findings)
    typer.echo(
        f"\n{count['pass']} passed, {count['fail']} failed, "
        f"{count['warn']} with a warning, {count['skip']} skipped"
    )
    raise typer.Exit(examination.failed)


class _Report:
    def __init__(self) -> None:
        self._printed = 0
        self._last_detail = ""

    def catch_up(self, findings: list["Finding"]) -> None:
        for topic, title, verdict, detail in findings[self._printed :]:
            # A detail may quote the vehicle, whose words must not command the terminal.
            words = "".join(each if each.isprintable() else " " for each in detail)
            line = f"{typer.style(verdict.upper(), fg=_COLOURS[verdict])}  {topic:<16}  {title}"
            if verdict == "pass":
                line += f" ({words})" if words else ""
            elif verdict != "skip" or detail != self._last_detail:
                line += f"\n{'':<24}{words}"
            typer.echo(line)
            self._last_detail = detail
        self._printed = len(findings)


class _Question:
    """Is asked on a thread, as the vehicle's link must be served meanwhile."""

    def __init__(self, answer: bool | None) -> None:
        self._answer, self._warned = answer, False

    def answer(self, warning: str) -> bool | None:
        if not self._warned and self._answer is not False:
            self._warned = True
            typer.secho(f"\n{warning}", bold=True)
            if self._answer is None:
                typer.echo('Type "move" to go on, or press Enter to skip them: ', nl=False)
                threading.Thread(target=self._read, daemon=True).start()
        return self._answer

    def _read(self) -> None:
        try:
            # Unbuffered, or Ctrl+C would find this thread holding the lock on sys.stdin.
            typed = os.read(sys.stdin.fileno(), 256)
        except (AttributeError, OSError, ValueError):
            typed = b""
        typer.echo()
        self._answer = typed.strip().lower() == b"move"
