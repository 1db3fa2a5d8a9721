"""The report's plots, as SVG."""

import io
import math
from collections.abc import Callable, Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from farhelm_sim.campaign.records import DRIVINGS, Drive, Driving, Figures
from farhelm_sim.campaign.summary import COMFORT_MPS2, Group

# Okabe and Ito's colours, and a marker each, so that neither has to be told apart alone.
_STYLES: dict[Driving, tuple[str, str]] = {
    "unassisted": ("#777777", "x"),
    "direct": ("#d55e00", "v"),
    "corridor": ("#0072b2", "o"),
    "suggest": ("#009e73", "s"),
    "virtual": ("#cc79a7", "D"),
    "goal": ("#e69f00", "^"),
}
_SPREADS: dict[str, Callable[[Figures], float]] = {
    "least clearance (m)": lambda each: each.min_clearance_m,
    "peak along (m/s²)": lambda each: each.max_accel_mps2,
    "peak across (m/s²)": lambda each: each.max_lateral_accel_mps2,
    "RMS jerk (m/s³)": lambda each: each.rms_jerk_mps3,
    "operator actions": lambda each: each.operator_actions,
    "uplink (kbit/s)": lambda each: each.uplink_kbit_s,
}


def latency_plot(groups: Sequence[Group]) -> str | None:
    """Median time and arrivals against the round trip. None without a drive on a fixed delay."""
    series: dict[str, list[Group]] = {}
    for group in groups:
        if group.ordinary:
            series.setdefault(group.driving, []).append(group)
    if not series:
        return None
    figure = Figure(figsize=(8, 3.3), layout="constrained")
    time, arrivals = figure.subplots(1, 2, width_ratios=(3, 2))
    for name, line in series.items():
        colour, marker = _STYLES[line[0].mode]
        dashes = "-" if name == line[0].mode and name != "unassisted" else "--"
        rtts = [group.rtt_ms for group in line]
        times = [group.median_time_s or math.nan for group in line]
        shares = [100 * group.arrived / group.drives for group in line]
        label = "direct, unassisted" if name == "unassisted" else name
        time.plot(rtts, times, dashes, color=colour, marker=marker, markersize=5, label=label)
        arrivals.plot(rtts, shares, dashes, color=colour, marker=marker, markersize=5)
    rtts = sorted({group.rtt_ms for line in series.values() for group in line})
    for axes in (time, arrivals):
        _tidy(axes)
        axes.set_xlabel("round trip (ms)")
        if len(rtts) <= 6:
            axes.set_xticks(rtts)
    time.set(ylabel="median time to arrive (s)", ylim=(0, 1.08 * time.get_ylim()[1]))
    arrivals.set(ylabel="arrived without contact (%)", ylim=(-4, 104))
    figure.legend(loc="outside upper center", ncols=6, frameon=False, columnspacing=1.2)
    return _svg(figure)


def spread_plot(drives: Sequence[Drive]) -> str | None:
    """How each figure is spread over each mode's drives that got under way."""
    moved = [(d.trial.mode, d.figures) for d in drives if d.figures and d.figures.max_accel_mps2]
    modes = [mode for mode in DRIVINGS if any(mode == driven for driven, _ in moved)]
    if not modes:
        return None
    figure = Figure(figsize=(10, 1.6 + 0.5 * len(modes)), layout="constrained")
    panels = figure.subplots(2, 3, sharey=True)
    for axes, (label, read) in zip(panels.flat, _SPREADS.items(), strict=True):
        for row, mode in enumerate(modes):
            values = sorted(read(figures) for driven, figures in moved if driven == mode)
            least, low, middle, high, most = (
                values[round(share * (len(values) - 1))] for share in (0, 0.25, 0.5, 0.75, 1)
            )
            axes.hlines([row, row], [least, low], [most, high], _STYLES[mode][0], linewidth=[1, 6])
            axes.plot(middle, row, "|", color="black", markersize=10)
        if label.startswith("peak"):
            axes.axvline(COMFORT_MPS2, color="black", linestyle=":", linewidth=1)
        _tidy(axes)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.set(xlabel=label, xlim=(0, None), ylim=(len(modes) - 0.5, -0.5))
        axes.set_yticks(range(len(modes)), modes)
    return _svg(figure)


def _tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.9")
    axes.set_axisbelow(True)


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    # The same drives give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "farhelm"}):
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
