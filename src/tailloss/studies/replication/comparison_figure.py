"""Each difference from print against its tolerance, with the fitted cells apart."""

import re

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tailloss.pipeline.catalogue import MAIN
from tailloss.present.chart import COLOURS, Chart
from tailloss.present.drawn import set_errors
from tailloss.present.table import Origin
from tailloss.published import published_cells
from tailloss.studies.kerkkonen2026.figures import rows_figure
from tailloss.studies.kerkkonen2026.printed_column import printed_spec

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
    figure, axes = rows_figure([*labels, f"{len(pooled)} {others} cells"], 0.155)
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

    caption = "Each cell's difference from print over its tolerance. The band is within tolerance."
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
