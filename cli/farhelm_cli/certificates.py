"""Loads the PEM files that options name, or says what is wrong with them."""

import ssl
from pathlib import Path
from typing import NoReturn

from farhelm_cli.errors import fail


def present(context: ssl.SSLContext, cert: Path | None, key: Path | None) -> None:
    """Have the context show this certificate, if there is one."""
    if cert is None:
        if key:
            fail("--tls-key: give --tls-cert too")
        return

    def encrypted() -> NoReturn:
        fail(f"--tls-key {key or cert}: it is encrypted; give one without a passphrase")

    _require_readable("--tls-cert", cert)
    _require_readable("--tls-key", key or cert)
    try:
        context.load_cert_chain(cert, key, encrypted)
    except ssl.SSLError as error:
        if error.reason in ("KEY_VALUES_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
            fail(f"--tls-key {key or cert}: it is not the key of {cert}")
        cause = f" ({error.reason})" if error.reason else ""
        fail(f"--tls-cert {cert}: give a certificate in PEM, and its key with --tls-key{cause}")


def trust(context: ssl.SSLContext, option: str, authority: Path) -> None:
    _require_readable(option, authority)
    try:
        context.load_verify_locations(authority)
    except ssl.SSLError:
        fail(f"{option} {authority}: it holds no certificate in PEM")


def _require_readable(option: str, path: Path) -> None:
    try:
        path.open("rb").close()
    except OSError as error:
        fail(f"{option} {path}: {error.strerror}")
