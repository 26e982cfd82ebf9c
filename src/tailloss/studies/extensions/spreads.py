"""Test the law of spreads out of sample: each year's is fitted to the earlier years alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailloss.valuation.shipped import spread_history
from tailloss.valuation.spread_moves import fitted_law, log_moves

_FIRST_FIT = 10  # years of spreads before the first forecast


@dataclass(frozen=True)
class Breaches:
    """The windows in which spreads widened beyond the law's quantile at `level`.

    Attributes
    ----------
    interval
        Of their share, at 95%.
    years
        Those in which such a window began.
    """

    months: int
    level: float
    windows: int
    count: int
    interval: tuple[float, float]
    years: list[int]

    @property
    def share(self) -> float:
        """Of all the windows."""
        return self.count / self.windows


def breaches_of(months: int, levels: tuple[float, ...]) -> list[Breaches]:
    """Fit the law each December, and try it on the twelve windows that begin from then on."""
    series = spread_history()
    spreads = series.to_numpy()
    starts = np.arange(12 * _FIRST_FIT - 1, len(spreads) - months)
    scores = []
    for december in starts[::12]:
        nu, scale = fitted_law(months, series.index[december])
        later = spreads[december : december + 12 + months]
        scores.append(
            special.stdtr(nu, log_moves(later, months, spreads[: december + 1].mean()) / scale)
        )
    years = series.index[starts].str[:4].astype(int)
    results = []
    for level in levels:
        passed = np.concatenate(scores) > level
        interval = share_interval(passed, months)
        breached = sorted(set(years[passed].tolist()))
        results.append(Breaches(months, level, len(passed), int(passed.sum()), interval, breached))
    return results


def share_interval(passed: NDArray[np.bool_], months: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval, for as many independent trials as the windows are worth.

    That is at most those that do not overlap, and fewer if breaches cluster more than that: crises
    last, so windows within a year of overlapping may go together.
    """
    share = passed.mean()
    gaps = passed - share
    lagged = sum(gaps[lag:] @ gaps[:-lag] for lag in range(1, months + 13))
    trials = len(passed) / max(1 + 2 * lagged / max(gaps @ gaps, 1e-9), months)
    count = share * trials
    low = special.betaincinv(count, trials - count + 1, 0.025) if count else 0.0
    return float(low), float(special.betaincinv(count + 1, trials - count, 0.975))
