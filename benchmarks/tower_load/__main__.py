"""Relay delay beside a bare FastAPI relay, or the tower's memory over time. Linux only."""

import argparse
import gc
import multiprocessing
import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
from benchmarks.tower_load import servers
from benchmarks.tower_load.load import Load

SETTLING_S = 2.0
CONTENDERS = {
    "tower": (servers.tower, True),
    "bare relay, same clients": (servers.bare_relay, True),
    "bare relay, without acks": (servers.bare_relay, False),
}


@contextmanager
def loaded(
    server: Callable[[Connection], None], vehicles: int, acks: bool
) -> Iterator[tuple[Load, Path]]:
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(target=server, args=[theirs])
    process.start()
    try:
        with closing(Load(ours.recv(), vehicles, acks)) as load:
            load.run(SETTLING_S)
            yield load, Path(f"/proc/{process.pid}")
    finally:
        process.terminate()
        process.join()


def cpu_s(process: Path) -> float:
    fields = (process / "stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_mb(process: Path) -> float:
    return int((process / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def describe(delays: list[float], sent: int) -> str:
    p50, p99 = np.percentile(delays, [50, 99]) * 1000
    return f"p50 {p50:5.2f} ms, p99 {p99:5.2f} ms, {len(delays) / sent:7.2%} delivered"


def compare(vehicles: int, seconds: float, rounds: int) -> None:
    """The servers take turns, so that a busy spell on the host does not fall on one alone."""
    p99s: dict[str, list[float]] = {name: [] for name in CONTENDERS}
    for seed in range(rounds):
        for name, (server, acks) in CONTENDERS.items():
            with loaded(server, vehicles, acks) as (load, process):
                before_s = cpu_s(process)
                delays, sent = load.run(seconds, seed)
                share = (cpu_s(process) - before_s) / seconds
            p99s[name].append(float(np.percentile(delays, 99)) * 1000)
            print(f"{name:26} {describe(delays, sent)}, {share:.0%} of a core", flush=True)
    tower_ms = np.median(p99s.pop("tower"))
    for name, values in p99s.items():
        ms = np.median(values)
        print(f"median p99: {tower_ms:.2f} ms is {tower_ms / ms:.2f} × {ms:.2f} ms ({name})")


def watch_memory(vehicles: int, minutes: int) -> None:
    with loaded(servers.tower, vehicles, acks=True) as (load, process):
        for minute in range(1, minutes + 1):
            if minute == 3:
                print("one viewer stops reading")
                load.deafen_a_viewer()
            result = describe(*load.run(60, minute))
            print(f"minute {minute:2}: {resident_mb(process):.1f} MB, {result}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vehicles", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=10, help="for each server in each round")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--memory", type=int, metavar="MINUTES", help="instead of the comparison")
    arguments = parser.parse_args()
    gc.disable()  # the load's own pauses would count as the server's
    if arguments.memory:
        watch_memory(arguments.vehicles, arguments.memory)
    else:
        compare(arguments.vehicles, arguments.seconds, arguments.rounds)


if __name__ == "__main__":
    main()
