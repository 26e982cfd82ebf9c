"""A correlation of its own for the ratings of those that do not default."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.ladders import Ladders, Survivors
from tailloss.core.model import Model, asset_correlation
from tailloss.core.portfolio import Portfolio
from tailloss.valuation.credit import credit_of, years_at_risk
from tailloss.valuation.expectation import cumulative_given
from tailloss.valuation.revaluation import distinct_rows

_MOST_STEPS = 50


def with_survivors(ladders: Ladders, book: Portfolio, model: Model) -> Ladders:
    """Apply `Migration.rho`, if it is set. Every step keeps its probability.

    Those that survive have mostly seen better years, so each level is solved for. A group survives
    if none of its rows defaults.
    """
    if model.migration is None or (own := model.migration.rho) is None:
        return ladders
    positions = book.positions
    highest = np.zeros(len(book))
    pds = credit_of(positions, model).pd_within(years_at_risk(positions, model))
    np.maximum.at(highest, positions["obligor"].to_numpy(), pds)
    rho = asset_correlation(book, model)
    owner = ladders.obligor
    survives = ladders.cumulative > highest[owner]
    slope = math.sqrt(own / (1 - own))

    # The nodes are close enough for the steepest of the probits.
    step = 0.7 * math.sqrt(1 - min(max(rho.max(), own), 0.999))
    reach = math.ceil(7 / step)
    factors = np.linspace(-reach * step, reach * step, 2 * reach + 1)
    weights = special.softmax(-(factors**2) / 2)
    alike, kind = distinct_rows(highest, rho)
    alive = weights * cumulative_given(1 - highest[alike], -np.sqrt(rho[alike]), factors, model.nu)
    solved = np.flatnonzero(survives & (ladders.cumulative < 1))
    first, same = distinct_rows(kind[owner[solved]], ladders.cumulative[solved])
    steps = solved[first]
    alive = alive[kind[owner[steps]]]
    cumulative, pd = ladders.cumulative[steps], highest[owner[steps]]
    levels = _levels((cumulative - pd) / (1 - pd), alive, slope * factors)

    level = np.full(len(owner), np.inf)
    level[solved] = levels[same]
    covariance = (alive * special.ndtr(slope * factors - levels[:, None])) @ factors
    loading = np.sqrt(rho)[owner]
    loading[solved] = np.clip(covariance / _density(cumulative, model.nu), 0, 0.999)[same]
    return replace(ladders, survivors=Survivors(survives, level, slope, loading))


def _levels(shares: Floats, alive: Floats, shifts: Floats) -> Floats:
    """Solve for the levels below which these shares of the survivors end, by Newton's method."""
    weights = alive / alive.sum(axis=1, keepdims=True)
    # Each is solved in its smaller tail, which keeps its digits.
    sign = np.where(shares > 0.5, -1.0, 1.0)
    wanted = special.ndtri(np.clip(np.minimum(shares, 1 - shares), 1e-16, 1))
    levels = wanted.copy()
    for _ in range(_MOST_STEPS):
        distances = levels[:, None] - sign[:, None] * shifts
        reached = special.ndtri((weights * special.ndtr(distances)).sum(axis=1))
        if np.abs(reached - wanted).max(initial=0) < 1e-9:
            break
        rate = (weights * np.exp((reached[:, None] ** 2 - distances**2) / 2)).sum(axis=1)
        levels += (wanted - reached) / rate
    return sign * levels


def _density(cumulative: Floats, nu: float | None) -> Floats:
    """The covariance of the factor with being above a threshold, for each unit of loading."""
    if nu is None:
        return np.exp(-(special.ndtri(cumulative) ** 2) / 2) / math.sqrt(2 * math.pi)
    return (1 + special.stdtrit(nu, cumulative) ** 2 / nu) ** (-nu / 2) / math.sqrt(2 * math.pi)
