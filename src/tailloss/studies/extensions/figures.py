"""The study's figures that show the portfolio."""

from matplotlib.ticker import MaxNLocator

from tailloss.analysis.result import Estimate
from tailloss.calibration.history import History
from tailloss.present.book.history import inputs_note
from tailloss.present.book.sample import Sample
from tailloss.present.chart import COLOURS, Chart, new_figure, plain_label
from tailloss.present.wording import level
from tailloss.studies.extensions.assumptions import HORIZONS, Series
from tailloss.studies.extensions.evidence import ModelEvidence
from tailloss.studies.extensions.history import Band, PastYear

_BLUE, _RED = COLOURS[:2]
_GREY = COLOURS[-1]


def evidence_figure(
    sample: Sample, history: History, models: list[ModelEvidence], alpha: float
) -> Chart:
    """Each model's VaR beside its likelihood."""
    figure = new_figure(1.3 + 0.3 * len(models))
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(2, 3))
    places = range(len(models))
    bars = left.barh(places, [100 * row.var.value for row in models], 0.6, color=_GREY)
    left.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
    left.set_yticks(places, [plain_label(row.label) for row in models])
    left.set(xlabel=f"VaR at {level(alpha)} (% of EAD)", xmargin=0.15)
    left.invert_yaxis()

    right.axvline(0, color=_GREY, linewidth=0.8)
    leads = [row.lead.value if row.lead else 0.0 for row in models]
    errors = [2 * row.lead.std_error if row.lead else 0.0 for row in models]
    right.errorbar(leads, places, xerr=errors, fmt="o", markersize=4, label="One factor, ± 2 s.e.")
    baseline = models[0].log_likelihood
    by_grade = {
        place: row.grade_factors.log_likelihood - baseline
        for place, row in enumerate(models)
        if row.grade_factors
    }
    right.plot(
        list(by_grade.values()), list(by_grade), "D", color=_RED, ms=4, label="A factor a grade"
    )
    right.set_xlabel("Log-likelihood above the baseline's")
    right.tick_params(left=False)
    right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, columnspacing=1)
    caption = (
        "Each one-factor model's VaR, and its fit to history at the mean default rates. Compare a "
        "diamond with the Gaussian's diamond, not with the line."
    )
    error = 100 * max(row.var.error for row in models)
    note = inputs_note(sample.origin, history)
    return Chart("model_evidence", caption, figure, sample.origin, note, x_error=error)


def years_figure(sample: Sample, history: History, years: list[PastYear]) -> Chart:
    """The expected loss in each year's state, and one standard deviation above it."""
    figure = new_figure(3.0)
    axes = figure.subplots()
    labels = [row.year for row in years]
    means = [100 * row.mean for row in years]
    axes.bar(labels, means, color=_BLUE, label="Expected loss in that state")
    tops = [100 * (row.mean + row.sd) for row in years]
    axes.vlines(labels, means, tops, color=_GREY, label="One standard deviation")
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel="Year", ylabel="Loss from defaults (% of EAD)")
    axes.legend(loc="upper right")
    caption = "Today's portfolio in the state of each past year."
    note = inputs_note(sample.origin, history)
    return Chart("historical_years", caption, figure, sample.origin, note)


def band_figure(sample: Sample, history: History, bands: list[Band], alpha: float) -> Chart:
    """The bands, one above another."""
    figure = new_figure(1.0 + 0.3 * len(bands))
    axes = figure.subplots()
    for place, band in enumerate(bands):
        ends = [100 * band.low.value, 100 * band.high.value]
        colour = _BLUE if band.from_history else _GREY
        axes.plot(ends, [place, place], color=colour, linewidth=5, solid_capstyle="butt")
        axes.plot(100 * band.var.value, place, "|", color="black", markersize=11)
    axes.set_yticks(range(len(bands)), [band.label for band in bands])
    axes.set(xlabel=f"VaR at {level(alpha)} (% of EAD)", ylim=(len(bands) - 0.5, -0.5))
    axes.set_xlim(left=0)
    axes.grid(axis="x")
    caption = "The bands that hold 90% of the VaRs, by what is in doubt. The mark is VaR itself."
    error = 100 * max(max(band.low.error, band.high.error) for band in bands)
    note = inputs_note(sample.origin, history)
    return Chart("uncertainty", caption, figure, sample.origin, note, x_error=error)


def horizon_figure(sample: Sample, series: list[Series], alpha: float) -> Chart:
    """VaR against the horizon."""
    figure = new_figure(3.4)
    axes = figure.subplots()
    colours = dict(zip(dict.fromkeys(one.loss for one in series), COLOURS, strict=False))
    error = 0.0
    for one in series:
        pairs = zip(HORIZONS, one.var, strict=True)
        points = {years: var for years, var in pairs if isinstance(var, Estimate)}
        if not points:
            continue
        axes.plot(
            list(points),
            [100 * var.value for var in points.values()],
            "o--" if one.key.endswith("_short") else "o-",
            color=colours[one.loss],
            markersize=3,
            label=f"{one.loss}; {one.maturities.lower()}",
        )
        error = max(error, *(100 * var.error for var in points.values()))
    axes.set(xlabel="Horizon (years)", ylabel=f"VaR at {level(alpha)} (% of EAD)", xticks=HORIZONS)
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, fontsize=7)
    caption = "VaR over one to five years, under the Gaussian one-factor model."
    return Chart("horizons", caption, figure, sample.origin, y_error=error)
