"""Which bonds trade at a price that shows distress, whatever their rating is taken to be."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Flags
from tailloss.core.migration import Migration
from tailloss.core.positions import numbers_in
from tailloss.valuation.curves import currencies_of, curves_for, has_own_curve
from tailloss.valuation.pricing import Terms, solved_spread
from tailloss.valuation.quotes import price_at

if TYPE_CHECKING:
    import pandas as pd

DISTRESSED_RATING = "CCC"
DISTRESSED_PRICE = 0.8
DISTRESSED_SPREAD = 0.1

_HIGH_COUPON = 0.1  # in place of a missing one, so that a price from a yield is not too low


def may_be_distressed(rows: "pd.DataFrame") -> Flags:
    """Find the rows with a low price, or with none and a high yield or spread."""
    price = numbers_in(rows, "price")
    quoted = np.fmax(numbers_in(rows, "yield"), numbers_in(rows, "spread"))
    return np.where(np.isnan(price), quoted >= DISTRESSED_SPREAD, price < DISTRESSED_PRICE)


def is_distressed(rows: "pd.DataFrame", as_of: str | None) -> tuple[Flags, Flags]:
    """Find the rows with a low price and a wide spread, and those that lack the terms to tell.

    A low coupon makes a bond cheap too. So does a currency with high rates, so one without a
    curve proves nothing. A bond that names no currency is taken to be in dollars.
    """
    price, coupon, maturity, duration, yields, quoted = (
        numbers_in(rows, name)
        for name in ("price", "coupon", "maturity", "duration", "yield", "spread")
    )
    currencies = currencies_of(rows, None)
    curves, currency, _ = curves_for(rows, currencies, as_of, Migration(), (DISTRESSED_RATING,))
    has_maturity = maturity > 0
    years = np.nan_to_num(np.where(has_maturity, maturity, duration)).clip(0)
    base = curves.at(curves.base_rates, years, currency)
    quoted = np.fmax(yields - base, quoted)
    terms = Terms.of_zeros(curves, currency, np.zeros(len(rows), dtype=np.int64), years)
    paying = replace(terms, coupon=np.nan_to_num(coupon, nan=_HIGH_COUPON))
    by_quote = np.isnan(price) & (years > 0)
    price = price.copy()
    price[by_quote] = price_at(paying[by_quote], (quoted + base)[by_quote])

    # A yield below par is at least the coupon over the price, and at least what the duration shows.
    with np.errstate(divide="ignore", invalid="ignore"):
        by_duration = np.minimum(-np.log(price), 1) / np.where(duration > 0, duration, np.nan)
        spread = np.fmax(quoted, np.fmax(coupon / price, by_duration) - base)
    # Without its coupon a bond counts as a zero, whose spread is the least that it can have.
    is_solved = has_maturity & (price > 0)
    terms = replace(terms, coupon=np.nan_to_num(coupon))[is_solved]
    solved = solved_spread(terms, price[is_solved] + terms.accrued)
    at_least = np.where(np.isnan(coupon), quoted, np.nan)
    spread[is_solved] = np.fmax(solved, at_least[is_solved])

    has_curve = has_own_curve(currencies)
    distressed = (price < DISTRESSED_PRICE) & (spread >= DISTRESSED_SPREAD) & has_curve
    lacks_terms = np.isnan(price) | ((years == 0) & np.isnan(quoted))
    return distressed, ~distressed & lacks_terms & has_curve
