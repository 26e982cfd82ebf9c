"""Compare copulas by their likelihood, with the PDs held at the default rates that were seen.

With free PDs a t-copula can win by putting a grade's PD far above anything observed.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # which loads `optimize` on first use
from scipy import special

from tailloss.arrays import Floats
from tailloss.calibration.copula import Correlation, probits_of, scale_at, simulated_defaults
from tailloss.calibration.history import History, mean_rates
from tailloss.calibration.likelihood import Counts, at_mean_rates, find_peak
from tailloss.calibration.runs import AUTOCORRELATION
from tailloss.calibration.search import likeliest_correlation

POWER_HISTORIES = 400

_REACH = 6.0  # of the grids, in standard deviations
_MOST_POINTS = 801


@dataclass(frozen=True)
class OneFactor:
    """All of a model that default counts by grade bear on."""

    rho: Correlation
    nu: float | None = None


@dataclass(frozen=True)
class Lead:
    """How far one model's log-likelihood is above another's, with Vuong's (1989) test.

    The standard error comes from the years' own differences, so neither model need be true. It
    allows for their autocorrelation.
    """

    value: float
    std_error: float
    significant: bool


def log_likelihood(history: History, rho: Correlation, nu: float | None) -> float:
    """At the mean default rates."""
    return float(at_mean_rates(history, rho, nu).log_likelihood.sum())


def refitted_correlation(history: History, nu: float | None) -> float:
    """The likeliest single correlation at the mean default rates."""
    counts = Counts(history.obligors, history.defaults)
    return float(likeliest_correlation(counts, history.mean_rates, nu))


def lead_of(history: History, model: OneFactor, rival: OneFactor) -> Lead:
    """Compare two models at the mean default rates."""
    by_year = at_mean_rates(history, model.rho, model.nu).log_likelihood
    by_year = by_year - at_mean_rates(history, rival.rho, rival.nu).log_likelihood
    value, error, significant = _vuong(by_year)
    return Lead(float(value), float(error), bool(significant))


def power_against(history: History, model: OneFactor, rival: OneFactor, seed: int) -> float:
    """How often `model` would be significantly behind if `rival` were true."""
    truth = probits_of(history.mean_rates, rival.rho, rival.nu)
    rng = np.random.default_rng(seed)
    defaults = simulated_defaults(history.obligors, truth, POWER_HISTORIES, rng)
    counts = Counts(history.obligors, defaults)
    pd = mean_rates(history.obligors, defaults)
    by_year = find_peak(counts, probits_of(pd, model.rho, model.nu), 1e-2).log_likelihood
    by_year = by_year - find_peak(counts, probits_of(pd, rival.rho, rival.nu), 1e-2).log_likelihood
    value, _, significant = _vuong(by_year)
    return float((significant & (value < 0)).mean())


def _vuong(by_year: Floats) -> tuple[Floats, Floats, np.ndarray]:
    years = by_year.shape[-1]
    value = by_year.sum(axis=-1)
    gaps = by_year - by_year.mean(axis=-1, keepdims=True)
    squares = (gaps**2).sum(axis=-1)
    lagged = (gaps[..., 1:] * gaps[..., :-1]).sum(axis=-1) / np.maximum(squares, 1e-300)
    # No function of a normal factor has longer runs than the factor itself.
    lagged = np.clip(lagged, 0, AUTOCORRELATION)
    error = np.sqrt(squares * years / (years - 1) * (1 + lagged) / (1 - lagged))
    return value, error, np.abs(value) > special.stdtrit(years - 1, 0.975) * error


@dataclass(frozen=True)
class GradeFactors:
    """The fit of a model with a factor for each grade. `share` is the factors' correlation."""

    share: float
    log_likelihood: float


class GradeFactorLikelihood:
    """The likelihood where grade g has the factor ``sqrt(share) Y + sqrt(1 - share) Z_g``.

    It is taken at the mean default rates, on even grids of the factors and of a t-copula's scale.
    """

    def __init__(self, history: History, rho: Correlation, nu: float | None) -> None:
        history = history.with_defaults()
        probits = probits_of(history.mean_rates, rho, nu)
        counts = Counts(history.obligors[:, None, None], history.defaults[:, None, None])
        # No count's peak in its factor may fall between two points.
        narrowest = 1 / math.sqrt(1 + (history.defaults * (2 * probits.slope) ** 2).max())
        points = max(math.ceil(2 * _REACH / narrowest), 61)
        self.resolved = points <= _MOST_POINTS
        self._factors = np.linspace(-_REACH, _REACH, min(points, _MOST_POINTS))
        scores = np.zeros(1) if nu is None else np.linspace(-_REACH, _REACH, 81)
        # Years by scales by factors by grades.
        value = counts.log_likelihood(probits.at(self._factors, scale_at(scores, nu)[:, None]))
        value += counts.log_coefficients
        self._given = _without_dust(np.exp(value)).swapaxes(-1, -2).copy()
        self._log_weight = _log_weights(scores)[:, None] + _log_weights(self._factors)

    def at(self, share: float) -> float:
        """The log-likelihood where the grades' factors have this correlation."""
        gap = self._factors[:, None] - math.sqrt(share) * self._factors
        kernel = special.softmax(-(gap**2) / (2 * (1 - share)), axis=0)
        by_grade = self._given.reshape(-1, len(kernel)) @ _without_dust(kernel)
        given_global = by_grade.reshape(self._given.shape).prod(axis=-2)
        by_year = (given_global * np.exp(self._log_weight)).sum(axis=(1, 2))
        return float(np.log(np.maximum(by_year, 1e-300)).sum())


def fit_grade_factors(history: History, rho: Correlation, nu: float | None) -> GradeFactors | None:
    """Fit the factors' correlation. None where the counts are too large for the grid."""
    likelihood = GradeFactorLikelihood(history, rho, nu)
    if not likelihood.resolved:
        return None
    best = scipy.optimize.minimize_scalar(
        lambda share: -likelihood.at(share), bounds=(0, 1 - 1e-6), options={"xatol": 2e-3}
    )
    return GradeFactors(float(best.x), -float(best.fun))


def _without_dust(chances: Floats) -> Floats:
    """Products that underflow add nothing, and are many times slower than others."""
    return np.where(chances < 1e-150, 0.0, chances)


def _log_weights(scores: Floats) -> Floats:
    return special.log_softmax(-(scores**2) / 2)
