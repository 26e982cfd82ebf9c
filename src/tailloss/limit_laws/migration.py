"""The limit law of credit losses with rating migration (Lucas et al., 2001, Theorem 1)."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from tailloss.arrays import Floats
from tailloss.core.model import check_level
from tailloss.errors import InputError
from tailloss.limit_laws.student import Student
from tailloss.limit_laws.thresholds import surplus_quantiles

_SCORES = np.linspace(-8.5, 8.5, 341)  # of the factor, as standard normal scores


def par_bond_losses(
    tenors: ArrayLike, yields: ArrayLike, maturity: float, default_loss: float = 0.4
) -> Floats:
    """Compute a par bond's one-year loss by its rating now and then, crediting the coupon.

    Parameters
    ----------
    tenors
        Years, rising.
    yields
        Fractions, with a row for each rating and a column for each tenor. They are linear
        between tenors and flat beyond.
    maturity
        Years, 1 or more.
    default_loss
        The loss in default, as a fraction of notional.

    Returns
    -------
    numpy.ndarray
        Fractions of notional: a row for each rating now, and a column for each rating then,
        with default last.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2001), equation 21.
    """
    tenors = np.asarray(tenors, dtype=float)
    curves = np.atleast_2d(np.asarray(yields, dtype=float))
    if not (maturity >= 1 and (curves > -1).all() and (np.diff(tenors) > 0).all()):
        raise InputError("maturity must be 1 or more, yields above -1, and tenors rising.")
    now, then = (
        np.array([np.interp(m, tenors, c) for c in curves]) for m in (maturity, maturity - 1)
    )
    annuity = np.full_like(then, maturity - 1)
    np.divide(1 - (1 + then) ** (1 - maturity), then, out=annuity, where=then != 0)
    losses = (then - now[:, None]) * annuity - now[:, None]
    return np.column_stack([losses, np.full(len(now), default_loss)])


def beta_spread(mean: float, concentration: float, nodes: int = 64) -> tuple[Floats, Floats]:
    """Spread R² over the obligors by a beta law.

    Parameters
    ----------
    mean
        The mean R², between 0 and 1.
    concentration
        The sum of the law's two parameters. The higher it is, the narrower the spread.
    nodes
        How many values stand for the law.

    Returns
    -------
    tuple of numpy.ndarray
        Values of R², and their weights, which add up to 1.

    Examples
    --------
    >>> r2, weights = tl.limit_laws.beta_spread(0.25, 10)
    >>> round(float(r2 @ weights), 6)
    0.25
    """
    if not (0 < mean < 1 and concentration > 0):
        raise InputError("mean must be between 0 and 1, and concentration above 0.")
    roots, weights = special.roots_jacobi(
        nodes, (1 - mean) * concentration - 1, mean * concentration - 1
    )
    return (roots + 1) / 2, weights / weights.sum()


def worse_or_equal(transitions: ArrayLike, losses: ArrayLike) -> tuple[Floats, Floats]:
    """Check both matrices. Return the chance of each end rating but the best, or a worse one."""
    chances, losses = (np.atleast_2d(np.asarray(x, dtype=float)) for x in (transitions, losses))
    if chances.shape != losses.shape or not np.isfinite(losses).all():
        raise InputError("losses must hold a number for each cell of transitions.")
    if not (
        (chances >= 0).all() and (chances.sum(axis=1) > 0).all() and np.isfinite(chances).all()
    ):
        raise InputError("transitions must not be negative or NaN, and no row may be all zero.")
    cumulated = np.cumsum(chances[:, ::-1], axis=1)[:, ::-1]
    return cumulated[:, 1:] / cumulated[:, :1], losses


def checked_r2(r2: ArrayLike) -> Floats:
    """Return shares of variance as an array, or refuse them."""
    r2 = np.atleast_1d(np.asarray(r2, dtype=float))
    if not ((r2 >= 0) & (r2 < 1)).all():
        raise InputError("r2 must be from 0 to below 1.")
    return r2


class MigrationLimit:
    """The loss of an infinitely fine portfolio, as a fraction of its notional.

    Parameters
    ----------
    transitions
        A row for each rating held, and a column for each end rating from the best to default.
        Each row is divided by its sum, so any unit will do.
    losses
        The loss per unit of notional for each of those cells, as from `par_bond_losses`.
    exposures
        The notional in each rating.
    r2, r2_weights
        The share of an obligor's variance that the factor explains: one value, or a spread of
        them in every rating, as from `beta_spread`.
    factor_df
        Degrees of freedom of a unit-variance t factor. The shocks stay normal.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 1.
    """

    def __init__(
        self,
        transitions: ArrayLike,
        losses: ArrayLike,
        exposures: ArrayLike,
        r2: ArrayLike,
        r2_weights: ArrayLike | None = None,
        factor_df: float = math.inf,
    ) -> None:
        self._levels, losses = worse_or_equal(transitions, losses)
        self._r2 = checked_r2(r2)
        self._factor = Student(factor_df)
        spread = np.ones(len(self._r2)) if r2_weights is None else r2_weights
        self._r2_weights = _shares("r2_weights", spread, len(self._r2))
        self._thresholds = surplus_quantiles(self._levels.ravel(), self._r2, self._factor)
        self._factors = np.where(_SCORES < 0, 1, -1) * self._factor.ppf(
            special.ndtr(-np.abs(_SCORES))
        )
        self._on_grid = self._downgrades(self._factors)
        self._hold(losses, exposures)

    def with_holdings(self, losses: ArrayLike, exposures: ArrayLike) -> Self:
        """Make another portfolio under the same migrations, without solving for them again.

        Parameters
        ----------
        losses, exposures
            As for the class.

        Returns
        -------
        MigrationLimit
            The law of that portfolio.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 1.
        """
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__)
        other._hold(
            worse_or_equal(np.ones((len(self._levels), self._levels.shape[1] + 1)), losses)[1],
            exposures,
        )
        return other

    def loss_given(self, factor: ArrayLike) -> Floats:
        """Compute g(Y), the loss given the factor.

        Parameters
        ----------
        factor
            Values of Y, in standard deviations. Low is bad.

        Returns
        -------
        numpy.ndarray
            Fractions of notional.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 1.
        """
        return self._best + (self._downgrades(factor) * self._steps).sum(axis=-1)

    def mean(self) -> float:
        """Compute the mean loss.

        Returns
        -------
        float
            A fraction of notional. A gain is negative.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 1.
        """
        return self._best + float((self._levels.ravel() * self._steps).sum())

    def std(self) -> float:
        """Compute the standard deviation of the loss.

        Returns
        -------
        float
            A fraction of notional.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 1.
        """
        weights = np.exp(-(_SCORES**2) / 2)
        return math.sqrt(np.average((self._grid - self.mean()) ** 2, weights=weights))

    def crossings(self, loss: float) -> list[float]:
        """Find the factor's values at which the loss is `loss`.

        Parameters
        ----------
        loss
            A fraction of notional.

        Returns
        -------
        list of float
            Rising. There are several where a downgrade can be a gain.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 1.
        """
        changes = np.flatnonzero(np.diff(self._grid > loss))
        return [
            optimize.brentq(lambda y: self.loss_given(y) - loss, *self._factors[i : i + 2])
            for i in changes
        ]

    def sf(self, loss: float) -> float:
        """Compute P(L > `loss`).

        Parameters
        ----------
        loss
            A fraction of notional.

        Returns
        -------
        float
            A probability.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 1.
        """
        edges = [-math.inf, *self.crossings(loss), math.inf]
        return float(np.diff(self._factor.cdf(edges))[int(self._grid[0] <= loss) :: 2].sum())

    def ppf(self, level: float) -> float:
        """Compute a quantile of the loss.

        Parameters
        ----------
        level
            A probability, such as 0.999.

        Returns
        -------
        float
            A fraction of notional.

        References
        ----------
        Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 1.
        """
        if (self._steps >= 0).all():  # then the loss falls as the factor rises
            return float(self.loss_given(-self._factor.ppf(check_level(level))))
        tail = 1 - check_level(level)
        low = self._grid.min() - 1e-9
        high = self._grid.max()
        return optimize.brentq(lambda loss: self.sf(loss) - tail, low, high)

    def _hold(self, losses: Floats, exposures: ArrayLike) -> None:
        weighted = _shares("exposures", exposures, len(losses))[:, None] * losses
        self._best = float(weighted[:, 0].sum())
        self._steps = np.diff(weighted).ravel()
        self._grid = self._best + (self._on_grid * self._steps).sum(axis=-1)

    def _downgrades(self, factor: ArrayLike) -> Floats:
        r2 = self._r2[:, None]
        factor = np.asarray(factor, dtype=float)[..., None, None]
        chances = special.ndtr((self._thresholds - np.sqrt(r2) * factor) / np.sqrt(1 - r2))
        return np.einsum("r,...rc->...c", self._r2_weights, chances)


def _shares(name: str, values: ArrayLike, count: int) -> Floats:
    values = np.atleast_1d(np.asarray(values, dtype=float))
    if values.shape != (count,) or not ((values >= 0).all() and 0 < values.sum() < math.inf):
        raise InputError(f"{name} must be {count} numbers, none negative and not all zero.")
    return values / values.sum()
