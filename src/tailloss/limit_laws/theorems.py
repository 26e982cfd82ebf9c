"""Tail indices: the α in P(C > c) = (c̄ − c)^α L(1 / (c̄ − c)), with L slowly varying.

The theorems are those of Lucas, Klaassen, Spreij and Straetmans (2003), unless marked 2001.
"""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from tailloss.arrays import Floats
from tailloss.errors import InputError
from tailloss.limit_laws.factor_model import FactorLimit
from tailloss.limit_laws.student import Student

_MOST_GROUPS = 14


def finite_portfolio_variance(law: FactorLimit, obligors: int) -> float:
    """Compute E[C(1 − C)] / n, the variance that n equal obligors add to the limit.

    Parameters
    ----------
    law
        The limit law of C.
    obligors
        n.

    Returns
    -------
    float
        The variance of the default rate around C, whose mean it shares.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 1.
    """
    _positive(obligors=obligors)
    return (law.mean() * (1 - law.mean()) - law.std() ** 2) / obligors


def power_tail_index(factor_index: float, shock_index: ArrayLike, zeta: ArrayLike = 1.0) -> float:
    """Compute ζ μ / ν, the tail index where factor and shock have power tails.

    Parameters
    ----------
    factor_index
        μ. For a t law it is the degrees of freedom.
    shock_index
        ν, or one for each group. The largest result then holds, whatever the groups'
        weights.
    zeta
        ζ, which is 1 in a linear model.

    Returns
    -------
    float
        α.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2003), Theorems 2 and 4.
    """
    _positive(factor_index=factor_index, shock_index=shock_index, zeta=zeta)
    return float(np.max(np.asarray(zeta) * factor_index / np.asarray(shock_index)))


def exponential_tail_index(factor_rate: float, shock_rate: ArrayLike, zeta: ArrayLike) -> float:
    """Compute ζ μ₁ / ν₁, the tail index where the log-tails go as −μ₁|f|^μ₂ and −ν₁ ε^ν₂.

    Parameters
    ----------
    factor_rate
        μ₁, which is ½ for a normal law.
    shock_rate
        ν₁, or one for each group. The largest result then holds.
    zeta
        ζ, which is (1 − ρ²)/ρ² in a linear model.

    Returns
    -------
    float
        α.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2003), Theorems 3 and 5.
    """
    _positive(factor_rate=factor_rate, shock_rate=shock_rate, zeta=zeta)
    return power_tail_index(factor_rate, shock_rate, zeta)


def log_slowly_varying(pd: float, loading: float, log_x: ArrayLike) -> Floats:
    """Compute ln L(x), the slowly varying part of the tail for a normal factor and shock.

    Parameters
    ----------
    pd
        The default probability, as a fraction.
    loading
        ρ, between 0 and 1.
    log_x
        ln x = −ln(1 − c).

    Returns
    -------
    numpy.ndarray
        ln L at each x.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2003), Theorem 6, corrected as the errata explain.
    """
    if not (0 < pd < 1 and 0 < loading < 1):
        raise InputError("pd and loading must be between 0 and 1.")
    s = special.ndtri(pd)
    own = math.sqrt(1 - loading**2)
    depth = 2 * np.asarray(log_x, dtype=float)
    power = ((own / loading) ** 2 - 1) / 2 * np.log(2 * math.pi * depth)
    return math.log(loading / own) + power + (s * own * np.sqrt(depth) - s * s / 2) / loading**2


def local_slope(log_tail: Callable[[float], ArrayLike], log_distance: float) -> float:
    """Measure α as the slope of ln P(C > c) against ln(1 − c).

    Parameters
    ----------
    log_tail
        A law's method of that name.
    log_distance
        The ln(1 − c) at which to measure.

    Returns
    -------
    float
        The slope there, which nears α with depth.

    Examples
    --------
    >>> law = tl.limit_laws.FactorLimit.from_pd(0.01, 0.15, factor_df=5, shock_df=3)
    >>> round(tl.limit_laws.local_slope(law.log_tail, -100), 3)
    1.667
    """
    near, far = (float(np.asarray(log_tail(log_distance * x))) for x in (0.9999, 1.0001))
    return (far - near) / (0.0002 * log_distance)


def groups_slope(groups: Sequence[FactorLimit], weights: ArrayLike, factor: float) -> float:
    """Measure α for groups on one factor, at the loss that a value of the factor gives."""
    factors = factor * np.array([0.9999, 1.0001])
    survivals = [group.log_survival_given(factors) for group in groups]
    distance = special.logsumexp(survivals, axis=0, b=np.asarray(weights)[:, None])
    return float(np.diff(Student(groups[0].factor_df).logcdf(factors))[0] / np.diff(distance)[0])


def one_factor_tail_index(r2: ArrayLike) -> float:
    """Compute the largest (1 − R²)/R² among groups on one normal factor.

    Parameters
    ----------
    r2
        Each group's share of variance from the factor, between 0 and 1.

    Returns
    -------
    float
        α.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 2.
    """
    r2 = np.asarray(r2, dtype=float)
    if not (r2.size and ((r2 > 0) & (r2 < 1)).all()):
        raise InputError("r2 must be between 0 and 1.")
    return float(((1 - r2) / r2).max())


class Tail(NamedTuple):
    """The tail of the loss under several factors."""

    alpha: float
    largest_loss: float
    peak: Floats | None  # the factors at which the largest loss occurs, if they are finite
    theorem: float  # what equation 20 gives, which is α only if there is no such peak


def multi_factor_tail(
    r2: ArrayLike, directions: ArrayLike, losses: ArrayLike, pds: ArrayLike
) -> Tail:
    """Find the tail index for groups that load on normal factors along their own directions.

    The theorem takes the largest loss to lie at infinity. If groups pull against each other it
    can be a peak at finite factors, and α is then half the number of factors.

    Parameters
    ----------
    r2
        Each group's share of variance from the factors, between 0 and 1. At most 14 groups.
    directions
        A row for each group and a column for each factor, of any length.
    losses
        What each group loses if all of it defaults, as a fraction of the portfolio.
    pds
        Each group's default probability.

    Returns
    -------
    Tail
        `alpha`, `largest_loss`, the `peak` if there is one, and the `theorem`'s own value.

    References
    ----------
    Lucas, Klaassen, Spreij and Straetmans (2001), Theorem 3.
    """
    one_factor_tail_index(r2)
    r2, losses, pds = (np.atleast_1d(np.asarray(x, dtype=float)) for x in (r2, losses, pds))
    units = np.asarray(directions, dtype=float).reshape(len(r2), -1)
    _positive(losses=losses, pds=pds * (1 - pds), directions=np.linalg.norm(units, axis=1))
    if len(r2) > _MOST_GROUPS:
        raise InputError(
            f"At most {_MOST_GROUPS} groups can be searched. Merge those that are alike."
        )
    units = units / np.linalg.norm(units, axis=1, keepdims=True)
    reach = np.sqrt((1 - r2) / r2)
    groups = range(len(r2))
    subsets = (list(chosen) for size in groups for chosen in combinations(groups, size + 1))
    candidates = [(losses[s].sum(), _least_square(units[s], reach[s])) for s in subsets]
    candidates = [(loss, index) for loss, index in candidates if math.isfinite(index)]
    largest = max(loss for loss, _ in candidates)
    theorem = min(index for loss, index in candidates if loss > largest * (1 - 1e-12))

    def gain(factors: Floats) -> float:
        return -(
            losses
            * special.ndtr((special.ndtri(pds) - np.sqrt(r2) * (units @ factors)) / np.sqrt(1 - r2))
        ).sum()

    starts = [-distance * unit for unit in units for distance in (1, 2, 4, 8)]
    best = min((optimize.minimize(gain, start, tol=1e-12) for start in starts), key=lambda x: x.fun)
    if -best.fun > largest * (1 + 1e-9):
        return Tail(float(np.linalg.matrix_rank(units)) / 2, float(-best.fun), best.x, theorem)
    return Tail(theorem, float(largest), None, theorem)


def _least_square(normals: Floats, heights: Floats) -> float:
    """The least |x|² with normals · x ≥ heights, by Lawson and Hanson's reduction."""
    target = np.append(np.zeros(normals.shape[1]), 1.0)
    _, distance = optimize.nnls(np.vstack([normals.T, heights]), target)
    return 1 / distance**2 - 1 if distance > 1e-7 else math.inf


def _positive(**arguments: ArrayLike) -> None:
    for name, values in arguments.items():
        if not (np.asarray(values) > 0).all():
            raise InputError(f"{name} is out of range: it must be above 0.")
