"""Counts the page's frames in Chromium without a GPU, while a vehicle drives with video on.

Each of the three views is measured on two screens. The tower and the simulated vehicle run on the
same machine. CPU time is that of all the browser's processes. In the camera view, a frame
that equals the last is counted but not painted again. Build the page first.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

PAGE_DRIVER = Path(__file__).parents[1] / "web/scripts/frameRates.ts"
TARGET_FRAMES_PER_S = 50
STREET = """
start = [0, 0, 0]
route = [[0, 0], [400, 0]]
road = [{centre = [[-30, 1.75], [430, 1.75]], shoulder_m = 2.5}]
"""
PARKED_CARS = "".join(
    f"[[obstacle]]\npolygon = {[[x, y], [x + 4.5, y], [x + 4.5, y + 1.8], [x, y + 1.8]]}\n"
    for x in range(10, 400, 12)
    for y in (-4.0, 5.7)
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=4, help="for each view and screen")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "street.toml").write_text(STREET + PARKED_CARS)
        command = ["node", str(PAGE_DRIVER), str(path), str(seconds)]
        output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    print("| screen | view | frames/s | p95 gap, ms | CPU per frame, ms | driven, m |")
    print("| --- | --- | --- | --- | --- | --- |")
    rates = []
    for row in map(json.loads, output.splitlines()):
        gaps_ms = np.diff(row["drawn_at_ms"])
        rates.append(1000 / gaps_ms.mean())
        print(
            f"| {row['width']} x {row['height']} | {row['view']} | {rates[-1]:.1f}"
            f" | {np.percentile(gaps_ms, 95):.0f} | {1000 * row['cpu_s'] / len(gaps_ms):.1f}"
            f" | {row['driven_m']:.0f} |"
        )
    print(f"The slowest view draws {min(rates):.1f} frames/s; the target is {TARGET_FRAMES_PER_S}.")


if __name__ == "__main__":
    main()
