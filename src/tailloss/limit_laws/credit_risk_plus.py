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

    Parameters
    ----------
    shape
        Above 0. In the notation of Lucas et al. (2003) it is γ₁.
    scale
        Above 0. There it is β s γ₂.

    References
    ----------
    Gordy (2000), A comparative anatomy of credit risk models.

    Examples
    --------
    >>> tl.limit_laws.CreditRiskPlusLimit(shape=0.5, scale=0.02).tail_index()
    50.0
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        if not (0 < self.shape < math.inf and 0 < self.scale < math.inf):
            raise InputError(f"shape and scale must be above 0, not {self.shape} and {self.scale}.")

    def mean(self) -> float:
        """Compute the mean loss.

        Returns
        -------
        float
            A fraction, which is the PD.

        References
        ----------
        Gordy (2000), A comparative anatomy of credit risk models.
        """
        return -math.expm1(-self.shape * math.log1p(self.scale))

    def cdf(self, loss: ArrayLike) -> Floats:
        """Compute P(C ≤ `loss`).

        Parameters
        ----------
        loss
            Default rates, as fractions.

        Returns
        -------
        numpy.ndarray
            A probability for each.

        References
        ----------
        Gordy (2000), A comparative anatomy of credit risk models.
        """
        return special.gammainc(self.shape, self._factor_at(loss))

    def sf(self, loss: ArrayLike) -> Floats:
        """Compute P(C > `loss`), with all its digits in the tail.

        Parameters
        ----------
        loss
            Default rates, as fractions.

        Returns
        -------
        numpy.ndarray
            A probability for each.

        References
        ----------
        Gordy (2000), A comparative anatomy of credit risk models.
        """
        return special.gammaincc(self.shape, self._factor_at(loss))

    def pdf(self, loss: ArrayLike) -> Floats:
        """Compute the density of C.

        Parameters
        ----------
        loss
            Default rates between 0 and 1.

        Returns
        -------
        numpy.ndarray
            The density at each.

        References
        ----------
        Gordy (2000), A comparative anatomy of credit risk models.
        """
        x = self._factor_at(loss)
        log_density = (
            special.xlogy(self.shape - 1, x) - (1 - self.scale) * x - math.lgamma(self.shape)
        )
        return np.exp(log_density) / self.scale

    def ppf(self, level: ArrayLike) -> Floats:
        """Compute quantiles of C.

        Parameters
        ----------
        level
            Probabilities, such as 0.999.

        Returns
        -------
        numpy.ndarray
            Default rates, as fractions.

        References
        ----------
        Gordy (2000), A comparative anatomy of credit risk models.
        """
        return -np.expm1(-self.scale * special.gammaincinv(self.shape, level))

    def log_tail(self, log_distance: ArrayLike) -> Floats:
        """Compute ln P(C > c) at any depth.

        Parameters
        ----------
        log_distance
            ln(1 − c), since c itself rounds to 1 far out.

        Returns
        -------
        numpy.ndarray
            The logarithm of each tail probability.

        References
        ----------
        Gordy (2000), A comparative anatomy of credit risk models.
        """
        x = -np.asarray(log_distance, dtype=float) / self.scale
        tail = special.gammaincc(self.shape, x)
        far = np.maximum(x, self.shape + 2)
        # Legendre's continued fraction, for where the tail underflows.
        fraction = np.zeros_like(far)
        for k in range(60, 0, -1):
            fraction = k * (k - self.shape) / (far + 2 * k + 1 - self.shape - fraction)
        deep = self.shape * np.log(far) - far - np.log(far + 1 - self.shape - fraction)
        return np.where(
            tail > 1e-200, np.log(np.maximum(tail, 1e-200)), deep - math.lgamma(self.shape)
        )[()]

    def tail_index(self) -> float:
        """Give the α in P(C > c) ~ (1 − c)^α as c nears 1.

        Returns
        -------
        float
            1 / `scale`. Unlike that of CreditMetrics, it depends on credit quality.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2003), on CreditRisk+.
        """
        return 1 / self.scale

    def _factor_at(self, loss: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.clip(loss, 0, 1)) / self.scale
