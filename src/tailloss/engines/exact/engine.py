"""The exact engine, which works out the part of the law that a question needs."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.loss import LOSS_TOLERANCE, PROBABILITY_TOLERANCE, VAR_WINDOW, Loss, check_loss
from tailloss.core.model import (
    ONE_FACTOR,
    Model,
    asset_correlation,
    check_level,
)
from tailloss.core.portfolio import Portfolio
from tailloss.engines.attribution import contribution_frame, grouping, scaled_to
from tailloss.engines.exact.issuers import Issuers
from tailloss.engines.exact.laws import MOST_LISTED, Convolution, Enumeration
from tailloss.engines.support import require_support

if TYPE_CHECKING:
    import pandas as pd

_SLACK = 1e-3  # the share of the tail probability that the bound on rounding may miss


def exact(book: Portfolio, model: Model = ONE_FACTOR) -> "ExactLoss":
    """The loss distribution of a finite portfolio under one Gaussian factor.

    Given the factor, defaults are independent, so their losses convolve (Andersen, Sidenius and
    Basu, 2003). Up to 14 issuers, or where losses share a unit, the atoms are exact. Otherwise
    losses are rounded to a grid, and `value_at_risk_interval` bounds the effect.
    """
    require_support("exact", book, model)
    return ExactLoss(book, model)


class ExactLoss(Loss):
    """Grids form a ladder, each twice as long as the next, so the relative precision is even."""

    def __init__(self, book: Portfolio, model: Model) -> None:
        self._book, self._loss = book, book.weight * book.lgd
        self._certain = float(self._loss[book.pd == 1].sum())
        self._issuers = Issuers(self._loss, book.pd, asset_correlation(book, model))
        self._listed = Enumeration(self._issuers) if len(self._issuers) <= MOST_LISTED else None
        self._rungs: dict[int, Convolution] = {}
        self._parts: dict[float, tuple[Floats, Floats]] = {}

    def __repr__(self) -> str:
        return f"ExactLoss({len(self._book):,} issuers)"

    def expected_loss(self) -> float:
        return float((self._loss * self._book.pd).sum())

    def value_at_risk(self, alpha: float = 0.999) -> float:
        return self._certain + self._quantile(1 - check_level(alpha))

    def expected_shortfall(self, alpha: float = 0.999) -> float:
        var = self._quantile(1 - check_level(alpha))
        excess = self._law_at(var).excess(var) if var else self.expected_loss() - self._certain
        return self._certain + min(var + excess / (1 - alpha), self._issuers.total)

    def value_at_risk_interval(self, alpha: float = 0.999) -> tuple[float, float]:
        var = self._quantile(tail := 1 - check_level(alpha))
        slack = _SLACK * min(tail, alpha)
        if not var or not (rounding := self._law_at(var).rounding(slack)):
            return self._certain + var, self._certain + var
        lower = max(self._quantile(tail + slack) - rounding, 0)
        upper = min(self._quantile(tail - slack) + rounding, self._issuers.total)
        return self._certain + lower, self._certain + upper

    def exceedance(self, loss: float) -> float:
        loss = check_loss(loss) - self._certain
        if loss < -LOSS_TOLERANCE:
            return 1.0
        if loss + LOSS_TOLERANCE >= self._issuers.total:
            return 0.0
        if not self._listed and loss + LOSS_TOLERANCE < self._issuers.loss[0]:
            return self._issuers.any_default
        return min(self._law_at(loss).atoms.exceedance(loss), 1.0)

    def contributions(self, alpha: float = 0.999, by: str = "issuer") -> "pd.DataFrame":
        groups = grouping(self._book, by)
        if check_level(alpha) not in self._parts:
            self._parts = {alpha: self._issuer_parts(alpha)}
        var, es = self._parts[alpha]
        return contribution_frame(
            groups,
            el=groups.of_obligors(self._loss * self._book.pd),
            var=groups.of_obligors(var),
            es=groups.of_obligors(es),
        )

    def _issuer_parts(self, alpha: float) -> tuple[Floats, Floats]:
        issuers, tail = self._issuers, 1 - alpha
        var_parts, es_parts = (np.where(self._book.pd == 1, self._loss, 0.0) for _ in range(2))
        if var := self._quantile(tail):
            wide, narrow = (min(edge * tail, 1) for edge in VAR_WINDOW)
            law = self._listed or Convolution(
                issuers, 0.97 * self._quantile(wide), 1.03 * self._quantile(narrow), coarser=2
            )
            values = np.append(law.atoms.values, 2.0)
            shares = [law.atoms.tail_share(values, mass) for mass in (wide, narrow, tail)]
            window, beyond = issuers.loss * law.on_default(
                np.array([shares[0] - shares[1], shares[2]])
            )
            var_parts[issuers.positions] = scaled_to(var, window)
        else:
            beyond = issuers.loss * issuers.pd
        shortfall = self.expected_shortfall(alpha) - self._certain
        es_parts[issuers.positions] = scaled_to(shortfall, beyond)
        return var_parts, es_parts

    def _rung_of(self, loss: float) -> int:
        loss = max(loss, self._issuers.loss[0])
        return max(math.floor(math.log2(self._issuers.total / loss)), 0)

    def _rung(self, index: int) -> Convolution:
        if index not in self._rungs:
            top = self._issuers.total / 2**index
            self._rungs[index] = Convolution(self._issuers, top / 2, top)
        return self._rungs[index]

    def _law_at(self, loss: float) -> Enumeration | Convolution:
        return self._listed or self._rung(self._rung_of(loss))

    def _quantile(self, tail: float) -> float:
        """Of the uncertain loss. The search does not depend on what was asked before."""
        if self._listed:
            return self._listed.atoms.quantile(tail)
        issuers, factor = self._issuers, float(special.ndtri(min(tail, 0.999)))
        mean, pd = issuers.mean_at(factor), issuers.pd_at(factor)
        may_be_zero = issuers.pd.max() <= 2 * tail
        if may_be_zero and issuers.any_default <= tail * (1 + PROBABILITY_TOLERANCE):
            return 0.0
        index = self._rung_of(mean + 0.7 * math.sqrt((issuers.loss**2 * pd * (1 - pd)).sum()))
        tried = set()
        while True:
            tried.add(index)
            value, top = self._rung(index).atoms.quantile(tail), issuers.total / 2**index
            value = value if index else min(value, top)
            if value > top + LOSS_TOLERANCE:
                wanted = index - 1
            else:
                wanted = max(min(self._rung_of(value), index + 2), index)
            if wanted == index or (wanted in tried and math.isfinite(value)):
                return float(np.clip(value, issuers.loss[0], issuers.total))
            index = wanted
