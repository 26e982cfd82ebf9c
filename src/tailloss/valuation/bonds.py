"""The bond behind each position, with stand-ins for the terms that it lacks."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.migration import Migration
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import FAULT_SUFFIX, refuse_faults
from tailloss.errors import InputError
from tailloss.valuation.assumptions import Assumption, Flags, assumed, named, numbers_in
from tailloss.valuation.credit import Credit, terms_of
from tailloss.valuation.curves import SHIPPED_CURVES, Curves, curves_of
from tailloss.valuation.discounting import discount_factors, flows_after

if TYPE_CHECKING:
    import pandas as pd

SPREAD_RATIO_BOUNDS = (0.5, 3.0)
_PRICE_GAP = 0.1  # of the value on the curves: a price further from it is reported
_SAFE_RATINGS = ("AAA", "AA+", "AA", "AA-")
# The range of each term, as a fraction. A value outside it is a wrong unit or a placeholder.
_RANGES = {"coupon": (0, 1), "price": (1e-4, 10), "spread": (-1, 10), "yield": (-1, 10)}


@dataclass(frozen=True, eq=False)
class Bonds:
    """What the valuation takes each position to be.

    Attributes
    ----------
    face
        In money, and negative for a short bond.
    maturity, coupon
        In years, and a year on face.
    spread_ratio
        Its own spread over that of its rating.
    claim
        What recovery is a share of, on face. NaN for a true zero, which claims its value.
    safe_government
        Whether it is spared migration and spread losses.
    """

    curves: Curves
    face: Floats
    maturity: Floats
    coupon: Floats
    spread_ratio: Floats
    claim: Floats
    safe_government: Flags
    assumptions: list[Assumption]


def bonds_of(book: Portfolio, migration: Migration, credit: Credit) -> Bonds:
    """Complete the terms of each position, and record every stand-in with its share."""
    positions = book.positions
    curves = curves_of(migration, credit.transitions.ratings)
    safe = np.isin(credit.transitions.ratings, _SAFE_RATINGS)[credit.rating]
    safe &= _flags_in(positions, "government")
    maturity = terms_of(positions, needed=~safe, purpose="A loss from migration")
    has_maturity = ~np.isnan(numbers_in(positions, "maturity"))
    ratio, spread_notes = _spread_ratio(
        positions, migration, curves, credit.rating, maturity, ~safe
    )

    annuity, principal = factors_today(maturity, curves, credit.rating, ratio)
    clean_annuity = annuity - (flows_after(maturity, 0) - maturity)  # less the accrued coupon
    par_coupon = np.divide(1 - principal, clean_annuity, np.zeros(len(ratio)), where=annuity > 0)
    floating = _flags_in(positions, "floating")
    # A floater whose coupon is 0 for now, or is given as a formula, is no zero-coupon bond.
    unset = floating & ~(numbers_in(positions, "coupon") > 0)
    given_coupon = _checked(positions, "coupon", needed=has_maturity & ~unset)
    at_par = has_maturity & np.isnan(given_coupon)
    coupon = np.select([at_par, has_maturity], [par_coupon, given_coupon], 0.0)

    is_value = has_maturity & (book.facts.amount_basis == "market value")
    price = _checked(positions, "price", needed=is_value)
    unpriced = is_value & np.isnan(price)
    model_price = coupon * clean_annuity + principal
    price = np.where(unpriced, model_price, price)
    amount_per_face = np.select([is_value, has_maturity], [price, 1.0], principal)
    claim = np.select([~has_maturity, given_coupon == 0], [principal, np.nan], 1.0)

    by_duration = ~has_maturity & ~safe
    quoted = np.where(has_maturity & ~safe, numbers_in(positions, "price"), np.nan)
    everything = np.ones(len(ratio), dtype=bool)
    notes = assumed(
        positions,
        ("par_coupon", at_par, "has no coupon, and is taken to be at par"),
        ("duration_only", by_duration, "has only a duration, and is valued as a zero of that term"),
        (
            "floater_by_duration",
            by_duration & floating,
            "floats and has no maturity: unless its duration is a spread duration, its risk is "
            "understated",
        ),
        ("model_price", unpriced, "is a market value without a price, and takes the model's price"),
        (
            "price_below_curve",
            (quoted > 0) & (quoted < (1 - _PRICE_GAP) * model_price),
            f"is priced over {_PRICE_GAP:.0%} below its value on the curves, so its loss in "
            "default is overstated: give its coupon and its spread",
        ),
        (
            "price_above_curve",
            quoted > (1 + _PRICE_GAP) * model_price,
            f"is priced over {_PRICE_GAP:.0%} above its value on the curves, so its loss in "
            "default is understated: give its coupon and its spread",
        ),
        (
            "safe_government",
            safe,
            "is of governments rated AA- or better, and has no migration or spread loss",
        ),
        (
            "shipped_spreads",
            everything & (migration.spreads is None),
            f"is valued on spreads of {SHIPPED_CURVES}: give today's as spreads (--spreads)",
        ),
        (
            "shipped_base_rate",
            everything & (migration.base_rate is None),
            f"is discounted at base rates of {SHIPPED_CURVES}: give base_rate (--base-rate)",
        ),
    )
    face = numbers_in(positions, "ead") / amount_per_face
    return Bonds(curves, face, maturity, coupon, ratio, claim, safe, spread_notes + notes)


def factors_today(
    maturity: Floats, curves: Curves, rating: Integers, ratio: Floats, shift: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """Value today each bond's coupon of 1 a year, and its face of 1, in its `rating`."""
    annuity = np.empty(len(maturity))
    principal = np.empty(len(maturity))
    shift = np.broadcast_to(shift, maturity.shape)
    for row in np.unique(rating):
        held = rating == row
        one_rating = Curves(curves.terms, curves.base_rates, curves.spreads[[row]])
        factors = discount_factors(maturity[held], one_rating, ratio[held, None], shift[held])
        annuity[held], principal[held] = (factor.ravel() for factor in factors)
    return annuity, principal


def _spread_ratio(
    positions: "pd.DataFrame",
    migration: Migration,
    curves: Curves,
    rating: Integers,
    maturity: Floats,
    needed: Flags,
) -> tuple[Floats, list[Assumption]]:
    own = _checked(positions, "spread", needed)
    by_yield = needed & np.isnan(own)
    unused_yield = np.zeros(len(own), dtype=bool)
    if migration.base_rate is None:
        unused_yield = by_yield & ~np.isnan(numbers_in(positions, "yield"))
    else:
        over_base = _checked(positions, "yield", by_yield) - curves.base_rate(maturity)
        own = np.where(by_yield, over_base, own)
    of_rating = curves.spread_of(rating, maturity)
    ratio = np.divide(own, of_rating, np.ones(len(own)), where=~np.isnan(own) & (of_rating > 0))
    low, high = SPREAD_RATIO_BOUNDS
    notes = assumed(
        positions,
        ("spread_floor", ratio < low, f"has its own spread raised to {low:g} times its rating's"),
        ("spread_cap", ratio > high, f"has its own spread cut to {high:g} times its rating's"),
        ("unused_yield", unused_yield, "has a yield that is not used, for want of a base rate"),
    )
    return ratio.clip(low, high), notes


def _checked(positions: "pd.DataFrame", column: str, needed: Flags) -> Floats:
    """Return a term where it is given and `needed`, and NaN elsewhere."""
    if column + FAULT_SUFFIX in positions:
        refuse_faults(positions[needed], column)
    values = np.where(needed, numbers_in(positions, column), np.nan)
    low, high = _RANGES[column]
    if (wrong := (values < low) | (values > high)).any():
        raise InputError(
            f"The {column} of {named(positions, wrong)} is {values[wrong][0]:g} as a fraction, "
            f"and must be from {low:g} to {high:g}. Correct it, or leave it empty."
        )
    return values


def _flags_in(positions: "pd.DataFrame", column: str) -> Flags:
    return numbers_in(positions, column) == 1
