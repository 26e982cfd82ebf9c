"""Figures 1 and 2 of Lucas et al. (2002)."""

import math
from itertools import product

import numpy as np

from tailloss.limit_laws.factor_model import FactorLimit
from tailloss.pipeline.job import Job
from tailloss.present.chart import Chart, house_style, label_all_x, new_figure
from tailloss.present.wording import level
from tailloss.studies.lucas2002.tables import calibrated
from tailloss.studies.lucas2003.figures import densities, pair_label

_PAIRS = ((3, 5), (5, 3), (10, 5), (math.inf, math.inf))


@house_style()
def write(job: Job) -> None:
    """Draw Figures 1 and 2."""
    job.write_charts("lucas2002", [densities(), _tail_fits()])


def _tail_fits() -> Chart:
    figure = new_figure(7)
    cases = product(_PAIRS, (0.99, 0.9999))
    for axes, ((mu, nu), p) in zip(figure.subplots(4, 2).flat, cases, strict=True):
        law = calibrated(FactorLimit, 1, 1.5, mu, nu)
        start = float(law.ppf(p))
        loss = np.linspace(start, 1 - (1 - start) / 200, 400)
        exact = law.pdf(loss) / (1 - p)
        axes.semilogy(100 * loss, exact, color="black", label="Exact")
        for name, style, alpha in (
            ("EVT index", "--", law.tail_index()),
            ("Fitted index", "-.", law.fitted_tail_index(p)),
        ):
            power_law = alpha * (1 - loss) ** (alpha - 1) / (1 - start) ** alpha
            axes.semilogy(100 * loss, power_law, style, label=name)
        axes.set(
            title=f"{pair_label(mu, nu)}, beyond {level(p)}",
            ylim=(max(exact.min() / 30, 1e-5), 5 * exact.max()),
        )
        axes.minorticks_off()
    label_all_x(figure, "Loss (%)")
    figure.supylabel("Density, given a loss beyond the quantile", fontsize=9)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    caption = (
        "The tail's density and its two power laws, for a mean of 1% and a "
        "standard deviation of 1.5%."
    )
    return Chart("figure_02", caption, figure, "printed")
