"""The base rate, and each rating's spread, for any term."""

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
