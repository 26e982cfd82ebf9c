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
    """Compute the limit in which every issuer's own luck is diversified away.

    VaR is the sum of weight × LGD × stressed PD. It ignores name concentration and `lgd_sd`.

    Parameters
    ----------
    book
        The portfolio.
    model
        A Gaussian one-factor model. Only its `rho` may be set.

    Returns
    -------
    Loss
        As a fraction of total EAD.

    References
    ----------
    Gordy (2003), A risk-factor model foundation for ratings-based bank capital rules.

    Examples
    --------
    >>> book = tl.Portfolio(issuer=["A"], ead=[100], pd=[0.01], lgd=[1])
    >>> round(tl.asrf(book, tl.Model(rho=0.2)).value_at_risk(0.999), 3)
    0.146
    """
    require_support("asrf", book, model)
    return AsrfLoss(book, asset_correlation(book, model))


class AsrfLoss(Loss):
    """The result of `asrf`."""

    def __init__(self, book: Portfolio, rho: Floats) -> None:
        self._book = book
        self._rho = rho
        self._loss = book.weight * book.lgd

    def __repr__(self) -> str:
        return f"AsrfLoss({len(self._book):,} issuers)"

    def expected_loss(self) -> float:
        """Return the mean loss."""
        return float((self._loss * self._book.pd).sum())

    def value_at_risk(self, alpha: float = 0.999) -> float:
        """Return the loss at the factor's 1 − `alpha` quantile."""
        return float(self._var_parts(alpha).sum())

    def expected_shortfall(self, alpha: float = 0.999) -> float:
        """Return the mean of the VaRs above `alpha`."""
        return float(self._es_parts(alpha).sum())

    def exceedance(self, loss: float) -> float:
        """Return P(L > `loss`)."""
        loss = check_loss(loss)
        threshold = special.ndtri(self._book.pd)
        loading = np.sqrt(self._rho)
        own = np.sqrt(1 - self._rho)
        # Bisection, since the loss is flat in the factor where no issuer is correlated.
        low = -40.0
        high = 40.0
        for _ in range(60):
            factor = (low + high) / 2
            mean = (self._loss * special.ndtr((threshold - loading * factor) / own)).sum()
            if mean > loss * (1 + LOSS_TOLERANCE):
                low = factor
            else:
                high = factor
        return float(special.ndtr(low))

    def contributions(self, alpha: float = 0.999, by: str = "issuer") -> "pd.DataFrame":
        """Return the parts of EL, VaR and ES; see `Loss.contributions`."""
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
