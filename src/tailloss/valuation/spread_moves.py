"""How all spreads move together: by chance over a horizon, or as they did in a past period."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.migration import Migration
from tailloss.errors import InputError
from tailloss.valuation.shipped import spread_history

_REVERSION_YEARS = 2  # spreads revert, so the lognormal variance grows no further
_LONGEST_WINDOW = 5  # years; the series has too few longer ones, and their fits are erratic
_FACTOR_RANGE = 6.0  # the spread factor is beyond it once in a billion years
# Values of log(1 + w). Beyond them, next to nothing is left of a spread or of a bond's value.
_HISTORY_NODES = np.arange(-9, 16) / 3
_FACTORS = np.linspace(-_FACTOR_RANGE, _FACTOR_RANGE, 1537)  # the t quantile is slow, so tabulated
# Windows of several years are too few to show a tail, so the degrees of freedom stop at five.
_DEGREES_OF_FREEDOM = np.arange(3, 5.01, 0.05)
_FITTING_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class SpreadMove:
    """A move of all spreads in each of some scenarios.

    Attributes
    ----------
    size
        By scenario. Where it is negative, a spread narrows by that part of itself.
    widens
        What a positive size multiplies: a bond's own spread, its rating's long-run spread, or the
        larger of the two.
    """

    size: NDArray[Any]
    widens: Literal["own", "long_run", "larger"] = "own"

    def of(self, own: Floats, long_run: Floats) -> NDArray[Any]:
        """Return what is added to the `own` spreads, with a last axis for the scenarios."""
        own = np.maximum(own, 0)
        bases = {"own": own, "long_run": long_run, "larger": np.maximum(own, long_run)}
        wider, narrower = (x.astype(self.size.dtype)[..., None] for x in (bases[self.widens], own))
        added = np.where(self.size > 0, wider, narrower)
        added *= self.size
        return added


NO_MOVE = SpreadMove(np.zeros(1))


@dataclass(frozen=True, eq=False)
class SpreadLaw:
    """The `move` at each of the `nodes` of a `SpreadRisk`, with its `size_at`.

    The move is in single precision, which is still finer than interpolating between the nodes.
    """

    nodes: Floats
    move: SpreadMove
    size_at: Callable[[Floats], Floats] | None = None


def spread_law(migration: Migration, horizon: float) -> SpreadLaw | None:
    """Return how spreads move by chance over the `horizon`, or None if they do not."""
    if migration.spread_volatility == "history":
        nu, scale = fitted_law(max(1, round(12 * min(horizon, _LONGEST_WINDOW))))
        logs = scale * special.stdtrit(nu, special.ndtr(_FACTORS))
        move = SpreadMove(np.expm1(_HISTORY_NODES).astype(np.float32), "larger")
        return SpreadLaw(_HISTORY_NODES, move, lambda factor: np.interp(factor, _FACTORS, logs))
    if not migration.spread_volatility:
        return None
    volatility = migration.spread_volatility * math.sqrt(min(horizon, _REVERSION_YEARS))
    # Cubics through nodes this close miss a bond's value by about 1e-5 of its face.
    half = math.ceil(_FACTOR_RANGE / min(0.5, 0.25 / volatility))
    nodes = np.linspace(-_FACTOR_RANGE, _FACTOR_RANGE, 2 * half + 1)
    sizes = np.expm1(volatility * nodes - volatility**2 / 2)
    return SpreadLaw(nodes, SpreadMove(sizes.astype(np.float32)))


@cache
def fitted_law(months: int, until: str | None = None) -> tuple[float, float]:
    """Fit a Student t around 0 to log(1 + w), over all windows of so many months up to `until`.

    w is measured as it is applied: the change over the larger of the spread and its mean. Returns
    the degrees of freedom and the scale with the highest likelihood.
    """
    spreads = spread_history().loc[:until].to_numpy()
    squares = log_moves(spreads, months, spreads.mean()) ** 2
    nu = _DEGREES_OF_FREEDOM[:, None]
    variance = np.full(nu.shape, squares.mean())
    for _ in range(_FITTING_ROUNDS):  # of expectation and maximisation, for each nu at once
        variance = ((nu + 1) * squares / (nu + squares / variance)).mean(axis=1, keepdims=True)
    density = -special.betaln(nu / 2, 0.5) - np.log(nu * variance) / 2
    density = density - (nu + 1) / 2 * np.log1p(squares / (nu * variance))
    best = density.sum(axis=1).argmax()
    return float(nu[best, 0]), math.sqrt(variance[best, 0])


def log_moves(spreads: Floats, months: int, mean: float) -> Floats:
    """Return log(1 + w) for each window of so many months."""
    start, end = spreads[:-months], spreads[months:]
    return np.log1p((end - start) / np.maximum(start, mean))


def move_between(first: str, last: str) -> SpreadMove:
    """Replay the move between the ends of two months, which are written as YYYY-MM."""
    series = spread_history()
    if first not in series or last not in series:
        raise InputError(
            f"The spreads of {first} to {last} cannot be replayed: the shipped ones run from "
            f"{series.index[0]} to {series.index[-1]}. Choose a period within that."
        )
    rise = series[last] - series[first]
    return SpreadMove(np.array([rise / (series.mean() if rise > 0 else series[first])]), "long_run")
