"""Fit a bond's terms to what its file quotes: a price, a yield, a spread or a duration."""

from dataclasses import replace

import numpy as np

from tailloss.arrays import Flags, Floats
from tailloss.valuation.pricing import (
    SOLVED_SPREADS,
    Terms,
    solved_spread,
    to_call,
    to_maturity,
    value_today,
)

_CALL_SHOWS_BELOW = 0.8  # of the duration to maturity
_BASIS_POINT = 1e-4


def coupon_at(bonds: Terms, price: Floats) -> Floats:
    """Return the coupons that give these clean prices, or 0 where a zero is worth more."""
    principal = to_maturity(replace(bonds, coupon=np.zeros(len(price)))).ravel()
    paying = replace(bonds, coupon=np.ones(len(price)))
    annuity = to_maturity(paying).ravel() - paying.accrued - principal
    return np.divide(price - principal, annuity, np.zeros(len(price)), where=annuity > 0).clip(0)


def price_at(bonds: Terms, yields: Floats) -> Floats:
    """Return the clean prices at these yields to worst."""
    no_base = bonds.curves.shifted(-bonds.curves.base_rates)
    flat = replace(bonds, curves=no_base, ratio=np.zeros(len(yields)), offset=yields)
    return value_today(flat) - bonds.accrued


def spread_at(bonds: Terms, price: Floats) -> Floats:
    """Return the spreads to maturity that give these clean prices.

    A price that is too high for any, as that of a convertible is, takes the rating's spread.
    """
    spread = solved_spread(bonds, price + bonds.accrued)
    return np.where(spread > SOLVED_SPREADS[0], spread, bonds.of_rating(bonds.curves.spreads))


def call_shown_by(bonds: Terms, duration: Floats) -> Floats:
    """Return the term of a bond at par with this duration, where that is far below the bond's."""
    wider = replace(bonds, offset=bonds.offset + _BASIS_POINT)
    to_the_end = np.log(to_maturity(bonds) / to_maturity(wider)).ravel() / _BASIS_POINT
    rate = np.maximum(bonds.coupon, _BASIS_POINT)
    shows = (duration < _CALL_SHOWS_BELOW * to_the_end) & (duration * rate < 1)
    years = -np.log1p(-np.where(shows, duration * rate, 0)) / np.log1p(rate)
    return np.where(shows & (years < bonds.maturity), years, np.inf)


def fitted_to_call(bonds: Terms, price: Floats) -> tuple[Floats, Floats, Flags]:
    """Fit bonds that are worth less than their `price` if they are called.

    A price that only a negative spread to the call could give shows a call at a premium. Such a
    bond takes its rating's spread, or that to maturity if it is lower, and the call price to match.

    Returns
    -------
    spread, call_price, has_premium
    """
    value = price + bonds.accrued
    spread = solved_spread(bonds, value, to_call)
    has_premium = spread < 0
    usual = np.minimum(bonds.spread, bonds.of_rating(bonds.curves.spreads))
    spread = np.where(has_premium, usual, spread)
    fitted = bonds.at_spread(spread)
    here = to_call(fitted).ravel()
    per_point = to_call(replace(fitted, call_price=bonds.call_price + 1)).ravel() - here
    return spread, bonds.call_price + has_premium * (value - here) / per_point, has_premium
