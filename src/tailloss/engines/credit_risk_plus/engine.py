"""The CreditRisk+ engine, which lays a grid over the losses that a question needs."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.computation import DEFAULT_LEVEL, DEFAULT_VARIANCE
from tailloss.core.loss import LOSS_TOLERANCE, PROBABILITY_TOLERANCE, VAR_WINDOW, Loss
from tailloss.core.model import ONE_FACTOR, check_level
from tailloss.core.portfolio import Portfolio
from tailloss.engines.atoms import common_unit
from tailloss.engines.attribution import contribution_frame, grouping, scaled_to
from tailloss.engines.credit_risk_plus.factors import Variance, gamma_factors
from tailloss.engines.credit_risk_plus.grid import Grid, log_generating
from tailloss.engines.support import require_support
from tailloss.errors import Unsupported
from tailloss.valuation.ladders import default_ladders

if TYPE_CHECKING:
    import pandas as pd

_POINTS = 8192  # half of the transform's length
_MOST_POINTS = 1 << 21
_SMALLEST_TAIL = 1e-9  # probabilities are right to about 1e-12
_BLUR = 1e-4  # the variance that rounding may add, as a share of the loss's own


def credit_risk_plus(
    book: Portfolio, variance: Variance = DEFAULT_VARIANCE, weights: "pd.DataFrame | None" = None
) -> "CreditRiskPlusLoss":
    """Compute the one-year default loss under CreditRisk+, without sampling.

    Independent gamma factors of mean 1 scale the PDs, and given them defaults are Poisson. So an
    issuer can default twice, which overstates the tail of a book with few names or high PDs. The
    model has no asset correlation: a portfolio's `rho` plays no part. An issuer whose bonds have
    several PDs defaults at the highest, and each bond is then hit as often as its own PD says.

    Parameters
    ----------
    book
        The portfolio.
    variance
        Of the factors: one number, or a mapping by factor. 0.25 is a standard deviation of half
        the mean default rate.
    weights
        Fractions, with a row for each issuer's name and a column for each factor. What a row
        lacks of 1 is specific risk. By default each issuer loads on its sector, or all on one
        factor if there are no sectors.

    Returns
    -------
    Loss
        As a fraction of total EAD. Atoms are exact where the losses share a unit. Otherwise
        `value_at_risk_interval` allows for the grid. A tail below 1e-9 is refused, and it warns
        where VaR or ES passes what the portfolio can lose.

    References
    ----------
    Credit Suisse Financial Products (1997), CreditRisk+: A Credit Risk Management Framework.

    Examples
    --------
    >>> names = [f"Issuer {number}" for number in range(100)]
    >>> book = tl.Portfolio(issuer=names, ead=[1] * 100, pd=[0.01] * 100, lgd=[1] * 100)
    >>> round(tl.credit_risk_plus(book).value_at_risk(0.999), 6)
    0.06
    """
    require_support("credit_risk_plus", book, ONE_FACTOR)
    return CreditRiskPlusLoss(book, variance, weights)


class CreditRiskPlusLoss(Loss):
    """The result of `credit_risk_plus`. Each grid is √2 times as long as the one before.

    Each step of an issuer's ladder that has a loss is a Poisson event.
    """

    def __init__(self, book: Portfolio, variance: Variance, weights: "pd.DataFrame | None") -> None:
        self._book = book
        self._ladders = ladders = default_ladders(book)
        self._events = ladders.loss > 0
        self._losses = ladders.loss[self._events]
        self._pd = ladders.probability[self._events]
        owner = ladders.obligor[self._events]
        self._factors = gamma_factors(book, owner, self._pd, variance, weights)
        self._grids: dict[int, Grid] = {}

    def __repr__(self) -> str:
        return f"CreditRiskPlusLoss({len(self._book):,} issuers)"

    def expected_loss(self) -> float:
        """Return the mean loss."""
        return float(self._losses @ self._pd)

    def value_at_risk(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the smallest loss whose cumulative probability reaches `alpha`."""
        return self._warn_if_impossible("VaR", self._quantile(1 - check_level(alpha)))

    def expected_shortfall(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the mean of the VaRs above `alpha`."""
        tail = 1 - check_level(alpha)
        var = self._quantile(tail)
        excess = self.expected_loss()
        if var:
            grid = self._grid_for(var)
            whole, part = divmod(var / grid.step, 1)
            excess -= grid.step * (grid.tails[: int(whole)].sum() + part * grid.tails[int(whole)])
        return self._warn_if_impossible("ES", var + max(float(excess), 0) / tail)

    def value_at_risk_interval(self, alpha: float = DEFAULT_LEVEL) -> tuple[float, float]:
        """Return VaR with a margin for the grid: a step, and the noise of rounding each default."""
        var = self._quantile(1 - check_level(alpha))
        if not var or (step := self._grid_for(var).step) == self._unit:
            return var, var
        defaults = 1 + self._pd.sum() * var / self.expected_loss()
        margin = step * (1 + 2 * math.sqrt(defaults))
        return max(var - margin, 0.0), var + margin

    def _exceedance(self, loss: float) -> float:
        """Return P(L > `loss`)."""
        loss += LOSS_TOLERANCE
        if loss < 0:
            return 1.0
        if loss < self._losses.min(initial=math.inf):
            return self._any_loss
        if self._variance < 1e-14 * (loss - self.expected_loss()) ** 2 or loss == math.inf:
            return float(loss < self.expected_loss())  # by Chebyshev's inequality
        grid = self._grid_for(loss)
        if grid.step == self._unit:
            tail = grid.tails[int(loss / grid.step)]
        else:
            tail = np.interp(loss / grid.step - 0.5, np.arange(len(grid.tails)), grid.tails)
        return float(np.clip(tail, 0, self._any_loss))

    def contributions(self, alpha: float = DEFAULT_LEVEL, by: str = "issuer") -> "pd.DataFrame":
        """Return the parts of EL, VaR and ES; see `Loss.contributions`."""
        groups = grouping(self._book, by)
        tail = 1 - check_level(alpha)
        el = self._losses * self._pd
        near_var = np.zeros(len(el))
        beyond = el
        if var := self._quantile(tail):
            wide, narrow = (min(edge * tail, 1) for edge in VAR_WINDOW)
            grid = self._grid_for(self._quantile(narrow))
            near_var = self._losses * (grid.tail_counts(wide) - grid.tail_counts(narrow))
            beyond = self._losses * grid.tail_counts(tail)

        def by_row(parts: Floats) -> Floats:
            counts = np.zeros(len(self._events))
            counts[self._events] = parts / self._losses
            return groups.of_positions(self._ladders.split(counts, None))

        return contribution_frame(
            groups,
            el=by_row(el),
            var=by_row(scaled_to(var, near_var)),
            es=by_row(scaled_to(self.expected_shortfall(alpha), beyond)),
        )

    @cached_property
    def _variance(self) -> float:
        """The variance of the loss: that of the Poisson events, and that of the factors."""
        variance = self._losses**2 @ self._pd
        for factor in self._factors:
            variance += factor.variance * (factor.intensity @ self._losses[factor.events]) ** 2
        return float(variance)

    @cached_property
    def _unit(self) -> float | None:
        return common_unit(self._losses)

    @cached_property
    def _any_loss(self) -> float:
        """The probability of a loss, which a grid would blur."""
        logarithm = 0.0
        for factor in self._factors:
            defaults = factor.intensity.sum()
            logarithm += log_generating(factor.variance, np.array([-defaults + 0j]))[0].real
        return -math.expm1(logarithm)

    def _quantile(self, tail: float) -> float:
        if self._any_loss <= tail * (1 + PROBABILITY_TOLERANCE):
            return 0.0
        if tail < _SMALLEST_TAIL * (1 - 1e-6):
            raise Unsupported(f"credit_risk_plus resolves no tail below {_SMALLEST_TAIL:g}.")
        smallest = float(self._losses.min())
        scale = self._variance / self.expected_loss()  # of the gamma law with the same moments
        guess = scale * special.gammainccinv(self.expected_loss() / scale, tail)
        index = _grid_index(max(guess, smallest))
        while (value := self._quantile_on(self._grid(index), tail)) == math.inf:
            index += 2
        # Zoom in until the quantile lies on the grid that is made for it.
        while (wanted := _grid_index(max(value, smallest))) < index:
            index = max(wanted, index - 16)
            closer = self._quantile_on(self._grid(index), tail)
            if closer == math.inf:
                break
            value = closer
        return max(value, smallest)

    def _quantile_on(self, grid: Grid, tail: float) -> float:
        point = int(np.searchsorted(-grid.tails, -tail * (1 + PROBABILITY_TOLERANCE)))
        if point == len(grid.tails):
            return math.inf
        if grid.step == self._unit or not point:
            return point * grid.step
        # A point stands for the losses within half a step of it.
        share = (tail - grid.tails[point]) / (grid.tails[point - 1] - grid.tails[point])
        return float((point + 0.5 - np.clip(share, 0, 1)) * grid.step)

    def _grid_for(self, loss: float) -> Grid:
        return self._grid(_grid_index(loss))

    def _grid(self, index: int) -> Grid:
        if index not in self._grids:
            top = 1.1 * 2 ** (index / 2)
            size = _POINTS
            while size < _MOST_POINTS and self._rounding(top / size) > _BLUR * self._variance:
                size *= 2
            step = top / size
            if self._unit and self._unit >= step / 8:
                step = self._unit
                size = 1 << max(math.ceil(top / step) + 1, 64).bit_length()
            self._grids[index] = Grid(self._losses, self._factors, step, size)
        return self._grids[index]

    def _rounding(self, step: float) -> float:
        """The variance that a grid with this step adds."""
        share = self._losses / step % 1
        return step**2 * float(self._pd @ (share * (1 - share)))

    def _warn_if_impossible(self, measure: str, loss: float) -> float:
        largest = float(self._ladders.loss[self._ladders.first_step[:-1]].sum())
        if loss > largest + LOSS_TOLERANCE:
            text = (
                f"CreditRisk+ lets an issuer default more than once, and its {measure} of "
                f"{loss:.1%} is above the {largest:.1%} that the portfolio can lose"
            )
            self._caution("impossible_loss", text, "Use exact.", RuntimeWarning)
        return loss


def _grid_index(loss: float) -> int:
    return math.ceil(2 * math.log2(loss))
