"""`farhelm tower`."""

import ipaddress
import logging
import shlex
import signal
import ssl
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from farhelm_cli import certificates, options, recording_options, store
from farhelm_cli.errors import fail, fail_to_listen
from farhelm_protocol.messages.session import MAX_TRACES

if TYPE_CHECKING:
    from farhelm_server.serve import TowerServer


def _option(flag: str, meaning: str, **more: Any) -> Any:
    """One that can also be set in the environment."""
    variable = "FARHELM_" + flag.removeprefix("--").replace("-", "_").upper()
    return typer.Option(flag, envvar=variable, help=meaning, **more)


def tower(
    host: Annotated[str, _option("--host", "The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, _option("--port", "0 picks a free port.", min=0, max=65535)] = 8000,
    data_dir: store.DataDir = None,
    nats: store.NatsUrl = None,
    allow_host: Annotated[
        list[str] | None,
        _option(
            "--allow-host", "A further name that it is reached by. Repeatable.", metavar="NAME"
        ),
    ] = None,
    trusted_proxy: Annotated[
        list[str] | None,
        _option("--trusted-proxy", "Believe its X-Forwarded headers. Repeatable.", metavar="IP"),
    ] = None,
    tls_cert: Annotated[
        Path | None, _option("--tls-cert", "Serve HTTPS with this PEM chain.", metavar="FILE")
    ] = None,
    tls_key: Annotated[
        Path | None, _option("--tls-key", "Its key, unless that file holds it too.", metavar="FILE")
    ] = None,
    client_ca: Annotated[
        Path | None,
        _option("--client-ca", "Vehicles need a certificate from this authority.", metavar="FILE"),
    ] = None,
    session_hours: Annotated[float, _option("--session-hours", "How long a sign-in lasts.")] = 12.0,
    keep_gb: recording_options.KeepGb = 10.0,
    keep_days: recording_options.KeepDays = 90.0,
    shared_gb: recording_options.SharedGb = 2.0,
    log_format: Annotated[
        Literal["auto", "text", "json"],
        _option("--log-format", "By default text at a terminal, and JSON elsewhere."),
    ] = "auto",
    shaping: Annotated[
        bool, _option("--shaping", "Let operators delay and cut vehicles' links.")
    ] = False,
    rtt_ms: Annotated[float, _option("--rtt-ms", "Add this to every vehicle's round trip.")] = 0.0,
    jitter_ms: Annotated[float, _option("--jitter-ms", "Vary it by this much either way.")] = 0.0,
    link_trace: Annotated[
        list[Path] | None,
        _option("--link-trace", "A recorded link that they may pick. Repeatable.", metavar="FILE"),
    ] = None,
) -> None:
    """Run a control tower for vehicles and operators to connect to."""
    from pydantic import SecretStr

    from farhelm_server.backend.interface import BackendError
    from farhelm_server.logs import configure_logs
    from farhelm_server.serve import TowerServer
    from farhelm_server.settings import TowerSettings

    _check_addresses(allow_host or [], trusted_proxy or [])
    options.check_range("--session-hours", session_hours, 1e-4, 24 * 366)
    if link_trace and not shaping:
        fail("--link-trace: add --shaping, without which nobody can pick it")
    traces = tuple({each.name: each for each in options.read_traces(*link_trace or ())}.values())
    if len(traces) > MAX_TRACES:
        fail(f"--link-trace: give {MAX_TRACES} at most")
    tls, folder = _tls(tls_cert, tls_key, client_ca), store.data_folder(data_dir)
    settings = TowerSettings(
        sign_in=True,
        data_dir=folder,
        nats_url=SecretStr(nats) if nats else None,
        allowed_hosts=tuple(allow_host or ()),
        trusted_proxies=tuple(trusted_proxy or ()),
        vehicle_certificates=client_ca is not None,
        session_s=session_hours * 3600,
        recordings=recording_options.retention(keep_gb, keep_days, shared_gb),
        shaping=shaping,
        link=options.link_shape(rtt_ms, jitter_ms),
        traces=traces,
    )
    store.make_folder(folder)
    try:
        server = TowerServer(settings, host, port, tls)
    except BackendError as error:
        fail(str(error))
    except OSError as error:
        fail_to_listen(host, port, error)
    configure_logs(log_format)
    if not (tls or server.loopback_only):
        logging.getLogger(__name__).warning(
            "There is no TLS, so passwords, tokens and commands can be read and forged on their"
            " way. Give --tls-cert and --tls-key, or put a proxy with TLS in front."
        )
    # uvicorn winds down on SIGTERM and then raises it again, which would make the status 143.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        server.run(lambda: typer.echo(_greeting(server, _store_flags(data_dir and folder, nats))))
    except BackendError as error:
        fail(str(error))


def _check_addresses(names: list[str], proxies: list[str]) -> None:
    from farhelm_server.network.guard import host_name

    for name in names:
        if host_name(name) is None or "*" in name:
            fail(f"--allow-host {name}: give one host name, such as tower.example.org")
    for proxy in proxies:
        try:
            ipaddress.ip_network(proxy)
        except ValueError:
            fail(f"--trusted-proxy {proxy}: give an address or a network, such as 10.0.0.0/24")


def _tls(cert: Path | None, key: Path | None, client_ca: Path | None) -> ssl.SSLContext | None:
    if cert is None:
        if key or client_ca:
            fail(f"{'--tls-key' if key else '--client-ca'}: give --tls-cert too")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    certificates.present(context, cert, key)
    if client_ca:
        certificates.trust(context, "--client-ca", client_ca)
        context.verify_mode = ssl.CERT_OPTIONAL  # browsers have none; the gate insists for vehicles
    return context


def _store_flags(data_dir: Path | None, nats: str | None) -> str:
    """What `farhelm user` and `farhelm token` need to reach this tower's accounts."""
    if nats:
        return " --nats " + ("NATS_URL" if "@" in nats else shlex.quote(nats))
    return f" --data-dir {shlex.quote(str(data_dir.absolute()))}" if data_dir else ""


def _greeting(server: "TowerServer", flags: str) -> str:
    """For standard output, as the password must stay out of the log on standard error."""
    from farhelm_server.accounts.directory import FIRST_SUPERVISOR

    lines = [f"The tower is at {server.url} (Ctrl+C stops it)"]
    if password := server.services.first_password:
        lines += [
            "",
            "It had no supervisor, so it has made one. This password is shown only once:",
            f"    name      {FIRST_SUPERVISOR}",
            f"    password  {password}",
            "",
            "To add a person:",
            f"    farhelm user add NAME --role operator{flags}",
            "To connect a vehicle, here a simulated one:",
            f"    farhelm token create car-1 --out car-1.token{flags}",
            f"    farhelm sim building-site --tower {server.url}"
            " --name car-1 --token-file car-1.token",
        ]
        if server.url.startswith("https:"):
            lines.append("Use the name in the certificate, and --tower-ca for your own authority.")
        if server.services.settings.vehicle_certificates:
            lines.append("Give the vehicle's certificate too, with --tls-cert and --tls-key.")
    else:
        lines.append(f"For a lost password: farhelm user passwd NAME{flags}")
    return "\n".join(lines)
