"""The limit law of CreditRisk+, in the form of Gordy (2000)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tailloss.arrays import Floats
from tailloss.errors import InputError


@dataclass(frozen=True, kw_only=True)
class CreditRiskPlusLimit:
    """The default rate C = 1 − exp(−scale · x), where x is gamma with `shape` and scale 1.

    In the notation of Lucas et al. (2003), `shape` is γ₁ and `scale` is β s γ₂.
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        if not (0 < self.shape < math.inf and 0 < self.scale < math.inf):
            raise InputError(f"shape and scale must be above 0, not {self.shape} and {self.scale}.")

    def mean(self) -> float:
        return -math.expm1(-self.shape * math.log1p(self.scale))

    def cdf(self, loss: ArrayLike) -> Floats:
        return special.gammainc(self.shape, self._factor_at(loss))

    def sf(self, loss: ArrayLike) -> Floats:
        return special.gammaincc(self.shape, self._factor_at(loss))

    def pdf(self, loss: ArrayLike) -> Floats:
        x = self._factor_at(loss)
        log_density = (
            special.xlogy(self.shape - 1, x) - (1 - self.scale) * x - math.lgamma(self.shape)
        )
        return np.exp(log_density) / self.scale

    def ppf(self, level: ArrayLike) -> Floats:
        return -np.expm1(-self.scale * special.gammaincinv(self.shape, level))

    def log_tail(self, log_distance: ArrayLike) -> Floats:
        """ln P(C > c) as a function of ln(1 − c), at any depth."""
        x = -np.asarray(log_distance, dtype=float) / self.scale
        tail, far = special.gammaincc(self.shape, x), np.maximum(x, self.shape + 2)
        # Legendre's continued fraction, for where the tail underflows.
        fraction = np.zeros_like(far)
        for k in range(60, 0, -1):
            fraction = k * (k - self.shape) / (far + 2 * k + 1 - self.shape - fraction)
        deep = self.shape * np.log(far) - far - np.log(far + 1 - self.shape - fraction)
        return np.where(
            tail > 1e-200, np.log(np.maximum(tail, 1e-200)), deep - math.lgamma(self.shape)
        )[()]

    def tail_index(self) -> float:
        """Unlike that of CreditMetrics, it depends on credit quality."""
        return 1 / self.scale

    def _factor_at(self, loss: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.clip(loss, 0, 1)) / self.scale
