"""Pictures of a fit to default history, and of a backtest."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tailloss.calibration.backtest import Backtest
from tailloss.calibration.fit import Calibration
from tailloss.core.model import basel_correlation
from tailloss.present.book.history import model_name, origin_of, source_note
from tailloss.present.chart import COLOURS, Chart, new_figure

_BLUE, _RED = COLOURS[:2]
_GREY = COLOURS[-1]
_PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:g}")


def calibration_figure(fitted: Calibration) -> Chart:
    """The PDs among the yearly default rates, and the correlation beside the Basel curve."""
    figure = new_figure(3.2)
    left, right = figure.subplots(1, 2)
    _draw_pds(left, fitted)
    _draw_correlation(right, fitted)
    history = fitted.history
    caption = f"PDs and asset correlation fitted to {history.described}, with 95% intervals."
    note = f"A year without a default in a grade has no dot. {source_note(history)}"
    return Chart("calibration", caption, figure, origin_of(history), note)


def backtest_figure(result: Backtest) -> Chart:
    """Each year's defaults in their forecast, and how evenly the percentiles are spread."""
    figure = new_figure(3.2)
    left, right = figure.subplots(1, 2, width_ratios=(2, 1))
    frame = result.to_frame()
    years = frame["year"]
    heights = frame["quantile_95"] - frame["quantile_05"]
    left.bar(years, heights, bottom=frame["quantile_05"], color="#cfe3f1", label="5% to 95%")
    left.plot(years, frame["quantile_99"], "_", color=_GREY, label="99%")
    left.plot(years, frame["expected"], "_", color=_BLUE, label="Mean")
    left.plot(years, frame["defaults"], "o", color=_RED, markersize=3.5, label="Observed")
    left.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    left.set(xlabel="Year", ylabel="Defaults", title=model_name(result.rho, result.nu))
    left.set_ylim(0, 1.18 * max(frame["quantile_99"].max(), frame["defaults"].max(), 1))
    left.legend(ncols=4, loc="upper center", columnspacing=1, handletextpad=0.3)

    even = 100 * (np.arange(len(frame)) + 0.5) / len(frame)
    right.plot([0, 100], [0, 100], color=_GREY, linewidth=0.8)
    right.plot(even, 100 * np.sort(frame["percentile"]), "o", color=_RED, markersize=3.5)
    right.set(xlabel="If the model were right (%)", ylabel="Percentile in the forecast (%)")
    right.set_title("The years, sorted")
    history = result.history
    caption = "Each year's defaults against a forecast from the earlier years alone."
    return Chart("backtest", caption, figure, origin_of(history), source_note(history))


def _draw_pds(axes: Axes, fitted: Calibration) -> None:
    history = fitted.history
    year, grade = np.nonzero(history.defaults)
    rates = history.defaults[year, grade] / history.obligors[year, grade]
    axes.plot(grade - 0.2, 100 * rates, ".", color=_GREY, markersize=3, label="A year's rate")
    places = np.arange(len(history.grades))
    pds = 100 * np.array(list(fitted.pd.values()))
    low, high = 100 * np.array(list(fitted.pd_interval.values())).T
    bounded = np.isin(history.grades, fitted.upper_bounds)
    axes.vlines(places[~bounded], low[~bounded], high[~bounded], color=_BLUE)
    axes.plot(places[~bounded], pds[~bounded], "o", color=_BLUE, markersize=3.5, label="Fitted PD")
    if bounded.any():
        axes.plot(places[bounded], pds[bounded], "v", color=_BLUE, label="Upper bound")
    axes.set(yscale="log", xlabel="Grade", ylabel="One-year default rate (%)")
    axes.set_xticks(places, history.grades, rotation=90 if len(places) > 8 else 0)
    axes.yaxis.set_major_formatter(_PLAIN_NUMBERS)
    axes.legend(loc="upper left")


def _draw_correlation(axes: Axes, fitted: Calibration) -> None:
    pds = np.geomspace(min(fitted.pd.values()), max(*fitted.pd.values(), 0.2), 60)
    axes.plot(100 * pds, 100 * basel_correlation(pds), color=_RED, label="Basel curve")
    if not isinstance(fitted.rho, str):
        label = "Given" if fitted.rho_interval is None else "Fitted"
        axes.plot(100 * pds[[0, -1]], [100 * fitted.rho] * 2, color=_BLUE, label=label)
    if fitted.rho_interval is not None:
        low, high = 100 * np.array(fitted.rho_interval)
        axes.fill_between(100 * pds[[0, -1]], low, high, color=_BLUE, alpha=0.15, linewidth=0)
    axes.set(xscale="log", xlabel="PD (%)", ylabel="Asset correlation (%)")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_formatter(_PLAIN_NUMBERS)
    axes.legend(loc="lower left", ncols=2)
