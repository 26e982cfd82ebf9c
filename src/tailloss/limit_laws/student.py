"""Student's t law scaled to unit variance, accurate far into its tails."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tailloss.arrays import Floats
from tailloss.errors import InputError

# Below -30 each term of the tail series is under (2k + 1)/900 of the one before it.
_SERIES_FROM = 30.0
_SERIES_TERMS = 10
# Below this log-probability, quantiles are found on the log scale, where nothing underflows.
_DEEP = -50.0
_NEWTON_STEPS = 100


@dataclass(frozen=True)
class Student:
    """Student's t with mean 0 and variance 1. `Student(math.inf)` is the standard normal.

    The law is symmetric: take an upper tail as `cdf(-x)`, never as `1 - cdf(x)`.

    Parameters
    ----------
    df
        Degrees of freedom, above 2.
    """

    df: float = math.inf

    def __post_init__(self) -> None:
        if not self.df > 2:
            raise InputError(
                f"Degrees of freedom must be above 2 for the variance to exist, not {self.df}. "
                "Use inf for the normal law."
            )

    @property
    def is_normal(self) -> bool:
        """Whether the degrees of freedom are infinite."""
        return math.isinf(self.df)

    @property
    def scale(self) -> float:
        """√(1 − 2/df), which takes the textbook t variable to unit variance."""
        return math.sqrt(1 - 2 / self.df)

    def pdf(self, x: ArrayLike) -> Floats:
        """Compute the density."""
        return np.exp(self.logpdf(x))

    def logpdf(self, x: ArrayLike) -> Floats:
        """Compute the logarithm of the density."""
        x = np.asarray(x, dtype=float)
        if self.is_normal:
            with np.errstate(over="ignore"):
                return -0.5 * (x * x + math.log(2 * math.pi))
        # ln(1 + u²), arranged so that u² cannot overflow.
        u = np.abs(x) / math.sqrt(self.df - 2)
        large = np.maximum(u, 1.0)
        log_kernel = 2 * np.log(large) + np.log1p((np.minimum(u, 1.0) / large) ** 2)
        return self._log_peak - (self.df + 1) / 2 * log_kernel

    def cdf(self, x: ArrayLike) -> Floats:
        """Compute P(X ≤ x)."""
        x = np.asarray(x, dtype=float)
        return special.ndtr(x) if self.is_normal else special.stdtr(self.df, x / self.scale)

    def logcdf(self, x: ArrayLike) -> Floats:
        """Compute ln P(X ≤ x), finite wherever x is."""
        x = np.asarray(x, dtype=float)
        if self.is_normal:
            return special.log_ndtr(x)
        tail = self.cdf(-np.abs(x))
        with np.errstate(divide="ignore"):
            result = np.where(x < 0, np.log(tail), np.log1p(-tail))
        far = (x < -_SERIES_FROM) & np.isfinite(x)
        if far.any():
            result[far] = self.logpdf(x[far]) + self._log_mills_series(-x[far])
        return result[()]

    def log_mills(self, x: ArrayLike) -> Floats:
        """ln(cdf(x)/pdf(x)), free of the cancellation of two huge logarithms far to the left."""
        x = np.asarray(x, dtype=float)
        far = x < -_SERIES_FROM
        near = np.where(far, 0.0, x)
        series = self._log_mills_series(np.where(far, -x, _SERIES_FROM))
        return np.where(far, series, self.logcdf(near) - self.logpdf(near))[()]

    def ppf(self, p: ArrayLike) -> Floats:
        """The quantile: −inf at 0, inf at 1 and NaN outside."""
        p = np.asarray(p, dtype=float)
        if self.is_normal:
            return special.ndtri(p)
        with np.errstate(divide="ignore", invalid="ignore"):
            size = -self.ppf_exp(np.log(np.minimum(p, 1 - p)))
        return np.where(p < 0.5, -size, size)[()]

    def ppf_exp(self, log_p: ArrayLike) -> Floats:
        """The quantile at exp(log_p): the inverse of `logcdf`. It is −inf where it overflows."""
        log_p = np.asarray(log_p, dtype=float)
        if self.is_normal:
            return special.ndtri_exp(log_p)
        tail = np.minimum(np.exp(log_p), -np.expm1(log_p))
        lower = np.where(tail == 0, -np.inf, self.scale * special.stdtrit(self.df, tail))
        result = np.where(log_p > -math.log(2), -lower, lower)
        deep = (log_p < _DEEP) & np.isfinite(log_p)
        if deep.any():
            result[deep] = self._deep_quantile(log_p[deep])
        return result[()]

    def sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Draw values."""
        if self.is_normal:
            return rng.standard_normal(size)
        return self.scale * rng.standard_t(self.df, size)

    @property
    def _log_peak(self) -> float:
        return math.log(special.poch(self.df / 2, 0.5)) - 0.5 * math.log(math.pi * (self.df - 2))

    def _log_mills_series(self, size: Floats) -> Floats:
        """ln(cdf/pdf) at −size, from (ν + t²)/(νt) · ₂F₁(½, 1; ν/2 + 1; −ν/t²) for the plain t."""
        inverse = self.scale / size
        total = np.ones_like(size)
        for k in reversed(range(_SERIES_TERMS)):
            total = 1 - total * inverse**2 * (2 * k + 1) / (1 + (2 * k + 2) / self.df)
        return np.log(self.scale * total * (inverse + size / (self.scale * self.df)))

    def _deep_quantile(self, log_p: Floats) -> Floats:
        """Newton's method on ln|x|, where ln cdf is concave, from the power law that bounds it."""
        constant = self._log_peak + (self.df + 1) / 2 * math.log(self.df - 2) - math.log(self.df)
        log_size = (constant - log_p) / self.df
        # Out there the power law is exact to rounding, and the size may overflow.
        open_ = log_size < 20 + math.log(self.df)
        for _ in range(_NEWTON_STEPS):
            if not open_.any():
                break
            size = np.exp(log_size[open_])
            step = (self.logcdf(-size) - log_p[open_]) * np.exp(self.log_mills(-size)) / size
            log_size[open_] += step
            open_[open_] = np.abs(step) > 1e-9
        with np.errstate(over="ignore"):
            return -np.exp(log_size)
