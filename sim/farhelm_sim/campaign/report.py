"""A campaign's results: JSON, the latency plot, and one HTML page that needs no other file."""

import json
from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path, PurePath

from farhelm_sim.campaign.plots import latency_plot, spread_plot
from farhelm_sim.campaign.records import UNASSISTED, Drive, Line, Sketch
from farhelm_sim.campaign.summary import COMFORT_MPS2, Group, Summary, hardest, is_ordinary
from farhelm_sim.conditions.disturbances import UNDISTURBED
from farhelm_sim.reports.page import page, picture, table, verdict
from farhelm_sim.reports.whole_files import write_whole

REPORT = "report.html"


def _number(value: float | None, digits: int) -> str:
    return "–" if value is None else f"{value:.{digits}f}"


def _marked(text: object, bad: object) -> str:
    return f'<span class="bad">{text}</span>' if bad else str(text)


_COLUMNS: dict[str, Callable[[Group], object]] = {
    "mode": lambda g: escape(g.driving),
    "link": lambda g: escape(g.link),
    "arrived": lambda g: _marked(f"{g.arrived} of {g.drives}", g.arrived < g.drives),
    "contacts": lambda g: _marked(g.contacts, g.contacts),
    "median time (s)": lambda g: _number(g.median_time_s, 1),
    "time ratio": lambda g: _number(g.time_ratio, 2),
    "needless stops": lambda g: g.needless_stops,
    "least clearance (m)": lambda g: _number(g.min_clearance_m, 2),
    "peak along (m/s²)": lambda g: _number(g.max_accel_mps2, 2),
    "peak across (m/s²)": lambda g: _number(g.max_lateral_accel_mps2, 2),
    "peak jerk (m/s³)": lambda g: _number(g.max_jerk_mps3, 1),
    "RMS jerk (m/s³)": lambda g: _number(g.mean_rms_jerk_mps3, 2),
    "gated cycles": lambda g: f"{g.gated_share:.2%}",
    "actions per drive": lambda g: _number(g.mean_operator_actions, 1),
    "uplink (kbit/s)": lambda g: _number(g.mean_uplink_kbit_s, 0),
}


def write_results(folder: Path, drives: Sequence[Drive], summary: Summary) -> None:
    results = summary.model_dump() | {"results": [d.model_dump(exclude={"sketch"}) for d in drives]}
    write_whole(folder / "results.json", json.dumps(results, indent=1))
    if latency := latency_plot(summary.groups):
        write_whole(folder / "latency.svg", latency)
    write_whole(folder / REPORT, _page(drives, summary, latency))


def _page(drives: Sequence[Drive], summary: Summary, latency: str | None) -> str:
    scenarios = len({drive.trial.scenario for drive in drives})
    releases = escape(", ".join(sorted({drive.release for drive in drives})))
    targets = [(escape(t.name), escape(t.measured), verdict(t.met)) for t in summary.targets]
    parts = [
        f"<p>Simulated drives: {len(drives):,}. Scenarios: {scenarios:,}. Farhelm {releases}."
        " The operators are scripts, so this is no user study.</p>",
        "<h2>Targets</h2><p>Ordinary driving is on a fixed delay, with no disturbance."
        " Unassisted driving is there for comparison, and counts toward no target.</p>",
        table(("target", "measured", "verdict"), targets),
        _picture(
            "Latency",
            "A drive that fails counts as endless, so a time is shown only where most arrive.",
            latency,
        ),
        _picture(
            "Spread",
            "Over the drives on fixed delays with no disturbance: the range, the middle half"
            " and the median.",
            spread_plot([drive for drive in drives if drive.trial.ordinary]),
        ),
        *_figure_tables(summary.groups),
        *_failures([drive for drive in drives if not drive.succeeded]),
        *_harsh_drives(drives),
    ]
    return page("Farhelm campaign", parts)


def _picture(title: str, caption: str, svg: str | None) -> str:
    if svg is None:
        return ""
    alt = f"{title} plot; the tables below hold its figures"
    return picture(title, caption, alt, svg.encode(), "image/svg+xml")


def _figure_tables(groups: Sequence[Group]) -> Iterable[str]:
    for disturbance in dict.fromkeys(group.disturbance for group in groups):
        under = "" if disturbance == UNDISTURBED else f" under {escape(disturbance)}"
        yield f"<h2>Figures{under}</h2>"
        among = (group for group in groups if group.disturbance == disturbance)
        yield table(_COLUMNS, ([cell(g) for cell in _COLUMNS.values()] for g in among), "figures")


def _failures(failed: list[Drive]) -> Iterable[str]:
    yield f"<h2>Failures: {len(failed)}</h2>"
    if failed:
        yield (
            "<p>The route is dashed, the path and the vehicle's last place are blue, and road users"
            " are pink. Add <kbd>--plot F.png</kbd> to a command to see the drive in full.</p>"
        )
    kinds: dict[str, list[Drive]] = {}
    for drive in sorted(failed, key=lambda each: (not each.alarming, each.command)):
        kinds.setdefault(_kind_of_failure(drive), []).append(drive)
    for kind, drives in kinds.items():
        shown = " open" if drives[0].alarming or len(drives) <= 12 else ""
        yield f"<details{shown}><summary>{escape(kind)}: {len(drives)}</summary>"
        yield f'<div class="failures">{"".join(map(_failure, drives))}</div></details>'


def _kind_of_failure(drive: Drive) -> str:
    if drive.figures is None:
        return "The simulation failed"
    if drive.figures.contacts:
        return "Contact, unassisted" if drive.trial.mode == UNASSISTED else "Contact"
    return f"Did not arrive. {drive.figures.stop_reason or 'Out of time'}"


def _failure(drive: Drive) -> str:
    trial, figures = drive.trial, drive.figures
    link = PurePath(trial.trace).name if trial.trace else f"{trial.rtt_ms:,g} ms"
    facts = [trial.mode, link, f"seed {trial.seed}"]
    if trial.disturbance != UNDISTURBED:
        facts.append(trial.disturbance)
    if figures:
        touched = f"touched {figures.stop_reason}"
        facts.append(touched if figures.contacts else f"ended at {figures.time_s:.0f} s")
    return (
        f"<article><h3>{escape(PurePath(trial.scenario).stem)}</h3>"
        f"<p>{escape(' · '.join(facts))}</p>"
        + (_drawing(drive.sketch) if drive.sketch else f"<pre>{escape(drive.error or '')}</pre>")
        + f"<code>{escape(drive.command)}</code></article>"
    )


def _drawing(sketch: Sketch) -> str:
    def path(name: str, lines: list[Line], end: str = "Z") -> str:
        steps = ("M" + " ".join(f"{x:g},{-y:g}" for x, y in line) + end for line in lines if line)
        return f'<path class="{name}" d="{"".join(steps)}"/>'

    east, north = zip(*sketch.route, *sketch.path, *sketch.body, (0.0, 0.0), strict=True)
    width, height = max(east) - min(east), max(north) - min(north)
    edge = 0.08 * max(width, height)
    box = f"{min(east) - edge:g} {-max(north) - edge:g} {width + 2 * edge:g} {height + 2 * edge:g}"
    return (
        f'<svg viewBox="{box}" role="img" aria-label="The path driven, north up">'
        + path("road", sketch.road)
        + path("obstacles", sketch.obstacles)
        + path("route", [sketch.route], "")
        + path("path", [sketch.path], "")
        + path("road_users", sketch.road_users)
        + path("body", [sketch.body])
        + "</svg>"
    )


def _harsh_drives(drives: Sequence[Drive]) -> Iterable[str]:
    peaks = [(hardest(d.figures), d.command) for d in drives if d.figures and is_ordinary(d)]
    if harsh := sorted((each for each in peaks if each[0] > COMFORT_MPS2), reverse=True):
        yield f"<h2>Ordinary drives over {COMFORT_MPS2:g} m/s²: {len(harsh)}</h2>"
        rows = ((f"{peak:.2f}", f"<code>{escape(command)}</code>") for peak, command in harsh)
        yield table(("peak (m/s²)", "command"), rows)
