"""The bond behind each position, with what is assumed for the terms that it lacks."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Flags, Floats
from tailloss.core.migration import Migration
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import FAULT_SUFFIX, named, numbers_in, refuse_faults
from tailloss.errors import InputError
from tailloss.valuation import quotes
from tailloss.valuation.credit import Credit, terms_of
from tailloss.valuation.curves import currencies_of, curves_for
from tailloss.valuation.pricing import SPREAD_RATIO_BOUNDS, Terms, to_call, value_today

if TYPE_CHECKING:
    import pandas as pd

_HIGHEST_RECOVERY = 0.75  # of the price, unless 1 - LGD is higher
_SAFE_RATINGS = ("AAA", "AA+", "AA", "AA-")
_ROUNDING = 1e-6
_SMALLEST_PREMIUM = 0.001  # a tenth of a point, which lies between a bid and an offer
# The range of each term, as a fraction. A value outside it is a wrong unit or a placeholder.
_RANGES = {
    "coupon": (0, 1), "price": (1e-4, 10), "spread": (-1, 10), "yield": (-0.5, 10),
    "next_call": (0, np.inf), "call_price": (1e-4, 10),
}  # fmt: skip
_CHECK_RATINGS = "Check their ratings."
# By key: what was assumed, and the remedy.
_NOTES = {
    "par_coupon": (
        "Bonds without a coupon take the one that gives their price, or else par",
        "Give their coupons.",
    ),
    "duration_only": (
        "Bonds with only a duration are valued as zeros of that term",
        "Give their maturities.",
    ),
    "floater_by_duration": (
        "Floaters without a maturity understate their risk, unless theirs is a spread duration",
        "Give their maturities.",
    ),
    "model_price": ("Market values without a price take the model's price", "Give their prices."),
    "no_quote": (
        "Bonds without a price, a yield or a spread are valued at their rating's long-run spread",
        "Give their prices.",
    ),
    "price_beyond_spreads": (
        "Bonds at a price that no spread can give are valued on the curves, and scaled to it",
        "Check their prices. A convertible has the risk of a share, which is not counted.",
    ),
    "call_from_duration": (
        "Bonds with a duration far below their maturity's are taken to be callable at that term",
        "Give their next call dates.",
    ),
    "call_put_off": (
        "Bonds above their call price, with a duration far beyond the call, are taken to be called "
        "as late as the duration shows, or never",
        "To value them to that call, leave their durations empty.",
    ),
    "call_premium": (
        "Bonds priced too high for their call price are taken to be callable at a premium",
        "Give their call prices.",
    ),
    "recovery_cap": (
        f"Bonds far below par recover at most {_HIGHEST_RECOVERY:.0%} of their price, or 1 - LGD",
        "For a lower recovery, give them a higher LGD.",
    ),
    "safe_government": (
        "Governments rated AA- or better have no migration or spread loss",
        "To see a fall of theirs, try what-if with --notches.",
    ),
    "spread_floor": (
        f"Bonds with under {SPREAD_RATIO_BOUNDS[0]:g} times their rating's spread migrate as if "
        "they had that",
        _CHECK_RATINGS,
    ),
    "spread_cap": (
        f"Bonds with over {SPREAD_RATIO_BOUNDS[1]:g} times their rating's spread migrate as if "
        "they had that",
        _CHECK_RATINGS,
    ),
}


@dataclass(frozen=True, eq=False)
class Bonds:
    """What the valuation takes each position to be.

    Attributes
    ----------
    face
        In money, and negative for a short bond.
    value
        What its `terms` are worth today, on face and with the accrued coupon.
    scale
        What multiplies a value of its `terms`. It is 1, unless they alone cannot give the price.
    claim
        What recovery is a share of, on face. NaN for a true zero, which claims its value.
    is_priced, has_own_spread
        Whether it has a price or a yield, and whether it has those or a spread.
    safe_government
        Whether it is spared migration and spread losses.
    """

    terms: Terms
    face: Floats
    value: Floats
    scale: Floats
    claim: Floats
    is_priced: Flags
    has_own_spread: Flags
    safe_government: Flags
    notes: list[Note]

    @property
    def worth(self) -> Floats:
        """Each position's value today in money, with its accrued coupon."""
        return self.face * self.scale * self.value


def bonds_of(book: Portfolio, migration: Migration, credit: Credit) -> Bonds:
    """Complete the terms of each position, and note what that assumes."""
    positions = book.positions
    ratings = credit.transitions.ratings
    currencies = currencies_of(positions, book.facts.currency)
    curves, currency, notes = curves_for(
        positions, currencies, book.facts.as_of, migration, ratings
    )
    safe = np.isin(ratings, _SAFE_RATINGS)[credit.rating] & flags_in(positions, "government")
    years = terms_of(positions, needed=~safe, purpose="A loss from migration")
    has_maturity = ~np.isnan(numbers_in(positions, "maturity"))
    is_needed = (has_maturity | ~safe) & (numbers_in(positions, "ead") != 0)

    price = _checked(positions, "price", is_needed)
    is_moved = flags_in(positions, "spread_overrides_price")
    is_open = is_needed & (np.isnan(price) | ~has_maturity)
    yields = _checked(positions, "yield", is_open)
    spread = _checked(positions, "spread", is_moved | (is_open & np.isnan(yields)))
    over_base = yields - curves.at(curves.base_rates, years, currency)
    stated = np.where(np.isnan(yields) | (is_moved & ~has_maturity), spread, over_base)
    terms = _at_spreads(Terms.of_zeros(curves, currency, credit.rating, years), stated)

    floating = flags_in(positions, "floating")
    # A floater whose coupon is 0 for now, or is given as a formula, is no zero-coupon bond.
    unset = floating & ~(numbers_in(positions, "coupon") > 0)
    given_coupon = _checked(positions, "coupon", has_maturity & ~unset)
    no_coupon = has_maturity & np.isnan(given_coupon)
    coupon = np.nan_to_num(given_coupon)
    coupon[no_coupon] = quotes.coupon_at(terms[no_coupon], np.nan_to_num(price[no_coupon], nan=1))
    price[no_coupon & ~np.isnan(yields)] = 1
    terms = replace(terms, coupon=coupon)
    terms, shows_call, is_put_off = _with_calls(terms, positions, price, has_maturity)

    by_yield = has_maturity & np.isnan(price) & ~np.isnan(yields)
    price[by_yield] = quotes.price_at(terms[by_yield], yields[by_yield])
    is_priced = ~np.isnan(price)
    call_price = terms.call_price
    duration = np.where(floating, np.nan, numbers_in(positions, "duration"))
    terms = _at_prices(terms, np.where(has_maturity, price, np.nan), duration)
    value = value_today(terms)
    price = np.select([is_priced, has_maturity], [price, value - terms.accrued], 1.0)
    scale = (price + terms.accrued) / value
    is_value = at_market_value(book)
    face = numbers_in(positions, "ead") / np.where(is_value, price, 1.0)
    if (is_moved := is_moved & is_priced & has_maturity).any():
        terms = _at_spreads(terms, np.where(is_moved, spread, np.nan))
        value = value_today(terms)

    is_zero = given_coupon == 0
    claim = _claim(scale * value - terms.accrued, numbers_in(positions, "lgd"))
    has_own_spread = (is_priced & has_maturity) | ~np.isnan(stated)
    migrates = has_own_spread & ~safe
    notes += _notes_on(
        positions,
        par_coupon=no_coupon,
        duration_only=~has_maturity & ~safe,
        floater_by_duration=~has_maturity & ~safe & floating,
        model_price=has_maturity & is_value & ~is_priced,
        no_quote=~has_own_spread & ~safe & (migration.spreads is None),
        price_beyond_spreads=has_maturity & (abs(scale - 1) > _ROUNDING),
        call_from_duration=shows_call,
        call_put_off=is_put_off,
        call_premium=terms.call_price > call_price + _SMALLEST_PREMIUM,
        recovery_cap=(claim < 1 - _ROUNDING) & ~is_zero,
        safe_government=safe,
        spread_floor=migrates & (terms.offset < -_ROUNDING),
        spread_cap=migrates & (terms.offset > _ROUNDING),
    )
    claim[is_zero] = np.nan
    return Bonds(terms, face, value, scale, claim, is_priced, has_own_spread, safe, notes)


def at_market_value(book: Portfolio) -> Flags:
    """Whether each position's amount is a market value: by its own basis, or else the book's."""
    positions = book.positions
    of_book = book.facts.amount_basis == "market value"
    if "amount_basis" not in positions:
        return np.full(len(positions), of_book)
    basis = positions["amount_basis"]
    return np.where(basis.isna(), of_book, basis.isin(["market value"]))


def flags_in(positions: "pd.DataFrame", column: str) -> Flags:
    """Return a column of flags, which are false where it or a cell is missing."""
    return numbers_in(positions, column) == 1


def _at_spreads(terms: Terms, spread: Floats) -> Terms:
    return terms.at_spread(np.where(np.isnan(spread), terms.spread, spread))


def _with_calls(
    terms: Terms, positions: "pd.DataFrame", price: Floats, has_maturity: Flags
) -> tuple[Terms, Flags, Flags]:
    """Add the calls that are given, and those that a duration shows.

    Also say whose call comes from the duration alone, and whose it has put off.
    """
    given = np.nan_to_num(_checked(positions, "next_call", has_maturity), nan=np.inf)
    call_price = np.nan_to_num(_checked(positions, "call_price", given < terms.maturity), nan=1)
    duration = numbers_in(positions, "duration")
    may_show = has_maturity & (duration > 0) & (terms.coupon > 0)
    may_show &= np.isinf(given) | (price > call_price)
    may_show &= ~flags_in(positions, "floating")  # its duration runs to the next reset
    # A wide spread shortens a duration too, so the bond's own spread must be known first.
    to_the_end = _at_prices(terms[may_show], price[may_show], duration[may_show])
    shown = np.full(len(given), np.inf)
    shown[may_show] = quotes.call_shown_by(to_the_end, duration[may_show])
    is_found = np.isinf(given) & np.isfinite(shown)
    # As with a make-whole call, or a schedule of falling call prices.
    is_put_off = may_show & (np.minimum(shown, terms.maturity) > 1.25 * given + 0.25)
    call = np.where(is_found | is_put_off, shown, given)
    call_price[is_put_off] = 1
    return replace(terms, call=call, call_price=call_price), is_found, is_put_off


def _at_prices(terms: Terms, price: Floats, duration: Floats) -> Terms:
    """Give the bonds that have a price their spread to worst."""
    is_priced = ~np.isnan(price)
    spread = terms.spread
    spread[is_priced] = quotes.spread_at(terms[is_priced], price[is_priced])
    terms = terms.at_spread(spread)
    is_called = is_priced & (terms.call < terms.maturity)
    is_called[is_called] = to_call(terms[is_called]).ravel() < (price + terms.accrued)[is_called]
    call_price = terms.call_price.copy()
    fitted = quotes.fitted_to_call(terms[is_called], price[is_called], duration[is_called])
    spread[is_called], call_price[is_called] = fitted
    return replace(terms, call_price=call_price).at_spread(spread)


def _claim(price: Floats, lgd: Floats) -> Floats:
    """Return the face, or as much less as keeps the recovery of a cheap bond below its price."""
    most = price.clip(0) * np.maximum(_HIGHEST_RECOVERY, 1 - lgd)
    return np.divide(most, 1 - lgd, np.ones(len(lgd)), where=most < 1 - lgd)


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
