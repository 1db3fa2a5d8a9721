"""Shares a first start's compiling with a second process, through the cache on disk."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from numba.core import event

from farhelm_agent.modes.registry import MODES

_WORTH_A_PROCESS = 20
"""Functions compiled. For fewer, the process would take longer to start than to help."""


class _Helper(event.Listener):
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._compiled = 0

    def on_start(self, event: event.Event) -> None:
        self._compiled += 1
        if self._compiled == _WORTH_A_PROCESS and (os.cpu_count() or 1) > 1:
            # Whatever it fails to do is done here instead, where a failure is reported.
            with suppress(OSError):
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def second_core() -> Iterator[None]:
    """Around a warm-up. If the cache is cold, a helper begins at the end: with the last mode."""
    helper = _Helper()
    try:
        with event.install_listener("numba:compile", helper):
            yield
    finally:
        if helper.process is not None:
            helper.process.terminate()
            helper.process.wait()


if __name__ == "__main__":
    for mode in reversed(MODES):
        mode.warm_up()
