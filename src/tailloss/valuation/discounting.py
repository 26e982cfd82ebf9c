"""The value of yearly coupons, counted back from maturity, and of the face."""

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.valuation.curves import Curves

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
