"""The bond behind each position, with what is assumed for the terms that it lacks."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.migration import Migration
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import FAULT_SUFFIX, named, numbers_in, refuse_faults
from tailloss.errors import InputError
from tailloss.valuation.credit import Credit, terms_of
from tailloss.valuation.curves import (
    SHIPPED_CURVES,
    Curves,
    curves_of,
    discount_factors,
    flows_after,
)

if TYPE_CHECKING:
    import pandas as pd

SPREAD_RATIO_BOUNDS = (0.5, 3.0)
_PRICE_GAP = 0.1  # of the value on the curves: a price further from it is reported
_SAFE_RATINGS = ("AAA", "AA+", "AA", "AA-")
# The range of each term, as a fraction. A value outside it is a wrong unit or a placeholder.
_RANGES = {"coupon": (0, 1), "price": (1e-4, 10), "spread": (-1, 10), "yield": (-1, 10)}
_GIVE_TERMS = "Give their coupons and their spreads."
_CHECK_SPREADS = "Check their spreads and ratings."
# By key: what was assumed, and the remedy.
_NOTES = {
    "par_coupon": ("Bonds without a coupon are taken to be at par", "Give their coupons."),
    "duration_only": (
        "Bonds with only a duration are valued as zeros of that term",
        "Give their maturities.",
    ),
    "floater_by_duration": (
        "Floaters without a maturity understate their risk, unless theirs is a spread duration",
        "Give their maturities.",
    ),
    "model_price": ("Market values without a price take the model's price", "Give their prices."),
    "price_below_curve": (
        f"Bonds priced over {_PRICE_GAP:.0%} below the curves overstate their loss in default",
        _GIVE_TERMS,
    ),
    "price_above_curve": (
        f"Bonds priced over {_PRICE_GAP:.0%} above the curves understate their loss in default",
        _GIVE_TERMS,
    ),
    "safe_government": (
        "Governments rated AA- or better have no migration or spread loss",
        "To see a fall of theirs, try what-if with --notches.",
    ),
    "shipped_spreads": (
        f"Bonds are valued on spreads of {SHIPPED_CURVES}",
        "Give today's as spreads (--spreads).",
    ),
    "shipped_base_rate": (
        f"Bonds are discounted at base rates of {SHIPPED_CURVES}",
        "Give today's as base_rate (--base-rate).",
    ),
    "spread_floor": (
        f"Bonds' own spreads are raised to {SPREAD_RATIO_BOUNDS[0]:g} times their rating's",
        _CHECK_SPREADS,
    ),
    "spread_cap": (
        f"Bonds' own spreads are cut to {SPREAD_RATIO_BOUNDS[1]:g} times their rating's",
        _CHECK_SPREADS,
    ),
    "unused_yield": (
        "Yields are not used, for want of a base rate",
        "Give today's as base_rate (--base-rate).",
    ),
}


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
    notes: list[Note]


def bonds_of(book: Portfolio, migration: Migration, credit: Credit) -> Bonds:
    """Complete the terms of each position, and note what that assumes."""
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

    is_value = has_maturity & at_market_value(book)
    price = _checked(positions, "price", needed=is_value)
    unpriced = is_value & np.isnan(price)
    model_price = coupon * clean_annuity + principal
    price = np.where(unpriced, model_price, price)
    amount_per_face = np.select([is_value, has_maturity], [price, 1.0], principal)
    claim = np.select([~has_maturity, given_coupon == 0], [principal, np.nan], 1.0)

    by_duration = ~has_maturity & ~safe
    quoted = np.where(has_maturity & ~safe, numbers_in(positions, "price"), np.nan)
    everything = np.ones(len(ratio), dtype=bool)
    notes = _notes_on(
        positions,
        par_coupon=at_par,
        duration_only=by_duration,
        floater_by_duration=by_duration & floating,
        model_price=unpriced,
        price_below_curve=(quoted > 0) & (quoted < (1 - _PRICE_GAP) * model_price),
        price_above_curve=quoted > (1 + _PRICE_GAP) * model_price,
        safe_government=safe,
        shipped_spreads=everything & (migration.spreads is None),
        shipped_base_rate=everything & (migration.base_rate is None),
    )
    face = numbers_in(positions, "ead") / amount_per_face
    return Bonds(curves, face, maturity, coupon, ratio, claim, safe, spread_notes + notes)


def at_market_value(book: Portfolio) -> Flags:
    """Whether each position's amount is a market value: by its own basis, or else the book's."""
    positions = book.positions
    of_book = book.facts.amount_basis == "market value"
    if "amount_basis" not in positions:
        return np.full(len(positions), of_book)
    basis = positions["amount_basis"]
    return np.where(basis.isna(), of_book, basis.isin(["market value"]))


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
) -> tuple[Floats, list[Note]]:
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
    notes = _notes_on(
        positions, spread_floor=ratio < low, spread_cap=ratio > high, unused_yield=unused_yield
    )
    return ratio.clip(low, high), notes


def _notes_on(positions: "pd.DataFrame", **rows_by_key: Flags) -> list[Note]:
    held = positions["ead"].to_numpy() != 0
    return [
        note
        for key, rows in rows_by_key.items()
        for note in about(positions, rows & held, Note(key, *_NOTES[key]))
    ]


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
