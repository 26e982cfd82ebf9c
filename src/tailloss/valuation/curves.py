"""The base rate and each rating's spread for any term, and what they discount a bond to."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.matrix_pds import place_among
from tailloss.core.migration import Migration
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError, first_few

if TYPE_CHECKING:
    import pandas as pd

SHIPPED_CURVES = "October 1998"  # as printed by Lucas et al. (2001)


@dataclass(frozen=True, eq=False)
class Curves:
    """Annually compounded rates at rising `terms`: linear between them, and flat beyond.

    Attributes
    ----------
    spreads
        Ratings by terms.
    """

    terms: Floats
    base_rates: Floats
    spreads: Floats

    def base_rate(self, years: Floats) -> Floats:
        """Return the base rate for each term."""
        return np.interp(years, self.terms, self.base_rates)

    def spread(self, years: Floats) -> Floats:
        """Return the spreads, ratings by `years`."""
        return np.array([np.interp(years, self.terms, curve) for curve in self.spreads])

    def spread_of(self, rating: Integers, years: Floats) -> Floats:
        """Return the spread of each `rating` at its own term."""
        return self.spread(years)[rating, np.arange(len(rating))]


def curves_of(migration: Migration, ratings: tuple[str, ...]) -> Curves:
    """Return the user's curves, or else the shipped ones, for the `ratings` of the matrix."""
    import pandas as pd

    spreads = _shipped()[0] if migration.spreads is None else migration.spreads
    base = _shipped()[1] if migration.base_rate is None else migration.base_rate
    if not isinstance(base, pd.Series):
        base = pd.Series({0.0: base})
    curves = {rating: _curve(rating, spreads) for rating in ratings}
    if missing := [rating for rating, curve in curves.items() if curve is None]:
        raise InputError(
            f"There is no spread for {first_few(missing)}, which the transition matrix can reach: "
            f"the spreads are for {first_few(spreads.index, 25)}. Give spreads (--spreads) from "
            f"{ratings[0]} to {ratings[-1]}."
        )
    terms = np.union1d(spreads.columns, base.index).astype(float)
    by_rating = [np.interp(terms, spreads.columns, np.asarray(curve)) for curve in curves.values()]
    return Curves(terms, np.interp(terms, base.index, base), np.array(by_rating))


def _curve(rating: str, spreads: "pd.DataFrame") -> Floats | None:
    if rating in SCALE and rating not in spreads.index:
        notch = SCALE.index(rating)
        given = [SCALE.index(name) for name in spreads.index if name in SCALE]
        if given and min(given) < notch < max(given):
            better = max(other for other in given if other < notch)
            worse = min(other for other in given if other > notch)
            weight = (notch - better) / (worse - better)
            curve = spreads.loc[SCALE[better]] ** (1 - weight) * spreads.loc[SCALE[worse]] ** weight
            return curve.to_numpy()
    place = place_among(rating, tuple(spreads.index))
    return None if place is None else spreads.iloc[place].to_numpy()


@cache
def _shipped() -> tuple["pd.DataFrame", "pd.Series"]:
    from tailloss.published import printed_input

    table = printed_input("lucas2001_yields")
    spreads = table.pivot(index="rating", columns="maturity_years", values="spread_bp")
    return spreads / 1e4, table.groupby("maturity_years")["base_yield_bp"].first() / 1e4


_SAME_DAY = 1e-9  # years; rounding must not move a flow across a date


def flows_after(maturity: Floats, date: float) -> Integers:
    """Count each bond's coupons that are due later than `date`, in years from today."""
    return np.ceil(maturity - max(date, 0) - _SAME_DAY).clip(0).astype(np.int64)


def flows_before(maturity: Floats, date: float) -> Integers:
    """Count each bond's coupons that are due from today to strictly before `date`."""
    return flows_after(maturity, 0) - flows_after(maturity, date - 2 * _SAME_DAY)


def discount_factors(
    years_left: Floats, curves: Curves, spread_scale: Floats, spread_shift: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """Value a coupon of 1 a year, and a face of 1, in every rating.

    Parameters
    ----------
    years_left
        Of each bond. One with none left has no coupon to come, and its face is worth 1.
    spread_scale
        Bonds by scenarios: what multiplies the spreads. Its precision is that of the results.
    spread_shift
        What is then added to them: one number, or one for each bond.

    Returns
    -------
    annuity, principal
        Ratings by bonds by scenarios.
    """
    precision = spread_scale.dtype
    shift = np.broadcast_to(spread_shift, years_left.shape)
    coupons = flows_after(years_left, 0)

    def log_yield(bonds: Integers | slice, years: Floats) -> Floats:
        growth = curves.spread(years).astype(precision)[:, :, None] * spread_scale[bonds]
        growth += (1 + curves.base_rate(years) + shift[bonds]).astype(precision)[:, None]
        return np.log(growth, out=growth)

    term = np.where(coupons > 0, years_left, 0.0)
    last_yield = log_yield(slice(None), term)
    principal = np.exp(-term.astype(precision)[:, None] * last_yield)
    # Beyond the curves' last term the rate is flat, so the coupons there are a geometric series.
    on_flat = np.minimum(np.maximum(flows_after(years_left, curves.terms[-1]), 1), coupons)
    annuity = _geometric_sum(term, on_flat, last_yield)
    earlier = coupons - on_flat
    for count in range(earlier.max(initial=0)):
        bonds = np.flatnonzero(earlier > count)
        years = term[bonds] - on_flat[bonds] - count
        exponent = log_yield(bonds, years)
        exponent *= -years.astype(precision)[:, None]
        annuity[:, bonds] += np.exp(exponent, out=exponent)
    return annuity, principal


def _geometric_sum(term: Floats, count: Integers, log_yield: Floats) -> Floats:
    """Value the last `count` yearly payments of 1 up to `term`, at a flat yield."""
    payments = np.broadcast_to(count[:, None].astype(log_yield.dtype), log_yield.shape)
    series = np.divide(
        np.expm1(-payments * log_yield), np.expm1(-log_yield), payments.copy(), where=log_yield != 0
    )
    first_payment = (term - count + 1).astype(log_yield.dtype)
    return series * np.exp(-first_payment[:, None] * log_yield)
