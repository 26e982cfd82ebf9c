"""CreditRisk+ with the mean and variance of the Gaussian one-factor model."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailloss.core.loss import Loss
from tailloss.core.model import ONE_FACTOR, asset_correlation
from tailloss.core.portfolio import Portfolio, restated
from tailloss.engines.credit_risk_plus.engine import credit_risk_plus
from tailloss.engines.exact.engine import exact
from tailloss.engines.support import require_support
from tailloss.errors import Unsupported

_STEP = 0.05  # of the trapezoid rule on the factor: enough for correlations up to 0.99


@dataclass(frozen=True)
class EqualMoments:
    """Two loss laws that share their mean and `loss_variance`."""

    gaussian: Loss
    credit_risk_plus: Loss
    loss_variance: float
    factor_variance: float


def equal_moments(book: Portfolio) -> EqualMoments:
    """Find the variance of one gamma factor at which the two models' variances agree."""
    require_support("credit_risk_plus", book, ONE_FACTOR)
    losses = book.weight * book.lgd
    mean = float(losses @ book.pd)
    variance = _gaussian_variance(book)
    from_factor = variance - float(losses**2 @ book.pd)
    if from_factor <= 0:
        raise Unsupported(
            "Poisson defaults alone vary as much as the Gaussian model's loss on this portfolio"
        )
    without_sectors = restated(book, book.positions, sector=None)
    factor_variance = from_factor / mean**2
    gamma = credit_risk_plus(without_sectors, factor_variance)
    return EqualMoments(exact(book), gamma, variance, factor_variance)


def _gaussian_variance(book: Portfolio) -> float:
    losses = book.weight * book.lgd
    rho = asset_correlation(book, ONE_FACTOR)
    thresholds = special.ndtri(book.pd)
    mean = losses @ book.pd
    factors = np.arange(-9, 9, _STEP)
    squares = []
    for factor in factors:
        pd = special.ndtr((thresholds - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
        squares.append((losses @ pd - mean) ** 2 + losses**2 @ (pd * (1 - pd)))
    return float(np.average(squares, weights=np.exp(-(factors**2) / 2)))
