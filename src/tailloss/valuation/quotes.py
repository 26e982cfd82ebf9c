"""Fit a bond's terms to what its file quotes: a price, a yield, a spread or a duration."""

from dataclasses import replace

import numpy as np

from tailloss.arrays import Floats
from tailloss.valuation.pricing import (
    SOLVED_SPREADS,
    SPREAD_RATIO_BOUNDS,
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
    to_the_end = _duration_to_maturity(bonds)
    rate = np.maximum(bonds.coupon, _BASIS_POINT)
    shows = (duration < _CALL_SHOWS_BELOW * to_the_end) & (duration * rate < 1)
    years = -np.log1p(-np.where(shows, duration * rate, 0)) / np.log1p(rate)
    return np.where(shows & (years < bonds.maturity), years, np.inf)


def fitted_to_call(bonds: Terms, price: Floats, duration: Floats) -> tuple[Floats, Floats]:
    """Return the spread and the call price of bonds that are worth less than `price` if called.

    `bonds` have their spreads to maturity, which are the most that they can have. The spread to a
    near call turns on a few cents of price, so it is held to what is plausible, and the call price
    takes up the rest. The file's `duration`, if any, tells whether the market expects the call.

    The spread is solved as if the call were at least a year away. It is at least half of the
    rating's spread or, if the call is expected, half of the spread to maturity where that is less.
    """
    value = price + bonds.accrued
    to_the_end = bonds.spread
    over_a_year = to_the_end + np.log(to_call(bonds).ravel() / value)
    spread = np.where(bonds.call < 1, over_a_year, solved_spread(bonds, value, to_call))
    usual = bonds.of_rating(bonds.curves.spreads)
    is_expected = duration < _CALL_SHOWS_BELOW * _duration_to_maturity(bonds)
    least = SPREAD_RATIO_BOUNDS[0] * np.where(is_expected, np.minimum(usual, to_the_end), usual)
    spread = np.minimum(np.maximum(spread, least), to_the_end)
    fitted = bonds.at_spread(spread)
    here = to_call(fitted).ravel()
    per_point = to_call(replace(fitted, call_price=bonds.call_price + 1)).ravel() - here
    return spread, bonds.call_price + (value - here) / per_point


def _duration_to_maturity(bonds: Terms) -> Floats:
    wider = replace(bonds, offset=bonds.offset + _BASIS_POINT)
    return np.log(to_maturity(bonds) / to_maturity(wider)).ravel() / _BASIS_POINT
