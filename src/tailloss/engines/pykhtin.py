"""Pykhtin's multi-factor adjustment, which for one factor is the granularity adjustment."""

import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from tailloss.arrays import Floats, Integers
from tailloss.core.computation import DEFAULT_LEVEL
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
from tailloss.errors import Unsupported
from tailloss.valuation.ladders import default_ladders, lgd_variance

if TYPE_CHECKING:
    import pandas as pd

_MOST_TERMS = 20_000
# Past these the expansion can be far off: its adjustments as a share of the limit that they
# adjust, and one issuer's loss as a share of the result.
_LARGEST_ADJUSTMENT = 0.4
_LARGEST_NAME = 0.5
# One sector's own factor may lead to this multiple of the limit. Past it the expansion is around
# the wrong way into the tail, and comes out too low however small its adjustments are.
_LARGEST_RIVAL = 1.05


class Adjusted(NamedTuple):
    """A measure as the sum of its parts."""

    one_factor: float
    multi_factor: float
    granularity: float


def pykhtin(book: Portfolio, model: Model = ONE_FACTOR) -> "PykhtinLoss":
    """Approximate VaR and ES under Gaussian sector factors, without sampling.

    The portfolio is mapped to its closest one-factor limit, and the variance that remains given
    that factor enters to second order (Pykhtin, "Multi-factor adjustment", Risk, March 2004).
    Under one factor this is ASRF plus the granularity adjustment.

    Parameters
    ----------
    book
        The portfolio.
    model
        A Gaussian model with one factor, `global_share` or `sector_correlation`.

    Returns
    -------
    Loss
        With EL, VaR and ES as fractions of total EAD, and no distribution or contributions.

    Warns
    -----
    RuntimeWarning
        When VaR or ES is asked where the expansion fails: on few names, a dominant name, low
        correlations, or sectors that each lead into the tail on their own.
        A result outside 0 to 1 is refused.

    Examples
    --------
    >>> names = [f"Issuer {number}" for number in range(500)]
    >>> book = tl.Portfolio(issuer=names, ead=[1] * 500, pd=[0.01] * 500, lgd=[0.45] * 500)
    >>> round(tl.pykhtin(book).value_at_risk(0.999), 3)
    0.065
    """
    require_support("pykhtin", book, model)
    return PykhtinLoss(book, model)


class PykhtinLoss(Loss):
    """The result of `pykhtin`.

    An obligor's loss is a sum of tranches: one for each PD that its bonds have.
    """

    def __init__(self, book: Portfolio, model: Model) -> None:
        self._book = book
        ladders = default_ladders(book)
        loss = ladders.drop_after(ladders.loss)
        square = ladders.drop_after(ladders.loss**2 + lgd_variance(book, ladders))
        kept = (loss != 0) | (square != 0)
        self._owner = ladders.obligor[kept]
        self._loss = loss[kept]
        self._pd = ladders.cumulative[kept]
        self._square = square[kept]
        self._rho = asset_correlation(book, model)[self._owner]
        factor, self._correlation = sector_factors(book, model)
        self._factor = factor[self._owner]

    def __repr__(self) -> str:
        return f"PykhtinLoss({len(self._book):,} issuers)"

    def expected_loss(self) -> float:
        """Return the mean loss, which is exact."""
        return float((self._loss * self._pd).sum())

    def value_at_risk(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Approximate the quantile at `alpha`."""
        return self._checked(self.parts(alpha)[0], alpha)

    def expected_shortfall(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Approximate the mean of the VaRs above `alpha`."""
        return self._checked(self.parts(alpha)[1], alpha)

    def _exceedance(self, loss: float) -> float:
        """Refuse: the expansion gives no distribution."""
        raise Unsupported("pykhtin has no loss distribution. Use simulate or exact.")

    def contributions(self, alpha: float = DEFAULT_LEVEL, by: str = "issuer") -> "pd.DataFrame":
        """Refuse: the expansion gives no contributions."""
        raise Unsupported("pykhtin has no contributions. Use simulate or exact.")

    def parts(self, alpha: float = DEFAULT_LEVEL) -> tuple[Adjusted, Adjusted]:
        """VaR and ES, each split into its one-factor limit and the two adjustments."""
        factor = self._factor
        y = -special.ndtri(check_level(alpha))
        loss = self._loss
        sectors = len(self._correlation)
        stress = np.bincount(factor, loss * stressed_pd(self._pd, self._rho, alpha), sectors)
        pull = np.einsum("st,t->s", self._correlation, stress)
        alignment = pull / math.sqrt(max((pull * stress).sum(), 1e-300))
        loading = np.sqrt(self._rho) * alignment[factor]
        own = np.sqrt(1 - loading**2)
        x = np.clip((special.ndtri(self._pd) - loading * y) / own, -37, 37)
        pd = special.ndtr(x)
        density = _density(x)
        speed = -loading / own
        slope = (loss * density * speed).sum()
        curvature = -(loss * x * density * speed**2).sum()
        if not slope < -1e-100:
            raise Unsupported(
                "pykhtin needs a loss that rises as the factors fall, so some issuer must have a "
                "correlation above 0 and a PD between 0 and 1. Use simulate or exact."
            )

        residual = self._correlation - np.outer(alignment, alignment)
        size = np.sqrt(np.maximum(np.diag(residual), 1e-300))
        within = np.sqrt(self._rho) * size[factor] / own
        between = np.clip(residual / np.outer(size, size), -1, 1)
        used = slice(factor.max() + 1)
        between = between[used, used]
        series = (loss, x, speed, within)
        systematic = _variance(*series, factor, lambda k, sums: (between**k * sums).sum(axis=1))
        # An obligor's own luck: its mean square, less the square of its mean given all factors.
        owner = self._owner
        shared, shared_change = _variance(*series, owner, lambda k, sums: sums)
        mean = np.bincount(owner, loss * pd)[owner]
        granular = (
            ((self._square - loss * mean) * pd).sum() - shared,
            ((self._square - 2 * loss * mean) * density * speed).sum() - shared_change,
        )
        terms = (systematic, granular)
        var = [-(change - v * (curvature / slope + y)) / (2 * slope) for v, change in terms]
        es = [-_density(y) * v / (2 * (1 - alpha) * slope) for v, _ in terms]
        var_limit = (loss * pd).sum()
        es_limit = (loss * tail_pd(self._pd, loading, alpha)).sum()
        return Adjusted(*map(float, [var_limit, *var])), Adjusted(*map(float, [es_limit, *es]))

    def _checked(self, parts: Adjusted, alpha: float) -> float:
        loss = sum(parts)
        if not 0 <= loss <= 1:
            raise Unsupported(
                f"pykhtin's expansion breaks down on this portfolio, and gives {loss:.0%}. It "
                "needs many issuers and moderate correlations. Use simulate or exact."
            )
        adjustments = abs(parts.multi_factor) + abs(parts.granularity)
        largest = np.bincount(self._owner, self._loss * (self._pd < 1)).max()
        uncertain = parts.one_factor - self._loss[self._pd == 1].sum()
        if adjustments > _LARGEST_ADJUSTMENT * uncertain:
            cause = f"its adjustments are {adjustments / uncertain:.0%} of the limit they adjust"
        elif largest > _LARGEST_NAME * (uncertain + adjustments):
            cause = f"one issuer alone can lose {largest:.2%}"
        elif self._has_rival_sector(alpha):
            cause = "one sector's bad year costs more than the common one that it expands around"
        else:
            return loss
        warnings.warn(
            f"pykhtin's {loss:.2%} may be far off on this portfolio: {cause}. "
            "Use exact or simulate.",
            RuntimeWarning,
            stacklevel=3,
        )
        return loss

    def _has_rival_sector(self, alpha: float) -> bool:
        """Whether one sector's factor at `alpha` brings a mean loss well above the limit's VaR."""
        if len(self._correlation) == 1:
            return False
        uncertain = self._loss * (self._pd < 1)
        certain = self._loss[self._pd == 1].sum()
        limit = self.parts(alpha)[0].one_factor - certain
        threshold = special.ndtri(self._pd)
        for correlation in self._correlation:
            loading = np.sqrt(self._rho) * correlation[self._factor]
            distance = (threshold + loading * special.ndtri(alpha)) / np.sqrt(1 - loading**2)
            if uncertain @ special.ndtr(distance) > _LARGEST_RIVAL * limit:
                return True
        return False


def _density(x: Floats) -> Floats:
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _variance(
    loss: Floats,
    x: Floats,
    speed: Floats,
    within: Floats,
    group: Integers,
    reach_of: Callable[[int, Floats], Floats],
) -> tuple[float, float]:
    """The variance that the other factors add, and its derivative in the main one.

    The tetrachoric series splits each pair's covariance into a term per tranche, so the cost
    grows with n and not with n². `reach_of` multiplies the groups' sums by the k-th powers of the
    correlations between the groups.
    """
    largest = float(within.max()) ** 2
    terms = min(math.ceil(math.log(1e-14) / math.log(largest)), _MOST_TERMS) if largest > 0 else 0
    previous = np.zeros_like(x)
    hermite = _density(x)  # He_k(x) φ(x) / √k!
    variance = change = 0.0
    for k in range(1, terms + 1):
        following = (x * hermite - math.sqrt(k - 1) * previous) / math.sqrt(k)
        loss = loss * within
        level = np.bincount(group, loss * hermite).astype(float)
        moved = np.bincount(group, -loss * following * speed * math.sqrt(k))
        reach = reach_of(k, level) / k
        variance += float((level * reach).sum())
        change += float(2 * (moved * reach).sum())
        previous = hermite
        hermite = following
    return variance, change
