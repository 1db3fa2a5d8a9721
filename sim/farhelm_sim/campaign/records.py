"""What a campaign keeps of each drive. These are its JSON: fields may be added, never changed."""

import shlex
from dataclasses import dataclass
from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict

from farhelm_protocol.messages.base import Mode
from farhelm_sim.conditions.disturbances import UNDISTURBED
from farhelm_sim.reports.outcome import Outcome

FORMAT_VERSION = 1
UNASSISTED: Literal["unassisted"] = "unassisted"
Driving = Mode | Literal["unassisted"]
DRIVINGS: tuple[Driving, ...] = (UNASSISTED, *get_args(Mode))
INDIRECT: tuple[Driving, ...] = tuple(mode for mode in get_args(Mode) if mode != "direct")

Line = list[tuple[float, float]]


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Trial(Stored):
    """All that decides how a drive goes."""

    scenario: str
    """A built-in's name, or a file's absolute path."""
    mode: Driving
    rtt_ms: float = 0.0
    trace: str | None = None
    disturbance: str = UNDISTURBED
    planner: str = "chomp"
    seed: int = 0

    @property
    def ordinary(self) -> bool:
        return self.trace is None and self.disturbance == UNDISTURBED

    def command(self, trace_start_s: int) -> str:
        """The `farhelm run` that repeats it."""
        words = ["farhelm", "run", self.scenario, "--seed", str(self.seed), "--mode"]
        words += ["direct", "--no-assistance"] if self.mode == UNASSISTED else [self.mode]
        if self.trace is None:
            words += ["--rtt-ms", f"{self.rtt_ms:.10g}"]
        else:
            words += ["--link-trace", self.trace, "--link-trace-at", str(trace_start_s)]
        if self.disturbance != UNDISTURBED:
            words += ["--disturbance", self.disturbance]
        if self.planner != "chomp":
            words += ["--planner", self.planner]
        return shlex.join(words)


@dataclass(frozen=True, kw_only=True)
class Figures(Outcome):
    needless_stops: int
    max_jerk_mps3: float
    rms_jerk_mps3: float
    cycles: int
    gated_cycles: int


class Sketch(Stored):
    """The scene at the end of a drive, in metres from where it started."""

    road: list[Line]
    obstacles: list[Line]
    road_users: list[Line]
    body: Line
    route: Line
    path: Line


class Drive(Stored):
    version: int = FORMAT_VERSION
    release: str
    """Of Farhelm."""
    trial: Trial
    inputs: str
    """A digest of the scenario's and the trace's files. When they change, it is driven again."""
    command: str
    figures: Figures | None = None
    """None if the simulation itself failed."""
    error: str | None = None
    sketch: Sketch | None = None
    """Only of a drive that failed."""

    @property
    def succeeded(self) -> bool:
        return self.figures is not None and self.figures.succeeded

    @property
    def alarming(self) -> bool:
        """A contact with the vehicle's protection on, or a crash of the software."""
        return self.figures is None or (self.figures.contacts > 0 and self.trial.mode != UNASSISTED)
