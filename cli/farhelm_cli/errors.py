"""How every command reports bad input."""

import os
import sys
from typing import NoReturn

BAD_INPUT = 2


def fail(message: str) -> NoReturn:
    """Print one plain line on stderr, and exit with status 2."""
    print("farhelm:", *message.split(), file=sys.stderr)
    raise SystemExit(BAD_INPUT)


def fail_to_listen(host: str, port: int, error: OSError) -> NoReturn:
    # The socket module appends the address to `strerror`; name look-ups have negative numbers.
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
    fail(f"cannot listen on {host}:{port}: {cause}. Choose another --host or --port.")
