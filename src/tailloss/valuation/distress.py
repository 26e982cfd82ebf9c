"""Which bonds trade at a price that shows distress, whatever their rating is taken to be."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Flags
from tailloss.core.migration import Migration
from tailloss.core.positions import numbers_in
from tailloss.valuation.curves import currencies_of, curves_for
from tailloss.valuation.pricing import Terms, solved_spread
from tailloss.valuation.shipped import base_curves

if TYPE_CHECKING:
    import pandas as pd

DISTRESSED_RATING = "CCC"
DISTRESSED_PRICE = 0.8
DISTRESSED_SPREAD = 0.1


def is_distressed(cheap: "pd.DataFrame", as_of: str | None) -> Flags:
    """Of rows with a low price, find those whose spread over the shipped curve is wide as well.

    A low coupon makes a bond cheap too. So does a currency with high rates, so one without a
    curve proves nothing. A bond that names no currency is taken to be in dollars.
    """
    currencies = currencies_of(cheap, None)
    curves, currency, _ = curves_for(cheap, currencies, as_of, Migration(), (DISTRESSED_RATING,))
    maturity = numbers_in(cheap, "maturity")
    has_maturity = maturity > 0
    years = np.nan_to_num(np.where(has_maturity, maturity, numbers_in(cheap, "duration")))
    terms = Terms.of_zeros(curves, currency, np.zeros(len(cheap), dtype=np.int64), years)
    terms = replace(terms, coupon=np.nan_to_num(numbers_in(cheap, "coupon")))[has_maturity]
    over_base = numbers_in(cheap, "yield") - curves.at(curves.base_rates, years, currency)
    spread = np.fmax(over_base, numbers_in(cheap, "spread"))
    solved = solved_spread(terms, numbers_in(cheap, "price")[has_maturity] + terms.accrued)
    # Without its coupon a bond counts as a zero, whose spread is the least that it can have.
    lacks_coupon = np.isnan(numbers_in(cheap, "coupon"))[has_maturity]
    spread[has_maturity] = np.where(lacks_coupon, np.fmax(solved, spread[has_maturity]), solved)
    return (spread >= DISTRESSED_SPREAD) & currencies.isin(["", *base_curves()]).to_numpy()
