"""Pykhtin's multi-factor adjustment, which for one factor is the granularity adjustment."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from tailloss.arrays import Floats, Integers
from tailloss.core.conditional import stressed_pd, tail_pd
from tailloss.core.loss import Loss
from tailloss.core.model import (
    ONE_FACTOR,
    Model,
    asset_correlation,
    check_level,
    sector_factors,
)
from tailloss.core.portfolio import Portfolio
from tailloss.engines.support import require_support
from tailloss.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_MOST_TERMS = 20_000


class Adjusted(NamedTuple):
    """A measure as the sum of its parts."""

    one_factor: float
    multi_factor: float
    granularity: float


def pykhtin(book: Portfolio, model: Model = ONE_FACTOR) -> "PykhtinLoss":
    """Approximate VaR and ES under Gaussian sector factors, without sampling.

    The portfolio is mapped to its closest one-factor limit, and the variance that remains given
    that factor enters to second order (Pykhtin, "Multi-factor adjustment", Risk, March 2004).
    Under one factor this is ASRF plus the granularity adjustment. It is poor on few names.
    """
    require_support("pykhtin", book, model)
    return PykhtinLoss(book, model)


class PykhtinLoss(Loss):
    def __init__(self, book: Portfolio, model: Model) -> None:
        self._book, self._rho = book, asset_correlation(book, model)
        self._factor, self._correlation = sector_factors(book, model)

    def __repr__(self) -> str:
        return f"PykhtinLoss({len(self._book):,} issuers)"

    def expected_loss(self) -> float:
        return float((self._book.weight * self._book.lgd * self._book.pd).sum())

    def value_at_risk(self, alpha: float = 0.999) -> float:
        return _sensible(sum(self.parts(alpha)[0]))

    def expected_shortfall(self, alpha: float = 0.999) -> float:
        return _sensible(sum(self.parts(alpha)[1]))

    def exceedance(self, loss: float) -> float:
        raise InputError("pykhtin has no loss distribution. Use simulate or exact.")

    def contributions(self, alpha: float = 0.999, by: str = "issuer") -> "pd.DataFrame":
        raise InputError("pykhtin has no contributions. Use simulate or exact.")

    def parts(self, alpha: float = 0.999) -> tuple[Adjusted, Adjusted]:
        """VaR and ES, each split into its one-factor limit and the two adjustments."""
        book, factor, y = self._book, self._factor, -special.ndtri(check_level(alpha))
        loss, sectors = book.weight * book.lgd, len(self._correlation)
        stress = np.bincount(factor, loss * stressed_pd(book.pd, self._rho, alpha), sectors)
        pull = np.einsum("st,t->s", self._correlation, stress)
        alignment = pull / math.sqrt(max((pull * stress).sum(), 1e-300))
        loading = np.sqrt(self._rho) * alignment[factor]
        own = np.sqrt(1 - loading**2)
        x = np.clip((special.ndtri(book.pd) - loading * y) / own, -37, 37)
        pd, density, speed = special.ndtr(x), _density(x), -loading / own
        slope, curvature = (loss * density * speed).sum(), -(loss * x * density * speed**2).sum()
        if not slope < -1e-100:
            raise InputError(
                "pykhtin needs a loss that rises as the factors fall, so some issuer must have a "
                "correlation above 0 and a PD between 0 and 1. Use simulate or exact."
            )

        residual = self._correlation - np.outer(alignment, alignment)
        size = np.sqrt(np.maximum(np.diag(residual), 1e-300))
        within = np.sqrt(self._rho) * size[factor] / own
        between = np.clip(residual / np.outer(size, size), -1, 1)
        systematic = _systematic_variance(loss, x, speed, within, factor, between)
        # Φ₂(x, x; r) = Φ(x) − 2 T(x, a), with Owen's T.
        a = np.sqrt((1 - within**2) / (1 + within**2))
        lgd_variance = (book.weight * (0 if book.lgd_sd is None else book.lgd_sd)) ** 2
        pd_change = density * speed
        granular = (
            (loss**2 * 2 * special.owens_t(x, a) + lgd_variance * pd).sum(),
            (pd_change * (loss**2 * (1 - 2 * special.ndtr(a * x)) + lgd_variance)).sum(),
        )
        terms = (systematic, granular)
        var = [-(change - v * (curvature / slope + y)) / (2 * slope) for v, change in terms]
        es = [-_density(y) * v / (2 * (1 - alpha) * slope) for v, _ in terms]
        limits = (loss * pd).sum(), (loss * tail_pd(book.pd, loading, alpha)).sum()
        return Adjusted(*map(float, [limits[0], *var])), Adjusted(*map(float, [limits[1], *es]))


def _sensible(loss: float) -> float:
    if not 0 <= loss <= 1:
        raise InputError(
            f"pykhtin's expansion breaks down on this portfolio, and gives {loss:.0%}. It needs "
            "many issuers and moderate correlations. Use simulate or exact."
        )
    return loss


def _density(x: Floats) -> Floats:
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _systematic_variance(
    loss: Floats, x: Floats, speed: Floats, within: Floats, factor: Integers, between: Floats
) -> tuple[float, float]:
    """The variance that the other factors add, and its derivative in the main one.

    The tetrachoric series splits each pair's covariance into a term per issuer, so the cost
    grows with n and not with n².
    """
    largest = float(within.max()) ** 2
    terms = min(math.ceil(math.log(1e-14) / math.log(largest)), _MOST_TERMS) if largest > 0 else 0
    previous, hermite = np.zeros_like(x), _density(x)  # He_k(x) φ(x) / √k!
    variance = change = 0.0
    for k in range(1, terms + 1):
        following = (x * hermite - math.sqrt(k - 1) * previous) / math.sqrt(k)
        loss = loss * within
        level = np.bincount(factor, loss * hermite, len(between))
        moved = np.bincount(factor, -loss * following * speed * math.sqrt(k), len(between))
        reach = np.einsum("st,t->s", between**k, level) / k
        variance += float((level * reach).sum())
        change += float(2 * (moved * reach).sum())
        previous, hermite = hermite, following
    return variance, change
