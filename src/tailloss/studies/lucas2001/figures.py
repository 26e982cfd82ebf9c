"""Figures 1 to 7 of Lucas et al. (2001)."""

from itertools import pairwise, product

import numpy as np
from matplotlib import colormaps
from pandas import DataFrame
from scipy import special, stats

from tailloss.limit_laws.migration import worse_or_equal
from tailloss.limit_laws.student import Student
from tailloss.limit_laws.vasicek_law import vasicek
from tailloss.pipeline.job import Job
from tailloss.present.chart import COLOURS, Chart, house_style, label_all_x, new_figure
from tailloss.present.drawn import set_errors
from tailloss.present.wording import level
from tailloss.studies.lucas2001 import setting
from tailloss.studies.lucas2001.setting import LEVELS, MATURITIES, QUALITIES, RECONSTRUCTION
from tailloss.studies.lucas2001.tables import LOADINGS, PDS

_MARKERS = "os^D"
_FACTOR_LAWS = {
    "normal": "Normal factor",
    "t5": "t(5) factor of unit variance, by its proper law",
}


@house_style()
def write(job: Job) -> None:
    """Draw all seven."""
    charts = [
        _rating_bins(),
        _densities(),
        _r2_spreads(),
        _box_plots("figure_04", "normal"),
        _factor_laws(),
        _box_plots("figure_06", "t5"),
        _convergence(job.read("convergence")),
    ]
    job.write_charts("lucas2001", charts)


def _rating_bins() -> Chart:
    row = setting.TRANSITIONS.loc[["BBB"]]
    edges = [4.2, *special.ndtri(worse_or_equal(row, row)[0][0]), -4.2]
    figure = new_figure(2.9)
    axes = figure.subplots()
    for number, (rating, (high, low)) in enumerate(zip(row, pairwise(edges), strict=True)):
        x = np.linspace(low, high, 100)
        middle = (low + high) / 2
        colour = colormaps["RdBu"](0.95 - number / 7.6)
        axes.fill_between(x, stats.norm.pdf(x), color=colour, edgecolor="black", linewidth=0.5)
        height = stats.norm.pdf(middle)
        arrow = {"arrowstyle": "-", "linewidth": 0.5}
        lift = 0.03 if rating == "BBB" else 0.07 + 0.05 * (number % 2)
        axes.annotate(
            rating, (middle, height), (middle, height + lift), ha="center", arrowprops=arrow
        )
    axes.set(xlabel="Surplus S", ylabel="Density", ylim=(0, 0.47))
    caption = "A BBB obligor's surplus, cut into its eight end ratings."
    return Chart("figure_01", caption, figure, "printed")


def _densities() -> Chart:
    figure = new_figure(2.8)
    for axes, pd in zip(figure.subplots(1, 2), PDS, strict=True):
        x = np.linspace(pd / 200, 3.5 * pd, 400)
        for loading in LOADINGS:
            axes.plot(100 * x, vasicek.pdf(x, pd, loading**2) / 100, label=f"ρ = {loading}")
        axes.set(title=f"PD {pd:.0%}", xlabel="Loss (%)", ylabel="Density")
        axes.set(xlim=(0, None), ylim=(0, None))
    axes.legend()
    caption = "Densities of the limiting default loss; ρ is a loading."
    return Chart("figure_02", caption, figure, "printed")


def _r2_spreads() -> Chart:
    figure = new_figure(2.8)
    x = np.linspace(0.004, 0.999, 400)
    axes = figure.subplots()
    for row in setting.MEAN_R2.itertuples():
        name = f"{row.Index}: {row.return_frequency} returns, mean {row.mean_r2:.2f}"
        axes.plot(x, stats.beta.pdf(x, *setting.beta_parameters(row.Index)), label=name)
    axes.set(xlabel="R²", ylabel="Density", xlim=(0, 1), ylim=(0, None))
    axes.legend()
    caption = "Reconstructed distributions of R². The paper prints only their means."
    return Chart("figure_03", caption, figure, "reconstructed", RECONSTRUCTION)


def _box_plots(name: str, factor: str) -> Chart:
    figure = new_figure(6.4)
    cases = list(product(setting.CONCENTRATIONS, QUALITIES))
    places = np.arange(len(cases))
    for pair, maturity in zip(figure.subplots(3, 2, sharex=True), MATURITIES, strict=True):
        laws = [setting.limit_law(factor, spread, maturity, quality) for spread, quality in cases]
        quantiles = np.array([[law.ppf(p) for law in laws] for p in (0.25, 0.5, 0.75, *LEVELS)])
        shown = {
            "Loss (% of notional)": 100 * (quantiles + setting.ADDED_LOSSES[maturity]),
            "Loss (sd above the mean)": (quantiles - [law.mean() for law in laws])
            / [law.std() for law in laws],
        }
        for axes, (label, (low, median, high, *upper)) in zip(pair, shown.items(), strict=True):
            axes.vlines(places, high, upper[-1], color="#777777", linewidth=0.7)
            axes.bar(
                places, high - low, 0.6, low, color="#dddddd", edgecolor="black", linewidth=0.5
            )
            axes.hlines(median, places - 0.3, places + 0.3, color="black", linewidth=0.8)
            for marker, p, marks in zip(_MARKERS, LEVELS, upper, strict=True):
                axes.plot(places, marks, marker, markersize=3, label=level(p))
            axes.use_sticky_edges = False
            axes.set_title(f"{maturity}-year bonds")
            axes.set_ylabel(label, fontsize=7.5)
            axes.set_xticks(places, ["\n".join(case) for case in cases])
            axes.grid(axis="y")
    label_all_x(figure, "Spread of R² (M, Q, Y) and quality (H, B, L)")
    law = f"{_FACTOR_LAWS[factor]}, with the fitted loss added"
    handles = axes.get_legend_handles_labels()
    figure.legend(*handles, loc="outside upper center", ncols=4, title=law)
    caption = f"Quartiles and upper quantiles of the limiting loss. {law}."
    note = RECONSTRUCTION
    if factor == "t5":
        note += " This is Table 4's proper factor law, not its variant that comes near print."
    return Chart(name, caption, figure, "reconstructed", note)


def _factor_laws() -> Chart:
    figure = new_figure(2.8)
    x = np.linspace(0, 5, 400)
    axes = figure.subplots()
    for name, law, colour, style, top in (
        ("Normal", Student(), COLOURS[0], "-", 0.33),
        ("t(5), unit variance", Student(5), COLOURS[1], "--", 0.26),
    ):
        axes.plot(x, law.pdf(x), label=name, color=colour, linestyle=style)
        for p in LEVELS:
            quantile = float(law.ppf(p))
            axes.vlines(quantile, 0, top, linewidth=0.7, color=colour, linestyle=style)
            axes.text(quantile, top, level(p), color=colour, fontsize=7, ha="center", va="bottom")
    axes.set(xlabel="Factor", ylabel="Density", xlim=(0, 5), ylim=(0, None))
    axes.legend(loc="upper right")
    caption = "The normal and the t(5) density, with their quantiles."
    return Chart("figure_05", caption, figure, "printed")


def _convergence(gaps: DataFrame) -> Chart:
    figure = new_figure(7)
    panels = gaps.groupby("case", sort=False)
    for axes, (case, rows) in zip(figure.subplots(4, 2, sharex=True).flat, panels, strict=True):
        axes.axhspan(-0.25, 0.25, color="#eeeeee")
        for marker, (p, line) in zip(_MARKERS, rows.groupby("level"), strict=True):
            style = {"marker": marker, "markersize": 3, "linewidth": 1, "label": level(p)}
            (drawn,) = axes.plot(line["loans"], 100 * line["gap"], **style)
            set_errors(drawn, "y", 100 * line["std_error"])
        axes.set_title(case)
    label_all_x(figure, "Number of loans")
    figure.supylabel("Simulated less limit quantile (% of notional)", fontsize=9)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = "Convergence to the limit law. The band is the paper's 0.25% of notional."
    return Chart("figure_07", caption, figure, "reconstructed", RECONSTRUCTION)
