"""What a bond is worth on the curves, to worst, and the spread at which that is a given price.

Values are on a face of 1, and include the accrued coupon. A coupon is paid once a year, counted
back from maturity.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailloss.arrays import Flags, Floats, Integers
from tailloss.valuation.curves import Curves
from tailloss.valuation.spread_moves import SpreadMove

SPREAD_RATIO_BOUNDS = (0.5, 3.0)
SOLVED_SPREADS = (-0.05, 10.0)  # a price that needs a spread outside these is no straight bond's

_SAME_DAY = 1e-9  # years; rounding must not move a flow across a date
_NUDGE = 1e-6
_SETTLED = 1e-9
_MOST_ROUNDS = 50


@dataclass(frozen=True, eq=False)
class Terms:
    """Bonds on their curves. A bond's spread is `ratio` times its rating's, plus `offset`.

    Attributes
    ----------
    currency, rating
        Places in the `curves`.
    maturity, call
        In years. `call` is infinite for a bond that cannot be called.
    """

    curves: Curves
    currency: Integers
    rating: Integers
    maturity: Floats
    coupon: Floats
    call: Floats
    call_price: Floats
    ratio: Floats
    offset: Floats

    @classmethod
    def of_zeros(
        cls, curves: Curves, currency: Integers, rating: Integers, maturity: Floats
    ) -> "Terms":
        """Make bonds without a coupon or a call, at their ratings' spreads."""
        zeros, ones = np.zeros(len(rating)), np.ones(len(rating))
        return cls(curves, currency, rating, maturity, zeros, np.inf * ones, ones, ones, zeros)

    def __getitem__(self, chosen: Integers | Flags) -> "Terms":
        curves, *arrays = vars(self).values()
        return Terms(curves, *(values[chosen] for values in arrays))

    def of_rating(self, table: Floats) -> Floats:
        """Read a table of spreads at each bond's rating and maturity."""
        return self.curves.at(table, self.maturity, self.rating, self.currency)

    @property
    def spread(self) -> Floats:
        """Each bond's own spread at its maturity."""
        return self.ratio * self.of_rating(self.curves.spreads) + self.offset

    @property
    def accrued(self) -> Floats:
        """The coupon that has accrued by today."""
        return self.coupon * (flows_after(self.maturity, 0) - self.maturity)

    def at_spread(self, spread: Floats) -> "Terms":
        """Scale each rating's curve to a bond's own `spread` within bounds, and add the rest."""
        usual = self.of_rating(self.curves.spreads)
        ratio = np.divide(spread, usual, np.ones(len(usual)), where=usual > 0)
        ratio = ratio.clip(*SPREAD_RATIO_BOUNDS)
        return replace(self, ratio=ratio, offset=spread - ratio * usual)


# For bonds and the years to one flow of each: 1 plus the yield, by state, bond and scenario.
Growth = Callable[[Terms, Floats], NDArray[Any]]


def today(bonds: Terms, years: Floats) -> Floats:
    """The growth in one state and scenario: each bond's own rating and spread."""
    curves = bonds.curves
    spread = bonds.ratio * curves.at(curves.spreads, years, bonds.rating, bonds.currency)
    base = curves.at(curves.base_rates, years, bonds.currency)
    return (1 + base + spread + bonds.offset)[None, :, None]


def in_every_rating(move: SpreadMove) -> Growth:
    """Return the growth in each rating and in each scenario of a move, in the move's precision."""

    def growth(bonds: Terms, years: Floats) -> NDArray[Any]:
        curves = bonds.curves
        spread = bonds.ratio * curves.at(curves.spreads, years, bonds.currency) + bonds.offset
        base = curves.at(curves.base_rates, years, bonds.currency)
        moved = move.of(spread, curves.at(curves.long_run, years, bonds.currency))
        moved += (1 + base + spread).astype(moved.dtype)[:, :, None]
        return moved

    return growth


def flows_after(maturity: Floats, date: Floats | float) -> Integers:
    """Count each bond's coupons that are due later than `date`, in years from today."""
    return np.ceil(maturity - np.maximum(date, 0) - _SAME_DAY).clip(0).astype(np.int64)


def flows_before(maturity: Floats, date: float) -> Integers:
    """Count each bond's coupons that are due from today to strictly before `date`."""
    return flows_after(maturity, 0) - flows_after(maturity, date - 2 * _SAME_DAY)


def to_worst(bonds: Terms, horizon: float = 0, growth: Growth = today) -> NDArray[Any]:
    """Value what is still owed at the `horizon`, to maturity or to call, whichever is less."""
    values = to_maturity(bonds, horizon, growth)
    if (may_be_called := np.maximum(bonds.call, horizon) < bonds.maturity).any():
        called = to_call(bonds[may_be_called], horizon, growth)
        values[:, may_be_called] = np.minimum(values[:, may_be_called], called)
    return values


def to_maturity(bonds: Terms, horizon: float = 0, growth: Growth = today) -> NDArray[Any]:
    """Value the flows after the `horizon`. A bond that has matured by then is worth its face."""
    years_left = bonds.maturity - horizon
    coupons = _coupons_up_to(years_left, bonds, growth)
    return coupons + _discounted(years_left.clip(0), bonds, growth)


def to_call(bonds: Terms, horizon: float = 0, growth: Growth = today) -> NDArray[Any]:
    """Value bonds that are called on their date, or at the `horizon` if that date has passed."""
    years_left = bonds.maturity - horizon
    call = (bonds.call - horizon).clip(0)
    last_coupon = years_left - flows_after(years_left, call)
    coupons = _coupons_up_to(last_coupon, bonds, growth)
    repaid = (bonds.call_price + bonds.coupon * (call - last_coupon)).astype(coupons.dtype)
    return coupons + repaid[:, None] * _discounted(call, bonds, growth)


def value_today(bonds: Terms) -> Floats:
    """Value each bond to worst, at its own rating and spread."""
    return to_worst(bonds).ravel()


def solved_spread(
    bonds: Terms, value: Floats, valued: Callable[[Terms], Floats] = to_maturity
) -> Floats:
    """Find the spreads at which the bonds are `valued` at `value`, within `SOLVED_SPREADS`."""
    spread = bonds.spread.clip(*SOLVED_SPREADS)
    unsettled = np.arange(len(spread))
    # Newton's method on the log of the value, which is nearly linear in the spread.
    for _ in range(_MOST_ROUNDS):
        if not len(unsettled):
            break
        some, tried = bonds[unsettled], spread[unsettled]
        with np.errstate(divide="ignore", invalid="ignore"):  # no spread moves a flow due today
            here, wider = (np.log(valued(some.at_spread(x))) for x in (tried, tried + _NUDGE))
            step = _NUDGE * (here.ravel() - np.log(value[unsettled])) / (here - wider).ravel()
        spread[unsettled] = (tried + np.nan_to_num(step)).clip(*SOLVED_SPREADS)
        unsettled = unsettled[abs(spread[unsettled] - tried) > _SETTLED]
    return spread


def _discounted(years: Floats, bonds: Terms, growth: Growth) -> NDArray[Any]:
    exponent = growth(bonds, years)
    np.log(exponent, out=exponent)
    exponent *= -years.astype(exponent.dtype)[:, None]
    return np.exp(exponent, out=exponent)


def _coupons_up_to(last: Floats, bonds: Terms, growth: Growth) -> NDArray[Any]:
    """Value the coupons that are due in `last` years, a year before that, and so on."""
    coupons = flows_after(last, 0)
    # Beyond the curves' last term the rate is flat, so the coupons there are a geometric series.
    on_flat = flows_after(last, bonds.curves.terms[-1])
    annuity = np.zeros_like(growth(bonds, last))
    if (long := on_flat > 0).any():
        log_yield = np.log(growth(bonds[long], last[long]))
        annuity[:, long] = _geometric_sum(last[long], on_flat[long], log_yield)
    earlier = coupons - on_flat
    for count in range(earlier.max(initial=0)):
        years = last - on_flat - count
        if (due := earlier > count).all():
            annuity += _discounted(years, bonds, growth)
        else:
            annuity[:, due] += _discounted(years[due], bonds[due], growth)
    annuity *= bonds.coupon.astype(annuity.dtype)[:, None]
    return annuity


def _geometric_sum(term: Floats, count: Integers, log_yield: Floats) -> Floats:
    """Value the last `count` yearly payments of 1 up to `term`, at a flat yield."""
    payments = np.broadcast_to(count[:, None].astype(log_yield.dtype), log_yield.shape)
    series = np.divide(
        np.expm1(-payments * log_yield), np.expm1(-log_yield), payments.copy(), where=log_yield != 0
    )
    first_payment = (term - count + 1).astype(log_yield.dtype)
    return series * np.exp(-first_payment[:, None] * log_yield)
