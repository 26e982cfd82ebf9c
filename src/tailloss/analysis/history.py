"""The public calls on default history, which take a frame, a file or nothing."""

import functools
import os
import warnings
from numbers import Integral
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from tailloss.calibration.backtest import Backtest
from tailloss.calibration.fit import Calibration, fit
from tailloss.calibration.history import History, checked_history
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.core.model import ONE_FACTOR, Model, check_model, has_sector_factors
from tailloss.errors import InputError, Unsupported
from tailloss.inputs.history import read_history

HistoryLike: TypeAlias = History | pd.DataFrame | str | os.PathLike[str] | None

_DOUBTFUL_RHO = 0.8


def calibrate(history: HistoryLike = None, model: Model = ONE_FACTOR) -> Calibration:
    """Fit a PD for each grade and one asset correlation to default counts.

    The method is maximum likelihood under one factor, with years independent. The intervals are
    95% profile intervals.

    Parameters
    ----------
    history : DataFrame or path, optional
        A row for each year and grade, with `year`, `rating`, and the counts `obligors` and
        `defaults`. By default S&P's corporate counts of 2000-2025.
    model : Model, optional
        Its `rho`, if set, is held fixed. Its `nu` chooses a t-copula.

    Returns
    -------
    Calibration
        `pd` by grade and `rho` as fractions, `pd_interval`, `rho_interval` and `log_likelihood`;
        and for use at once, `model` and `rating_table`. A grade with no default has an upper bound.

    Warns
    -----
    UserWarning
        If a fitted PD is far from the grade's mean default rate, or rho may be over 80%.

    Examples
    --------
    >>> fit = tl.calibrate()
    >>> round(fit.rho, 3), round(fit.pd["B"], 4)
    (0.102, 0.0278)
    >>> holdings = pd.DataFrame({"issuer": ["X"], "ead": [1], "rating": ["B+"], "lgd": [1]})
    >>> book = tl.read_portfolio(holdings, rating_table=fit.rating_table)
    >>> round(tl.asrf(book, fit.model).value_at_risk(), 2)
    0.16
    """
    _check_model(model)
    fitted = fit(as_history(history), model.rho, model.nu)
    if far := fitted.far_from_observed:
        seen = dict(zip(fitted.pd, fitted.history.mean_rates, strict=True))
        listed = ", ".join(f"{g} {fitted.pd[g]:.3%} against {seen[g]:.3%}" for g in far)
        warnings.warn(
            f"These fitted PDs are far from the mean default rates: {listed}. The likelihood is "
            "then no evidence for this model at the usual PDs.",
            stacklevel=2,
        )
    warn_of_doubtful_correlation(fitted)
    return fitted


def warn_of_doubtful_correlation(fitted: Calibration) -> None:
    """Say so where the counts put next to no upper limit on a fitted correlation."""
    if fitted.rho_interval is None or fitted.rho_interval[1] <= _DOUBTFUL_RHO:
        return
    low, high = fitted.rho_interval
    warnings.warn(
        f"The fitted correlation of {fitted.rho:.0%} rests on very few bad years: "
        f"{fitted.history.name} allows {low:.0%} to {high:.0%}, and the search ends at 96%. Rely "
        "neither on it nor on a band of VaR from it.",
        stacklevel=3,
    )


def backtest(history: HistoryLike = None, model: Model = ONE_FACTOR, *, seed: int = 0) -> Backtest:
    """Forecast each year's total defaults from the earlier years alone, and test the forecasts.

    Forecasts start in the sixth year. A grade's PD is the mean of its yearly rates so far. A few
    decades say little about a 99.9% quantile, so read `power` beside `p_value`.

    Parameters
    ----------
    history : DataFrame or path, optional
        As for `calibrate`.
    model : Model, optional
        Its `rho` and `nu` are tested. Without a `rho`, one is fitted to the years so far.
    seed : int, default 0
        For the simulated histories behind the p-value and the power.

    Returns
    -------
    Backtest
        `years`, each with `defaults`, `expected` and `percentile` (from 0 to 1); `p_value`;
        `breaches`; and `power`.

    Examples
    --------
    >>> result = tl.backtest(model=tl.Model(rho="basel"))
    >>> worst = max(result.years, key=lambda row: row.percentile)
    >>> worst.year, worst.defaults, round(worst.percentile, 2)
    (2009, 231, 0.93)
    """
    _check_model(model)
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed}.")
    return Backtest(as_history(history), model.rho, model.nu, int(seed))


def history_of(config: Config) -> History:
    """Read the config's history, or else the shipped one."""
    if paths := config.inputs.paths("history"):
        return read_history(paths, config.reading.history, config.limits)
    return shipped_history()


@functools.cache
def shipped_history() -> History:
    """S&P's corporate default counts of 2000-2025."""
    config = default_config()
    return read_history([], config.reading.history, config.limits)


def as_history(given: HistoryLike) -> History:
    """Check a frame, read a file, or take the shipped history."""
    if given is None:
        return shipped_history()
    if isinstance(given, History):
        return given
    if isinstance(given, pd.DataFrame):
        rows = given.set_axis([f"The history, row {label}" for label in given.index])
        return checked_history(rows, "the history")
    if isinstance(given, str | os.PathLike):
        config = default_config()
        return read_history([Path(given).expanduser()], config.reading.history, config.limits)
    raise InputError(
        f"history must be a DataFrame, the path of a file or None, not a {type(given).__name__}."
    )


@functools.lru_cache(maxsize=4)
def gaussian_fit(history: History) -> Calibration:
    """The Gaussian one-factor fit, which several parts of a report share."""
    return fit(history)


def _check_model(model: Model) -> None:
    check_model(model)
    if has_sector_factors(model):
        raise Unsupported(
            "Default counts by grade say nothing on sectors. Leave out global_share and "
            "sector_correlation."
        )
    if model != Model(rho=model.rho, nu=model.nu, global_share=model.global_share):
        warnings.warn(
            "Yearly default counts bear on rho and nu alone. The model's other settings are not "
            "held to them.",
            stacklevel=3,
        )
