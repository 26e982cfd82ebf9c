"""The figures of the main study."""

import re
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailloss.analysis.case_figures import CaseFigures, NotComputed
from tailloss.analysis.cases import NO_PRICES, NO_SECTORS
from tailloss.analysis.result import Estimate
from tailloss.calibration.pca import Components
from tailloss.core.portfolio import has_shorts
from tailloss.pipeline.catalogue import MAIN
from tailloss.present.book.sample import Sample
from tailloss.present.chart import COLOURS, Chart, new_figure, not_drawn, plain_label
from tailloss.present.drawn import set_errors
from tailloss.present.table import Origin
from tailloss.published import published_cells
from tailloss.studies.kerkkonen2026.bootstrap import BootstrapRow, Resampled, interval
from tailloss.studies.kerkkonen2026.limit import sector_shares
from tailloss.studies.kerkkonen2026.printed import printed_spec
from tailloss.studies.kerkkonen2026.results import (
    NO_ASRF,
    CaseRow,
    best_var,
    cases_meaning,
    computed,
    gap_to_asrf,
)

_VAR = "VaR (% of exposure)"
_MOST_SECTORS = 20
_EDGE = 3.0  # tolerances; a cell beyond it is drawn at the edge, as an arrowhead
_WORDS = {
    **{word: word.upper() for word in ("mc", "asrf", "es", "lgd", "pca", "pc", "pc1", "p5", "p95")},
    "var": "VaR",
    "nu": "ν",
}
_STYLES = {
    "predicted": ("Predicted: the fit never saw it", COLOURS[0]),
    "inferred": ("Inferred: the method was chosen to match", COLOURS[1]),
    "recomputed": ("Recomputed from public inputs", COLOURS[2]),
    "fitted": ("Fitted: a match is no evidence", "#999999"),
}


def scree(components: Components | None, origin: Origin) -> Chart:
    """Draw Figure 1: the variance that each principal component explains."""
    caption = "Scree plot of the PCA of weekly sector returns."
    if components is None:
        return not_drawn("figure_01", caption, NO_PRICES, origin)
    shares = 100 * components.shares
    cumulative = np.cumsum(shares)
    places = np.arange(1, len(shares) + 1)
    figure = new_figure(3.2)
    axes = figure.subplots()
    axes.bar(places, shares, label="Each component")
    axes.plot(places, cumulative, "o-", color=COLOURS[1], markersize=4, label="Cumulative")
    for place, value in zip(places[:3], cumulative, strict=False):
        axes.annotate(
            f"{value:.1f}%", (place, value), (0, 6), textcoords="offset points", ha="center"
        )
    axes.set(xlabel="Principal component", ylabel="Variance explained (%)", ylim=(0, 106))
    axes.set_xticks(places[:: len(places) // 20 + 1])
    axes.grid(axis="y")
    axes.legend(loc="center right")
    return Chart("figure_01", caption, figure, origin)


def var_by_case(sample: Sample, cases: list[CaseRow], alpha: float) -> Chart:
    """Draw a bar for each case of Table 7."""
    caption = "VaR under each model: exact, or simulated with two standard errors on either side."
    if not (rows := computed(cases)):
        return not_drawn("var_by_case", caption, _reason(cases), sample.origin)
    sizes = np.array([100 * best_var(result).value for _, result in rows])
    errors = np.array([100 * best_var(result).error for _, result in rows])
    panels = np.array([row.panel for row, _ in rows])
    figure, axes = _rows_figure([row.label for row, _ in rows])
    for number, panel in enumerate(dict.fromkeys(panels)):
        places = np.flatnonzero(panels == panel)
        bars = axes.barh(
            places,
            sizes[places],
            0.7,
            xerr=2 * errors[places],
            color=COLOURS[number % len(COLOURS)],
            label=plain_label(panel),
        )
        axes.bar_label(bars, fmt="%.2f", padding=3, fontsize=8)
    axes.set_xlabel(_VAR)
    axes.margins(x=0.12)
    figure.legend(loc="outside upper center", ncols=3)
    note = cases_meaning(sample, cases, alpha)
    return Chart("var_by_case", caption, figure, sample.origin, note, x_error=errors.max())


def loss_tails(sample: Sample, cases: list[CaseRow], alpha: float) -> Chart:
    """Draw the simulated tails of as many cases of Table 7 as can be told apart."""
    caption = "The probability of exceeding a loss, by model."
    if not (curves := _telling_cases(cases)):
        return not_drawn("loss_tails", caption, _reason(cases), sample.origin)
    figure = new_figure(4.2)
    axes = figure.subplots()
    for number, (name, result) in enumerate(curves.items()):
        style = ("-", "--", "-.")[number % 3]
        losses = 100 * np.array(result.curve_losses)
        axes.semilogy(losses, result.curve_tails, style, label=_short(name, 80))
    axes.axhline(1 - alpha, color="#555555", linewidth=0.7, linestyle=":")
    axes.annotate(
        "VaR",
        (1, 1 - alpha),
        (0, 3),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        ha="right",
    )
    axes.set(xlabel="Loss (% of exposure)", ylabel="Probability of a larger loss", xlim=(0, None))
    axes.grid()
    axes.legend(loc="upper right", fontsize=7, frameon=True, framealpha=0.9, edgecolor="white")
    # The curves end 30 times as far out as VaR, where about a 30th of its scenarios lie.
    error = 100 * np.sqrt(30) * max(result.var_error for result in curves.values())
    note = cases_meaning(sample, cases, alpha)
    return Chart("loss_tails", caption, figure, sample.origin, note, error)


def _telling_cases(cases: list[CaseRow]) -> dict[str, CaseFigures]:
    """Choose the first case, and each panel's lowest, middle and highest VaR, by label."""
    rows = computed(cases)
    chosen = rows[:1]
    for panel in dict.fromkeys(row.panel for row, _ in rows):
        members = [(row, result) for row, result in rows if row.panel == panel]
        members.sort(key=lambda member: best_var(member[1]).value)
        chosen += [members[0], members[len(members) // 2], members[-1]]
    by_label = {row.label: result for row, result in chosen}
    return dict(list(by_label.items())[: len(COLOURS)])


def concentration_gap(sample: Sample, cases: list[CaseRow], alpha: float) -> Chart:
    """Draw how far each portfolio of Table 6 lies from its ASRF VaR."""
    caption = (
        "VaR by the ASRF formula and of the finite portfolio, from the least "
        "concentrated to the most."
    )
    if not (rows := sorted(computed(cases), key=lambda row: row[1].hhi)):
        return not_drawn("concentration_gap", caption, _reason(cases), sample.origin)
    gaps = [gap for _, result in rows if isinstance(gap := gap_to_asrf(result), Estimate)]
    if len(gaps) < len(rows):
        return not_drawn("concentration_gap", caption, NO_ASRF.reason, sample.origin)
    limit = 100 * np.array([result.asrf_var for _, result in rows])
    finite = 100 * np.array([best_var(result).value for _, result in rows])
    places = np.arange(len(rows))
    figure, axes = _rows_figure([f"{row.label}, HHI {result.hhi:.4f}" for row, result in rows], 0.4)
    axes.hlines(places, limit, finite, color="#999999")
    axes.plot(limit, places, "o", markerfacecolor="white", label="ASRF formula")
    axes.plot(finite, places, "o", label="Finite portfolio")
    for place, gap in enumerate(gaps):
        axes.annotate(
            f"{100 * gap.value:+.2f} pp",
            (max(limit[place], finite[place]), place),
            (7, 0),
            textcoords="offset points",
            va="center",
            fontsize=8,
        )
    axes.set(xlabel=_VAR, xlim=(0, 1.22 * max(*finite, *limit) or 1))
    figure.legend(loc="outside upper right", ncols=2)
    error = 100 * max(gap.error for gap in gaps)
    note = cases_meaning(sample, cases, alpha)
    return Chart("concentration_gap", caption, figure, sample.origin, note, error)


def sector_bars(sample: Sample, alpha: float) -> Chart:
    """Draw each sector's share of exposure beside its share of the ASRF VaR."""
    caption = "Each sector's share of exposure and of the ASRF VaR."
    if has_shorts(sample.book):
        return not_drawn("sector_shares", caption, NO_ASRF.reason, sample.origin)
    sectors = sector_shares(sample, alpha)
    if sectors.empty:
        return not_drawn("sector_shares", caption, NO_SECTORS, sample.origin)
    if len(sectors) > _MOST_SECTORS:
        caption += f" The largest {_MOST_SECTORS} are shown."
        sectors = sectors.head(_MOST_SECTORS)
    figure, axes = _rows_figure(list(sectors.index), 0.32)
    places = np.arange(len(sectors))
    axes.barh(places - 0.19, 100 * sectors["weight"], 0.36, color="#bbbbbb", label="Exposure")
    bars = axes.barh(places + 0.19, 100 * sectors["var_share"], 0.36, color=COLOURS[0], label="VaR")
    axes.bar_label(bars, fmt="%.1f", padding=3, fontsize=8)
    axes.set_xlabel("Share of the portfolio (%)")
    axes.margins(x=0.08)
    figure.legend(loc="outside upper right", ncols=2)
    return Chart("sector_shares", caption, figure, sample.origin, sample.meaning(alpha))


def bootstrap_intervals(sample: Sample, rows: list[BootstrapRow], alpha: float) -> Chart:
    """Draw both intervals of each model of Table 11."""
    models = [(row.label, row.result) for row in rows if isinstance(row.result, Resampled)]
    caption = "Bootstrap intervals of VaR, from the 5th to the 95th percentile (inferred method)."
    if not models:
        return not_drawn("bootstrap_intervals", caption, "Table 11 says why", sample.origin)
    figure, axes = _rows_figure([name for name, _ in models], 0.45)
    places = np.arange(len(models))
    noisy = [interval(model.plain) for _, model in models]
    precise = [interval(model.precise) for _, model in models]
    for intervals, width, colour, name in (
        (noisy, 1.5, "#888888", "With simulation noise"),
        (precise, 6, COLOURS[5], "Issuers alone"),
    ):
        lows = [100 * low.value for low, _ in intervals]
        highs = [100 * high.value for _, high in intervals]
        axes.hlines(places, lows, highs, linewidth=width, color=colour, label=name)
    points = [100 * model.point.value for _, model in models]
    axes.plot(points, places, "o", color="black", markersize=4, label="Point estimate")
    axes.set_xlabel(_VAR)
    figure.legend(loc="outside upper right", ncols=3)
    error = 100 * max(end.error for ends in noisy + precise for end in ends)
    note = sample.meaning(alpha, {row.name: row.case for row in rows})
    return Chart("bootstrap_intervals", caption, figure, sample.origin, note, error)


def computed_against_printed(scorecard: pd.DataFrame, origin: Origin) -> Chart:
    """Draw the main study's scorecard: a row for each cell, but one for all the fitted cells."""
    # A user's scorecard has no basis, but the same cells deserve a row of their own.
    cells = scorecard.assign(kind=published_cells(MAIN)["basis"])
    cells = cells[cells["computed"].notna() & (cells["kind"] != "input")]
    # A count has no tolerance: it is either right or beyond the edge.
    tolerance = cells["tolerance"].clip(lower=1e-9)
    cells = cells.assign(
        miss=cells["difference"] / tolerance, miss_error=cells["std_error"].fillna(0) / tolerance
    )
    pooled = cells[cells["kind"] == "fitted"]
    single = pd.concat(cells[cells["kind"] == kind] for kind in _STYLES if kind != "fitted")

    labels = [_label(cell.table, cell.cell) for cell in single.itertuples()]
    others = "fitted" if origin == "stand-in" else "other"
    figure, axes = _rows_figure([*labels, f"{len(pooled)} {others} cells"], 0.155)
    single = single.assign(row=np.arange(len(single)))
    scatter = 0.6 * (np.arange(len(pooled)) % 7 / 6 - 0.5)
    placed = pd.concat([single, pooled.assign(row=len(single) + scatter)])

    axes.axvspan(-1, 1, color="#f0f0f0", zorder=0)
    axes.axvline(0, color="black", linewidth=0.6)
    if origin == "stand-in":
        for kind, (name, colour) in _STYLES.items():
            _draw(axes, placed[placed["kind"] == kind], name, colour, 2 if kind == "fitted" else 4)
        figure.legend(loc="outside upper center", ncols=2)
    else:
        _draw(axes, placed, "Your files", COLOURS[0], 3)
    values = axes.twinx()
    values.set_ylim(axes.get_ylim())
    values.set_yticks(single["row"], [_pair(x.computed, x.printed) for x in single.itertuples()])
    values.tick_params(length=0, labelsize=7)
    reach = min(max(1.25, 1.1 * placed["miss"].abs().max()), 1.05 * _EDGE)
    axes.set(xlabel="Computed less printed, in tolerances", xlim=(-reach, reach))
    axes.tick_params(axis="y", labelsize=7)

    caption = "How far each cell lies from its published value. The band is the tolerance."
    note = (
        "A simulated VaR's tolerance is ours: 7% of print. A gap has the tolerance of its VaR. "
        "On the right: computed against printed."
    )
    if (placed["miss"].abs() > _EDGE).any():
        note += f" Arrowheads lie more than {_EDGE:g} tolerances out."
    label_error = placed["std_error"].fillna(0).max()
    return Chart("computed_against_printed", caption, figure, origin, note, x_error=label_error)


def _label(table: str, cell: str) -> str:
    place = "Text" if table == "text" else f"Table {table}"
    words = re.sub("[a-z]+[0-9]*", lambda word: _WORDS.get(word[0], word[0]), cell)
    words = words.replace("global_share", "share")
    return f"{place}: {words.replace('|', ', ').replace('_', ' ')}"


def _pair(computed: float, printed: float) -> str:
    """Write both with the thesis's digits."""
    return " against ".join(
        format(value, printed_spec(value)).removesuffix(".") for value in (computed, printed)
    )


def _draw(axes: Axes, cells: pd.DataFrame, name: str, colour: str, size: float) -> None:
    miss = cells["miss"]
    for marker, chosen, label in (
        ("o", miss.abs() <= _EDGE, name),
        ("<", miss < -_EDGE, None),
        (">", miss > _EDGE, None),
    ):
        if chosen.any() or (label and len(cells)):
            x = miss[chosen].clip(-_EDGE, _EDGE)
            y = cells["row"][chosen]
            (line,) = axes.plot(x, y, marker, color=colour, markersize=size, label=label)
            set_errors(line, "x", cells["miss_error"][chosen])


def _rows_figure(labels: list[str], row_height: float = 0.29) -> tuple[Figure, Axes]:
    """Start a figure with a labelled row for each text, the first on top."""
    figure = new_figure(min(1.1 + row_height * len(labels), 40))
    axes = figure.subplots()
    wrapped = [textwrap.fill(_short(text, 84), 44) for text in labels]
    axes.set_yticks(range(len(labels)), wrapped)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    return figure, axes


def _reason(cases: list[CaseRow]) -> str:
    reasons = (row.result.reason for row in cases if isinstance(row.result, NotComputed))
    return next(reasons, "the config has no case for it")


def _short(text: str, width: int) -> str:
    return plain_label(text if len(text) <= width else text[: width - 1] + "…")
