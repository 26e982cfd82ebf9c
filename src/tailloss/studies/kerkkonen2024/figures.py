"""Figures 1 to 5 of Kerkkonen (2024)."""

import numpy as np
from scipy import stats

from tailloss.arrays import Floats
from tailloss.pipeline.job import Job
from tailloss.present.chart import COLOURS, Chart, house_style, new_figure, not_drawn
from tailloss.studies.kerkkonen2024.tables import (
    CORRELATIONS,
    LOSSES,
    NO_SAMPLE,
    QUANTILES,
    Samples,
    probability,
    read_samples,
)


@house_style()
def write(job: Job) -> None:
    """Draw Figures 1 to 5."""
    samples = read_samples(job.config, job.origin)
    if len(samples.annual):
        charts = [
            _density("figure_01", "Five-year", samples.five_year, samples),
            _density("figure_02", "Annual", samples.annual, samples),
            _quantiles(samples),
        ]
    else:
        names = ("figure_01", "figure_02", "figure_03")
        charts = [not_drawn(name, "The sample of PDs.", NO_SAMPLE, job.origin) for name in names]
    charts += [_probabilities(number, samples) for number in (4, 5)]
    job.write_charts("kerkkonen2024", charts)


def _density(name: str, horizon: str, pds: Floats, samples: Samples) -> Chart:
    figure = new_figure(3)
    x = np.linspace(0, 110 * pds.max(), 401)[1:]
    # Smoothed on a log scale, so that no mass falls below 0.
    axes = figure.subplots()
    smooth = stats.gaussian_kde(np.log(np.maximum(100 * pds, 1e-4)))
    axes.hist(
        100 * pds, 30, density=True, color=COLOURS[5], alpha=0.6, edgecolor="white", label="Sample"
    )
    axes.plot(x, smooth(np.log(x)) / x, color=COLOURS[0], label="Kernel estimate")
    axes.set(xlabel=f"{horizon} PD (%)", ylabel="Density", xlim=(0, None))
    axes.legend()
    return Chart(name, f"Distribution of the {horizon.lower()} PDs.", figure, samples.origin)


def _quantiles(samples: Samples) -> Chart:
    figure = new_figure(3)
    levels = np.linspace(0, 1, 401)
    axes = figure.subplots()
    marked = np.array(list(QUANTILES.values()))
    axes.plot(100 * levels, 100 * np.quantile(samples.annual, levels))
    for level, pd in zip(100 * marked, 100 * samples.quantiles[0], strict=True):
        axes.plot(level, pd, "o", color=COLOURS[1])
        axes.annotate(f"{pd:.2f}%", (level, pd), (-4, 7), textcoords="offset points", ha="center")
    axes.set(xlabel="Quantile level (%)", ylabel="Annual PD (%)")
    axes.margins(y=0.1)
    axes.grid()
    caption = "The annual PD by quantile, with the points of Table 3."
    return Chart("figure_03", caption, figure, samples.origin)


def _probabilities(number: int, samples: Samples) -> Chart:
    pds, origin = samples.quantiles
    figure = new_figure(2.9)
    grid = np.linspace(pds[0], pds[-1], 300)
    for axes, loss in zip(figure.subplots(1, len(LOSSES), sharey=True), LOSSES, strict=True):
        for colour, rho in zip(COLOURS, CORRELATIONS, strict=False):
            curve, dots = (100 * probability(number, loss, x, rho) for x in (grid, pds))
            axes.plot(100 * grid, curve, color=colour, label=f"ρ = {rho}")
            axes.plot(100 * pds, dots, "o", color=colour, markersize=3)
        axes.set(title=f"x = {loss}", xlabel="Annual PD (%)")
        axes.grid()
    figure.axes[0].set_ylabel(f"P(loss {'≤' if number == 4 else '>'} x) (%)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    caption = f"Table {number} against the PD; the dots are its cells."
    return Chart(f"figure_0{number}", caption, figure, origin)
