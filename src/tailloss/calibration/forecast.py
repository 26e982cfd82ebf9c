"""The law of a year's total number of defaults."""

import functools

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.calibration.copula import Probits, scale_at

# A Fibonacci lattice covers a square evenly: its number of points, and its stride.
FINE_LATTICE = (4181, 2584)
COARSE_LATTICE = (89, 55)

_STRETCH = 1.6  # the states are spread wider than their law, to reach into its tails

_TABLE_REACH = 8
_TABLE_STEPS = 4096  # in a unit, which gives Φ to 0.1% of itself
_TABLE = special.ndtr(np.arange(0.5, 2 * _TABLE_REACH * _TABLE_STEPS) / _TABLE_STEPS - _TABLE_REACH)


class TotalDefaults:
    """The forecast of one year, for one set of parameters or for many.

    Given the state the total is a sum of binomials, for which the one binomial with the same mean
    and variance stands in. That is exact for one grade, and in the tests its percentiles are within
    0.001 of a full convolution. The states are the points of a lattice.
    """

    def __init__(self, obligors: Floats, probits: Probits, lattice: tuple[int, int]) -> None:
        factor, scale, self._weight = _states(lattice, probits.nu)
        states = np.column_stack([scale, -factor])
        normal_cdf = _tabulated_cdf if lattice == COARSE_LATTICE else special.ndtr
        rates = normal_cdf(states @ np.stack([probits.level, probits.slope], axis=-2))
        self._mean = np.maximum(rates @ obligors, 1e-100)
        squares = rates**2 @ obligors
        self._rate = np.clip(squares / self._mean, 1e-9, 1.0)
        self._most = int(obligors.sum())

    def at_most(self, total: Floats | float) -> Floats:
        """P(the total is `total` or less)."""
        total = np.broadcast_to(np.expand_dims(total, -1), self._mean.shape)
        trials = self._mean / self._rate
        given = np.where(total >= np.minimum(self._mean, trials - 1), 1.0, 0.0)
        near = np.abs(total - self._mean) < 7 * np.sqrt(self._mean) + 7
        near &= (total > -1) & (total < trials)
        given[near] = special.betainc(
            trials[near] - total[near], total[near] + 1, 1 - self._rate[near]
        )
        given[total <= -1] = 0
        return np.minimum(given @ self._weight, 1.0)

    def rough_percentile(self, total: Floats) -> Floats:
        """The mid-point percentile, roughly and quickly, by Camp and Paulson's approximation."""
        defaults = total[..., None] + 0.5
        survivors = np.maximum(self._mean / self._rate - total[..., None] + 0.5, 0.5)
        odds = (1 - self._rate) / self._rate
        ratio = np.cbrt(defaults * odds / survivors)
        gap = ratio * (1 - 1 / (9 * defaults)) - (1 - 1 / (9 * survivors))
        score = 3 * gap / np.sqrt(ratio**2 / defaults + 1 / survivors)
        return np.minimum(_tabulated_cdf(score) @ self._weight, 1.0)

    def quantile(self, level: float) -> int:
        """The smallest total whose cumulative probability reaches `level`, for one forecast."""
        below = -1
        reached = self._most
        while reached - below > 1:
            middle = (below + reached) // 2
            if self.at_most(middle) >= level:
                reached = middle
            else:
                below = middle
        return reached


def _tabulated_cdf(x: Floats) -> Floats:
    """Φ(x) for rough forecasts, in a fraction of the time."""
    places = np.clip(x, -_TABLE_REACH, _TABLE_REACH)
    places += _TABLE_REACH
    places *= _TABLE_STEPS
    return _TABLE.take(places.astype(np.intp), mode="clip")


@functools.cache
def _states(lattice: tuple[int, int], nu: float | None) -> tuple[Floats, Floats, Floats]:
    """Factors, scales and their weights."""
    size, stride = lattice
    steps = np.arange(size)
    factor = _STRETCH * special.ndtri((steps + 0.5) / size)
    score = np.zeros(size)
    if nu is not None:
        score = _STRETCH * special.ndtri((steps * stride % size + 0.5) / size)
    weight = np.exp(-(factor**2 + score**2) * (1 - _STRETCH**-2) / 2)
    return factor, scale_at(score, nu), weight / weight.sum()
