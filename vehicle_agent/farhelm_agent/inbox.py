"""Keeps messages in order while the slow part of one is done away from control. No I/O."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Protocol

from farhelm_protocol import EmergencyStop, Message
from farhelm_protocol.channel import MAX_QUEUED_MESSAGES, BacklogError

Groundwork = Callable[[], None]
"""Makes acting on a message quick. It decides nothing, so it may also be left out."""


class Job(Protocol):
    def done(self) -> bool: ...


class Inbox:
    def __init__(self, groundwork: Callable[[Message], Groundwork | None]) -> None:
        self._groundwork = groundwork
        self.start_aside: Callable[[Groundwork], Job] | None = None
        """Set by a shell that has threads. Without it, no message ever waits."""
        self._waiting: deque[Message] = deque()
        self._job: Job | None = None
        """For the first of those that wait."""

    def put(self, message: Message) -> Iterator[Message]:
        """The messages to act on now. Raises BacklogError."""
        if isinstance(message, EmergencyStop):
            return iter([message])
        if len(self._waiting) >= MAX_QUEUED_MESSAGES:
            raise BacklogError(f"more than {MAX_QUEUED_MESSAGES} messages wait for the vehicle")
        self._waiting.append(message)
        return self.ready()

    def ready(self) -> Iterator[Message]:
        """The messages that need wait no longer."""
        while self._waiting:
            if not self._job and self.start_aside and (work := self._groundwork(self._waiting[0])):
                self._job = self.start_aside(work)
            if self._job and not self._job.done():
                return
            self._job = None
            yield self._waiting.popleft()

    def clear(self) -> None:
        self._waiting.clear()
        self._job = None
