"""The public calls on default history, which take a frame, a file or nothing."""

import functools
import warnings
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

from tailloss import progress
from tailloss.calibration.backtest import Backtest
from tailloss.calibration.copula import Correlation
from tailloss.calibration.evidence import Lead, OneFactor, lead_of, refitted_correlation
from tailloss.calibration.fit import Calibration, fit
from tailloss.calibration.history import History
from tailloss.calibration.lgd import fit_lgd
from tailloss.calibration.migration import fit_migration
from tailloss.calibration.runs import AUTOCORRELATION
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.core.computation import DEFAULT_SEED, Computation
from tailloss.core.model import ONE_FACTOR, Model, check_model, has_sector_factors
from tailloss.core.ratings import SCALE
from tailloss.errors import Unsupported, is_real, require
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.history import (
    HistoryLike,
    TableLike,
    as_history,
    read_lgds,
    read_transition_counts,
    sources_of,
)

_UNBOUNDED_RHO = 0.8


def calibrate(
    history: HistoryLike = None,
    model: Model = ONE_FACTOR,
    *,
    lgd_history: TableLike = None,
    transition_history: TableLike = None,
    autocorrelation: float = AUTOCORRELATION,
) -> Calibration:
    """Fit a PD for each grade and one asset correlation to default counts.

    The method is maximum likelihood under one factor. The intervals are 95% profile intervals,
    widened since bad years come in runs.

    Parameters
    ----------
    history : DataFrame or path, optional
        A row for each year and grade, with `year`, `rating`, and the counts `obligors` and
        `defaults`. By default S&P's corporate counts of 2000-2025.
    model : Model, optional
        Its `rho`, if set, is held fixed. Its `nu` chooses a t-copula.
    lgd_history : DataFrame or path, optional
        Also fit how LGD rises in bad years. A row for each year, with `year`, the mean `lgd` and
        perhaps `default_rate`, as fractions. Without those rates, `history` tells the bad years.
    transition_history : DataFrame or path, optional
        Also fit the correlation of changes of rating. A row for each year and grade, with `year`,
        `from`, and a column of counts for each grade at the year's end.
    autocorrelation : float, default 0.45
        Of one year's factor with the next, from 0 to 0.9. It moves the intervals alone.

    Returns
    -------
    Calibration
        `pd` by grade and `rho` as fractions, `pd_interval`, `rho_interval` and `log_likelihood`;
        `lgd` and `migration`; and for use at once, `model` and `rating_table`. A grade with no
        default has an upper bound.

    Warns
    -----
    UserWarning
        If a fitted PD is far from the grade's mean default rate, rho may be over 80%, LGD falls in
        bad years, or a part of a history is left out.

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
    lgds = sources_of(lgd_history, "lgd_history")
    transitions = sources_of(transition_history, "transition_history")
    return calibrated(history, model, lgds, transitions, autocorrelation, default_config())


@progress.working("Fitting the history")
def calibrated(
    history: HistoryLike,
    model: Model,
    lgds: Sequence[Source],
    transitions: Sequence[Source],
    autocorrelation: float,
    config: Config,
) -> Calibration:
    """As `calibrate`, with the config's options for reading LGDs and transitions."""
    _check_model(model)
    is_valid = is_real(autocorrelation) and 0 <= autocorrelation <= 0.9
    require("autocorrelation", autocorrelation, is_valid, "from 0 to 0.9")
    fitted = fit(as_history(history), model.rho, model.nu, float(autocorrelation))
    if lgds:
        link = fit_lgd(read_lgds(lgds, config), fitted.history, autocorrelation)
        fitted = replace(fitted, lgd=link)
        if link.sensitivity < -1e-9:
            text = f"In {link.source} LGD falls in bad years. The model takes a sensitivity of 0."
            warnings.warn(text, stacklevel=3)
    if transitions:
        counts = read_transition_counts(transitions, config)
        fitted = replace(fitted, migration=fit_migration(counts, autocorrelation))
        for text in counts.breaks:
            warnings.warn(text, stacklevel=3)
    if far := fitted.far_from_observed:
        seen = dict(zip(fitted.pd, fitted.history.mean_rates, strict=True))
        listed = ", ".join(f"{g} {fitted.pd[g]:.3%} against {seen[g]:.3%}" for g in far)
        warnings.warn(
            f"These fitted PDs are far from the mean default rates: {listed}. The likelihood is "
            "then no evidence for this model at the usual PDs.",
            stacklevel=3,
        )
    warn_of_unbounded_correlation(fitted)
    return fitted


def warn_of_unbounded_correlation(fitted: Calibration) -> None:
    """Say so where the counts put next to no upper limit on a fitted correlation."""
    if fitted.rho_interval is None or fitted.rho_interval[1] <= _UNBOUNDED_RHO:
        return
    low, high = fitted.rho_interval
    warnings.warn(
        f"The fitted correlation of {fitted.rho:.0%} rests on very few bad years: "
        f"{fitted.history.name} allows {low:.0%} to {high:.0%}, and the search ends at 96%. Rely "
        "neither on it nor on a band of VaR from it.",
        stacklevel=3,
    )


def backtest(
    history: HistoryLike = None,
    model: Model = ONE_FACTOR,
    *,
    seed: int = DEFAULT_SEED,
    histories: int | None = None,
) -> Backtest:
    """Forecast each year's total defaults from the earlier years alone, and test the forecasts.

    Forecasts start in the sixth year. A grade's PD is the mean of its yearly rates so far. A few
    decades say little about a 99.9% quantile, so read `power` beside `p_value`.

    Parameters
    ----------
    history : DataFrame or path, optional
        As for `calibrate`.
    model : Model, optional
        Its `rho` and `nu` are tested. Without a `rho`, one is fitted to the years so far.
    seed : int, default 2026
        For the simulated histories behind the p-value and the power.
    histories : int, optional
        How many to simulate. By default, with a `rho`, enough for a standard error of 0.003 where
        the p-value is 8% or less; without one, enough to tell it from 5%, and at most 1,999.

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
    is_valid = histories is None or (isinstance(histories, Integral) and 19 <= histories <= 10**6)
    require("histories", histories, is_valid, "a whole number from 19 to 1,000,000")
    seed = Computation(seed=seed).seed
    return Backtest(as_history(history), model.rho, model.nu, seed, histories and int(histories))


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


def verdict(history: History, model: Model, rho: Correlation | None = None) -> str:
    """Judge a model's copula or correlation. `rho` is the one in use, if the model has none."""
    if has_sector_factors(model):
        return "The default counts are not by sector, so they say nothing on this."
    if model.rho is not None:
        rho = model.rho
    if rho is None:
        rho = "basel"
    if model.nu is not None:
        lead = lead_of(history, OneFactor(rho, model.nu), OneFactor(rho))
        return _compared(history, lead, "the Gaussian model")
    if isinstance(rho, str):
        lead = lead_of(history, OneFactor(rho), OneFactor(refitted_correlation(history, None)))
        return _compared(history, lead, "the best single correlation")
    return _on_correlation(history, rho)


def limits_of(history: History) -> str:
    """What no verdict can say. It belongs once beside any number of them."""
    return (
        f"{len(history.years)} years of default counts cannot test a loss that comes once in "
        "hundreds of years, and they say nothing on recoveries, downgrades or spreads."
    )


def basis_of_correlation(history: History) -> str:
    """Which grades a fitted correlation rests on. Better ones may well have a higher one."""
    speculative = [SCALE.index(grade) > SCALE.index("BBB-") for grade in history.grades]
    share = history.defaults[:, speculative].sum() / history.defaults.sum()
    basis = f"{share:.0%} of the defaults behind it are of companies below investment grade"
    return f"{basis}, and better grades may have a higher one." if share > 0.5 else f"{basis}."


def _compared(history: History, lead: Lead, rival: str) -> str:
    if not lead.significant:
        fit = "about as well as"
    elif lead.value < 0:
        fit = "clearly worse than"
    else:
        fit = "better than"
    return (
        f"At the default rates that were seen, it fits the counts of {history.period} {fit} "
        f"{rival}."
    )


def _on_correlation(history: History, rho: float) -> str:
    fitted = gaussian_fit(history)
    low, high = fitted.rho_interval or (0.0, 1.0)
    if rho > high:
        place = "above"
    elif rho < low:
        place = "below"
    else:
        place = "within"
    return (
        f"Its correlation of {rho:.1%} is {place} the {low:.1%} to {high:.1%} that the counts of "
        f"{history.period} allow. {basis_of_correlation(history)}"
    )
