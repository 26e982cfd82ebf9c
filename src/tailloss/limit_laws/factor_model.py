"""The limit law of a linear factor model with fat tails (Lucas et al., 2002 and 2003)."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from tailloss.arrays import Floats
from tailloss.core.model import check_level
from tailloss.errors import InputError
from tailloss.limit_laws.student import Student

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_EDGES = np.concatenate(
    [np.arange(0.5, 4, 0.5), 2 ** np.arange(2, 6, 0.5), 2.0 ** np.arange(6, 44)]
)
_EDGES = np.concatenate([-_EDGES, [0], _EDGES])


def panels(
    cliff: float, width: float, low: float = -math.inf, high: float = math.inf
) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights, dense around 0 and around a `cliff` of some `width`.

    With a fat-tailed factor much of the variance lies beyond the cliff, far out in the tail.
    """
    edges = np.unique(np.clip(np.concatenate([_EDGES, cliff + width * _EDGES]), low, high))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (_NODES + 1)).ravel(), (half * _WEIGHTS).ravel()


@dataclass(frozen=True, kw_only=True)
class FactorLimit:
    """The default rate C = F((s − ρ f) / b) of an infinitely fine portfolio, with b = √(1 − ρ²).

    An obligor defaults when ρ f + b ε is below s. The factor f and the shock ε are Student t at
    unit variance. With both normal this is the limit law of CreditMetrics.

    Parameters
    ----------
    loading
        ρ, between 0 and 1. The asset correlation is its square.
    threshold
        s. `from_pd` and `from_moments` find it.
    factor_df, shock_df
        Degrees of freedom, above 2; infinite for the normal law.

    Examples
    --------
    >>> law = tl.limit_laws.FactorLimit.from_pd(0.01, loading=0.2**0.5)
    >>> round(float(law.ppf(0.999)), 3)
    0.146
    """

    loading: float
    threshold: float
    factor_df: float = math.inf
    shock_df: float = math.inf

    def __post_init__(self) -> None:
        if not 0 < self.loading < 1:
            raise InputError(f"loading must be between 0 and 1, not {self.loading}.")
        if not math.isfinite(self.threshold):
            raise InputError(f"threshold must be finite, not {self.threshold}.")
        for df in (self.factor_df, self.shock_df):
            Student(df)  # which refuses 2 or fewer

    @classmethod
    def from_pd(
        cls, pd: float, loading: float, factor_df: float = math.inf, shock_df: float = math.inf
    ) -> Self:
        """Find the law with a given mean. The threshold is a quantile of the sum, not of a t law.

        Parameters
        ----------
        pd
            The mean default rate, as a fraction.
        loading
            ρ, between 0 and 1.
        factor_df, shock_df
            Degrees of freedom, above 2; infinite for the normal law.

        Returns
        -------
        FactorLimit
            With that mean.

        Examples
        --------
        >>> round(tl.limit_laws.FactorLimit.from_pd(0.01, loading=0.3).threshold, 3)
        -2.326
        """
        if not 0 < pd < 1:
            raise InputError(f"pd must be between 0 and 1, not {pd}.")
        law = cls(loading=loading, threshold=0.0, factor_df=factor_df, shock_df=shock_df)
        reach = 1 / math.sqrt(min(pd, 1 - pd))  # by Chebyshev's inequality

        def miss(scaled: float) -> float:
            return replace(law, threshold=math.sinh(scaled)).mean() / pd - 1

        scaled = optimize.brentq(miss, -math.asinh(reach), math.asinh(reach), xtol=1e-13)
        return replace(law, threshold=math.sinh(scaled))

    @classmethod
    def from_moments(
        cls, mean: float, std: float, factor_df: float = math.inf, shock_df: float = math.inf
    ) -> Self:
        """Find the law with a given mean and standard deviation.

        Parameters
        ----------
        mean, std
            Of the default rate, as fractions.
        factor_df, shock_df
            Degrees of freedom, above 2; infinite for the normal law.

        Returns
        -------
        FactorLimit
            With the loading and threshold that give them.

        Examples
        --------
        >>> round(tl.limit_laws.FactorLimit.from_moments(0.01, 0.015).std(), 6)
        0.015
        """
        if not (0 < mean < 1 and 0 < std < math.sqrt(mean * (1 - mean))):
            raise InputError(
                "mean must be between 0 and 1, and std between 0 and √(mean (1 − mean))."
            )

        def law(point: Floats) -> Any:
            loading = float(special.expit(np.clip(point[0], -14, 14)))
            threshold = math.sinh(np.clip(point[1], -25, 25))
            return cls(loading=loading, threshold=threshold, factor_df=factor_df, shock_df=shock_df)

        def misses(point: Floats) -> Floats:
            return np.log(np.maximum(law(point)._moments(), 1e-300) / np.array([mean, std]))

        start = math.asinh(Student(shock_df).ppf(mean))
        for logit in (-1.0, 1.0, -4.0):
            solution = optimize.root(misses, [logit, start], method="lm", tol=1e-13)
            if np.abs(solution.fun).max() < 1e-9:
                return law(solution.x)
        raise InputError(f"No loading was found for mean {mean} and std {std}.")

    @property
    def _factor(self) -> Student:
        return Student(self.factor_df)

    @property
    def _shock(self) -> Student:
        return Student(self.shock_df)

    @property
    def _own(self) -> float:
        return math.sqrt(1 - self.loading**2)

    def loss_given(self, factor: ArrayLike) -> Floats:
        """Compute C = P(default | f).

        Parameters
        ----------
        factor
            Values of f, in standard deviations. Low is bad.

        Returns
        -------
        numpy.ndarray
            Default rates, as fractions.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        return self._shock.cdf((self.threshold - self.loading * np.asarray(factor)) / self._own)

    def log_survival_given(self, factor: ArrayLike) -> Floats:
        """Compute ln(1 − C), which keeps its digits where C rounds to 1.

        Parameters
        ----------
        factor
            Values of f, in standard deviations.

        Returns
        -------
        numpy.ndarray
            The logarithm of the surviving share at each.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        return self._shock.logcdf((self.loading * np.asarray(factor) - self.threshold) / self._own)

    def mean(self) -> float:
        """Compute the mean loss.

        Returns
        -------
        float
            A fraction, which is the PD.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        return self._moments()[0]

    def std(self) -> float:
        """Compute the standard deviation of C.

        Returns
        -------
        float
            A fraction.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        return self._moments()[1]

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
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        return self._factor.cdf(self._factor_at(self._shock.ppf(np.clip(loss, 0, 1))))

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
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        return self._factor.cdf(-self._factor_at(self._shock.ppf(np.clip(loss, 0, 1))))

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
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        return self._factor.logcdf(self._factor_at(-self._shock.ppf_exp(log_distance)))

    def pdf(self, loss: ArrayLike) -> Floats:
        """Compute the density of C.

        It diverges at both ends if the tail index is below 1.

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
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        shock = self._shock.ppf(loss)
        log_ratio = self._factor.logpdf(self._factor_at(shock)) - self._shock.logpdf(shock)
        return self._own / self.loading * np.exp(log_ratio)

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
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
        """
        return self.loss_given(-self._factor.ppf(level))

    def economic_capital(self, level: float) -> float:
        """Compute the quantile less the mean.

        Parameters
        ----------
        level
            A probability, such as 0.999.

        Returns
        -------
        float
            A fraction of the portfolio.

        Examples
        --------
        >>> round(tl.limit_laws.FactorLimit.from_pd(0.01, 0.2**0.5).economic_capital(0.999), 3)
        0.136
        """
        return float(self.ppf(check_level(level))) - self.mean()

    def tail_index(self) -> float:
        """Give the α in P(C > c) ~ (1 − c)^α as c nears 1, from extreme value theory.

        Returns
        -------
        float
            The lower it is, the fatter the tail.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2003), Theorems 2 and 3.
        """
        if self._factor.is_normal:
            return (self._own / self.loading) ** 2 if self._shock.is_normal else math.inf
        return self.factor_df / self.shock_df

    def fitted_tail_index(self, level: float) -> float:
        """Fit a power law to the tail beyond a quantile, by likelihood.

        Parameters
        ----------
        level
            The quantile's probability, such as 0.999.

        Returns
        -------
        float
            The α that fits best.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2002), Tables 1 and 2.
        """
        edge = -float(self._factor.ppf(check_level(level)))
        factors, weights = self._quadrature(high=edge)
        beyond = (weights * self.log_survival_given(factors)).sum() / (1 - level)
        return 1 / float(self.log_survival_given(edge) - beyond)

    def _factor_at(self, shock: Floats) -> Floats:
        return (self.threshold - self._own * shock) / self.loading

    def _quadrature(self, low: float = -math.inf, high: float = math.inf) -> tuple[Floats, Floats]:
        factors, weights = panels(
            self.threshold / self.loading, self._own / self.loading, low, high
        )
        weights = weights * self._factor.pdf(factors)
        return factors[weights > 1e-60], weights[weights > 1e-60]

    def _moments(self) -> tuple[float, float]:
        factors, weights = self._quadrature()
        losses = self.loss_given(factors)
        mean = float((weights * losses).sum())
        return mean, math.sqrt((weights * (losses - mean) ** 2).sum())
