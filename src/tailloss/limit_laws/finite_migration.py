"""Simulate finite portfolios of loans that migrate, to compare with the limit law."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tailloss.arrays import Floats
from tailloss.core.ladders import Ladders
from tailloss.engines.simulation.given import losses_given_factor
from tailloss.errors import InputError
from tailloss.limit_laws.migration import checked_r2, worse_or_equal
from tailloss.limit_laws.student import Student
from tailloss.limit_laws.thresholds import surplus_quantiles

# Most of the work is in the probabilities given the factor. So in the middle of its range, where
# its exact value matters least, each value serves several scenarios.
_MIDDLE_SHARE = 0.9
_REPEATS = 16
# From the worst factor up: each band's last probability, its density of draws, and their repeats.
_BANDS = ((0.003, 3, 4), (0.2, 1.25, 16), (0.45, 0.8, 16), (1 - 1e-12, 0.3, 16))


class Loans:
    """A finite portfolio of loans, each of which loses by the rating that it ends in.

    Parameters
    ----------
    transitions : array_like
        A row for each rating held, and a column for each end rating from the best to default.
        Each row is divided by its sum, so any unit will do.
    losses : array_like
        The loss per unit of notional for each of those cells.
    rating : array_like of int
        Each loan's row of `transitions`.
    notional : array_like
        One value for all loans, or one for each. Losses come in its units.
    r2 : array_like
        The share of a loan's variance that the factor explains: one for all, or one for each.
    factor_df : float, default inf
        Degrees of freedom of a unit-variance t factor. The shocks stay normal.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2001), An analytic approach to credit risk of large
    corporate bond and loan portfolios.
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
        rating = rating.astype(int)
        self.factor = Student(factor_df)
        self._r2 = np.broadcast_to(checked_r2(r2), len(rating))

        # A ladder starts with the worst outcome, and has only those that can happen.
        levels = np.column_stack([levels[:, ::-1], np.ones(len(levels))])
        possible = (np.diff(levels, prepend=0) > 0)[rating]
        by_cell = surplus_quantiles(levels.ravel(), self._r2, self.factor)
        own_row = by_cell.reshape(len(rating), *levels.shape)[np.arange(len(rating)), rating]
        self._thresholds = own_row[possible]
        self._ladders = Ladders(
            first_step=np.append(0, np.cumsum(possible.sum(axis=1))),
            cumulative=levels[rating][possible],
            loss=(np.reshape(notional, (-1, 1)) * losses[rating, ::-1])[possible],
            split=_no_positions,
        )

    def _losses_given(self, factor: Floats, seed: int, repeats: int) -> Floats:
        return losses_given_factor(self._ladders, self._r2, factor, seed, self._thresholds, repeats)


def simulate_migration(
    portfolios: Sequence[Loans], scenarios: int = 100_000, seed: int | Sequence[int] = 0
) -> Floats:
    """Simulate losses, with the factor stratified and in antithetic pairs.

    All portfolios share the draws, so their differences are more precise than their levels.

    Parameters
    ----------
    portfolios : sequence of Loans
        The portfolios.
    scenarios : int, default 100,000
        An even number.
    seed : int or sequence of int, default 0
        The same seed gives the same losses.

    Returns
    -------
    numpy.ndarray
        Portfolios by scenarios, in the units of the loans' notionals.

    Examples
    --------
    >>> loans = tl.limit_laws.Loans([[98, 2]], [[0, 1]], rating=[0] * 50, notional=0.02, r2=0.2)
    >>> round(float(tl.limit_laws.simulate_migration([loans]).mean()), 3)
    0.02
    """
    if not (portfolios and isinstance(scenarios, int) and scenarios > 0 and scenarios % 2 == 0):
        raise InputError("simulate_migration needs a portfolio and an even number of scenarios.")
    rng = np.random.default_rng(seed)
    middle_strata = int(scenarios // 2 * _MIDDLE_SHARE) // _REPEATS
    tail_strata = scenarios // 2 - middle_strata * _REPEATS
    parts = []
    for start, strata, repeats in (0, tail_strata, 1), (tail_strata, middle_strata, _REPEATS):
        levels = (start + repeats * (np.arange(strata) + 1 - rng.random(strata))) / scenarios
        lower_half = {law: law.ppf(levels) for law in {loans.factor for loans in portfolios}}
        factors = {law: np.append(lower, -lower) for law, lower in lower_half.items()}
        shocks = int(rng.integers(2**63))
        parts.append([p._losses_given(factors[p.factor], shocks, repeats) for p in portfolios])
    return np.hstack(parts)


def upper_quantiles(
    portfolios: Sequence[Loans], levels: Sequence[float], scenarios: int, seed: Sequence[int]
) -> Floats:
    """Simulate quantiles from 90% up, by portfolio and level, about as well as `scenarios` would.

    A good factor seldom gives such a loss, so it is drawn less often and its draws weigh more.
    """
    rng = np.random.default_rng(seed)
    losses, weights = [], []
    start = 0.0
    for end, density, repeats in _BANDS:
        strata = math.ceil((end - start) * scenarios * density / repeats)
        places = end - (end - start) * (np.arange(strata) + rng.random(strata)) / strata
        factors = {law: law.ppf(places) for law in {loans.factor for loans in portfolios}}
        shocks = int(rng.integers(2**63))
        losses.append([p._losses_given(factors[p.factor], shocks, repeats) for p in portfolios])
        weights.append(np.full(strata * repeats, (end - start) / (strata * repeats)))
        start = end
    weight = np.concatenate(weights)
    return np.quantile(np.hstack(losses), levels, 1, method="inverted_cdf", weights=weight).T


def _no_positions(weights: Floats, node_weights: Floats | None) -> Floats:
    raise TypeError("Loans have no positions to split a loss among.")
