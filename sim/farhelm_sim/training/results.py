"""What a training run records. It is written as results.json."""

from pydantic import BaseModel

UNCHANGED, OWN, CHOMP = "the path as it is", "lattice and springs", "CHOMP"


class Recipe(BaseModel):
    """The hyperparameters that are tuned."""

    units: int
    learning_rate: float
    optimiser: str = "nadam"


class Trial(BaseModel):
    recipe: Recipe
    error_m: float
    """On the validation paths that needed correcting."""


class Checkpoint(BaseModel):
    step: int
    training_error_m: float
    validation_error_m: float


class Training(BaseModel):
    name: str
    parameters: int
    recipe: Recipe
    trials: list[Trial]
    curve: list[Checkpoint]
    cpu_s: float


class Row(BaseModel):
    """One optimiser. Where nothing else is said, on the operator's paths that needed correcting."""

    name: str
    parameters: int | None
    error_m: float
    error_cells: float
    median_error_m: float
    astray_share: float
    """Of errors over half a metre, which mostly means the other side of an obstacle."""
    passing_share: float
    all_error_m: float
    """On all paths: the operator's and the last cycle's, clear or not."""
    all_passing_share: float
    fed_back_m: float | None
    """How far a prediction moves when it is made the initial path."""
    fed_back_often_m: float | None
    """How far from the first the fifth such prediction lies."""
    time_ms: float
    """The median CPU time from the initial path to waypoints, without any check."""
    checked_time_ms: float
    """The mean time to a path that has passed: with checks, and CHOMP's time after a failure."""
    warm_time_ms: float | None
    """As `time_ms`, for a last cycle's path that is still clear."""


class Table(BaseModel):
    title: str
    cases: int
    closed: int
    """Cases in which CHOMP found no way through. No figure includes them."""
    corrected: int
    rows: list[Row]


class Results(BaseModel):
    version: int = 1
    release: str
    seed: int
    effort: float
    scenes: dict[str, int]
    examples: int
    """To train on, once balanced."""
    networks: list[Training]
    tables: list[Table]
    cpu_s: float
