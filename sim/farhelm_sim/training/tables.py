"""A comparison's table in words, for the terminal and the report."""

from collections.abc import Callable

from farhelm_sim.training.results import CHOMP, OWN, Row, Table

_MAX_ERROR_M, _LEAST_PASSING, _LEAST_SPEED_UP, _STILL_M = 0.13, 0.9, 3.0, 0.075
"""The targets. Still is within half a cell."""


def _shown(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)


COLUMNS: dict[str, Callable[[Row], str]] = {
    "optimiser": lambda row: row.name,
    "parameters": lambda row: _shown(row.parameters, ","),
    "error (cells)": lambda row: f"{row.error_cells:.2f}",
    "error (m)": lambda row: f"{row.error_m:.3f}",
    "pass unaided": lambda row: f"{row.passing_share:.1%}",
    "time (ms)": lambda row: f"{row.time_ms:.2f}",
}
MORE_COLUMNS: dict[str, Callable[[Row], str]] = {
    "median error (m)": lambda row: f"{row.median_error_m:.3f}",
    "errors over 0.5 m": lambda row: f"{row.astray_share:.1%}",
    "fed back once (m)": lambda row: _shown(row.fed_back_m, ".3f"),
    "five times (m)": lambda row: _shown(row.fed_back_often_m, ".3f"),
    "to a checked path (ms)": lambda row: f"{row.checked_time_ms:.2f}",
    "all: error (m)": lambda row: f"{row.all_error_m:.3f}",
    "all: pass unaided": lambda row: f"{row.all_passing_share:.1%}",
    "warm time (ms)": lambda row: _shown(row.warm_time_ms, ".2f"),
}


def caption(table: Table) -> str:
    return (
        f"{table.title}: {table.cases:,} cases, of which CHOMP found {table.closed:,} closed."
        f" {table.corrected:,} of the others are an operator's path that needed correcting."
    )


def verdicts(table: Table) -> list[tuple[str, bool]]:
    """Each target of the network that drives, and whether it is met."""
    rows = {row.name: row for row in table.rows}
    if not rows:
        return []
    own, speed_up = rows[OWN], rows[CHOMP].time_ms / max(rows[OWN].time_ms, 1e-6)
    moved = own.fed_back_often_m or 0.0
    return [
        (f"mean error {own.error_m:.3f} m, at most {_MAX_ERROR_M}", own.error_m <= _MAX_ERROR_M),
        (
            f"{own.passing_share:.1%} pass unaided, at least {_LEAST_PASSING:.0%}",
            own.passing_share >= _LEAST_PASSING,
        ),
        (
            f"{speed_up:.1f} times as fast as a cold CHOMP solve, at least {_LEAST_SPEED_UP:g}",
            speed_up >= _LEAST_SPEED_UP,
        ),
        (f"moves {moved:.3f} m when fed back five times, at most {_STILL_M}", moved <= _STILL_M),
    ]


def as_text(table: Table, columns: dict[str, Callable[[Row], str]]) -> str:
    lines = [list(columns), *([cell(row) for cell in columns.values()] for row in table.rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    rows = ("  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in lines)
    judged = (f"{'met' if met else 'MISSED':8}{text}" for text, met in verdicts(table))
    return "\n".join([caption(table), *rows, *judged])
