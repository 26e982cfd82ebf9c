"""The picture of `tailloss compare`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from tailloss.analysis.compare.trend import Trend
from tailloss.analysis.measure import MEASURE_NAMES, MEASURES
from tailloss.core.meaning import loss_meaning
from tailloss.errors import shortened
from tailloss.present.book.comparison import CAUSE_NAMES
from tailloss.present.book.money import Money
from tailloss.present.chart import Chart, new_figure, plain_label
from tailloss.present.table import Origin
from tailloss.present.wording import level


def trend_figure(trend: Trend, money: Money, origin: Origin) -> Chart:
    """Draw EL, VaR and ES of each book, and under them the causes of each step."""
    figure = new_figure(5.2 if trend.steps else 3.4)
    panels = figure.subplots(1 + bool(trend.steps), sharex=True, squeeze=False)[:, 0]
    places = np.arange(len(trend.risks))
    for number, key in enumerate(MEASURES):
        shares = [getattr(risk, key) for risk in trend.risks]
        if trend.steps:
            panels[0].plot(places, shares, marker="o", label=MEASURE_NAMES[key])
        else:
            panels[0].bar(places + (number - 1) / 4, shares, 1 / 4, label=MEASURE_NAMES[key])
    risk = trend.risks[0]
    caption = f"Tail risk at {level(risk.alpha)}"
    panels[0].set(title=caption, ylabel="Share of exposure")
    panels[0].set_ylim(bottom=min(0, *(one.el for one in trend.risks)))
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    if trend.steps:
        _draw_causes(panels[1], trend, money)
    for panel in panels:
        panel.grid(axis="y")
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1))
    labels = [plain_label(shortened(label)) for label in trend.labels]
    panels[-1].set_xticks(places, labels, rotation=30, ha="right")
    return Chart("trend", caption, figure, origin, f"The loss is {loss_meaning(risk.meaning)}")


def _draw_causes(panel: Axes, trend: Trend, money: Money) -> None:
    """Stack rises upwards and falls downwards, between the two books of each step."""
    places = np.arange(len(trend.steps)) + 0.5
    panel.use_sticky_edges = False
    above, below = np.zeros((2, len(places)))
    for number, (cause, name) in enumerate(CAUSE_NAMES.items()):
        parts = np.array([step.attribution[cause].value for step in trend.steps]) / money.size
        bottom = np.where(parts > 0, above, below)
        panel.bar(places, parts, 0.5, bottom, label=name, color=f"C{number + 3}")
        above += parts.clip(min=0)
        below += parts.clip(max=0)
    panel.plot(places, above + below, "D", color="white", markeredgecolor="black", label="In all")
    panel.axhline(0, color="black", linewidth=0.6)
    panel.set(title="Why ES moved", ylabel=plain_label(money.unit))
