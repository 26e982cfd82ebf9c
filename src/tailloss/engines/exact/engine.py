"""The exact engine: a portfolio and a model, to the answers of a Loss."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.computation import DEFAULT_LEVEL
from tailloss.core.ladders import Ladders
from tailloss.core.loss import LOSS_TOLERANCE, VAR_WINDOW, Loss
from tailloss.core.meaning import meaning_of
from tailloss.core.model import ONE_FACTOR, Model, asset_correlation, check_level, sector_factors
from tailloss.core.notes import warn_of
from tailloss.core.portfolio import Portfolio, has_shorts
from tailloss.engines.attribution import contribution_frame, grouping, scaled_to
from tailloss.engines.exact.budget import simulation_seconds
from tailloss.engines.exact.law import InvertedLaw
from tailloss.engines.exact.listing import ListedLaw, can_list
from tailloss.engines.exact.obligors import Obligors
from tailloss.engines.exact.state_law import StateLaw
from tailloss.engines.support import require_support
from tailloss.valuation.ladders import default_ladders, ladders_for, needs_ladders

if TYPE_CHECKING:
    import pandas as pd


def exact(book: Portfolio, model: Model = ONE_FACTOR) -> "ExactLoss":
    """Compute the loss distribution of a finite portfolio, without sampling.

    Given the factors, obligors are independent, so the transforms of their losses multiply. The
    factors are integrated numerically, and the transform is inverted. Up to 16 issuers, or where
    losses share a unit, the atoms are exact. Otherwise VaR is refined until its estimated error is
    about 1e-4 of it, and `value_at_risk_interval` gives that estimate.

    Parameters
    ----------
    book : Portfolio
        The obligors, without `lgd_sd`. It may have groups with own PDs, and short positions.
    model : Model, default one Gaussian factor
        It may have `global_share`, `nu`, `migration` without spread risk, `horizon` and `run_off`.
        A `state_lgd` needs 50 issuers, a Gaussian copula and a loss from defaults only.

    Returns
    -------
    Loss
        Its losses are fractions of total EAD. Each is computed when it is asked for.

    Raises
    ------
    Unsupported
        For a sector matrix, a random LGD, or spread risk. A question raises it too, if
        its answer cannot be had to 0.2% in reasonable time.

    Examples
    --------
    >>> names = [f"Issuer {number}" for number in range(100)]
    >>> book = tl.Portfolio(issuer=names, ead=[1] * 100, pd=[0.05] * 100, lgd=[1] * 100)
    >>> round(tl.exact(book, tl.Model(rho=0.05)).exceedance(0.19), 9)
    0.001121172
    """
    loss = ExactLoss(book, model)
    warn_of(loss.notes)
    return loss


class ExactLoss(Loss):
    """The result of `exact`. Ready-made `ladders` stand in for those of the book and model.

    With `rival_scenarios`, it refuses a question that so many scenarios would answer much sooner.
    """

    def __init__(
        self,
        book: Portfolio,
        model: Model,
        ladders: Ladders | None = None,
        rival_scenarios: float = math.inf,
    ) -> None:
        require_support("exact", book, model)
        if ladders is None:
            by_position = needs_ladders(book, model)
            ladders = ladders_for(book, model) if by_position else default_ladders(book)
        self.meaning = meaning_of(model)
        self.notes = ladders.notes
        self._book = book
        self._ladders = ladders
        self._model = model
        self._rival_scenarios = rival_scenarios
        sector, _ = sector_factors(book, model)
        rho = asset_correlation(book, model)
        self._obligors = Obligors(ladders, rho, sector, model.nu, has_shorts(book))
        self._global_share = 1.0
        if (self._obligors.sectors > 1 or model.state_lgd) and model.global_share is not None:
            self._global_share = float(model.global_share)
        self._parts: dict[float, list[Floats]] = {}
        self._mean_weights = ladders.probability
        if model.state_lgd is not None:
            self._mean_weights = cast(StateLaw, self._law).mean_weights

    def __repr__(self) -> str:
        return f"ExactLoss({len(self._book):,} issuers)"

    def expected_loss(self) -> float:
        """Return the mean loss."""
        return float((self._mean_weights * self._ladders.loss).sum())

    def value_at_risk(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the quantile at `alpha`."""
        return self._obligors.base + self._law.quantile(1 - check_level(alpha))

    def expected_shortfall(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the mean of the VaRs above `alpha`."""
        tail = 1 - check_level(alpha)
        shortfall = self._law.quantile(tail) + self._law.excess(tail) / tail
        return self._obligors.base + min(shortfall, self._obligors.highest)

    def value_at_risk_interval(self, alpha: float = DEFAULT_LEVEL) -> tuple[float, float]:
        """Return the range of VaR under its estimated numerical error."""
        lower, upper = self._law.interval(1 - check_level(alpha))
        return self._obligors.base + lower, self._obligors.base + upper

    def _exceedance(self, loss: float) -> float:
        """Return P(L > `loss`)."""
        loss -= self._obligors.base
        if loss + LOSS_TOLERANCE < self._obligors.lowest:
            return 1.0
        if loss + LOSS_TOLERANCE >= self._obligors.highest:
            return 0.0
        return self._law.exceedance(loss)

    def contributions(self, alpha: float = DEFAULT_LEVEL, by: str = "issuer") -> "pd.DataFrame":
        """Return the parts of EL, VaR and ES, by issuer, sector, source, position or a column."""
        groups = grouping(self._book, by)
        if check_level(alpha) not in self._parts:
            split = self._ladders.split
            self._parts = {alpha: [split(weights, None) for weights in self._step_weights(alpha)]}
        el, var, es = map(groups.of_positions, self._parts[alpha])
        return contribution_frame(groups, el=el, var=var, es=es)

    @cached_property
    def _law(self) -> ListedLaw | InvertedLaw:
        obligors, model = self._obligors, self._model
        rival = simulation_seconds(obligors, model, self._rival_scenarios)
        if model.state_lgd is not None:
            return StateLaw(obligors, self._global_share, model.state_lgd, rival)
        if can_list(obligors):
            return ListedLaw(obligors, self._global_share, model.nu)
        return InvertedLaw(obligors, self._global_share, model.nu, rival)

    def _step_weights(self, alpha: float) -> list[Floats]:
        """The chance of each step: in all, around VaR, and beyond it."""
        tail = 1 - alpha
        var = self.value_at_risk(alpha)
        es = self.expected_shortfall(alpha)
        wide, narrow = (min(edge * tail, 1) for edge in VAR_WINDOW)
        beyond, in_wide, in_narrow = self._law.steps_in_tails([tail, wide, narrow])
        around = (in_wide - in_narrow) / (wide - narrow)
        return [
            self._mean_weights,
            self._adding_up_to(var, around),
            self._adding_up_to(es, beyond / tail),
        ]

    def _adding_up_to(self, total: float, chances: Floats) -> Floats:
        """Scale each obligor's chances of leaving its anchor, so that the losses make `total`."""
        obligors = self._obligors
        chances = np.maximum(chances, 0)
        chances[obligors.anchor] = 0
        parts = np.add.reduceat(chances * obligors.loss, self._ladders.first_step[:-1])
        wanted = scaled_to(total - obligors.base, parts)
        scale = np.divide(wanted, parts, np.ones(len(parts)), where=parts != 0)
        chances *= scale[obligors.owner]
        chances[obligors.anchor] = 1 - np.bincount(obligors.owner, chances)
        return chances
