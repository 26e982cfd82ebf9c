"""Computed against printed, with the fitted cells apart from those that are evidence."""

import pandas as pd

from tailloss.output.figure import COLOURS, Chart, new_figure
from tailloss.output.table import Origin


def computed_against_printed(scorecard: pd.DataFrame, origin: Origin) -> Chart:
    cells = scorecard.query("unit == 'percent' and printed > 0 and computed > 0")
    panels = {"The user's files: nothing was fitted": cells}
    if origin != "user":
        panels = {
            "Fitted cells: a match is no evidence": cells[cells["basis"] == "fitted"],
            "Cells that the fit never saw": cells[cells["basis"].isin(["predicted", "inferred", "recomputed"])],
        }
    figure = new_figure(3.3)
    for axes, (title, panel) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        for number, (basis, group) in enumerate(panel.groupby(panel["basis"].fillna("cell"))):
            colour = "#888888" if basis == "fitted" else COLOURS[number]
            ratio = group["computed"] / group["printed"]
            axes.plot(group["printed"], ratio, "os^"[number], markersize=3.5, alpha=0.8, color=colour, label=basis)
        axes.axhline(1, color="#555555", linewidth=0.7)
        axes.set(xscale="log", title=title, xlabel="Printed (%)", ylabel="Computed / printed")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid()
        if origin == "user":
            axes.set_yscale("log")
        elif len(panel):
            axes.legend()
            axes.sharey(figure.axes[0]) if axes is not figure.axes[0] else axes.autoscale()
    caption = "Each computed percentage over the thesis's printed one."
    return Chart("computed_against_printed", caption, figure, origin)
