"""Climb the likelihood of a history, and find how far each parameter can move from the top."""

import math
from collections.abc import Callable

import numpy as np
import scipy  # which loads `optimize` on first use
from scipy import special

from tailloss.arrays import Floats
from tailloss.calibration.copula import Correlation, Probits, probits_of
from tailloss.calibration.likelihood import Counts, find_peak, posterior
from tailloss.calibration.runs import sampling_variances

Z_95 = float(special.ndtri(0.975))

_DIFFERENCE = 1e-5
_HIGHEST_SLOPE = 5.0  # a correlation of 96%
_PROBIT_RANGE = (-7.0, 5.0)


def correlation_of(slope: Floats) -> Floats:
    """The asset correlation at which a default rate's probit has this standard deviation."""
    return slope**2 / (1 + slope**2)


class Surface:
    """A history's log-likelihood and its top.

    A point holds the probit of each grade's PD and then, unless `rho` is given, the slope
    ``sqrt(rho / (1 - rho))``. The slope's sign does not matter, so the search needs no bound.

    The likelihood takes years as independent. `runs` is the correlation matrix of their factors,
    which leaves the top alone, and widens `covariance` and the intervals.
    """

    def __init__(
        self, counts: Counts, start: Floats, rho: Correlation | None, nu: float | None, runs: Floats
    ) -> None:
        self._counts = counts
        self._rho = rho
        self._nu = nu
        self._grades = len(start)
        point = special.ndtri(start)
        if rho is None:
            point = np.append(point, 0.3)
        everything = np.ones(len(point), dtype=bool)
        self.top, self.height = self._climb(point, everything, self._information(point))
        if rho is None:
            self.top[-1] = min(abs(self.top[-1]), _HIGHEST_SLOPE)
        self._information_at_top = self._information(self.top)
        self._if_independent = np.linalg.inv(self._information_at_top)
        self.covariance = self._if_independent + self._added_by(runs)

    def interval(self, place: int) -> tuple[float, float]:
        """The 95% profile interval of one parameter."""
        low, high = (0.0, _HIGHEST_SLOPE) if place == self._grades else _PROBIT_RANGE
        return self._edge(place, low), self._edge(place, high)

    def _added_by(self, runs: Floats) -> Floats:
        """Runs make the mean and the spread of the factors vary more, and the top follows both."""

        def factor_sums(point: Floats) -> Floats:
            weighed = posterior(self._counts, self._probits(point))
            return np.array([weighed.factor.sum(), weighed.factor_squared.sum()])

        # These sums are the scores of that mean and log spread, so their slopes are information.
        moved = [factor_sums(self.top + _DIFFERENCE * unit) for unit in np.eye(len(self.top))]
        follows = self._if_independent @ (moved - factor_sums(self.top)) / _DIFFERENCE
        added = sampling_variances(runs) - sampling_variances(np.eye(len(runs)))
        return (follows * added) @ follows.T

    def _probits(self, point: Floats) -> Probits:
        pd = special.ndtr(np.clip(point[: self._grades], *_PROBIT_RANGE))
        if self._rho is not None:
            return probits_of(pd, self._rho, self._nu)
        return probits_of(pd, correlation_of(np.minimum(abs(point[-1]), _HIGHEST_SLOPE)), self._nu)

    def _cost(self, point: Floats) -> tuple[float, Floats]:
        """Minus the log-likelihood, and its gradient."""
        weighed = posterior(self._counts, self._probits(point))

        def change_along(direction: Floats) -> Floats:
            above = self._probits(point + _DIFFERENCE * direction)
            below = self._probits(point - _DIFFERENCE * direction)
            change = weighed.by_level * (above.level - below.level)
            change += weighed.by_slope * (above.slope - below.slope)
            return change / (2 * _DIFFERENCE)

        # A PD moves its own grade only, so one difference serves all the PDs.
        along_pds = np.where(np.arange(len(point)) < self._grades, 1.0, 0.0)
        gradient = change_along(along_pds)
        if self._rho is None:
            gradient = np.append(gradient, change_along(1 - along_pds).sum())
        return -float(weighed.log_likelihood.sum()), -gradient

    def _information(self, point: Floats) -> Floats:
        """Minus the Hessian, made positive definite where the surface is flat or curves up."""
        step = 1e-3
        gradient = self._cost(point)[1]
        rows = [
            (self._cost(point + step * unit)[1] - gradient) / step for unit in np.eye(len(point))
        ]
        sizes, vectors = np.linalg.eigh((np.array(rows) + np.transpose(rows)) / 2)
        return (vectors * np.maximum(np.abs(sizes), 1.0)) @ vectors.T

    def _climb(self, start: Floats, free: np.ndarray, information: Floats) -> tuple[Floats, float]:
        """Move the `free` parameters to their best values."""
        if not free.any():
            return start, -self._cost(start)[0]
        # In units of standard errors the surface is nearly round, and a few steps suffice.
        axes = np.zeros((len(start), free.sum()))
        axes[free] = np.linalg.cholesky(np.linalg.inv(information[np.ix_(free, free)]))

        def cost(move: Floats) -> tuple[float, Floats]:
            value, gradient = self._cost(start + axes @ move)
            return value, gradient @ axes

        tolerance = 1e-4 if free.all() else 2e-2
        best = scipy.optimize.minimize(
            cost, np.zeros(free.sum()), jac=True, method="BFGS", options={"gtol": tolerance}
        )
        return start + axes @ best.x, -float(best.fun)

    def _edge(self, place: int, limit: float) -> float:
        """Where the profile has fallen far enough towards `limit`: by 1.92, if without runs."""
        others = np.arange(len(self.top)) != place
        follow = self._if_independent[place] / self._if_independent[place, place]
        widening = self.covariance[place, place] / self._if_independent[place, place]

        def distance(value: float) -> float:
            start = self.top + follow * (value - self.top[place])
            if self._rho is None and place != self._grades:
                start[-1] = max(abs(start[-1]), 0.02)  # at 0 its gradient vanishes
            height = self._climb(start, others, self._information_at_top)[1]
            return math.sqrt(2 * max(self.height - height, 0) / widening)

        error = min(math.sqrt(self.covariance[place, place]), 0.5)
        return _reach(distance, float(self.top[place]), Z_95 * error, limit)


def _reach(distance: Callable[[float], float], start: float, step: float, limit: float) -> float:
    """Go from `start` towards `limit` until `distance`, which is nearly linear, is 1.96."""
    span = abs(limit - start)
    direction = math.copysign(1, limit - start)
    inside = (0.0, 0.0)
    outside = None
    step = min(step, span)
    for _ in range(40):
        reached = distance(start + direction * step)
        if abs(reached - Z_95) < 2e-3 or (reached < Z_95 and step == span):
            break
        if reached < Z_95:
            inside = (step, reached)
        else:
            outside = (step, reached)
        if outside is None:
            step = min(step * Z_95 / max(reached, 0.5), span)
        else:
            step = float(np.interp(Z_95, (inside[1], outside[1]), (inside[0], outside[0])))
    return start + direction * step


def likeliest_correlation(
    counts: Counts, pd: Floats, nu: float | None, quick: bool = False
) -> Floats:
    """The correlation with the highest Laplace likelihood at given PDs, for many histories at once.

    A grid finds its neighbourhood, and parabolas through ever closer points find the top.
    """
    # Against the logarithm of the slope plus a little, the log-likelihood is nearly a parabola.
    offset = 0.1
    lowest = math.log(offset)
    highest = math.log(_HIGHEST_SLOPE + offset)

    def heights_at(places: Floats) -> Floats:
        rho = correlation_of(np.exp(places) - offset)[..., None]
        peak = find_peak(counts, probits_of(pd, rho, nu), tolerance=0.5 if quick else 1e-6)
        return peak.log_likelihood.sum(axis=-1)

    grid, step = np.linspace(lowest, highest, 6 if quick else 13, retstep=True)
    by_history = tuple(range(1, pd.ndim))
    best = grid[heights_at(np.expand_dims(grid, by_history)).argmax(axis=0)]
    sides = np.expand_dims([-1, 0, 1], by_history)
    for _ in range(2 if quick else 8):
        step = step / 2
        centre = np.clip(best, lowest + step, highest - step)
        best = centre + step * _top_of_parabola(heights_at(centre + step * sides))
    return correlation_of(np.exp(best) - offset).round(12)


def _top_of_parabola(heights: Floats) -> Floats:
    """Where, from -1 to 1, the parabola through heights at -1, 0 and 1 is highest."""
    left, middle, right = heights
    bend = np.maximum(2 * middle - left - right, 1e-12)
    return np.clip((right - left) / (2 * bend), -1, 1)
