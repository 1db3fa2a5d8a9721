"""CPU time of the calling thread, and how results are put into words."""

import time
import timeit
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass
class Times:
    ms: list[float] = field(default_factory=list)

    def of(self, work: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
        started = time.thread_time()
        try:
            return work(*arguments, **named)
        finally:
            self.ms.append(1000 * (time.thread_time() - started))

    @property
    def p50(self) -> float:
        return float(np.median(self.ms))

    @property
    def p99(self) -> float:
        return float(np.percentile(self.ms, 99))

    def __str__(self) -> str:
        return f"p50 {self.p50:.2f} ms, p99 {self.p99:.2f} ms"


def _nothing() -> None:
    pass


class Callbacks:
    """What a peer's time would be if its calls back into Python, and our code in them, were free.

    Reading the thread's clock is too slow for calls of a microsecond, so the share is by wall time.
    What the counting itself costs is not charged to the peer.
    """

    def __init__(self) -> None:
        self.gross, self.net = Times(), Times()
        self._inside_s, self._calls = 0.0, 0
        bare, counted = (
            min(timeit.repeat(each, number=1000, repeat=9)) / 1000
            for each in (_nothing, self.counted(_nothing))
        )
        self._counting_s = counted - bare

    def counted(self, callback: Callable[..., Any]) -> Callable[..., Any]:
        clock = time.perf_counter

        def call(*arguments: Any) -> Any:
            started = clock()
            answer = callback(*arguments)
            self._inside_s += clock() - started
            self._calls += 1
            return answer

        return call

    @contextmanager
    def timed(self) -> Iterator[None]:
        self._inside_s, self._calls, wall, cpu = 0.0, 0, time.perf_counter(), time.thread_time()
        yield
        spent_s, share = time.thread_time() - cpu, self._inside_s / (time.perf_counter() - wall)
        self.gross.ms.append(1000 * (spent_s - self._calls * self._counting_s))
        self.net.ms.append(min(1000 * spent_s * (1 - share), self.gross.ms[-1]))


@dataclass(frozen=True)
class Result:
    title: str
    lines: Sequence[str]
    met: bool
    """The target, and the accuracy that makes the comparison fair."""

    def __str__(self) -> str:
        return "\n  ".join([f"{self.title}: {'met' if self.met else 'MISSED'}", *self.lines])


def compared(
    title: str,
    ours: Times,
    peer_name: str,
    peer: Times,
    factor: float,
    accurate: bool,
    *notes: str,
) -> Result:
    """The target is `factor` times faster at the median."""
    lines = [
        f"Farhelm: {ours}, {len(ours.ms)} problems",
        f"{peer_name}: {peer}",
        f"{peer.p50 / ours.p50:.1f}× faster at p50 and {peer.p99 / ours.p99:.1f}× at p99;"
        f" the target is {factor:g}×",
        *notes,
        *([] if accurate else ["The accuracy check FAILED."]),
    ]
    return Result(title, lines, accurate and peer.p50 >= factor * ours.p50)


def spread(problems: Sequence[Any], count: int) -> list[Any]:
    """At most `count` of them, evenly from first to last."""
    places = np.linspace(0, len(problems) - 1, min(count, len(problems)))
    return [problems[round(place)] for place in places]
