"""How every command reports bad input."""

import sys
from typing import NoReturn

BAD_INPUT = 2


def fail(message: str) -> NoReturn:
    """Print one plain line on stderr, and exit with status 2."""
    print("farhelm:", *message.split(), file=sys.stderr)
    raise SystemExit(BAD_INPUT)
