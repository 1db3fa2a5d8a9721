"""Drives every public map, and measures how the cost of a map grows with its size."""

import argparse
import os
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import get_args

import numpy as np
from PIL import Image

from farhelm_agent.files import InputError
from farhelm_protocol import LinkShape
from farhelm_protocol.messages.base import Mode
from farhelm_sim.drive import drive, outcome_of
from farhelm_sim.maps import MAP_SUFFIXES
from farhelm_sim.scenario import load_scenario
from farhelm_sim.simulation import Simulation

DATA = Path(os.environ.get("FARHELM_DATA", "../shared")).resolve() / "data"
FLOOR2 = DATA / "rosmap/svea_floor2/floor2.yaml"
CORRIDOR = "route = [[-14.2, -14.8], [-7.3, -4.4], [-1.9, 3.6], [8.0, 18.6]]"


def drive_all(cases: list[tuple[Path, Mode]], rtt_ms: float, seed: int) -> None:
    outcomes = []
    for path, mode in cases:
        try:
            scenario = load_scenario(path)
        except InputError as refusal:
            print(f"{path.name:34} refused: {refusal.cause}", flush=True)
            continue
        started = time.process_time()
        outcome = outcome_of(drive(scenario, LinkShape(rtt_ms=rtt_ms), seed, mode=mode))
        outcomes.append(outcome)
        print(
            f"{path.name:34} {mode:8} {'ok  ' if outcome.succeeded else 'FAIL'}"
            f"{outcome.time_s:6.1f} s {outcome.min_clearance_m:5.2f} m"
            f" gate {outcome.gate_interventions} removed {outcome.removed_traffic}"
            f" {outcome.uplink_kbit_s:4.0f} kbit/s"
            f" {outcome.time_s / (time.process_time() - started):4.1f}×"
            f" {outcome.stop_reason or ''}",
            flush=True,
        )
    print(
        f"{sum(each.succeeded for each in outcomes)} of {len(outcomes)} arrived,"
        f" {sum(each.contacts for each in outcomes)} contacts,"
        f" {sum(each.removed_traffic for each in outcomes)} recorded users removed"
    )


def lanelet_town(folder: Path, blocks: int) -> Path:
    """Square blocks of 100 m, each with a two-way street along its south and its west side."""
    nodes, rest, side = [], [], int(np.ceil(np.sqrt(blocks)))
    for street in range(2 * blocks):
        corner = 100.0 * np.array(divmod(street // 2, side))
        for bound, left in enumerate((3.5, -3.5)):
            refs = ""
            for along in range(0, 101, 5):
                aside = left + 0.3 * np.sin(along * np.pi / 50)
                x, y = corner + ((along, aside) if street % 2 else (-aside, along))
                refs += f'<nd ref="{len(nodes)}"/>'
                nodes.append(
                    f'<node id="{len(nodes)}" lat="{49 + y / 111e3}" lon="{9 + x / 73e3}"/>'
                )
            rest.append(f'<way id="{2 * street + bound}">{refs}</way>')
        rest.append(
            f'<relation id="{street}"><member type="way" role="left" ref="{2 * street}"/>'
            f'<member type="way" role="right" ref="{2 * street + 1}"/>'
            '<tag k="type" v="lanelet"/><tag k="one_way" v="no"/></relation>'
        )
    (folder / "town.osm").write_text("\n".join(["<osm>", *nodes, *rest, "</osm>"]))
    return folder / "town.osm"


def tiled_floor(folder: Path, copies: int) -> Path:
    pixels = np.asarray(Image.open(FLOOR2.with_suffix(".pgm")))
    rows = 5 if copies % 5 == 0 else 1
    Image.fromarray(np.tile(pixels, (rows, copies // rows))).save(folder / "floor2.pgm")
    (folder / FLOOR2.name).write_bytes(FLOOR2.read_bytes())
    return folder / FLOOR2.name


def cost_of(path: Path, small: Path) -> str:
    """In a fresh process, after a small map has loaded the libraries and kernels."""

    def used() -> tuple[float, float]:
        return time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    Simulation(load_scenario(small))
    before = used()
    simulation = Simulation(load_scenario(path))
    loaded = used()
    for tick in range(1, 251):
        simulation.advance(tick / 50)
    return (
        f"loads in {loaded[0] - before[0]:5.2f} s of CPU, peak {loaded[1]:4.0f} MiB"
        f" (+{loaded[1] - before[1]:.0f}), {(used()[0] - loaded[0]) * 200:.0f} ms per simulated s"
    )


def scaling(folder: Path) -> None:
    for make, sizes, small in (
        (lanelet_town, (25, 250, 2500), DATA / "lanelet2/autoware_overlap_parking.osm"),
        (tiled_floor, (1, 10), DATA / "rosmap/nav2_tb3/tb3_sandbox.yaml"),
    ):
        for size in sizes:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                cost = pool.submit(
                    cost_of, pool.submit(make, folder, size).result(), small
                ).result()
            print(f"{make.__name__} {size:5}: {cost}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["commonroad", "lanelet2", "rosmap", "floor2", "scaling"])
    parser.add_argument("--mode", action="append", help="corridor, or all five for floor2")
    parser.add_argument("--rtt-ms", type=float, default=300)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.what == "scaling":
            scaling(Path(folder))
            return
        if arguments.what == "floor2":
            paths, modes = [Path(folder, "floor2.toml")], get_args(Mode)
            paths[0].write_text(f"map = '{FLOOR2}'\nvehicle = 'svea'\n{CORRIDOR}")
        else:
            files = sorted((DATA / arguments.what).rglob("*"))
            paths, modes = [each for each in files if each.suffix in MAP_SUFFIXES], ("corridor",)
        cases = [(path, mode) for path in paths for mode in arguments.mode or modes]
        drive_all(cases, arguments.rtt_ms, arguments.seed)


if __name__ == "__main__":
    main()
