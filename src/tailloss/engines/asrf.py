"""The asymptotic single risk factor model: the loss of an infinitely fine portfolio."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.computation import DEFAULT_LEVEL
from tailloss.core.conditional import stressed_pd, tail_pd
from tailloss.core.ladders import SOURCES
from tailloss.core.loss import LOSS_TOLERANCE, Loss
from tailloss.core.meaning import meaning_of
from tailloss.core.model import (
    ONE_FACTOR,
    Model,
    asset_correlation,
    check_level,
)
from tailloss.core.notes import warn_of
from tailloss.core.portfolio import Portfolio
from tailloss.engines.attribution import Grouping, contribution_frame, grouping
from tailloss.engines.support import require_support
from tailloss.valuation.ladders import horizon_pds, needs_ladders, valuation_notes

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
        A Gaussian one-factor model. Its `rho`, `horizon` and `run_off` may be set.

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
    loss = AsrfLoss(book, model)
    warn_of(loss.notes)
    return loss


class AsrfLoss(Loss):
    """The result of `asrf`."""

    def __init__(self, book: Portfolio, model: Model) -> None:
        require_support("asrf", book, model)
        self.meaning = meaning_of(model)
        self.notes = valuation_notes(book, model)
        self._book = book
        self._rho = asset_correlation(book, model)
        self._by_position = needs_ladders(book, model)
        if self._by_position:  # the limit is a sum, so an obligor's bonds need no common ladder
            positions = book.positions
            self._rho = self._rho[positions["obligor"]]
            self._loss = (positions["ead"] * positions["lgd"]).to_numpy() / book.total_ead
            self._pd = horizon_pds(book, model)
        else:
            self._loss = book.weight * book.lgd
            self._pd = book.pd

    def __repr__(self) -> str:
        return f"AsrfLoss({len(self._book):,} issuers)"

    def expected_loss(self) -> float:
        """Return the mean loss."""
        return float((self._loss * self._pd).sum())

    def value_at_risk(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the loss at the factor's 1 − `alpha` quantile."""
        return float(self._var_parts(alpha).sum())

    def expected_shortfall(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the mean of the VaRs above `alpha`."""
        return float(self._es_parts(alpha).sum())

    def _exceedance(self, loss: float) -> float:
        """Return P(L > `loss`)."""
        threshold = special.ndtri(self._pd)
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

    def contributions(self, alpha: float = DEFAULT_LEVEL, by: str = "issuer") -> "pd.DataFrame":
        """Return the parts of EL, VaR and ES; see `Loss.contributions`."""
        groups = grouping(self._book, by)
        return contribution_frame(
            groups,
            el=self._by_row(groups, self._loss * self._pd),
            var=self._by_row(groups, self._var_parts(alpha)),
            es=self._by_row(groups, self._es_parts(alpha)),
        )

    def _by_row(self, groups: Grouping, parts: Floats) -> Floats:
        if self._by_position:
            return groups.of_positions(np.outer(parts, np.equal(SOURCES, "default")))
        return groups.of_obligors(parts)

    def _var_parts(self, alpha: float) -> Floats:
        return self._loss * stressed_pd(self._pd, self._rho, check_level(alpha))

    def _es_parts(self, alpha: float) -> Floats:
        return self._loss * tail_pd(self._pd, np.sqrt(self._rho), check_level(alpha))
