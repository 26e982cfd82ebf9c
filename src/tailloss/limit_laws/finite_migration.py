"""Simulate finite portfolios of loans that migrate, to compare with the limit law."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tailloss.arrays import Floats
from tailloss.engines.kernels.migration import WIDTH, migration_losses
from tailloss.errors import InputError
from tailloss.limit_laws.migration import checked_r2, worse_or_equal
from tailloss.limit_laws.student import Student
from tailloss.limit_laws.thresholds import surplus_quantiles

_CHUNK = 1024


class Loans:
    """A finite portfolio. `transitions`, `losses` and `factor_df` are as in `MigrationLimit`.

    Parameters
    ----------
    rating
        Each loan's row of `transitions`.
    notional, r2
        One value for all loans, or one for each. Losses come in the units of `notional`.
    """

    def __init__(
        self,
        transitions: ArrayLike,
        losses: ArrayLike,
        rating: ArrayLike,
        notional: ArrayLike,
        r2: ArrayLike,
        factor_df: float = math.inf,
    ) -> None:
        levels, losses = worse_or_equal(transitions, losses)
        rating = np.atleast_1d(rating)
        if not (len(rating) and np.isin(rating, range(len(levels))).all()):
            raise InputError(f"rating must hold row numbers from 0 to {len(levels) - 1}.")
        if {np.size(notional), np.size(r2)} - {1, len(rating)} or not np.isfinite(notional).all():
            raise InputError("notional and r2 must be one number, or one for each loan.")
        rating, r2 = rating.astype(int), np.broadcast_to(checked_r2(r2), len(rating))
        self.factor = Student(factor_df)
        by_cell = surplus_quantiles(levels.ravel(), r2, self.factor).reshape(len(r2), *levels.shape)
        held = np.reshape(notional, (-1, 1)) * losses[rating]
        self.best = float(held[:, 0].sum())
        columns, padding = (
            (by_cell[np.arange(len(r2)), rating], np.diff(held)),
            -levels.shape[1] % WIDTH,
        )
        arrays = np.sqrt(r2), *(np.pad(column, [(0, 0), (0, padding)]) for column in columns)
        self.arrays = [np.ascontiguousarray(array, np.float32) for array in arrays]


def simulate_migration(
    portfolios: Sequence[Loans], scenarios: int = 100_000, seed: int | Sequence[int] = 0
) -> Floats:
    """Losses by portfolio and scenario, in antithetic pairs with a stratified factor.

    All portfolios share the draws, so their differences are more precise than their levels.
    """
    if not (portfolios and isinstance(scenarios, int) and scenarios > 0 and scenarios % 2 == 0):
        raise InputError("simulate_migration needs a portfolio and an even number of scenarios.")
    rng, pairs = np.random.default_rng(seed), scenarios // 2
    levels = (np.arange(pairs) + 1 - rng.random(pairs)) / scenarios
    factors = {law: law.ppf(levels).astype(np.float32) for law in {p.factor for p in portfolios}}
    losses = np.empty((len(portfolios), 2, pairs))
    most_loans = max(len(portfolio.arrays[0]) for portfolio in portfolios)
    for start in range(0, pairs, _CHUNK):
        span = slice(start, start + _CHUNK)
        shocks = rng.standard_normal((most_loans, len(levels[span])), np.float32)
        for row, loans in enumerate(portfolios):
            beyond_best = migration_losses(factors[loans.factor][span], shocks, *loans.arrays)
            losses[row, :, span] = loans.best + beyond_best
    return losses.reshape(len(portfolios), scenarios)
