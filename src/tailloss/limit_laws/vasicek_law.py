"""The Vasicek distribution, and PDs over other horizons."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from tailloss.arrays import Floats
from tailloss.errors import InputError


def annualise(pd: ArrayLike, years: float = 5) -> Floats:
    """Convert PDs over several years to one year, at a constant hazard.

    Parameters
    ----------
    pd
        Fractions.
    years
        The horizon of `pd`.

    Returns
    -------
    numpy.ndarray
        1 − (1 − pd)^(1/years).

    Examples
    --------
    >>> round(float(tl.limit_laws.annualise(0.19, years=2)), 6)
    0.1
    """
    pd = np.asarray(pd, dtype=float)
    if not ((pd >= 0) & (pd <= 1)).all():
        raise InputError("pd must be a fraction from 0 to 1.")
    if not 0 < years < np.inf:
        raise InputError(f"years must be above 0, not {years}.")
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-pd) / years)


class _Vasicek(stats.rv_continuous):
    """The default rate of an infinitely fine portfolio with one PD and asset correlation rho.

    ``cdf(x) = Φ((√(1 − ρ) Φ⁻¹(x) − Φ⁻¹(pd)) / √ρ)`` (Vasicek, 2002). It is a `scipy.stats`
    distribution with the shapes `pd` and `rho`, both between 0 and 1; outside, results are NaN.

    Examples
    --------
    >>> round(float(tl.limit_laws.vasicek(0.01, 0.2).ppf(0.999)), 3)
    0.146
    """

    def _argcheck(self, pd: Floats, rho: Floats) -> Any:
        return (pd > 0) & (pd < 1) & (rho > 0) & (rho < 1)

    def _cdf(self, x: Floats, pd: Floats, rho: Floats) -> Floats:
        return special.ndtr(_score(x, pd, rho))

    def _sf(self, x: Floats, pd: Floats, rho: Floats) -> Floats:
        return special.ndtr(-_score(x, pd, rho))

    def _logpdf(self, x: Floats, pd: Floats, rho: Floats) -> Floats:
        x = np.clip(x, 1e-300, 1 - 1e-16)
        return (np.log((1 - rho) / rho) + special.ndtri(x) ** 2 - _score(x, pd, rho) ** 2) / 2

    def _pdf(self, x: Floats, pd: Floats, rho: Floats) -> Floats:
        return np.exp(self._logpdf(x, pd, rho))

    def _ppf(self, q: Floats, pd: Floats, rho: Floats) -> Floats:
        return _rate(special.ndtri(q), pd, rho)

    def _isf(self, q: Floats, pd: Floats, rho: Floats) -> Floats:
        return _rate(-special.ndtri(q), pd, rho)

    def _munp(self, n: int, pd: Floats, rho: Floats) -> Floats:
        return np.vectorize(_moment)(n, pd, rho, 0.0)

    def _stats(self, pd: Floats, rho: Floats) -> tuple[Floats, ...]:
        second, third, fourth = (np.vectorize(_moment)(k, pd, rho, pd) for k in (2, 3, 4))
        return pd + 0 * rho, second, third / second**1.5, fourth / second**2 - 3


def _score(x: Floats, pd: Floats, rho: Floats) -> Floats:
    return (np.sqrt(1 - rho) * special.ndtri(x) - special.ndtri(pd)) / np.sqrt(rho)


def _rate(score: Floats, pd: Floats | float, rho: Floats | float) -> Floats:
    return special.ndtr((special.ndtri(pd) + np.sqrt(rho) * score) / np.sqrt(1 - rho))


def _moment(order: int, pd: float, rho: float, centre: float) -> float:
    step = max(0.2 * np.sqrt((1 - rho) / (1 + order * rho)), 1e-5)
    scores = np.arange(-12, 12, step)
    return step * float((stats.norm.pdf(scores) * (_rate(scores, pd, rho) - centre) ** order).sum())


vasicek = _Vasicek(a=0, b=1, name="vasicek", shapes="pd, rho")
