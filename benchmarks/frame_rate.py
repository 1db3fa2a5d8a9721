"""Counts the page's frames in Chromium without a GPU, while a vehicle drives with video on.

Each mode is measured in three views on two screens. The tower and the simulated vehicle run on the
same machine. CPU time is that of all the browser's processes. In the camera view, a frame
that equals the last is counted but not painted again. Build the page first.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

PAGE_DRIVER = Path(__file__).parents[1] / "web/scripts/frameRates.ts"
CPU_STATISTICS = Path("/proc/stat")
TARGET_FRAMES_PER_S = 50
MODES = ["direct", "corridor", "suggest", "virtual", "goal"]
JUNCTIONS_X = range(-6, 200, 36)


def town_street() -> str:
    """Junctions with all their turning lanes, and parked cars between them."""
    roads: list[list[list[float]]] = [[[-30, 1.75], [230, 1.75]]]
    cars = []
    for x in JUNCTIONS_X:
        roads.append([[x, -60], [x, 60]])
        roads += [
            [[x + east, 1.75], [x, 1.75, 8], [x, 1.75 + north]]
            for east in (-9, 9)
            for north in (-9, 9)
        ]
        cars += [
            [[left, y], [left + 4.5, y], [left + 4.5, y + 1.8], [left, y + 1.8]]
            for left in (x + 11, x + 20)
            for y in (-4.0, 5.7)
        ]
    return (
        "start = [0, 0, 0]\nroute = [[0, 0], [200, 0]]\n"
        + "".join(f"[[road]]\ncentre = {centre}\nshoulder_m = 2.5\n" for centre in roads)
        + "".join(f"[[obstacle]]\npolygon = {polygon}\n" for polygon in cars)
    )


def busy_and_stolen_ticks() -> np.ndarray:
    """Stolen ticks are those that a virtual machine's host gave to others. Only Linux tells."""
    if not CPU_STATISTICS.exists():
        return np.zeros(2)
    user, nice, system, _, _, hard, soft, stolen = map(int, CPU_STATISTICS.read_text().split()[1:9])
    return np.array([user + nice + system + hard + soft + stolen, stolen])


def print_rates(lines: Iterable[str]) -> list[float]:
    print("| screen | mode | view | frames/s | p95 gap, ms | CPU/frame, ms | driven, m | stolen |")
    print("| --- | --- | --- | --- | --- | --- | --- | --- |")
    rates, before = [], busy_and_stolen_ticks()
    for row in map(json.loads, lines):
        now = busy_and_stolen_ticks()
        (busy, stolen), before = now - before, now
        gaps_ms = np.diff(row["drawn_at_ms"])
        rates.append(1000 / gaps_ms.mean())
        print(
            f"| {row['width']} x {row['height']} | {row['mode']} | {row['view']} | {rates[-1]:.1f}"
            f" | {np.percentile(gaps_ms, 95):.0f} | {1000 * row['cpu_s'] / len(gaps_ms):.1f}"
            f" | {row['driven_m']:.0f} | {f'{stolen / busy:.0%}' if busy else 'unknown'} |"
        )
    return rates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, help="instead of a town's street")
    parser.add_argument("--modes", nargs="+", choices=MODES, default=MODES)
    parser.add_argument("--seconds", type=float, default=4, help="for each row")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        (street := Path(folder) / "street.toml").write_text(town_street())
        arguments = [PAGE_DRIVER, options.scenario or street, options.seconds, *options.modes]
        command = ["node", *map(str, arguments)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as driver:
            rates = print_rates(driver.stdout or ())
    if driver.returncode:
        raise SystemExit("The browser did not finish its drives.")
    print(f"The slowest view draws {min(rates):.1f} frames/s; the target is {TARGET_FRAMES_PER_S}.")
    sys.exit(int(min(rates) < TARGET_FRAMES_PER_S))


if __name__ == "__main__":
    main()
