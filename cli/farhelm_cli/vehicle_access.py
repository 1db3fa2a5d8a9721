"""The options with which `farhelm agent` and `farhelm sim` get into a tower."""

import os
import ssl
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit

import typer

from farhelm_cli import certificates
from farhelm_cli.errors import fail

if TYPE_CHECKING:
    from farhelm_agent.tower_access import TowerAccess

TokenFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        envvar="FARHELM_TOKEN_FILE",
        help="Holds the vehicle's token. Without it, FARHELM_TOKEN is read.",
    ),
]
TowerCa = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The authority to trust for the tower, in PEM."),
]
TlsCert = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The vehicle's certificate, in PEM.")
]
TlsKey = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Its key, unless that file holds it too.")
]


def read(
    url: str, token_file: Path | None, ca: Path | None, cert: Path | None, key: Path | None
) -> "TowerAccess":
    from farhelm_agent.tower_access import TokenError, TowerAccess

    parts, tls = urlsplit(url), None
    if parts.scheme in ("https", "wss"):
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if ca:
            certificates.trust(tls, "--tower-ca", ca)
        else:
            tls.load_default_certs()
        certificates.present(tls, cert, key)
    elif ca or cert or key:
        fail(f"--tower {url}: certificates need an https address")
    access = TowerAccess(url, token_file or os.environ.get("FARHELM_TOKEN") or None, tls)
    try:
        access.headers()
    except TokenError as error:
        fail(f"--token-file {error}" if token_file else f"FARHELM_TOKEN: {error}")
    if access.token and not tls and parts.hostname not in ("localhost", "127.0.0.1", "::1"):
        typer.echo("Warning: without https, the token can be read on its way.", err=True)
    return access
