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
    """Theorem 1: the loss of n obligors is C plus noise of mean 0 and variance E[C(1 − C)] / n."""
    _positive(obligors=obligors)
    return (law.mean() * (1 - law.mean()) - law.std() ** 2) / obligors


def power_tail_index(factor_index: float, shock_index: ArrayLike, zeta: ArrayLike = 1.0) -> float:
    """Theorems 2 and 4: ζ μ / ν for power tails. ζ is 1 in a linear model.

    Given a shock index for each group, the largest result holds, whatever the groups' weights.
    """
    _positive(factor_index=factor_index, shock_index=shock_index, zeta=zeta)
    return float(np.max(np.asarray(zeta) * factor_index / np.asarray(shock_index)))


def exponential_tail_index(factor_rate: float, shock_rate: ArrayLike, zeta: ArrayLike) -> float:
    """Theorems 3 and 5: ζ μ₁ / ν₁, where the tails' logarithms go as −μ₁|f|^μ₂ and −ν₁ ε^ν₂.

    The rates are ½ for normal laws, and ζ is (1 − ρ²)/ρ² in a linear model. Of several groups,
    the largest result holds.
    """
    _positive(factor_rate=factor_rate, shock_rate=shock_rate, zeta=zeta)
    return power_tail_index(factor_rate, shock_rate, zeta)


def log_slowly_varying(pd: float, loading: float, log_x: ArrayLike) -> Floats:
    """Theorem 6, corrected: ln L(x) for a normal factor and shock, given ln x = −ln(1 − c)."""
    if not (0 < pd < 1 and 0 < loading < 1):
        raise InputError("pd and loading must be between 0 and 1.")
    s, own, depth = special.ndtri(pd), math.sqrt(1 - loading**2), 2 * np.asarray(log_x, dtype=float)
    power = ((own / loading) ** 2 - 1) / 2 * np.log(2 * math.pi * depth)
    return math.log(loading / own) + power + (s * own * np.sqrt(depth) - s * s / 2) / loading**2


def local_slope(log_tail: Callable[[float], ArrayLike], log_distance: float) -> float:
    """Measure α: the slope of ln P(C > c) against ln(1 − c), at a given ln(1 − c)."""
    near, far = (float(np.asarray(log_tail(log_distance * x))) for x in (0.9999, 1.0001))
    return (far - near) / (0.0002 * log_distance)


def groups_slope(groups: Sequence[FactorLimit], weights: ArrayLike, factor: float) -> float:
    """Measure α for groups on one factor, at the loss that a value of the factor gives."""
    factors = factor * np.array([0.9999, 1.0001])
    survivals = [group.log_survival_given(factors) for group in groups]
    distance = special.logsumexp(survivals, axis=0, b=np.asarray(weights)[:, None])
    return float(np.diff(Student(groups[0].factor_df).logcdf(factors))[0] / np.diff(distance)[0])


def one_factor_tail_index(r2: ArrayLike) -> float:
    """Theorem 2 of 2001: the largest (1 − R²)/R² among groups on one normal factor."""
    r2 = np.asarray(r2, dtype=float)
    if not (r2.size and ((r2 > 0) & (r2 < 1)).all()):
        raise InputError("r2 must be between 0 and 1.")
    return float(((1 - r2) / r2).max())


class Tail(NamedTuple):
    alpha: float
    largest_loss: float
    peak: Floats | None  # the factors at which the largest loss occurs, if they are finite
    theorem: float  # what equation 20 gives, which is α only if there is no such peak


def multi_factor_tail(
    r2: ArrayLike, directions: ArrayLike, losses: ArrayLike, pds: ArrayLike
) -> Tail:
    """Theorem 3 of 2001, for groups that load on normal factors along their own `directions`.

    The theorem takes the largest loss to lie at infinity. If groups pull against each other it
    can be a peak at finite factors, and α is then half the number of factors.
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
    reach, groups = np.sqrt((1 - r2) / r2), range(len(r2))
    subsets = (list(chosen) for size in groups for chosen in combinations(groups, size + 1))
    found = [(losses[s].sum(), _least_square(units[s], reach[s])) for s in subsets]
    found = [(loss, index) for loss, index in found if math.isfinite(index)]
    largest = max(loss for loss, _ in found)
    theorem = min(index for loss, index in found if loss > largest * (1 - 1e-12))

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
