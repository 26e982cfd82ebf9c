"""The asymptotic single risk factor model: the loss of an infinitely fine portfolio."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.conditional import stressed_pd, tail_pd
from tailloss.core.loss import LOSS_TOLERANCE, Loss, check_loss
from tailloss.core.model import (
    ONE_FACTOR,
    Model,
    asset_correlation,
    check_level,
)
from tailloss.core.portfolio import Portfolio
from tailloss.engines.attribution import contribution_frame, grouping
from tailloss.engines.support import require_support

if TYPE_CHECKING:
    import pandas as pd


def asrf(book: Portfolio, model: Model = ONE_FACTOR) -> "AsrfLoss":
    """The limit in which every issuer's own luck is diversified away (Gordy, 2003).

    VaR is the sum of weight × LGD × stressed PD. It ignores name concentration and `lgd_sd`.
    """
    require_support("asrf", book, model)
    return AsrfLoss(book, asset_correlation(book, model))


class AsrfLoss(Loss):
    def __init__(self, book: Portfolio, rho: Floats) -> None:
        self._book, self._rho, self._loss = book, rho, book.weight * book.lgd

    def __repr__(self) -> str:
        return f"AsrfLoss({len(self._book):,} issuers)"

    def expected_loss(self) -> float:
        return float((self._loss * self._book.pd).sum())

    def value_at_risk(self, alpha: float = 0.999) -> float:
        return float(self._var_parts(alpha).sum())

    def expected_shortfall(self, alpha: float = 0.999) -> float:
        return float(self._es_parts(alpha).sum())

    def exceedance(self, loss: float) -> float:
        loss, threshold = check_loss(loss), special.ndtri(self._book.pd)
        loading, own = np.sqrt(self._rho), np.sqrt(1 - self._rho)
        low, high = -40.0, 40.0
        for _ in range(60):
            factor = (low + high) / 2
            mean = (self._loss * special.ndtr((threshold - loading * factor) / own)).sum()
            low, high = (factor, high) if mean > loss * (1 + LOSS_TOLERANCE) else (low, factor)
        return float(special.ndtr(low))

    def contributions(self, alpha: float = 0.999, by: str = "issuer") -> "pd.DataFrame":
        groups = grouping(self._book, by)
        return contribution_frame(
            groups,
            el=groups.of_obligors(self._loss * self._book.pd),
            var=groups.of_obligors(self._var_parts(alpha)),
            es=groups.of_obligors(self._es_parts(alpha)),
        )

    def _var_parts(self, alpha: float) -> Floats:
        return self._loss * stressed_pd(self._book.pd, self._rho, check_level(alpha))

    def _es_parts(self, alpha: float) -> Floats:
        return self._loss * tail_pd(self._book.pd, np.sqrt(self._rho), check_level(alpha))
