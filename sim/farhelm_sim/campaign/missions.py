"""Fresh missions for any lane map, written as ordinary scenario files."""

import json
import logging
import os
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from farhelm_agent.files import InputError, beside
from farhelm_sim.campaign.fairness import Judge
from farhelm_sim.campaign.layouts import KINDS, Layout, Site
from farhelm_sim.campaign.streets import Streets
from farhelm_sim.reports.whole_files import write_whole
from farhelm_sim.scenario import find_scenario, read_scenario_file, scenario_id, vehicle_of
from farhelm_sim.shapes import arc_lengths, size_scale

MAX_MISSIONS = 1000
"""For each map."""
_ATTEMPTS = 400
_TIME_LIMIT_S = 120

_log = logging.getLogger(__name__)


class MissionMaker:
    def __init__(self, source: str) -> None:
        """From a map, or from a scenario's streets and vehicle. Raises InputError."""
        self._path = find_scenario(source)
        self._file, street_map = read_scenario_file(self._path)
        lanes = (lane for lane in street_map.lanes if arc_lengths(lane.left + lane.right)[-1] > 0)
        if street_map.road is None or not any(True for _ in lanes):
            raise InputError(source, "has no lanes to lay missions out on")
        self._profile = vehicle_of(self._file, self._path)
        self._scale = size_scale(self._profile)
        self._streets = Streets(street_map, self._scale)
        self._judge = Judge(street_map, self._profile)
        self._name = scenario_id(self._path)[:40]

    def layouts(self, count: int, seed: int) -> Iterator[tuple[str, Layout]]:
        """The kinds take turns, without those that the map has no room for."""
        of_map = zlib.crc32(self._name.encode())
        kinds, made = list(KINDS), 0
        turn = of_map + seed
        while kinds and made < count:
            kind = kinds[turn % len(kinds)]
            random = np.random.default_rng([seed, of_map, made, list(KINDS).index(kind)])
            if layout := self._draw(kind, random):
                made, turn = made + 1, turn + 1
                yield kind, layout
            else:
                turn = kinds.index(kind)
                kinds.remove(kind)
                _log.warning("%s: no room was found for a mission of the kind %s", self._name, kind)

    def write(self, folder: Path, count: int, seed: int) -> list[Path]:
        """The same seed gives the same files, and a higher count only adds to them."""
        folder.mkdir(parents=True, exist_ok=True)
        # Two maps of one name, from different folders, must not share their missions' files.
        tag = f"{zlib.crc32(self._path.read_bytes()):08x}"[:4]
        paths = []
        for number, (kind, layout) in enumerate(self.layouts(count, seed), start=1):
            paths.append(folder / f"{self._name}-{tag}-{seed}-{number}-{kind}.toml")
            write_whole(paths[-1], self._text(kind, layout, folder))
        return paths

    def _draw(self, kind: str, random: np.random.Generator) -> Layout | None:
        for _ in range(_ATTEMPTS):
            if stretch := self._streets.stretch(random):
                site = Site(self._streets, stretch, self._profile.width_m / self._scale, random)
                if (layout := KINDS[kind](site)) and self._judge.accepts(layout):
                    return layout
        return None

    def _text(self, kind: str, layout: Layout, folder: Path) -> str:
        def from_folder(name: str) -> str:
            return os.path.relpath(beside(self._path, name).resolve(), folder.resolve())

        file, stretch = self._file, layout.stretch
        keys = {
            "version": 1,
            "title": f"{self._name}: {kind}",
            "map": file.map and from_folder(file.map),
            "vehicle": from_folder(file.vehicle) if Path(file.vehicle).suffix else file.vehicle,
            "traffic": False,
            "time_limit_s": _TIME_LIMIT_S,
            "start": _rounded([*stretch.points[0], stretch.yaw(0.0)]),
            "route": _rounded(np.vstack([stretch.points[:-1:2], stretch.points[-1:]])),
            "line": _rounded(layout.line),
        }
        tables = [("road", road.model_dump()) for road in file.road]
        tables += [("area", area.model_dump()) for area in file.area]
        for name, outline in layout.obstacles.items():
            tables.append(("obstacle", {"name": name, "polygon": _rounded(outline)}))
        if mover := layout.mover:
            numbers: dict[str, ArrayLike] = {
                "size": mover.size,
                "speed_mps": mover.speed,
                "trigger": mover.trigger,
            }
            values = {key: _rounded(value) for key, value in numbers.items()}
            tables.append(("mover", {"kind": mover.kind, **values, "path": _rounded(mover.path)}))
        return _lines(keys) + "".join(f"\n[[{name}]]\n{_lines(each)}" for name, each in tables)


def _rounded(values: ArrayLike) -> object:
    return np.round(np.asarray(values, dtype=np.float64), 3).tolist()


def _lines(keys: Mapping[str, object]) -> str:
    """JSON's strings, numbers and arrays are TOML's too."""
    given = ((key, value) for key, value in keys.items() if value is not None)
    return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in given)
