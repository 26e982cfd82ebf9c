"""The valuation, one bond at a time, as the manual states it."""

import numpy as np
from scipy import optimize


class PlainBond:
    """A bond on curves by rating. `spreads` is a frame, and `base` a series, by years.

    A `move` multiplies spreads, or is a function of a spread, its rating and its term.
    """

    def __init__(self, maturity, coupon, spreads, base, call=np.inf):
        self.spreads = spreads
        self.base = base
        self.ratio, self.offset = 1.0, 0.0
        self.maturity = maturity
        self.coupon = coupon
        self.call = call
        self.dates = maturity - np.arange(np.ceil(maturity))
        self.accrued = coupon * (1 - self.dates[-1])

    def at_spread(self, rating, spread):
        usual = np.interp(self.maturity, self.spreads.columns, self.spreads.loc[rating])
        self.ratio = np.clip(spread / usual, 0.5, 3)
        self.offset = spread - self.ratio * usual
        return self

    def at_price(self, rating, price):
        def gap(spread):
            return self.at_spread(rating, spread).value(rating, 0) - self.accrued - price

        return self.at_spread(rating, optimize.brentq(gap, -0.05, 10, xtol=1e-14))

    def discount(self, years, rating, move):
        spread = np.interp(years, self.spreads.columns, self.spreads.loc[rating])
        spread = self.ratio * spread + self.offset
        if callable(move):
            spread = move(spread, rating, years)
        else:
            spread += (move - 1) * spread.clip(0)
        return (1 + np.interp(years, self.base.index, self.base) + spread) ** -years

    def value(self, rating, horizon, move=1.0):
        """With the coupons that are paid by the horizon."""
        values = []
        for end in {self.maturity, min(max(self.call, horizon), self.maturity)}:
            dates = self.dates[self.dates <= end]
            accrued = self.coupon * (end - max(dates, default=self.dates[-1] - 1))
            amounts = [self.coupon] * len(dates) + [1 + accrued]
            years = np.maximum(np.append(dates, end) - horizon, 0)  # 0 once paid
            values.append(float(amounts @ self.discount(years, rating, move)))
        return min(values)

    def losses(self, rating, state, horizon, lgd, move=1.0, is_priced=False):
        """On face: from default, from migration, and from the move of spreads."""
        today = self.value(rating, 0)
        paid = self.coupon * sum(self.dates <= horizon)
        later = self.value(rating, horizon) - paid
        scale = min(today / later, 1) if is_priced else 1
        if state != "D":
            migrated, moved = (
                min(scale * (later + paid - self.value(state, horizon, one)), today + paid)
                for one in (1.0, move)
            )
            return [0, migrated, moved - migrated]
        recovery = min(1 - lgd, (today - self.accrued) * max(0.75, 1 - lgd))
        if self.coupon == 0:
            recovery = (1 - lgd) * scale * later
        kept = self.coupon * sum(self.dates < horizon - 1)
        return [np.clip(scale * later + paid - kept - recovery, 0, today + paid), 0, 0]


def state_at(rank, row, pd):
    """The state of a latent variable's `rank`, for a `row` of the matrix scaled to leave `pd`."""
    if rank <= pd:
        return "D"
    survivors = row.drop("D")[::-1]
    reached = pd + (1 - pd) * survivors.cumsum() / survivors.sum()
    return reached.index[np.searchsorted(reached, rank)]
