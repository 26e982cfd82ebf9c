"""Computed against printed, with the fitted cells apart from those that are evidence."""

import pandas as pd

from tailloss.tables.chart import COLOURS, Chart, new_figure
from tailloss.tables.table import Origin


def computed_against_printed(scorecard: pd.DataFrame, origin: Origin) -> Chart:
    cells = scorecard.query("unit == 'percent' and printed > 0 and computed > 0")
    panels = {"The user's files: nothing was fitted": cells}
    if origin != "user":
        panels = {
            "Fitted cells: a match is no evidence": cells[cells["basis"] == "fitted"],
            "Cells that the fit never saw": cells[
                cells["basis"].isin(["predicted", "inferred", "recomputed"])
            ],
        }
    figure = new_figure(3.4)
    for axes, (title, panel) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        for number, (basis, group) in enumerate(panel.groupby(panel["basis"].fillna("cell"))):
            style = {"color": "#777777" if basis == "fitted" else COLOURS[number], "label": basis}
            axes.plot(
                group["printed"],
                group["computed"],
                "os^"[number],
                markersize=4,
                fillstyle="none",
                **style,
            )
        axes.plot([0.03, 130], [0.03, 130], color="black", linewidth=0.6, zorder=0, label="equal")
        axes.set(
            xscale="log", yscale="log", title=title, xlabel="Printed (%)", ylabel="Computed (%)"
        )
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        axes.grid()
        axes.legend()
    caption = "Each positive percentage that the thesis prints, against the computed one."
    return Chart("computed_against_printed", caption, figure, origin)
