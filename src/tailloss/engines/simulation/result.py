"""Risk measures and their standard errors, from weighted scenarios."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.loss import LOSS_TOLERANCE, VAR_WINDOW, Loss, check_loss
from tailloss.core.model import check_level
from tailloss.engines.atoms import Atoms, EvenAtoms, weighted_atoms
from tailloss.engines.attribution import contribution_frame, grouping, scaled_to
from tailloss.engines.kernels.defaults import Tally
from tailloss.engines.simulation.chunks import chunk_sizes, in_order
from tailloss.engines.simulation.sampler import CHUNK, Draws, Sampler

if TYPE_CHECKING:
    import pandas as pd

_Z95 = 1.96
_GROUPS = 32  # independent groups of scenarios behind the errors of contributions


class SimulatedLoss(Loss):
    """The result of `simulate`. Errors come from the spread between independent blocks."""

    def __init__(self, sampler: Sampler, draws: Draws, threads: int = 1) -> None:
        self._sampler, self._threads = sampler, threads
        self._loss, self._weight, self._defaulted = draws.loss, draws.weight, draws.defaulted
        self._tallies: dict[float, tuple[Floats, Floats]] = {}

    @property
    def scenarios(self) -> int:
        return len(self._loss)

    def __repr__(self) -> str:
        return f"SimulatedLoss({self.scenarios:,} scenarios)"

    def expected_loss(self) -> float:
        return float((self._weight * self._loss).mean())

    def expected_loss_error(self) -> float:
        return self._error(self._loss)

    def value_at_risk(self, alpha: float = 0.999) -> float:
        return self._law.quantile(1 - check_level(alpha))

    def expected_shortfall(self, alpha: float = 0.999) -> float:
        var = self.value_at_risk(alpha)
        return var + float((self._weight * np.maximum(self._loss - var, 0)).mean()) / (1 - alpha)

    def value_at_risk_interval(self, alpha: float = 0.999) -> tuple[float, float]:
        """Invert the interval of the tail probability (Woodruff, 1952), which holds at atoms."""
        var, tail = self.value_at_risk(alpha), 1 - alpha
        reached = self._loss >= var - LOSS_TOLERANCE
        lower = self._law.quantile(tail + _Z95 * self._error(reached))
        rarer = tail - _Z95 * self._error(self._loss > var + LOSS_TOLERANCE)
        # With under three scenarios expected in the tail, seeing none there rules nothing out.
        unseen = self._law.exceedance(var) == 0 and 3 * self._law.masses[-1] > tail
        return lower, self._largest_loss() if rarer < 0 or unseen else self._law.quantile(rarer)

    def value_at_risk_error(self, alpha: float = 0.999) -> float:
        # The longer arm, so that two errors also reach across a gap between atoms.
        var, (lower, upper) = self.value_at_risk(alpha), self.value_at_risk_interval(alpha)
        arm = max(upper - var, var - lower)
        return arm / _Z95 if arm > LOSS_TOLERANCE else 0.0

    def expected_shortfall_error(self, alpha: float = 0.999) -> float:
        excess = self._loss - self.value_at_risk(alpha)
        if not (excess > LOSS_TOLERANCE).any():
            return self.value_at_risk_error(alpha)
        return self._error(np.maximum(excess, 0)) / (1 - alpha)

    def exceedance(self, loss: float) -> float:
        if check_loss(loss) + LOSS_TOLERANCE < self._law.values[0]:
            return 1.0
        return min(self._law.exceedance(loss), 1.0)

    def exceedance_error(self, loss: float) -> float:
        return self._error(self._loss > check_loss(loss) + LOSS_TOLERANCE)

    def lgd_on_default(self, alpha: float | None = None) -> tuple[float, float]:
        """Loss over defaulted exposure, and its error; with `alpha`, at or past that VaR."""
        counted = self._defaulted > 0
        if alpha is not None:
            counted &= self._loss >= self.value_at_risk(alpha) - LOSS_TOLERANCE
        if not (mass := float((self._weight * counted).mean())):
            return math.nan, math.nan
        ratio = np.divide(self._loss, self._defaulted, np.zeros(self.scenarios), where=counted)
        mean = float((self._weight * ratio).mean()) / mass
        return mean, self._error(ratio - mean * counted) / mass

    def contributions(self, alpha: float = 0.999, by: str = "issuer") -> "pd.DataFrame":
        book = self._sampler.setting.book
        var = self.value_at_risk(alpha)
        rows = grouping(book, by)
        if alpha not in self._tallies:
            self._tallies = {alpha: self._replay(1 - alpha)}
        (mean, window, tail), tail_mass = self._tallies[alpha]
        el = book.weight * book.lgd * book.pd
        if self._sampler.setting.model.state_lgd is not None:
            el = mean.sum(axis=0)
        window_sum = window.sum(axis=0)
        var_parts = scaled_to(var, window_sum if window_sum.any() else el)

        def by_row(groups: Floats) -> Floats:
            return np.array([rows.of_obligors(group) for group in groups])

        def spread(groups: Floats) -> Floats:
            return math.sqrt(_GROUPS) * groups.std(axis=0, ddof=1)

        # Each group's influence on an estimate allows for the VaR being estimated too.
        shares, windows = rows.of_obligors(var_parts) / (var or 1), by_row(window)
        share_error = spread(windows - np.outer(windows.sum(axis=1), shares)) / (window.sum() or 1)
        var_error = np.hypot(var * share_error, shares * self.value_at_risk_error(alpha))
        es_error = spread(by_row(tail) - np.outer(tail_mass, var * shares))
        return contribution_frame(
            rows,
            el=rows.of_obligors(el),
            var=rows.of_obligors(var_parts),
            es=rows.of_obligors(tail.sum(axis=0)),
            errors=(var_error, es_error),
        )

    @cached_property
    def _law(self) -> Atoms:
        if self._sampler.proposal is None:
            return EvenAtoms(self._loss)
        return weighted_atoms(self._loss, self._weight / self.scenarios)

    def _error(self, values: np.ndarray) -> float:
        """The standard error of the weighted mean of `values`."""
        starts = np.arange(0, self.scenarios, self._sampler.block)
        sums = np.add.reduceat(self._weight * values, starts)
        residuals = sums - np.diff(starts, append=self.scenarios) * sums.sum() / self.scenarios
        return math.sqrt((residuals**2).sum() * len(sums) / (len(sums) - 1)) / self.scenarios

    def _largest_loss(self) -> float:
        issuers = self._sampler.obligors
        lgd = np.where(issuers.lgd_precision > 0, 1, issuers.lgd)
        if self._sampler.setting.model.state_lgd is not None:
            lgd = np.maximum(lgd, issuers.lgd_cap)
        return max(float((issuers.weight * lgd).sum()), float(self._law.values[-1]))

    def _replay(self, tail: float) -> tuple[Floats, Floats]:
        """Draw the scenarios again, since who defaulted was not kept.

        Return the mean, window and tail losses by group and issuer, and each group's tail mass.
        """
        sampler, law = self._sampler, self._law
        wide, narrow = (law.tail_share(self._loss, tail * edge) for edge in VAR_WINDOW)
        kinds = [np.ones(self.scenarios), wide - narrow, law.tail_share(self._loss, tail) / tail]
        coefficients = np.column_stack(kinds) * (self._weight / self.scenarios)[:, None]
        group = np.arange(self.scenarios) // sampler.block % _GROUPS
        shape = (_GROUPS, len(sampler.positions), len(kinds))

        def tally(index: int, count: int) -> Floats:
            span = slice(index * CHUNK, index * CHUNK + count)
            sums = np.zeros(shape)
            sampler.chunk(index, count, Tally(coefficients[span], group[span], sums))
            return sums

        totals = np.zeros((len(kinds), _GROUPS, len(sampler.setting.book)))
        for sums in in_order(tally, chunk_sizes(self.scenarios), self._threads):
            totals[:, :, sampler.positions] += sums.transpose(2, 0, 1)
        return totals, np.bincount(group, coefficients[:, 2], _GROUPS).astype(float)
