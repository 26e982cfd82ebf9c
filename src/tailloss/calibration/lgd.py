"""How LGD rises in bad years, from each year's mean LGD, in the form of `StateLGD`."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from tailloss.arrays import Floats
from tailloss.calibration.evidence import refitted_correlation
from tailloss.calibration.history import History, check_years, whole_numbers
from tailloss.calibration.likelihood import states_of
from tailloss.calibration.runs import year_correlations
from tailloss.errors import InputError, first_few

FEWEST_LGD_YEARS = 8

_DRAWS = 20_000  # behind the interval, whose ends they give to about 1% of its width


@dataclass(frozen=True, eq=False)
class LgdHistory:
    """Each year's mean LGD, and the default rates behind them if known, as fractions by year."""

    lgd: pd.Series
    default_rate: pd.Series | None
    name: str


@dataclass(frozen=True)
class LgdFit:
    """The fit of ``LGD = base (1 + sensitivity max(-Y, 0))``, for the standard normal factor Y.

    Attributes
    ----------
    sensitivity, interval
        The estimate, which may be negative, and its 95% interval.
    base
        The LGD of a year that is no worse than the median.
    source
        The name and the period of the history.
    """

    sensitivity: float
    interval: tuple[float, float]
    base: float
    source: str


def checked_lgds(frame: pd.DataFrame, name: str) -> LgdHistory:
    """Check a row per year, with year, lgd and perhaps default_rate. The index names each row."""
    years = whole_numbers(frame["year"]).astype(int)
    for place, year in years[years.duplicated()].items():
        raise InputError(f"{place}: the year {year} is repeated. Give one mean LGD for each year.")
    known = frame["lgd"].notna()
    rates = frame.get("default_rate")
    if rates is not None:
        for place in frame.index[~rates.between(0, 1, inclusive="neither")]:
            raise InputError(
                f"{place}: the default rate must be given, above 0 and below 100%. Correct it, or "
                "leave out that column, so that the default counts tell the bad years."
            )
        rates = rates.set_axis(years).sort_index()
    if not known.all():
        text = f"In {name} these years have no LGD, and are left out: {first_few(years[~known])}."
        warnings.warn(text, stacklevel=2)
    check_years(sorted(years[known]), name, FEWEST_LGD_YEARS, "a sensitivity of LGD")
    return LgdHistory(frame["lgd"].set_axis(years).dropna().sort_index(), rates, name)


def fit_lgd(lgds: LgdHistory, counts: History, autocorrelation: float) -> LgdFit:
    """Fit by least squares. The `counts` tell the bad years if the LGDs have no default rates."""
    factors = _factors(lgds, counts)
    lgd = lgds.lgd[lgds.lgd.index.isin(factors.index)]
    if not 0 < (factors[lgd.index] < 0).sum() < len(lgd):
        raise InputError(
            f"{lgds.name} needs good years and bad ones, and its default rates show only one kind."
        )
    stress = np.maximum(-factors[lgd.index].to_numpy(), 0)
    base, rise, _ = _line(stress, lgd.to_numpy())
    if base <= 0:
        raise InputError(f"{lgds.name} gives good years no LGD above 0. Check its LGDs.")
    source = f"{lgds.name} ({lgd.index[0]}-{lgd.index[-1]})"
    return LgdFit(float(rise / base), _interval(lgd, factors, autocorrelation), float(base), source)


def _interval(lgd: pd.Series, factors: pd.Series, autocorrelation: float) -> tuple[float, float]:
    """The middle 95% of the sensitivities that could have given this history.

    The factors are known only against their own mean and spread, so each draw gives them those of
    a simulated run of years. It also takes a simulated run of noise off the LGDs.
    """
    root = np.linalg.cholesky(year_correlations(factors.index.tolist(), autocorrelation))
    runs, noise = np.random.default_rng(0).standard_normal((2, _DRAWS, len(root))) @ root.T
    noise = noise[:, factors.index.isin(lgd.index)]
    seen = factors[lgd.index].to_numpy()
    true = runs.mean(axis=1, keepdims=True) + runs.std(axis=1, ddof=1, keepdims=True) * seen
    has_bad_years = (true < 0).any(axis=1)
    stress, noise = np.maximum(-true[has_bad_years], 0), noise[has_bad_years]
    base, rise, scatter = _line(stress, lgd.to_numpy())
    noise_base, noise_rise, noise_scatter = _line(stress, noise)
    size = scatter / noise_scatter
    sensitivities = (rise - size * noise_rise) / (base - size * noise_base)
    low, high = np.quantile(sensitivities, [0.025, 0.975]).tolist()
    return low, high


def _line(x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """The intercept, the slope and the residuals' spread, by least squares on the last axis."""
    gaps = x - x.mean(axis=-1, keepdims=True)
    slope = (gaps * y).sum(axis=-1) / (gaps**2).sum(axis=-1)
    rest = y - slope[..., None] * x
    return rest.mean(axis=-1), slope, rest.std(axis=-1)


def _factors(lgds: LgdHistory, counts: History) -> pd.Series:
    """Each year's factor. Among many obligors, the default rate's probit is linear in it."""
    if lgds.default_rate is not None:
        if lgds.default_rate.nunique() == 1:
            raise InputError(f"{lgds.name} has one default rate for all years. Give each its own.")
        probits = lgds.default_rate.map(special.ndtri)
        return (probits.mean() - probits) / probits.std()
    shared = lgds.lgd.index.isin(counts.years)
    if shared.sum() < FEWEST_LGD_YEARS:
        raise InputError(
            f"Too few years: {lgds.name} shares {shared.sum()} with {counts.described}, and a "
            f"sensitivity of LGD needs at least {FEWEST_LGD_YEARS}. Add a column default_rate, or "
            "give default counts of the same years."
        )
    if not shared.all():
        warnings.warn(
            f"These years of {lgds.name} have no default counts, and are left out: "
            f"{first_few(lgds.lgd.index[~shared])}. To use them, add a column default_rate.",
            stacklevel=4,
        )
    states = states_of(counts, refitted_correlation(counts, None), None)
    return pd.Series({year: state.factor for year, state in states.items()})
