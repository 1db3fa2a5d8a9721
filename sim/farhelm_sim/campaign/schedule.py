"""Which drives a campaign is made of, and in what order."""

import hashlib
import logging
import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import TypeVar

from farhelm_agent.files import InputError
from farhelm_sim.campaign.records import Driving, Trial
from farhelm_sim.maps import MAP_SUFFIXES
from farhelm_sim.scenario import find_scenario, source_files

MAX_TRIALS = 200_000

_Loaded = TypeVar("_Loaded")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Conditions:
    """Every scenario is driven under each combination of these."""

    modes: Sequence[Driving]
    rtts_ms: Sequence[float]
    traces: Sequence[Path]
    disturbances: Sequence[str]
    planner: str
    seeds: int

    def check_size(self, scenarios: int) -> None:
        """Raises InputError."""
        links = len(self.rtts_ms) + len(self.traces)
        count = math.prod((scenarios, len(self.modes), links, len(self.disturbances), self.seeds))
        if count > MAX_TRIALS:
            raise InputError("eval", f"that makes {count:,} drives; the limit is {MAX_TRIALS:,}")


def trials(scenarios: Sequence[str], conditions: Conditions) -> list[Trial]:
    """One scenario under every condition, then another at random: any first part is balanced."""
    links: list[tuple[float, str | None]] = [(rtt_ms, None) for rtt_ms in conditions.rtts_ms]
    links += [(0.0, str(trace.resolve())) for trace in conditions.traces]
    ordered = []
    for seed in range(conditions.seeds):
        shuffled = random.Random(seed).sample(sorted(scenarios), len(scenarios))
        ordered += [
            Trial(
                scenario=scenario,
                mode=mode,
                rtt_ms=rtt_ms,
                trace=trace,
                disturbance=disturbance,
                planner=conditions.planner,
                seed=seed,
            )
            for scenario, disturbance, mode, (rtt_ms, trace) in product(
                shuffled, conditions.disturbances, conditions.modes, links
            )
        ]
    return list(dict.fromkeys(ordered))


def gather(paths: Iterable[str], load: Callable[[str], _Loaded]) -> dict[str, _Loaded]:
    """What `load` makes of each scenario that is named, or lies in a named folder.

    Raises InputError, but only warns of a folder's other files.
    """
    loaded = {}
    for given in paths:
        if not Path(given).is_dir():
            is_builtin = find_scenario(given) != Path(given)
            name = given.lower() if is_builtin else _storable(Path(given))
            loaded[name] = load(name)
            continue
        usable = False
        for path in sorted(Path(given).iterdir()):
            if path.suffix.lower() in (".toml", *MAP_SUFFIXES) and not path.name.startswith("."):
                try:
                    loaded[_storable(path)], usable = load(_storable(path)), True
                except InputError as error:
                    _log.warning("Left out: %s", error)
        if not usable:
            raise InputError(given, "holds no scenario or map that can be used")
    return loaded


def _storable(path: Path) -> str:
    # The file itself may be a link, whose name is the one that the user knows.
    name = str(path.parent.resolve() / path.name)
    if name != name.encode(errors="replace").decode():
        raise InputError(path, "has a name that is not valid Unicode; rename it")
    return name


def with_digests(ordered: Sequence[Trial]) -> list[tuple[Trial, str]]:
    """Each with a digest of the files that it reads."""
    digest = cache(_digest)
    return [(trial, digest(trial.scenario, trial.trace)) for trial in ordered]


def _digest(scenario: str, trace: str | None) -> str:
    files = [*source_files(scenario), *([Path(trace)] if trace else [])]
    digest = hashlib.sha256()
    for path in files:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:20]
