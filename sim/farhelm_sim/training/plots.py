"""The training report's plots."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from farhelm_sim.training.evaluation import Comparison
from farhelm_sim.training.results import CHOMP, UNCHANGED, Training

# Okabe and Ito's colours, in the order of the contenders.
_COLOURS = ("#777777", "#e69f00", "#009e73", "#cc79a7", "#0072b2")
_GROUND = ListedColormap(["#d5d9dd", "#ffffff", "#3a4046"])
"""Unseen, free and occupied."""


def learning_curves(trainings: Sequence[Training]) -> Figure:
    figure = Figure(figsize=(12, 5), layout="constrained")
    curves, tunings = figure.subplots(2, len(trainings))
    for training, curve, tuning in zip(trainings, curves, tunings, strict=True):
        steps = [each.step for each in training.curve]
        curve.plot(
            steps, [each.training_error_m for each in training.curve], "--", label="training"
        )
        curve.plot(steps, [each.validation_error_m for each in training.curve], label="validation")
        curve.set_title(training.name, size=10)
        curve.set(xlabel="step", ylim=(0, None))
        for trial in training.trials:
            recipe = trial.recipe
            place = recipe.learning_rate, trial.error_m
            marker = "o" if recipe.optimiser == "nadam" else "s"
            tuning.plot(*place, marker, color="#d55e00" if recipe == training.recipe else "#777777")
            tuning.annotate(str(recipe.units), place, (4, 3), textcoords="offset points", size=8)
        tuning.set(xscale="log", xlabel="learning rate", xlim=(3e-4, 8e-2), ymargin=0.15)
    curves[0].set(ylabel="mean error (m)")
    curves[0].legend()
    tunings[0].set(ylabel="a trial's validation error (m)")
    return figure


def error_spread(comparisons: Sequence[Comparison]) -> Figure:
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    plots = figure.subplots(1, len(comparisons), squeeze=False)[0]
    for comparison, plot in zip(comparisons, plots, strict=True):
        for contender, colour in zip(comparison.contenders, _COLOURS, strict=False):
            errors = np.maximum(comparison.errors_m(contender.name), 1e-3)
            plot.ecdf(errors, color=colour, label=contender.name)
        plot.set(title=comparison.title, xscale="log", xlabel="displacement error (m)")
        plot.grid(color="#e2e5e8")
    plots[0].set(ylabel="share of paths within it")
    figure.legend(*plots[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def sample_paths(comparison: Comparison) -> Figure:
    figure = Figure(figsize=(12, 8), layout="constrained")
    for number, (case, paths) in enumerate(comparison.shown, start=1):
        plot = figure.add_subplot(2, 3, number)
        cells, west, south, size = case.task.space.raster
        extent = (west, west + size * cells.shape[1], south, south + size * cells.shape[0])
        plot.imshow(cells, _GROUND, origin="lower", extent=extent, vmin=0, vmax=2)
        if case.optimised is not None:
            plot.plot(*case.optimised.T, color="#f0e442", linewidth=5, label=CHOMP)
        for (name, points), colour in zip(paths.items(), _COLOURS, strict=False):
            dashes = "--" if name == UNCHANGED else "-"
            plot.plot(*points.T, dashes, color=colour, linewidth=1.4, label=name)
        plot.plot(*case.task.seed[0], "*", color="#d55e00", markersize=12, label="the vehicle")
        plot.set(xticks=[], yticks=[])
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=7)
    return figure
