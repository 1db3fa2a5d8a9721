"""What the backend has for the core. It waits here for a call that brings the time."""

from collections import deque
from collections.abc import Callable

Errand = Callable[[float], None]


class Errands:
    def __init__(self) -> None:
        self.wake: Callable[[], None] = lambda: None
        """The shell sets this to something that has the core flushed soon."""
        self._waiting: deque[Errand] = deque()

    def add(self, errand: Errand) -> None:
        self._waiting.append(errand)
        self.wake()

    def run(self, now: float) -> None:
        while self._waiting:
            self._waiting.popleft()(now)
