"""A training run's results: JSON, and one HTML page that needs no other file."""

import io
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from farhelm_sim.reports import page as html
from farhelm_sim.reports.whole_files import write_whole
from farhelm_sim.training.evaluation import Comparison
from farhelm_sim.training.plots import error_spread, learning_curves, sample_paths
from farhelm_sim.training.results import Results, Table
from farhelm_sim.training.sizes import REPORT, RESULTS
from farhelm_sim.training.tables import COLUMNS, MORE_COLUMNS, caption, verdicts

_KEY = (
    "The error is the mean distance between a path's waypoints and CHOMP's, in a car's metres and"
    " in cells of 0.15 m. Figures are for an operator's paths that needed correcting, but those"
    " marked “all” include clear paths and the last cycle's. The time is the median CPU time from"
    " the initial path to waypoints, with features and without checks. The thesis's networks run"
    " in PyTorch, and the last one as it does on the vehicle. The time to a checked path is a mean,"
    " and includes CHOMP's where the check fails. The warm time is for a last cycle's path that is"
    " still clear."
)


def write_report(folder: Path, results: Results, comparisons: Sequence[Comparison]) -> None:
    write_whole(folder / RESULTS, results.model_dump_json(indent=1))
    parts = [
        f"<p>{results.examples:,} examples from {results.scenes['training']:,} scenes."
        f" Seed {results.seed}, effort {results.effort:g}, {results.cpu_s / 60:.1f} minutes of CPU"
        f" time. Farhelm {escape(results.release)}.</p><p>{_KEY}</p>",
        *(part for table in results.tables for part in _comparison(table)),
        *_pictures(results, [each for each in comparisons if each.shown]),
    ]
    write_whole(folder / REPORT, html.page("The learned path optimiser", parts))


def _comparison(table: Table) -> Iterator[str]:
    columns = COLUMNS | MORE_COLUMNS
    yield f"<h2>On {escape(table.title)}</h2><p>{escape(caption(table))}</p>"
    cells = ([escape(cell(row)) for cell in columns.values()] for row in table.rows)
    yield html.table(columns, cells, "figures")
    judged = (f"<li>{html.verdict(met)}: {text}</li>" for text, met in verdicts(table))
    yield f"<ul>{''.join(judged)}</ul>"


def _pictures(results: Results, comparisons: Sequence[Comparison]) -> Iterator[str]:
    if comparisons:
        yield _picture("Errors", "On paths that needed correcting.", error_spread(comparisons))
    for comparison in comparisons:
        text = (
            "Taken in order, not chosen. Dark is occupied or outside the corridor; grey is unseen."
        )
        yield _picture(f"Paths on {comparison.title}", text, sample_paths(comparison))
    chosen = "; ".join(
        f"{each.name}: {each.recipe.units} units, {each.recipe.optimiser}"
        f" at {each.recipe.learning_rate:.2g}"
        for each in results.networks
    )
    text = (
        "Above, the last training; the springs start on CHOMP's side of each obstacle. Below, the"
        f" short trials with their units: discs for Nadam, squares for Adam. Chosen were {chosen}."
    )
    yield _picture("Training and tuning", text, learning_curves(results.networks))


def _picture(title: str, text: str, figure: Figure) -> str:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=100)
    return html.picture(title, text, title, file.getvalue(), "image/png")
