"""The likelihood of default counts under one factor, by adaptive Gauss-Hermite quadrature.

Thousands of obligors pin a year's state down to a narrow peak, which fixed nodes would miss. So
Newton's method finds each year's peak first, and the nodes are laid around it (Liu and Pierce,
1994). Arrays end in an axis of years and one of grades; any axes before those are histories.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.calibration.copula import Correlation, Probits, State, probits_of
from tailloss.calibration.history import History

_FACTOR_NODES = 16
_SCALE_NODES = 12
_MOST_STEPS = 60
_HIGHEST_PROBIT = 30.0  # beyond it the chance of surviving underflows
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True, eq=False)
class Counts:
    """Obligors and defaults, which broadcast against each other."""

    obligors: Floats
    defaults: Floats

    @property
    def log_coefficients(self) -> Floats:
        """The logarithm of each binomial coefficient."""
        survivors = self.obligors - self.defaults
        return -np.log1p(self.obligors) - special.betaln(survivors + 1, self.defaults + 1)

    def log_likelihood(self, probit: Floats) -> Floats:
        """Each count's log-likelihood at a probit, without its coefficient."""
        survivors = self.obligors - self.defaults
        return self.defaults * special.log_ndtr(probit) + survivors * special.log_ndtr(-probit)

    def expand(self, probit: Floats) -> tuple[Floats, Floats, Floats]:
        """Each count's log-likelihood at a probit, its derivative, and minus its second one."""
        probit = np.minimum(probit, _HIGHEST_PROBIT)
        survivors = self.obligors - self.defaults
        log_default = special.log_ndtr(probit)
        log_survival = np.log(-np.expm1(log_default))
        # Further out the ratio below loses its digits, and no default is seen there anyway.
        bounded = np.maximum(probit, -1e3)
        log_density = -(bounded**2) / 2 - _LOG_ROOT_TWO_PI
        up = np.exp(np.minimum(log_density - log_default, np.log(1e3 + 1e-3)))
        down = np.exp(log_density - log_survival)
        value = self.defaults * log_default + survivors * log_survival
        gradient = self.defaults * up - survivors * down
        curvature = self.defaults * up * (up + bounded) + survivors * down * (down - bounded)
        return value, gradient, curvature


@dataclass(frozen=True, eq=False)
class Peak:
    """Each year's likeliest state, the shape of the peak there, and Laplace's log-likelihood.

    Along the peak's ridge the factor moves by `ridge` for each unit of the scale, and `factor_sd`
    is the width across it. The log-likelihood lacks the binomial coefficients.
    """

    factor: Floats
    scale: Floats
    factor_sd: Floats
    log_scale_sd: Floats
    ridge: Floats
    log_likelihood: Floats


@dataclass(frozen=True, eq=False)
class Posterior:
    """Each year's log-likelihood and the means of its state, and the sum's gradient by grade."""

    log_likelihood: Floats
    factor: Floats
    factor_squared: Floats
    scale: Floats
    by_level: Floats
    by_slope: Floats


def find_peak(counts: Counts, probits: Probits, tolerance: float = 1e-8) -> Peak:
    """Climb until a step gains less than `tolerance` in any year. The function is concave."""
    by_year = probits.for_each_state()
    nu = probits.nu
    # The first step expands around the observed rates, as the fit of a probit regression does.
    around = special.ndtri((counts.defaults + 0.1) / (counts.obligors + 0.2))
    value, gradient, curvature = counts.expand(around)
    possible = special.stdtr(nu or math.inf, by_year.level) > 1e-12
    curvature = np.where(possible, curvature, 0.0)
    gradient = np.where(possible, gradient, 0.0) + curvature * (around - by_year.level)
    factor = np.zeros(gradient.shape[:-1])
    scale = np.ones_like(factor)
    for step in range(_MOST_STEPS):
        factor_gradient = -_dot(gradient, by_year.slope) - factor
        factor_curvature = _dot(curvature, by_year.slope**2) + 1
        factor_step = factor_gradient / factor_curvature
        gain = factor_step * factor_gradient / 2
        ridge = scale_step = log_scale_sd = np.zeros_like(factor)
        if nu is not None:
            ridge = _dot(curvature, by_year.level * by_year.slope) / factor_curvature
            scale_gradient = _dot(gradient, by_year.level) + nu / scale - nu * scale
            scale_gradient += ridge * factor_gradient
            scale_curvature = _dot(curvature, by_year.level**2) - ridge**2 * factor_curvature
            scale_curvature = np.maximum(scale_curvature, 0) + nu / scale**2 + nu
            scale_step = np.maximum(scale_gradient / scale_curvature, -0.8 * scale)
            gain += scale_step * scale_gradient / 2
            log_scale_sd = 1 / (scale * np.sqrt(scale_curvature))
        if step and (gain.max() < tolerance or step == _MOST_STEPS - 1):
            break
        factor = factor + factor_step + ridge * scale_step
        scale = scale + scale_step
        value, gradient, curvature = counts.expand(by_year.at(factor, scale))
    factor_sd = 1 / np.sqrt(factor_curvature)
    height = value.sum(axis=-1) + gain - factor**2 / 2 + np.log(factor_sd)
    if nu is not None:
        height += _log_density_of_log_scale(scale, nu) + np.log(log_scale_sd) + _LOG_ROOT_TWO_PI
    return Peak(factor, scale, factor_sd, log_scale_sd, ridge, height)


def posterior(counts: Counts, probits: Probits) -> Posterior:
    """Integrate over the states of one history. Its log-likelihood has the coefficients."""
    peak = find_peak(counts, probits)
    nodes, log_weight = _hermite(_FACTOR_NODES)
    factor = peak.factor + peak.factor_sd * nodes
    log_weight = log_weight + np.log(peak.factor_sd)
    scale = np.ones_like(factor)
    if probits.nu is not None:
        nodes, scale_weight = _hermite(_SCALE_NODES)
        scale = peak.scale * np.exp(peak.log_scale_sd * nodes)[:, None]
        factor = factor + peak.ridge * (scale - peak.scale)
        log_weight = log_weight + scale_weight[:, None] + np.log(peak.log_scale_sd)
        log_weight = log_weight + _log_density_of_log_scale(scale, probits.nu)
    factor, scale, log_weight = (
        np.reshape(values, (-1, len(peak.factor)))
        for values in np.broadcast_arrays(factor, scale, log_weight)
    )
    value, gradient, _ = counts.expand(probits.at(factor, scale))
    log_weight = log_weight + value.sum(axis=-1) - factor**2 / 2 - _LOG_ROOT_TWO_PI
    highest = log_weight.max(axis=0)
    weight = np.exp(log_weight - highest)
    total = weight.sum(axis=0)
    weight /= total
    return Posterior(
        log_likelihood=highest + np.log(total) + counts.log_coefficients.sum(axis=-1),
        factor=(weight * factor).sum(axis=0),
        factor_squared=(weight * factor**2).sum(axis=0),
        scale=(weight * scale).sum(axis=0),
        by_level=np.einsum("ny,nyg->g", weight * scale, gradient),
        by_slope=-np.einsum("ny,nyg->g", weight * factor, gradient),
    )


def _dot(by_grade: Floats, weights: Floats) -> Floats:
    return np.einsum("...g,...g->...", by_grade, weights)


@functools.cache
def _hermite(count: int) -> tuple[Floats, Floats]:
    """Nodes as a column, and log weights for an integral with no weight function."""
    nodes, weights = special.roots_hermitenorm(count)
    return nodes[:, None], (np.log(weights) + nodes**2 / 2)[:, None]


def _log_density_of_log_scale(scale: Floats, nu: float) -> Floats:
    half = nu / 2
    constant = math.log(2) + half * (math.log(half) - 1) - math.lgamma(half)
    return constant + nu * np.log(scale) - half * (scale**2 - 1)


def at_mean_rates(history: History, rho: Correlation, nu: float | None) -> Posterior:
    """Weigh each year's states, with each grade's PD at its mean default rate."""
    counts = Counts(history.obligors, history.defaults)
    return posterior(counts, probits_of(history.mean_rates, rho, nu))


def states_of(history: History, rho: Correlation, nu: float | None) -> dict[int, State]:
    """Each year's mean state given its counts, at the mean default rates."""
    weighed = at_mean_rates(history, rho, nu)
    return {
        year: State(float(factor), 1.0 if nu is None else float(scale))
        for year, factor, scale in zip(history.years, weighed.factor, weighed.scale, strict=True)
    }
