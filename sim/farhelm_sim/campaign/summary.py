"""A campaign's drives, summed up by condition and held against Farhelm's targets."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from statistics import fmean, median

from farhelm_sim.campaign.records import (
    DRIVINGS,
    FORMAT_VERSION,
    INDIRECT,
    UNASSISTED,
    Drive,
    Driving,
    Figures,
    Stored,
    Trial,
)
from farhelm_sim.conditions.disturbances import UNDISTURBED

COMFORT_MPS2 = 2.0
TIME_RATIOS = {1000.0: 1.10, 2000.0: 1.25}
"""At these round trips, how much longer than with none the median indirect drive may take."""
_ARRIVING_SHARE = 0.98
_GATED_SHARE = 0.01


class Group(Stored):
    """The drives that differ only in their scenario and seed."""

    mode: Driving
    rtt_ms: float
    trace: str | None
    disturbance: str
    planner: str
    drives: int
    arrived: int
    """Without contact."""
    contacts: int
    median_time_s: float | None
    """A drive that failed counts as endless, so there is none unless most arrived."""
    time_ratio: float | None
    """To the median with no delay, over the scenarios and seeds that were driven at both."""
    needless_stops: int
    min_clearance_m: float | None
    max_accel_mps2: float
    max_lateral_accel_mps2: float
    max_jerk_mps3: float
    mean_rms_jerk_mps3: float
    gated_share: float
    mean_operator_actions: float
    mean_uplink_kbit_s: float

    @property
    def ordinary(self) -> bool:
        return self.trace is None and self.disturbance == UNDISTURBED

    @property
    def driving(self) -> str:
        return self.mode if self.planner == "chomp" else f"{self.mode} ({self.planner})"

    @property
    def link(self) -> str:
        return PurePath(self.trace).name if self.trace else f"{self.rtt_ms:,g} ms"


class Target(Stored):
    name: str
    measured: str
    met: bool


class Summary(Stored):
    version: int = FORMAT_VERSION
    drives: int
    targets: list[Target]
    """Only those that the drives bear on."""
    groups: list[Group]


def summarise(drives: Sequence[Drive]) -> Summary:
    grouped: dict[Trial, list[Drive]] = defaultdict(list)
    for drive in drives:
        grouped[drive.trial.model_copy(update={"scenario": "", "seed": 0})].append(drive)
    times = {drive.trial: time_of(drive) for drive in drives}
    groups = [_group(grouped[shared], times) for shared in sorted(grouped, key=_rank)]
    return Summary(drives=len(drives), targets=list(_targets(drives, groups)), groups=groups)


def time_of(drive: Drive) -> float:
    return drive.figures.time_s if drive.figures and drive.succeeded else math.inf


def hardest(figures: Figures) -> float:
    return max(figures.max_accel_mps2, figures.max_lateral_accel_mps2)


def is_ordinary(drive: Drive) -> bool:
    return drive.trial.ordinary and drive.trial.mode != UNASSISTED


def _rank(trial: Trial) -> tuple[bool, str, int, str, str, float]:
    disturbed, mode = trial.disturbance != UNDISTURBED, DRIVINGS.index(trial.mode)
    return disturbed, trial.disturbance, mode, trial.planner, trial.trace or "", trial.rtt_ms


def _group(drives: list[Drive], times: dict[Trial, float]) -> Group:
    figures = [drive.figures for drive in drives if drive.figures]
    time_s = median(map(time_of, drives))
    return Group(
        **drives[0].trial.model_dump(exclude={"scenario", "seed"}),
        drives=len(drives),
        arrived=sum(drive.succeeded for drive in drives),
        contacts=sum(each.contacts for each in figures),
        median_time_s=round(time_s, 2) if math.isfinite(time_s) else None,
        time_ratio=_time_ratio([drive.trial for drive in drives], times),
        needless_stops=sum(each.needless_stops for each in figures),
        min_clearance_m=min((each.min_clearance_m for each in figures), default=None),
        max_accel_mps2=max((each.max_accel_mps2 for each in figures), default=0),
        max_lateral_accel_mps2=max((each.max_lateral_accel_mps2 for each in figures), default=0),
        max_jerk_mps3=max((each.max_jerk_mps3 for each in figures), default=0),
        mean_rms_jerk_mps3=_mean([each.rms_jerk_mps3 for each in figures]),
        gated_share=round(_gated_share(figures), 6),
        mean_operator_actions=_mean([each.operator_actions for each in figures]),
        mean_uplink_kbit_s=_mean([each.uplink_kbit_s for each in figures]),
    )


def _mean(values: Sequence[float]) -> float:
    return round(fmean(values), 3) if values else 0.0


def _gated_share(figures: Sequence[Figures]) -> float:
    return sum(each.gated_cycles for each in figures) / max(sum(each.cycles for each in figures), 1)


def _time_ratio(trials: list[Trial], times: dict[Trial, float]) -> float | None:
    twins = {trial: trial.model_copy(update={"rtt_ms": 0.0, "trace": None}) for trial in trials}
    pairs = [(times[trial], times[twin]) for trial, twin in twins.items() if twin in times]
    if not pairs:
        return None
    delayed, prompt = (median(side) for side in zip(*pairs, strict=True))
    return round(delayed / prompt, 4) if math.isfinite(delayed + prompt) and prompt else None


def _targets(drives: Sequence[Drive], groups: list[Group]) -> Iterator[Target]:
    assisted = [group for group in groups if group.mode != UNASSISTED]
    calm = [group for group in assisted if group.disturbance == UNDISTURBED]
    for where, among in (
        ("on fixed delays", [group for group in calm if not group.trace]),
        ("on recorded links", [group for group in calm if group.trace]),
        ("under disturbances", [group for group in assisted if group.disturbance != UNDISTURBED]),
    ):
        if among:
            contacts, count = (
                sum(getattr(g, name) for g in among) for name in ("contacts", "drives")
            )
            measured = f"{contacts} in {count:,} drives"
            yield Target(name=f"No contact {where}", measured=measured, met=not contacts)
    yield from _indirect_targets([g for g in groups if g.ordinary and g.mode in INDIRECT])
    ordinary = [(d.trial.mode, d.figures) for d in drives if d.figures and is_ordinary(d)]
    for kind, modes in (("indirect", INDIRECT), ("direct", ("direct",))):
        if not (figures := [each for mode, each in ordinary if mode in modes]):
            continue
        harsh = sum(hardest(each) > COMFORT_MPS2 for each in figures)
        along = max(each.max_accel_mps2 for each in figures)
        across = max(each.max_lateral_accel_mps2 for each in figures)
        yield Target(
            name=f"Acceleration within {COMFORT_MPS2:g} m/s² in ordinary {kind} driving",
            measured=f"at most {along:.2f} along and {across:.2f} across;"
            f" {harsh} of {len(figures):,} drives over",
            met=not harsh,
        )
        yield Target(
            name=f"The gate acts in under {_GATED_SHARE:.0%} of cycles in ordinary {kind} driving",
            measured=f"{_gated_share(figures):.3%}",
            met=_gated_share(figures) < _GATED_SHARE,
        )


def _indirect_targets(groups: list[Group]) -> Iterator[Target]:
    if not groups:
        return
    arrived, count = sum(group.arrived for group in groups), sum(group.drives for group in groups)
    yield Target(
        name=f"At least {_ARRIVING_SHARE:.0%} arrive in the indirect modes on fixed delays",
        measured=f"{arrived:,} of {count:,} ({arrived / count:.1%})",
        met=arrived >= _ARRIVING_SHARE * count,
    )
    prompt = {group.driving for group in groups if not group.rtt_ms}
    for rtt_ms, most in TIME_RATIOS.items():
        ratios = {
            group.driving: group.time_ratio
            for group in groups
            if group.rtt_ms == rtt_ms and group.driving in prompt
        }
        if ratios:
            yield Target(
                name=f"Median time at {rtt_ms:,g} ms within {most:.2f} × that at 0 ms",
                measured=", ".join(
                    f"{name} {ratio:.3f}" if ratio else f"{name} unknown"
                    for name, ratio in ratios.items()
                ),
                met=all(ratio is not None and ratio <= most for ratio in ratios.values()),
            )
