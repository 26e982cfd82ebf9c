"""The figures of the main study, drawn from its tables."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailloss.tables.chart import COLOURS, Chart, new_figure, not_drawn, plain_label
from tailloss.tables.table import Table, values

_VAR = "VaR (% of exposure)"
_MOST_SECTORS = 20


def scree(pca: Table) -> Chart:
    caption = "Scree plot of the PCA of weekly sector returns."
    if not (rows := values(pca, "share_percent")):
        return not_drawn("figure_01", caption, "its table says why", pca.data)
    figure, places = new_figure(3.2), np.arange(1, len(rows) + 1)
    axes = figure.subplots()
    axes.bar(places, [row["share_percent"] for row in rows], label="Each component")
    cumulative = [row["cumulative_percent"] for row in rows]
    axes.plot(places, cumulative, "o-", color=COLOURS[1], markersize=4, label="Cumulative")
    for place, value in zip(places[:3], cumulative, strict=False):
        axes.annotate(
            f"{value:.1f}%", (place, value), (0, 6), textcoords="offset points", ha="center"
        )
    axes.set(xlabel="Principal component", ylabel="Variance explained (%)", ylim=(0, 106))
    axes.set_xticks(places[:: len(places) // 20 + 1])
    axes.grid(axis="y")
    axes.legend(loc="center right")
    return Chart("figure_01", caption, figure, pca.data)


def var_by_case(dependence: Table) -> Chart:
    caption = "VaR under each model, with two standard errors on either side."
    if not (rows := values(dependence, "var_percent")):
        return not_drawn("var_by_case", caption, "its table says why", dependence.data)
    figure, axes = _rows_figure([row["scenario"] for row in rows])
    for number, panel in enumerate(dict.fromkeys(row["panel"] for row in rows)):
        places = [i for i, row in enumerate(rows) if row["panel"] == panel]
        sizes, errors = (
            [rows[i][key] for i in places] for key in ("var_percent", "var_std_error_pp")
        )
        colour = COLOURS[number % len(COLOURS)]
        bars = axes.barh(
            places, sizes, 0.7, xerr=2 * np.array(errors), color=colour, label=plain_label(panel)
        )
        axes.bar_label(bars, fmt="%.2f", padding=3, fontsize=8)
    axes.set_xlabel(_VAR)
    axes.margins(x=0.12)
    figure.legend(loc="outside upper center", ncols=3)
    return Chart("var_by_case", caption, figure, dependence.data, dependence.notes[0])


def loss_tails(dependence: Table, curves: Mapping[str, Mapping[str, Any]], alpha: float) -> Chart:
    caption = "The probability of exceeding a loss, by model."
    rows = {row["scenario"]: row for row in values(dependence, "var_percent")}
    if not rows:
        return not_drawn("loss_tails", caption, "its table says why", dependence.data)
    # The first case and each panel's extremes, which are as many as can be told apart.
    chosen = [next(iter(rows))]
    for panel in dict.fromkeys(row["panel"] for row in rows.values()):
        ranked = sorted((r["var_percent"], name) for name, r in rows.items() if r["panel"] == panel)
        chosen += [ranked[0][1], ranked[len(ranked) // 2][1], ranked[-1][1]]
    figure = new_figure(4.2)
    axes = figure.subplots()
    for number, name in enumerate(list(dict.fromkeys(chosen))[: len(COLOURS)]):
        curve = curves[rows[name]["case"]]
        style = ("-", "--", "-.")[number % 3]
        axes.semilogy(
            100 * np.array(curve["curve_losses"]),
            curve["curve_tails"],
            style,
            label=_short(name, 70),
        )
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
    return Chart("loss_tails", caption, figure, dependence.data, dependence.notes[0])


def concentration_gap(concentration: Table) -> Chart:
    caption = (
        "VaR by the ASRF formula and of the finite portfolio, from the least "
        "concentrated to the most."
    )
    if not (rows := sorted(values(concentration, "hhi"), key=lambda row: row["hhi"])):
        return not_drawn("concentration_gap", caption, "its table says why", concentration.data)
    figure, axes = _rows_figure([f"{row['portfolio']}, HHI {row['hhi']:.4f}" for row in rows], 0.4)
    limit = np.array([row["asrf_var_percent"] for row in rows])
    finite, places = limit + [row["gap_pp"] for row in rows], np.arange(len(rows))
    axes.hlines(places, limit, finite, color="#999999")
    axes.plot(limit, places, "o", markerfacecolor="white", label="ASRF formula")
    axes.plot(finite, places, "o", label="Finite portfolio")
    for place, row in enumerate(rows):
        at = (max(limit[place], finite[place]), place)
        axes.annotate(
            f"{row['gap_pp']:+.2f} pp",
            at,
            (7, 0),
            textcoords="offset points",
            va="center",
            fontsize=8,
        )
    axes.set(xlabel=_VAR, xlim=(0, 1.22 * max(*finite, *limit) or 1))
    figure.legend(loc="outside upper right", ncols=2)
    return Chart("concentration_gap", caption, figure, concentration.data, concentration.notes[0])


def sector_shares(sectors: Table, weights: Mapping[str, float]) -> Chart:
    caption = "Each sector's share of exposure and of the ASRF VaR."
    if not (rows := values(sectors, "var_share_percent")[:_MOST_SECTORS]):
        return not_drawn("sector_shares", caption, "its table says why", sectors.data)
    figure, axes = _rows_figure([row["sector"] for row in rows], 0.32)
    places = np.arange(len(rows))
    axes.barh(
        places - 0.19,
        [100 * weights[row["sector"]] for row in rows],
        0.36,
        color="#bbbbbb",
        label="Exposure",
    )
    bars = axes.barh(
        places + 0.19,
        [row["var_share_percent"] for row in rows],
        0.36,
        color=COLOURS[0],
        label="VaR",
    )
    axes.bar_label(bars, fmt="%.1f", padding=3, fontsize=8)
    axes.set_xlabel("Share of the portfolio (%)")
    axes.margins(x=0.08)
    figure.legend(loc="outside upper right", ncols=2)
    caption += f" The largest {_MOST_SECTORS} are shown." * (len(sectors.rows) > _MOST_SECTORS)
    return Chart("sector_shares", caption, figure, sectors.data, sectors.notes[0])


def bootstrap_intervals(bootstrap: Table) -> Chart:
    rows = values(bootstrap, "point_percent")
    figure, axes = _rows_figure([row["model"] for row in rows], 0.45)
    places = np.arange(len(rows))
    for prefix, width, colour, name in (
        ("", 1.5, "#888888", "With simulation noise"),
        ("issuers_", 6, COLOURS[5], "Issuers alone"),
    ):
        low, high = ([row[f"{prefix}p{p}_percent"] for row in rows] for p in (5, 95))
        axes.hlines(places, low, high, linewidth=width, color=colour, label=name)
    axes.plot(
        [row["point_percent"] for row in rows],
        places,
        "o",
        color="black",
        markersize=4,
        label="Point estimate",
    )
    axes.set_xlabel(_VAR)
    figure.legend(loc="outside upper right", ncols=3)
    caption = "Bootstrap intervals of VaR, from the 5th to the 95th percentile (inferred method)."
    return Chart("bootstrap_intervals", caption, figure, bootstrap.data, bootstrap.notes[0])


def _short(text: str, width: int) -> str:
    return plain_label(text if len(text) <= width else text[: width - 1] + "…")


def _rows_figure(labels: list[str], row_height: float = 0.29) -> tuple[Figure, Axes]:
    figure = new_figure(min(1.1 + row_height * len(labels), 40))
    axes = figure.subplots()
    wrapped = [textwrap.fill(_short(text, 84), 44) for text in labels]
    axes.set_yticks(range(len(labels)), wrapped)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    return figure, axes
