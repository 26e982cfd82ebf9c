"""Figure 1 of Lucas et al. (2003), which is also that of the working paper."""

import math

import numpy as np

from tailloss.limit_laws.factor_model import FactorLimit
from tailloss.pipeline.job import Job
from tailloss.present.chart import Chart, house_style, new_figure

_PAIRS = ((3, 5), (3, 3), (5, 3), (math.inf, math.inf))


@house_style()
def write(job: Job) -> None:
    """Draw the figure."""
    job.write_charts("lucas2003", [densities()])


def pair_label(mu: float, nu: float) -> str:
    """Name a pair of degrees of freedom."""
    return f"μ = {mu:g}, ν = {nu:g}".replace("inf", "∞")


def densities() -> Chart:
    """Draw the loss density for four pairs of degrees of freedom."""
    figure = new_figure(6.4)
    ends = np.geomspace(1e-9, 1e-3, 200)
    body = np.linspace(0.001, 0.04, 300)
    for row, (mu, nu) in zip(figure.subplots(len(_PAIRS), 3, sharex="col"), _PAIRS, strict=True):
        law = FactorLimit.from_pd(0.01, 0.15, mu, nu)
        row[0].plot(ends, np.log10(law.pdf(ends)))
        row[1].plot(100 * body, law.pdf(body))
        log_distance = np.log(ends)
        slopes = np.gradient(law.log_tail(log_distance), log_distance, edge_order=2)
        # The density itself underflows here under normal laws.
        row[2].plot(ends, (law.log_tail(log_distance) + np.log(slopes / ends)) / math.log(10))
        for axes, label in zip(row, ("log₁₀ density", "Density", "log₁₀ density"), strict=True):
            axes.set_ylabel(label, fontsize=8)
            axes.grid()
        for axes in row[::2]:
            axes.set(xscale="log", xticks=[1e-9, 1e-6, 1e-3])
            axes.minorticks_off()
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, (low + high) / 2 - 1), max(high, (low + high) / 2 + 1))
        row[1].set_title(f"{pair_label(mu, nu)}: α = {law.tail_index():.3g}")
    for axes, label in zip(
        row, ("Loss c, near 0", "Loss (%)", "1 − c, near full loss"), strict=True
    ):
        axes.set_xlabel(label)
    row[2].invert_xaxis()
    caption = (
        "The loss density near 0, in the body and near 1, for ρ = 0.15 and PD 1%. It diverges at "
        "both ends when α < 1. The paper's text does not give its pairs of μ and ν."
    )
    return Chart("figure_01", caption, figure, "printed")
